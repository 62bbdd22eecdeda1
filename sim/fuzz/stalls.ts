// Stall patterns.
import type { Random } from '../random.js';
import type { Stalls } from './bench.js';

/** The longest run of going and of stalling in each style. */
const STYLES = [
  [12, 1],
  [2, 2],
  [1, 6],
  [30, 30],
  [4, 60],
];

/** Alternating runs of going and stalling that cover about `cycles` cycles. */
export function generateStalls(random: Random, cycles: number): number[] {
  // A channel that pauses once, for long, is what fills every queue before it.
  if (random.chance(0.15)) return [random.below(cycles), random.scale(300)];
  const [go, stall] = random.pick(STYLES);
  const runs: number[] = [];
  for (let total = 0; total < cycles; total += runs[runs.length - 1] + runs[runs.length - 2]) {
    runs.push(runs.length === 0 ? random.below(go + 1) : 1 + random.below(go), 1 + random.below(stall));
  }
  return runs;
}

/** Plays runs back. `tally` counts the cycles stalled. */
export function playStalls(runs: readonly number[], tally: { stalled: number }): Stalls {
  let [next, left] = [0, 0];
  return () => {
    while (left === 0) {
      if (next >= runs.length) return false;
      left = runs[next++];
    }
    left--;
    if (next % 2 === 1) return false;
    tally.stalled++;
    return true;
  };
}

/** Stalls each cycle with the given probability, without end. For directed tests and traffic; a bench asks its context. */
export function randomStalls(random: Random, probability: number): Stalls {
  return () => random.chance(probability);
}
