import { mutate } from '../../sim/mutation/mutate.js';
import { designSource, loadDesign, type DesignFlags } from '../load-design.js';
import { withProgress, type Result } from '../output.js';

interface Flags extends DesignFlags {
  readonly mutants: number;
  readonly runs: number;
  readonly seed: number;
  readonly minScore?: number;
}

export async function run(words: string[], flags: Flags): Promise<Result> {
  const { bench, parameters } = await loadDesign(designSource(words, flags));
  const { text, mutants, survivors, score, seconds } = await withProgress(({ bar }) =>
    mutate(bench, {
      mutants: flags.mutants,
      runs: flags.runs,
      seed: flags.seed,
      parameters,
      onProgress: (done, total) => bar(done / total),
    }),
  );
  const json = {
    mutants: mutants.length,
    caught: mutants.length - survivors.length,
    score,
    seconds,
    survivors,
  };
  return { text, json, failed: 100 * score < (flags.minScore ?? 0) };
}
