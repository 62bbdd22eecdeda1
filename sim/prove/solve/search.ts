// Decides of each goal whether a legal run can raise it.
//
// One worker tries to prove all the forbidden goals together, for as long as that takes. The others divide their
// time between a search for ever longer runs, and attempts on one goal at a time, in rounds of growing patience.
import { availableParallelism } from 'node:os';
import { yosysProgram } from '../../../hdl/yosys/program.js';
import type { System } from './aiger.js';
import { boundedSearch, induction, reachability, sweep, type Finding, type Flavour } from './engines.js';
import { leastCleared, type Goal } from './goal.js';
import { after, FEWEST_WORKERS, Jobs, type Listeners } from './jobs.js';

export interface SearchOptions extends Listeners {
  /** When to give up, as a value of `performance.now()`. */
  readonly deadline: number;
  /** No engine looks at a longer run. */
  readonly mostSteps?: number;
  /** Ends the search as the deadline does. */
  readonly signal?: AbortSignal;
  readonly onDeeper?: () => void;
}

const MOST_WORKERS = 8;
const FIRST_WINDOW = 10;
const DEEPEST_SEARCH = 100_000;
/** A bounded search keeps a word for each node in each step. */
const MOST_UNROLLED_NODES = 1e8;
const FIRST_SWEEP_SECONDS = 5;
const FLAVOURS: readonly Flavour[] = ['classic', 'thorough', 'unordered', 'quick'];
/** With more goals than this, as a bus checker brings, more general clauses repay their cost. */
const MOST_FOR_QUICK = 12;
const OPTIONAL_SECONDS = 5;

type Attempt = () => Promise<Finding | undefined>;

class Search {
  private readonly jobs: Jobs;
  private readonly timers: NodeJS.Timeout[] = [];
  private depthLimit: number;
  private isDeepening = false;
  /** The seconds that the next bounded search gets. */
  private patience = 1;
  /** The milliseconds that bounded search has had more than the attempts. */
  private lead = 0;
  private round = 0;
  private queue: Attempt[] = [];
  /** Something has changed or run out of time, so another round may get further. */
  private isPromising = true;
  private onlyOptionalLeft = false;

  constructor(
    system: System,
    private readonly goals: readonly Goal[],
    private readonly options: SearchOptions,
  ) {
    this.jobs = new Jobs(system, goals, {
      onCrash: options.onCrash,
      onDecided: (goal) => this.decided(goal),
    });
    this.depthLimit =
      options.mostSteps ?? Math.min(DEEPEST_SEARCH, Math.ceil(MOST_UNROLLED_NODES / system.aig.size));
  }

  async run(): Promise<void> {
    const { jobs, goals } = this;
    const { signal } = this.options;
    const stop = (): void => jobs.stop();
    signal?.addEventListener('abort', stop);
    try {
      jobs.announce(goals.filter(({ isNever }) => isNever));
      if (jobs.open.length > 0) await yosysProgram();
      if (signal?.aborted || this.secondsLeft <= 0) return;
      this.timers.push(after(this.secondsLeft, stop));
      const others = Math.max(FEWEST_WORKERS, Math.min(availableParallelism(), MOST_WORKERS)) - 1;
      const workers = Array.from({ length: others }, () => this.work());
      await Promise.all([...workers, this.proveTogether().then(() => this.work())]);
    } finally {
      stop();
      signal?.removeEventListener('abort', stop);
      this.timers.forEach(clearTimeout);
    }
  }

  private get secondsLeft(): number {
    return (this.options.deadline - performance.now()) / 1000;
  }

  private decided(goal: Goal): void {
    const { jobs } = this;
    this.isPromising = true;
    this.options.onDecided?.(goal);
    if (this.onlyOptionalLeft || [...jobs.undecided].some(({ options }) => !options.isOptional)) return;
    this.onlyOptionalLeft = true;
    this.timers.push(after(Math.max(OPTIONAL_SECONDS, this.secondsLeft / 10), () => jobs.stop()));
  }

