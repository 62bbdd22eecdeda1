// Asks whether the assumptions can be kept for ever. If they cannot, every assertion holds for want of runs.
// A run that resets again and again does not count, since a reset switches most assumptions off. Nor does one in
// which a clock stops. So time is counted in rounds: stretches without reset in which every clock has an edge.
import { HIGH, nodeOf, not, type Bit } from './model/aig.js';
import type { Model, ModelCheck } from './model/model.js';
import { coastsForEver } from './solve/coast.js';
import { Goal } from './solve/goal.js';
import { search, type SearchOptions } from './solve/search.js';
import type { Trace } from './solve/trace.js';

export interface Consistency {
  readonly verdict: 'kept' | 'contradictory' | 'unknown';
  /** Some run lasts this many rounds. */
  readonly lasts: number;
  /** No run lasts this many. */
  readonly endsBy?: number;
  /** Without any one of these, a run would last longer. */
  readonly culprits: readonly ModelCheck[];
}

const LENGTHS_TRIED = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024];
/** For the design to come to rest, before all that still changes is taken as unknown. */
const STEPS_TO_REST = 8;
const SECONDS_TO_EXPLAIN = 5;
const MOST_CULPRITS_TRIED = 200;

class Rounds {
  /** High in a step that ends a round. */
  private readonly ends: Bit;
  private readonly done: readonly Bit[];

  constructor(private readonly model: Model) {
    const { aig, math, environment } = model;
    const running = not(environment.resetting);
    const { all, restart } = this.everyClockTicks();
    this.ends = aig.and(running, all);
    restart(aig.or(this.ends, environment.resetting));
    const counter = math.counter(Math.max(...LENGTHS_TRIED) - 1);
    counter.drive(this.ends, environment.resetting);
    this.done = counter.value;
  }

  /** High when that many rounds in a row have ended. */
  reach(count: number): Bit {
    const { aig, math } = this.model;
    return aig.and(this.ends, math.is(this.done, count - 1));
  }

  /** High when, a round or more after some step, all that the assumptions depend on is as it was before that step. */
  repeat(): Bit {
    const { aig, math, environment, legal } = this.model;
    const state = aig.cone([legal, environment.resetting]).latches.map((node) => 2 * node);
    const wasSaved = aig.latch();
    const isSaved = aig.and(aig.or(wasSaved, aig.input()), not(environment.resetting));
    aig.setNext(wasSaved, isSaved);
    const copy = aig.latches(state.length);
    const saved = math.mux(wasSaved, copy, state);
    copy.forEach((latch, i) => aig.setNext(latch, saved[i]));
    const { all, restart } = this.everyClockTicks();
    restart(not(isSaved));
    const next = state.map((latch) => aig.right[nodeOf(latch)]);
    return aig.all([isSaved, all, math.equal(next, saved)]);
  }

  private everyClockTicks(): { all: Bit; restart: (now: Bit) => void } {
    const { aig, environment } = this.model;
    const before = aig.latches(environment.clocks.length);
    const byNow = environment.clocks.map((clock, i) => aig.or(before[i], environment.ticks(clock)));
    return {
      all: aig.all(byNow),
      restart: (now) => before.forEach((latch, i) => aig.setNext(latch, aig.and(byNow[i], not(now)))),
    };
  }
}

/** Whether the run goes on for ever, with its last inputs held or with none, every clock ticking, and no new reset. */
function goesOn(model: Model, trace: Trace): boolean {
  const { timing, resetCycles } = model.environment;
  const ofTiming = new Set(timing.map(nodeOf));
  const lastInputs = (trace.at(-1) ?? []).filter((node) => !ofTiming.has(node));
  return [lastInputs, []].some((held) => {
    const rest = new Array<number[]>(resetCycles + STEPS_TO_REST).fill(held);
    return coastsForEver(model, [...trace, ...rest], held);
  });
}

export async function checkConsistency(model: Model, options: SearchOptions): Promise<Consistency> {
  if (model.legal === HIGH || goesOn(model, [])) return { verdict: 'kept', lasts: Infinity, culprits: [] };

  const rounds = new Rounds(model);
  const repeats = new Goal(rounds.repeat());
  const lengths = LENGTHS_TRIED.map((count) => new Goal(rounds.reach(count)));
  const answered = new AbortController();
  let isKept = false;
  const onDecided = (goal: Goal): void => {
    isKept ||= goal.trace !== undefined && (goal === repeats || goesOn(model, goal.trace));
    if (isKept || (goal.isNever && goal !== repeats)) answered.abort();
  };
  const signal = options.signal ? AbortSignal.any([options.signal, answered.signal]) : answered.signal;
  await search(model, [repeats, ...lengths], { ...options, signal, onDecided });
  if (isKept) return { verdict: 'kept', lasts: Infinity, culprits: [] };

  const lasts = LENGTHS_TRIED.findLast((_, i) => lengths[i].trace !== undefined) ?? 0;
  const endsBy = LENGTHS_TRIED.find((_, i) => lengths[i].isNever);
  if (endsBy === undefined)
    return { verdict: repeats.isNever ? 'contradictory' : 'unknown', lasts, culprits: [] };
  const deadline = Math.min(options.deadline, performance.now() + 1000 * SECONDS_TO_EXPLAIN);
  return explain(model, rounds, { lasts, endsBy }, { ...options, deadline });
}

/** Finds where the runs end, by halving, and then which assumptions end them. */
async function explain(
  model: Model,
  rounds: Rounds,
  { lasts, endsBy }: { lasts: number; endsBy: number },
  options: SearchOptions,
): Promise<Consistency> {
  while (lasts + 1 < endsBy) {
    const middle = (lasts + endsBy) >> 1;
    const goal = new Goal(rounds.reach(middle));
    await search(model, [goal], options);
    if (goal.isOpen) break;
    if (goal.isNever) endsBy = middle;
    else lasts = middle;
  }

  const { aig, assumptions } = model;
  const suspects = assumptions.slice(0, MOST_CULPRITS_TRIED);
  const withoutEach = suspects.map((dropped) => {
    const brokenBefore = aig.latch();
    const others = assumptions.filter((assumption) => assumption !== dropped);
    const broken = aig.any([brokenBefore, ...others.map(({ raised }) => raised)]);
    aig.setNext(brokenBefore, broken);
    return new Goal(aig.and(not(broken), rounds.reach(endsBy)));
  });
  await search({ aig, legal: HIGH }, withoutEach, options);
  return {
    verdict: 'contradictory',
    lasts,
    endsBy,
    culprits: suspects.filter((_, i) => withoutEach[i].trace),
  };
}
