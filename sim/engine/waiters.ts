// Async tests. The simulation runs on until some promise resolves, so only those cycles pay for the event loop.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { TickwireError } from '../../hdl/errors.js';
import { CheckFailure } from '../failure.js';
import type { Engine } from './engine.js';
import { warnOfUnfinished, watchOutsideRun } from './slips.js';

/** A promise that an agent settles, and that keeps an async test's simulation running until it does. */
export interface Deferred<T> {
  readonly promise: Promise<T>;
  resolve(value: T): void;
  reject(error: unknown): void;
}

interface Waiter {
  readonly what: string;
  readonly since: number;
  /** Checked after each edge. */
  readonly isDue?: () => boolean;
  readonly release: () => void;
  /** For one that was made outside `run`: says that it is not stuck. */
  readonly unwatch?: () => void;
}

/** How long a test may wait for something outside the simulation, such as a file. */
const OUTSIDE_WAIT_MS = 10_000;

export class Waiters {
  private readonly waiting = new Set<Waiter>();
  /** How many waiters the last edges have released. */
  private woken = 0;
  private running = false;
  private wakeRunner: () => void = () => undefined;

  constructor(private readonly engine: Engine) {}

  defer<T>(what: string, isDue?: () => boolean): Deferred<T> {
    let settle!: Pick<Deferred<T>, 'resolve' | 'reject'>;
    const promise = new Promise<T>((resolve, reject) => (settle = { resolve, reject }));
    const finish =
      <A>(action: (argument: A) => void) =>
      (argument: A): void => {
        this.waiting.delete(waiter);
        waiter.unwatch?.();
        this.woken++;
        action(argument);
      };
    const deferred = { promise, resolve: finish(settle.resolve), reject: finish(settle.reject) };
    const waiter: Waiter = {
      what,
      since: this.engine.timeline.cycles[0],
      isDue,
      release: () => deferred.resolve(undefined as T),
      unwatch: this.running ? undefined : watchOutsideRun(what, this.engine.timeline.cycles),
    };
    this.waiting.add(waiter);
    this.wakeRunner();
    return deferred;
  }

  until(isDue: () => boolean, what: string): Promise<void> {
    if (!this.running)
      throw new TickwireError(
        `nothing would advance the simulation while it waits for ${what}. Wait inside sim.run(async () => { ... }).`,
      );
    return isDue() ? Promise.resolve() : this.defer<void>(what, isDue).promise;
  }

  async run<R>(test: () => Promise<R>, maxCycles: number): Promise<R> {
    if (this.running)
      throw new TickwireError(
        'sim.run() is running already. Use Promise.all() inside it to do several things at once.',
      );
    const { cycles } = this.engine.timeline;
    const limit = cycles[0] + maxCycles;
    let finished = false;
    this.running = true;
    this.woken = 0;
    try {
      const result = Promise.resolve(test());
      const finish = (): void => {
        finished = true;
        this.wakeRunner();
      };
      result.then(finish, finish);
      for (await nextTurn(); !finished; await nextTurn()) {
        if (this.waiting.size === 0) await this.awaitOutside();
        else {
          for (this.woken = 0; this.woken === 0;) {
            if (cycles[0] >= limit) throw this.timeout(maxCycles);
            this.engine.step();
            for (const waiter of this.waiting) if (waiter.isDue?.()) waiter.release();
          }
        }
      }
      const value = await result;
      warnOfUnfinished(this.abandoned());
      return value;
    } finally {
      this.running = false;
      for (const waiter of this.waiting) if (waiter.isDue) this.waiting.delete(waiter);
    }
  }

  /** What a test that has ended seems to have forgotten to await. A task may be left running on purpose. */
  private abandoned(): string[] {
    const { agents, timeline } = this.engine;
    const left = [...this.waiting].filter(({ unwatch }) => !unwatch);
    // A monitor that listens for more has no work left.
    const work = agents.idle ? [] : left.filter(({ isDue }) => !isDue);
    // Each other task that woke with the test may have begun to wait again.
    const waits = left.filter(({ isDue, since }) => isDue && since === timeline.cycles[0]);
    return [...work, ...(waits.length >= Math.max(this.woken, 1) ? waits : [])].map(({ what }) => what);
  }

  /** Simulated time stands still meanwhile, so that a test gives the same result on a slow machine. */
  private awaitOutside(): Promise<void> {
    return new Promise((resolve, reject) => {
      const problem =
        'the test is waiting for a promise that the simulation does not know. In an agent, make promises with sim.defer().';
      const timer = setTimeout(() => reject(new TickwireError(problem)), OUTSIDE_WAIT_MS);
      this.wakeRunner = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private timeout(maxCycles: number): CheckFailure {
    const lines = [
      ...[...this.waiting].map(({ what, since }) => `the test waits for ${what}, since cycle ${since}`),
      ...this.engine.agents.waiting(),
    ];
    const detail = [`the test did not finish within ${maxCycles} cycles`, ...lines].join('\n  ');
    return new CheckFailure('cycle limit', { cycle: this.engine.timeline.cycles[0], detail });
  }

  clear(): void {
    for (const { unwatch } of this.waiting) unwatch?.();
    this.waiting.clear();
  }
}
