// Asks whether the assumptions can be kept for ever. If they cannot, every assertion holds for want of runs.
// A run that resets again and again does not count, since a reset switches most assumptions off. Nor does one in
// which a clock stops. So time is counted in rounds.
import { HIGH, nodeOf, not, type Bit } from './model/aig.js';
import type { Model, ModelCheck } from './model/model.js';
import { MOST_ROUNDS, Rounds } from './rounds.js';
import { coastsForEver } from './solve/coast.js';
import { boundedSearch } from './solve/engines.js';
import { after } from './solve/jobs.js';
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

const LENGTHS_TRIED = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, MOST_ROUNDS];
/** For the design to come to rest, before all that still changes is taken as unknown. */
const STEPS_TO_REST = 8;
const SECONDS_AT_FIRST = 3;
const SECONDS_TO_EXPLAIN = 5;
const MOST_CULPRITS_TRIED = 200;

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

const KEPT: Consistency = { verdict: 'kept', lasts: Infinity, culprits: [] };

const within = (seconds: number, options: SearchOptions): SearchOptions => ({
  ...options,
  deadline: Math.min(options.deadline, performance.now() + 1000 * seconds),
});

export async function checkConsistency(model: Model, options: SearchOptions): Promise<Consistency> {
  if (model.legal === HIGH || goesOn(model, [])) return KEPT;
  const rounds = new Rounds(model);
  const first = await searchAllRuns(model, rounds, within(SECONDS_AT_FIRST, options));
  if (first.verdict === 'kept' || first.endsBy !== undefined) return first;
  const calm = await searchCalmRuns(model, rounds, first.lasts, options);
  return calm ?? (first.verdict === 'unknown' ? searchAllRuns(model, rounds, options) : first);
}

async function searchAllRuns(model: Model, rounds: Rounds, options: SearchOptions): Promise<Consistency> {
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
  if (isKept) return KEPT;

  const lasts = LENGTHS_TRIED.findLast((_, i) => lengths[i].trace !== undefined) ?? 0;
  const endsBy = LENGTHS_TRIED.find((_, i) => lengths[i].isNever);
  if (endsBy === undefined)
    return { verdict: repeats.isNever ? 'contradictory' : 'unknown', lasts, culprits: [] };
  const limits = { ...options, deadline: performance.now() + 1000 * SECONDS_TO_EXPLAIN };
  const end = await narrowDown({ lasts, endsBy }, async (count) => {
    const goal = new Goal(rounds.reach(count));
    await search(model, [goal], limits);
    return goal.isOpen ? undefined : !goal.isNever;
  });
  return {
    verdict: 'contradictory',
    ...end,
    culprits: await culpritsOf(model, rounds.reach(end.endsBy), HIGH, limits),
  };
}

/**
 * A late contradiction is slow to prove while a reset may come at any time. With one clock and only the first reset,
 * a bounded search finds it at once. That stands for all runs unless one of the others is known to last longer.
 */
async function searchCalmRuns(
  model: Model,
  rounds: Rounds,
  known: number,
  options: SearchOptions,
): Promise<Consistency | undefined> {
  const { aig, environment, legal } = model;
  if (environment.clocks.length > 1) return undefined;
  const calm = not(aig.any(environment.timing));
  const canLast = async (count: number): Promise<boolean | undefined> => {
    const stop = new AbortController();
    const seconds = (options.deadline - performance.now()) / 1000;
    const timer = after(seconds / 2, () => stop.abort());
    const signal = options.signal ? AbortSignal.any([options.signal, stop.signal]) : stop.signal;
    const to = count + environment.resetCycles;
    const engine = boundedSearch({ from: 0, to, seconds: seconds, findsAll: false });
    const { traces, cleared } = await engine(
      { aig, legal: aig.and(legal, calm) },
      [rounds.reach(count)],
      signal,
    );
    clearTimeout(timer);
    return traces.size > 0 || (cleared >= to ? false : undefined);
  };
  const lasts = Math.max(1, known);
  const endsBy = MOST_ROUNDS;
  if ((await canLast(endsBy)) !== false || !(await canLast(lasts))) return undefined;
  const end = await narrowDown({ lasts, endsBy }, canLast);
  const culprits = await culpritsOf(
    model,
    rounds.reach(end.endsBy),
    calm,
    within(SECONDS_TO_EXPLAIN, options),
  );
  return { verdict: 'contradictory', ...end, culprits };
}

/** Finds where the runs end, by halving, for as long as `canLast` has an answer. */
async function narrowDown(
  { lasts, endsBy }: { lasts: number; endsBy: number },
  canLast: (rounds: number) => Promise<boolean | undefined>,
): Promise<{ lasts: number; endsBy: number }> {
  while (lasts + 1 < endsBy) {
    const middle = (lasts + endsBy) >> 1;
    const answer = await canLast(middle);
    if (answer === undefined) break;
    if (answer) lasts = middle;
    else endsBy = middle;
  }
  return { lasts, endsBy };
}

/** The assumptions without any one of which a run that is otherwise `legal` gets to `end`. */
async function culpritsOf(
  { aig, assumptions }: Model,
  end: Bit,
  legal: Bit,
  options: SearchOptions,
): Promise<ModelCheck[]> {
  const suspects = assumptions.slice(0, MOST_CULPRITS_TRIED);
  const withoutEach = suspects.map((dropped) => {
    const brokenBefore = aig.latch();
    const others = assumptions.filter((assumption) => assumption !== dropped);
    const broken = aig.any([brokenBefore, ...others.map(({ raised }) => raised)]);
    aig.setNext(brokenBefore, broken);
    return new Goal(aig.and(not(broken), end));
  });
  await search({ aig, legal }, withoutEach, options);
  return suspects.filter((_, i) => withoutEach[i].trace);
}
