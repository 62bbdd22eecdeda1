// Decides of each goal whether a legal run can raise it. One worker searches ever deeper for such a run. The others
// try to prove that there is none, in rounds of growing patience, and take what is proved as given.
import { availableParallelism } from 'node:os';
import { yosysProgram } from '../../../hdl/yosys/program.js';
import { LOW, not, type Bit } from '../model/aig.js';
import type { System } from './aiger.js';
import { boundedSearch, induction, reachability, sweep, type Engine } from './engines.js';
import { Slots } from './slots.js';
import { tracesTo, type Trace } from './trace.js';

export interface GoalOptions {
  /** No run should raise it. Such goals are often easier to prove together than alone. */
  readonly isForbidden?: boolean;
  /** A trace to it is worth shortening. */
  readonly isShown?: boolean;
  /** It gets only a little more time once all other goals are decided. */
  readonly isOptional?: boolean;
}

export class Goal {
  /** No run raises it within this many steps. */
  cleared = 0;
  isNever = false;
  /** The shortest run found that raises it. */
  trace?: Trace;

  constructor(
    readonly bit: Bit,
    readonly options: GoalOptions = {},
  ) {}

  get isOpen(): boolean {
    return !this.isNever && !this.trace;
  }
}

export interface SearchOptions {
  /** When to give up, as a value of `performance.now()`. */
  readonly deadline: number;
  /** No engine looks at a longer run. */
  readonly mostSteps?: number;
  /** Ends the search as the deadline does. */
  readonly signal?: AbortSignal;
  /** Called once for each goal that is decided. */
  readonly onDecided?: (goal: Goal) => void;
  readonly onDeeper?: () => void;
  readonly onCrash?: (reason: string) => void;
}

const MOST_WORKERS = 8;
const FIRST_WINDOW = 12;
const DEEPEST_SEARCH = 100_000;
/** A bounded search keeps a word for each node in each step. */
const MOST_UNROLLED_NODES = 1e8;
const SHORTENING_SECONDS = 3;
const OPTIONAL_SECONDS = 5;
/** The longest delay that a timer takes. */
const MOST_MILLISECONDS = 2 ** 31 - 1;

const abortAfter = (controller: AbortController, milliseconds: number): NodeJS.Timeout =>
  setTimeout(() => controller.abort(), Math.min(milliseconds, MOST_MILLISECONDS));
const leastCleared = (goals: readonly Goal[]): number =>
  goals.reduce((least, { cleared }) => Math.min(least, cleared), Infinity);

/** Returns whether doing it again could tell more. */
type Attempt = () => Promise<boolean>;

class Search {
  private readonly stop = new AbortController();
  private readonly slots = new Slots(Math.max(2, Math.min(availableParallelism(), MOST_WORKERS)));
  private readonly jobs = new Map<AbortController, readonly Goal[]>();
  private readonly undecided: Set<Goal>;
  private readonly timers: NodeJS.Timeout[] = [];
  private isDeepening = true;

  constructor(
    private readonly system: System,
    private readonly goals: readonly Goal[],
    private readonly options: SearchOptions,
  ) {
    this.undecided = new Set(goals);
  }

  async run(): Promise<void> {
    const { deadline, signal } = this.options;
    const stop = (): void => this.stop.abort();
    this.stop.signal.addEventListener('abort', () => this.jobs.forEach((_, job) => job.abort()));
    signal?.addEventListener('abort', stop);
    try {
      for (const goal of this.goals) if (goal.bit === LOW) goal.isNever = true;
      this.announce(this.goals.filter(({ isNever }) => isNever));
      if (this.open.length === 0) return;
      await yosysProgram();
      if (signal?.aborted) return;
      this.timers.push(abortAfter(this.stop, deadline - performance.now()));
      await Promise.all([this.slots.run(() => this.deepen()), this.proveInRounds()]);
      this.announce(this.goals.filter(({ isOpen }) => !isOpen));
    } finally {
      stop();
      signal?.removeEventListener('abort', stop);
      this.timers.forEach(clearTimeout);
    }
  }

  private get open(): Goal[] {
    return this.stop.signal.aborted ? [] : this.goals.filter(({ isOpen }) => isOpen);
  }

  private async deepen(): Promise<void> {
    const { mostSteps, deadline } = this.options;
    const limit = mostSteps ?? Math.min(DEEPEST_SEARCH, Math.ceil(MOST_UNROLLED_NODES / this.system.aig.size));
    for (let patience = 1, goals; (goals = this.open.filter(({ cleared }) => cleared < limit)).length > 0;) {
      const from = leastCleared(goals);
      const to = Math.min(limit, Math.max(FIRST_WINDOW, 4 * from));
      const seconds = Math.max(1, Math.min(patience, Math.floor((deadline - performance.now()) / 1000)));
      // Traces come only at the end, so a long search stops at its first.
      const engine = boundedSearch({ from, to, seconds, findsAll: patience === 1 });
      const { finished, crashed } = await this.ask(engine, this.system, goals, Infinity);
      if (crashed) break;
      if (!finished) patience *= 4;
      this.announce(goals.filter(({ trace, cleared }) => trace && cleared >= trace.length - 1));
      this.options.onDeeper?.();
    }
    this.isDeepening = false;
  }

