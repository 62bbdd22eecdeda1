// Runs engines on goals, keeps what they find, and stops those that are no longer needed.
import { LOW, not } from '../model/aig.js';
import type { System } from './aiger.js';
import { boundedSearch, type Engine, type Finding } from './engines.js';
import { internalError, type Goal } from './goal.js';
import { tracesTo, type Trace } from './trace.js';

export interface Listeners {
  /** Called once for each goal that is decided. */
  readonly onDecided?: (goal: Goal) => void;
  readonly onCrash?: (reason: string) => void;
}

export interface JobOptions {
  /** As on an idle machine. */
  readonly seconds?: number;
  /** Takes all that is proved as given. */
  readonly withLemmas?: boolean;
  /** It is stopped once no more than this many of its goals are undecided. Defaults to 0. */
  readonly stopsAt?: number;
}

export const FEWEST_WORKERS = 2;
const MOST_SLOWDOWN = 10;
const SHORTENING_SECONDS = 3;
/** The longest delay that a timer takes. */
const MOST_MILLISECONDS = 2 ** 31 - 1;

export const after = (seconds: number, act: () => void): NodeJS.Timeout =>
  setTimeout(act, Math.min(1000 * seconds, MOST_MILLISECONDS));

export class Jobs {
  /** The goals that have not been announced. One with a trace stays here while that is being shortened. */
  readonly undecided: Set<Goal>;
  private readonly running = new Map<AbortController, () => boolean>();
  private isStopped = false;
  private readonly started = { at: performance.now(), usage: process.cpuUsage() };

  constructor(
    private readonly system: System,
    private readonly goals: readonly Goal[],
    private readonly listeners: Listeners,
  ) {
    this.undecided = new Set(goals);
    for (const goal of goals) goal.isNever ||= goal.bit === LOW;
  }

  /** The goals that are still to be worked on. */
  get open(): Goal[] {
    return this.isStopped ? [] : this.goals.filter(({ isOpen }) => isOpen);
  }

  /** On a busy machine a job needs longer, or most of its time would go on starting it. */
  onTheClock(seconds: number): number {
    const { user, system } = process.cpuUsage(this.started.usage);
    const elapsed = performance.now() - this.started.at;
    const coresUsed = elapsed < 500 ? FEWEST_WORKERS : (user + system) / 1000 / elapsed;
    return seconds * Math.min(Math.max(1, FEWEST_WORKERS / coresUsed), MOST_SLOWDOWN);
  }

  stop(): void {
    this.isStopped = true;
    for (const job of this.running.keys()) job.abort();
  }

  /** Nothing if none of the goals is open. */
  async run(engine: Engine, given: readonly Goal[], options: JobOptions = {}): Promise<Finding | undefined> {
    const goals = given.filter(({ isOpen }) => isOpen);
    if (goals.length === 0 || this.isStopped) return undefined;
    const finding = await this.ask(engine, goals, options);
    this.announce(goals.filter(({ isNever }) => isNever));
    for (const i of finding.traces.keys()) {
      await this.shorten(goals[i]);
      this.announce([goals[i]]);
    }
    return finding;
  }

  announce(goals: readonly Goal[]): void {
    for (const goal of goals) if (this.undecided.delete(goal)) this.listeners.onDecided?.(goal);
    for (const [job, isNeeded] of this.running) if (!isNeeded()) job.abort();
  }

  private async shorten(goal: Goal): Promise<void> {
    const to = (goal.trace?.length ?? 0) - 1;
    if (!goal.options.isShown || goal.cleared >= to || !this.undecided.has(goal) || this.isStopped) return;
    const engine = boundedSearch({
      from: goal.cleared,
      to,
      seconds: this.onTheClock(SHORTENING_SECONDS),
      findsAll: false,
    });
    await this.ask(engine, [goal], { seconds: 2 * SHORTENING_SECONDS });
  }

  private async ask(engine: Engine, goals: readonly Goal[], options: JobOptions): Promise<Finding> {
    const { seconds = Infinity, withLemmas = false, stopsAt = 0 } = options;
    const { aig, legal } = this.system;
    const lemmas = this.goals.filter(({ isNever }) => withLemmas && isNever).map(({ bit }) => not(bit));
    const system = { aig, legal: aig.and(legal, aig.all(lemmas)) };

    const job = new AbortController();
    const timer = after(this.onTheClock(seconds), () => job.abort());
    this.running.set(job, () => goals.filter((goal) => this.undecided.has(goal)).length > stopsAt);
    try {
      const targets = goals.map(({ bit }) => bit);
      const finding = await engine(system, targets, job.signal);
      this.keep(goals, finding);
      return finding;
    } finally {
      clearTimeout(timer);
      this.running.delete(job);
    }
  }

  private keep(goals: readonly Goal[], { never, traces, cleared, crash }: Finding): void {
    if (crash !== undefined) this.listeners.onCrash?.(crash);
    for (const i of never) goals[i].isNever = true;
    goals.forEach((goal, i) => {
      const found = traces.get(i);
      if (found) this.keepTrace(goal, found);
      goal.cleared = Math.max(goal.cleared, Math.min(cleared, (found?.length ?? Infinity) - 1));
      if (goal.trace && (goal.isNever || goal.cleared >= goal.trace.length))
        throw internalError('one engine found a run that another ruled out');
    });
  }

  private keepTrace(goal: Goal, found: Trace): void {
    const [trace] = tracesTo(this.system, [goal.bit], found);
    if (!trace) throw internalError("the solver's run does not lead where it should");
    if (trace.length < (goal.trace?.length ?? Infinity)) goal.trace = trace;
  }
}
