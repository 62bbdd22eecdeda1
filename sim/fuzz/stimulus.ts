// One long run on a bench's stimulus, for looking at a design, where the fuzzer makes many short ones.
import { TickwireError } from '../../hdl/errors.js';
import { History } from '../engine/history.js';
import { Random } from '../random.js';
import { emptyCase } from './case.js';
import { CaseContext } from './case-context.js';
import { Rejected } from './input-player.js';
import { describeFailing } from './record.js';
import { runCase } from './run-case.js';
import type { Tally } from './tally.js';
import { Variant } from './variant.js';

const ROWS = 64;

/** Returns the cycles run, and throws the `CheckFailure` if there is one. */
export function runStimulus(
  variant: Variant,
  cycles: number,
  seed: number,
  tally: Tally,
  onProgress: (share: number) => void,
): number {
  const { sim, bench, parameters } = variant;
  const drawing = { random: new Random(seed), rows: ROWS, fullness: 1, stalling: 0.5, lively: true };
  if (bench.automatic) {
    const context = new CaseContext(variant, emptyCase(parameters), drawing);
    context.setUp();
    // Transactions run out, and random inputs do not.
    if (variant.lanes.size === 0) {
      sim.engine.history = new History(sim.engine.machine, sim.engine.timeline);
      for (const player of context.players) player.endless = true;
      try {
        for (; sim.cycle < cycles; onProgress(sim.cycle / cycles))
          sim.tick(Math.min(4096, cycles - sim.cycle));
      } catch (error) {
        throw error instanceof Rejected
          ? new TickwireError(
              `in cycle ${sim.cycle}, no random inputs met the assumption '${error.assumption}'.`,
            )
          : error;
      }
      tally.addCase({ context });
      return sim.cycle;
    }
  }

  let total = 0;
  while (total < cycles) {
    const outcome = runCase(variant, emptyCase(parameters), { drawing });
    const { failure, context, cycles: taken } = outcome;
    tally.addCase(outcome);
    if (failure) {
      const { waveform } = describeFailing({
        variant: new Variant(bench, parameters, { coverage: false }),
        case: context.played,
        failure,
        cycles: taken,
      });
      failure.message += `\n\n${waveform}`;
      throw failure;
    }
    total += Math.max(1, taken);
    onProgress(total / cycles);
  }
  return total;
}
