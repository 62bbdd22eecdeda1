// One long random run, with no stall over 16 cycles, under the bound on liveness.
import fc from 'fast-check';
import { range } from '../../../hdl/index.js';
import { Random } from '../../../sim/index.js';
import { fail } from './events.js';
import { operation, type Operation } from './operations.js';
import { Program } from './program.js';
import type { Testbench } from './testbench.js';

const LONGEST_STALL = 16;
export const LIVENESS_BOUND = 20_000;

export interface TrafficResult {
  readonly operations: number;
  /** The most cycles between two answers. */
  readonly longestWait: number;
  /** The cycles from the last answer to quiescence. */
  readonly drain: number;
}

export function runTraffic(
  bench: Testbench,
  { cycles, seed }: { cycles: number; seed: number },
): TrafficResult {
  const { sim, shape } = bench;
  const random = new Random(seed);
  const burstsOfStalls = (): (() => boolean) => {
    let left = 0;
    return () =>
      left > 0 ? --left > 0 : ((left = random.chance(0.02) ? 2 + random.below(LONGEST_STALL) : 0), false);
  };
  for (const tile of range(shape.tiles)) {
    bench.stalls[tile] = range(3).map(burstsOfStalls);
    for (const core of bench.cores[tile]) core.stalls = burstsOfStalls();
  }

  const home = random.below(shape.tiles);
  const lines = range(6).map((i) => ({
    away: i < 4 ? 0 : i - 3,
    line: random.below(32),
    block: 1 + random.below(999),
  }));
  const program = new Program(bench, { home, lines });

  let batch: Operation[] = [];
  let [operations, longestWait] = [0, 0];
  while (sim.cycle < cycles || !bench.quiescent) {
    while (sim.cycle < cycles && program.pending < 2 * shape.tiles * shape.cores) {
      if (batch.length === 0)
        batch = fc.sample(operation, { seed: random.uint32(), numRuns: 64, unbiased: true });
      const op = batch.pop();
      // Entries written behind the driver's back would soon leave nothing that can be cached.
      if (!op || op.kind === 'pause' || op.kind === 'cfg') continue;
      program.add(op);
      operations++;
    }
    sim.tick();
    const waited = sim.cycle - bench.answeredAt;
    if (program.pending > 0) longestWait = Math.max(longestWait, waited);
    if (waited > LIVENESS_BOUND)
      fail('liveness', home, `nothing has been answered since cycle ${bench.answeredAt}`);
  }
  bench.checkAtRest();
  return { operations, longestWait, drain: sim.cycle - bench.answeredAt };
}
