import { mutateAndProve } from '../../sim/mutation/equivalent.js';
import { mutate, type MutateOptions } from '../../sim/mutation/mutate.js';
import { designSource, loadDesign, type DesignFlags } from '../load-design.js';
import { withProgress, type Result } from '../output.js';

interface Flags extends DesignFlags {
  readonly mutants: number;
  readonly runs: number;
  readonly seed: number;
  readonly minScore?: number;
  readonly prove: boolean;
  readonly proveTime: number;
}

export async function run(words: string[], flags: Flags): Promise<Result> {
  const { bench, parameters } = await loadDesign(designSource(words, flags));
  const { text, mutants, survivors, equivalent, score, seconds, notices } = await withProgress((progress) => {
    const options: MutateOptions = {
      mutants: flags.mutants,
      runs: flags.runs,
      seed: flags.seed,
      parameters,
      onProgress: (done, total) => progress.bar(done / total),
    };
    if (!flags.prove) return mutate(bench, options);
    return mutateAndProve(bench, {
      ...options,
      proveTime: flags.proveTime,
      onProofProgress: (done, total) =>
        progress.show(() => `compared ${done} of ${total} survivors with the design`),
    });
  });
  const json = {
    mutants: mutants.length,
    caught: mutants.length - survivors.length - equivalent.length,
    score,
    seconds,
    survivors,
    equivalent,
  };
  return { text, json, notices, failed: 100 * score < (flags.minScore ?? 0) };
}