  private async proveTogether(): Promise<void> {
    const { jobs } = this;
    const forbidden = (): Goal[] => jobs.open.filter(({ options }) => options.isForbidden);
    await jobs.run(sweep(1, 1000), jobs.open, { seconds: FIRST_SWEEP_SECONDS });
    for (let seconds = 2; forbidden().length > 0; seconds *= 5) {
      await this.byInduction(forbidden(), 4, seconds);
      const goals = forbidden();
      // Starting again loses all that it has learnt, which is worth it only for a much smaller job.
      const stopsAt = Math.floor(goals.length / 4);
      const flavour = goals.length > MOST_FOR_QUICK ? 'thorough' : 'quick';
      await jobs.run(reachability(flavour, this.options.mostSteps), goals, { withLemmas: true, stopsAt });
      if (forbidden().length === goals.length) return;
    }
  }

  private async work(): Promise<void> {
    while (this.jobs.open.length > 0) {
      const shallow = this.jobs.open.filter(({ cleared }) => cleared < this.depthLimit);
      const canDeepen = shallow.length > 0 && !this.isDeepening;
      const attempt = canDeepen && this.lead <= 0 ? undefined : this.nextAttempt();
      const started = performance.now();
      if (attempt) {
        const finding = await attempt();
        this.isPromising ||= finding !== undefined && !finding.finished && finding.crash === undefined;
        this.lead -= performance.now() - started;
      } else if (canDeepen) {
        await this.deepen(shallow);
        this.lead += performance.now() - started;
      } else return;
    }
  }

  private async deepen(goals: readonly Goal[]): Promise<void> {
    const from = leastCleared(goals);
    const to = Math.min(this.depthLimit, Math.max(FIRST_WINDOW, 4 * from));
    const seconds = Math.min(this.jobs.onTheClock(this.patience), this.secondsLeft);
    // Traces come only at the end, so a long search stops at its first.
    const engine = boundedSearch({ from, to, seconds, findsAll: this.patience <= 2 });
    this.isDeepening = true;
    const finding = await this.jobs.run(engine, goals);
    this.isDeepening = false;
    if (finding?.crash !== undefined) this.depthLimit = 0;
    else if (!finding?.finished) this.patience *= 2;
    this.isPromising = true;
    this.options.onDeeper?.();
  }

  private nextAttempt(): Attempt | undefined {
    if (this.queue.length === 0 && (this.isPromising || this.round < 2)) {
      this.isPromising = false;
      this.queue = this.attempts(this.round++).reverse();
    }
    return this.queue.pop();
  }

  private attempts(round: number): Attempt[] {
    const { jobs } = this;
    const seconds = 2 * 3 ** round;
    const steps = 4 * 3 ** round;
    const isEven = round % 2 === 0;
    const isOptional = ({ options }: Goal): number => Number(options.isOptional ?? false);
    const goals = jobs.open.toSorted((a, b) => isOptional(a) - isOptional(b));
    const forbidden = goals.filter(({ options }) => options.isForbidden);
    const sweeper = sweep(isEven ? 1 : 3, 1000 * 4 ** Math.min(round, 6));
    const together: Attempt[] = [
      () => this.byInduction(forbidden, steps, seconds),
      () => jobs.run(sweeper, goals, { seconds, withLemmas: true }),
    ];
    const alone = reachability(FLAVOURS[round % FLAVOURS.length], this.options.mostSteps);
    const jointly = reachability(FLAVOURS[(round + 1) % FLAVOURS.length], this.options.mostSteps);
    return [
      ...(round > 0 ? together : []),
      ...goals.flatMap((goal) => [
        () => this.byInduction([goal], steps, seconds / 2),
        // What is proved often helps PDR, but sometimes only widens what it must look at.
        () => jobs.run(alone, [goal], { seconds, withLemmas: !isEven }),
      ]),
      ...(forbidden.length > 1
        ? [() => jobs.run(jointly, forbidden, { seconds: 2 * seconds, withLemmas: true })]
        : []),
    ];
  }

  private async byInduction(
    given: readonly Goal[],
    mostSteps: number,
    seconds: number,
  ): Promise<Finding | undefined> {
    const goals = given.filter(({ isOpen }) => isOpen);
    // The steps that are cleared are its base.
    const steps = Math.min(leastCleared(goals), mostSteps);
    return steps > 0 ? this.jobs.run(induction(steps), goals, { seconds, withLemmas: true }) : undefined;
  }
}

/** Works on the goals until all are decided, or the time or the depth is used up. */
export function search(system: System, goals: readonly Goal[], options: SearchOptions): Promise<void> {
  return new Search(system, goals, options).run();
}