  private async proveInRounds(): Promise<void> {
    for (let round = 0; this.open.length > 0; round++) {
      const openBefore = this.open.length;
      const wasDeepening = this.isDeepening;
      const worthRepeating = await Promise.all(this.attempts(round).map((attempt) => this.slots.run(attempt)));
      const isStuck = !wasDeepening && !worthRepeating.includes(true) && this.open.length === openBefore;
      if (isStuck && round > 0) return;
    }
  }

  private attempts(round: number): Attempt[] {
    const seconds = 3 ** round;
    const isEven = round % 2 === 0;
    const forbidden = this.open.filter(({ options }) => options.isForbidden);
    const alone = this.open.toSorted((a, b) => Number(a.options.isOptional ?? 0) - Number(b.options.isOptional ?? 0));
    const byInduction = (goals: readonly Goal[]): Attempt => () => {
      const steps = Math.min(leastCleared(goals.filter(({ isOpen }) => isOpen)), 4 * 3 ** round);
      return steps > 0 ? this.attempt(induction(steps), goals, seconds, true) : Promise.resolve(false);
    };
    // What is proved often helps PDR, but sometimes only widens what it must look at.
    const byReachability = (goals: readonly Goal[], patience: number): Attempt => () =>
      this.attempt(reachability(this.options.mostSteps), goals, patience, isEven);
    return [
      () => this.attempt(sweep(isEven ? 1 : 3, 1000 * 4 ** Math.min(round, 6)), this.open, 4 * seconds, true),
      ...(forbidden.length > 1 ? [byInduction(forbidden), byReachability(forbidden, 3 * seconds)] : []),
      ...alone.flatMap((goal) => [byInduction([goal]), byReachability([goal], seconds)]),
    ];
  }

  private async attempt(engine: Engine, given: readonly Goal[], seconds: number, withLemmas: boolean): Promise<boolean> {
    const goals = given.filter(({ isOpen }) => isOpen);
    if (goals.length === 0 || this.stop.signal.aborted) return false;
    const { aig, legal } = this.system;
    const lemmas = withLemmas ? this.goals.filter(({ isNever }) => isNever).map(({ bit }) => not(bit)) : [];
    const { finished, crashed } = await this.ask(engine, { aig, legal: aig.all([legal, ...lemmas]) }, goals, seconds);
    this.announce(goals.filter(({ isNever }) => isNever));
    await this.shorten(goals.filter((goal) => goal.trace && this.undecided.has(goal)));
    return !finished && !crashed;
  }

  private async shorten(goals: readonly Goal[]): Promise<void> {
    for (const goal of goals) {
      const to = (goal.trace?.length ?? 0) - 1;
      if (goal.options.isShown && goal.cleared < to && !this.stop.signal.aborted) {
        const engine = boundedSearch({ from: goal.cleared, to, seconds: SHORTENING_SECONDS, findsAll: false });
        await this.ask(engine, this.system, [goal], 2 * SHORTENING_SECONDS);
      }
      this.announce([goal]);
    }
  }

  /** Runs one engine, until its time is up or other engines have decided all of its goals, and keeps what it finds. */
  private async ask(
    engine: Engine,
    system: System,
    goals: readonly Goal[],
    seconds: number,
  ): Promise<{ finished: boolean; crashed: boolean }> {
    const job = new AbortController();
    const timer = abortAfter(job, 1000 * seconds);
    this.jobs.set(job, goals);
    const bits = goals.map(({ bit }) => bit);
    const { never, traces, cleared, finished, crash } = await engine(system, bits, job.signal).finally(() => {
      clearTimeout(timer);
      this.jobs.delete(job);
    });
    if (crash !== undefined) this.options.onCrash?.(crash);
    for (const i of never) goals[i].isNever = true;
    for (const [i, trace] of traces) this.keep(goals[i], trace);
    goals.forEach((goal, i) => {
      goal.cleared = Math.max(goal.cleared, Math.min(cleared, (traces.get(i)?.length ?? Infinity) - 1));
    });
    if (goals.some(({ isNever, trace }) => isNever && trace)) throw internalError('one engine proved what another refuted');
    return { finished, crashed: crash !== undefined };
  }

  private keep(goal: Goal, found: Trace): void {
    const [trace] = tracesTo(this.system, [goal.bit], found);
    if (!trace) throw internalError("the solver's trace does not lead where it should");
    if (trace.length < (goal.trace?.length ?? Infinity) && this.undecided.has(goal)) goal.trace = trace;
  }

  private announce(goals: readonly Goal[]): void {
    for (const goal of goals) if (this.undecided.delete(goal)) this.options.onDecided?.(goal);
    for (const [job, its] of this.jobs) if (!its.some((goal) => this.undecided.has(goal))) job.abort();
    const onlyOptionalLeft = [...this.undecided].every(({ options }) => options.isOptional);
    if (onlyOptionalLeft && this.timers.length === 1) this.timers.push(abortAfter(this.stop, 1000 * OPTIONAL_SECONDS));
  }
}

export const internalError = (problem: string): Error =>
  new Error(`${problem}. That is a bug in Tickwire's prover, not in the design. Please report it.`);

/** Works on the goals until all are decided, or the time or the depth is used up. */
export function search(system: System, goals: readonly Goal[], options: SearchOptions): Promise<void> {
  return new Search(system, goals, options).run();
}
