// Mutation testing that sets aside the survivors which provably change nothing.
import { TickwireError } from '../../hdl/errors.js';
import { elaborate, type Module } from '../../hdl/language/module.js';
import { checkOptions } from '../../hdl/language/parameters.js';
import type { Bench } from '../fuzz/bench.js';
import { fuzzMutants, MUTATE_OPTIONS, type MutateOptions } from './mutate.js';
import { makeReport, type MutationReport } from './report.js';

/** The options of `mutateAndProve`. */
export interface MutateAndProveOptions extends MutateOptions {
  /** The most seconds to spend on each survivor. Defaults to 5. */
  readonly proveTime?: number;
  /** Called after each survivor has been tried. */
  readonly onProofProgress?: (done: number, total: number) => void;
}

/** Like `mutate`, but then tries to prove of each survivor that it changes no output, and leaves those out of the score. */
export async function mutateAndProve(
  subject: Module | Bench,
  options: MutateAndProveOptions = {},
): Promise<MutationReport> {
  const started = performance.now();
  checkOptions('mutateAndProve()', options, [...MUTATE_OPTIONS, 'proveTime', 'onProofProgress']);
  const { proveTime = 5, onProofProgress } = options;
  if (!(proveTime > 0))
    throw new TickwireError(`proveTime must be more than 0 seconds, but is ${proveTime}.`);
  const { compareWithMutant } = await import('../prove/mutant.js');

  const { bench, module, faults, runs, seed, ...trials } = fuzzMutants(subject, options);
  const mutants = [...trials.mutants];
  const survivors = [...mutants.keys()].filter((i) => mutants[i].caughtBy === undefined);
  const notices: string[] = [];
  let open = 0;
  try {
    for (const [done, i] of survivors.entries()) {
      // A bench can load any memory, a ROM too.
      const conditions = { seconds: proveTime, anyMemory: !bench.automatic };
      const verdict = await compareWithMutant(module, faults[i].inject().source, conditions);
      if (verdict === 'same') mutants[i] = { ...mutants[i], equivalent: true };
      if (verdict === 'open') open++;
      onProofProgress?.(done + 1, survivors.length);
    }
  } catch (error) {
    if (!(error instanceof TickwireError)) throw error;
    notices.push(`not every survivor was compared with the design: ${error.message}`);
  }

  if (open > 0)
    notices.push(
      `of ${open} of the survivors, ${proveTime} s each did not show whether they change an output. They count as missed.`,
    );
  if (elaborate(module).source.clocks.size > 1 && mutants.some(({ equivalent }) => equivalent))
    notices.push(
      'those that are set aside change no output if a value that crosses between clocks arrives whole.',
    );
  return makeReport(mutants, { runs, seed, started, notices });
}
