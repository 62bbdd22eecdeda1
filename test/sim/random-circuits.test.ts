// The proof of the semantics. For a long campaign, set CIRCUITS, VERILOG_CIRCUITS and SEED, and pass --timeout 0.
import fc from 'fast-check';
import { agreeWithInterpreter } from '../support/agreement.js';
import { randomCircuit, recipes } from '../support/random-circuit.js';
import { needs } from '../support/tools.js';
import { replayImported, replayUnder } from '../support/verilog.js';

const seed = Number(process.env.SEED ?? 1);
const BATCH = 25;

describe('random circuits', () => {
  it('give the same values in the interpreter and the compiled engine', () => {
    const agrees = fc.property(
      recipes,
      (recipe) =>
        void agreeWithInterpreter(randomCircuit(recipe, 'Random', { monitors: true }), recipe.seed, {
          pokes: true,
        }),
    );
    fc.assert(agrees, { seed, numRuns: Number(process.env.CIRCUITS ?? 150), includeErrorInReport: true });
  });

  it('give the same values when they are exported and imported again', async () => {
    for (const recipe of fc.sample(recipes, { seed, numRuns: Number(process.env.IMPORTED_CIRCUITS ?? 4) })) {
      const module = randomCircuit(recipe);
      await replayImported({ module, steps: agreeWithInterpreter(module, recipe.seed) });
    }
  });

  it('give the same values under Icarus and Verilator', async function () {
    needs(this, 'iverilog', 'verilator');
    for (let done = 0; done < Number(process.env.VERILOG_CIRCUITS ?? BATCH); done += BATCH) {
      const runs = fc.sample(recipes, { seed: seed * 1e6 + done, numRuns: BATCH }).map((recipe, i) => {
        const module = randomCircuit(recipe, `Random${done + i}`);
        return { module, steps: agreeWithInterpreter(module, recipe.seed) };
      });
      await replayUnder('icarus', runs);
      await replayUnder('verilator', runs);
    }
  });
});
