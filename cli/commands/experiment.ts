import { join } from 'node:path';
import { formatExperiment } from '../../designs/kit/experiment.js';
import { plotToSvg } from '../../designs/kit/plot.js';
import { loadBundledDesign } from '../../designs/kit/registry.js';
import { TickwireError } from '../../hdl/errors.js';
import { writeFileAtomically } from '../../hdl/files.js';
import { benchParameters } from '../../sim/fuzz/bench.js';
import type { DesignFlags } from '../load-design.js';
import { withProgress, type Result } from '../output.js';

export async function run(
  name: string,
  { parameter, seed, trace, out }: DesignFlags & { seed: number; out: string; trace?: string },
): Promise<Result> {
  const design = await loadBundledDesign(name.toLowerCase());
  if (trace !== undefined && !design.takesTrace) throw new TickwireError(`${name} takes no --trace.`);
  const parameters = benchParameters(design.bench, parameter);
  const experiment = await withProgress(({ bar }) =>
    design.experiment({ parameters, seed, trace, onProgress: bar }),
  );

  const files = (experiment.plots ?? []).map((plot) => {
    const file = join(out, `${design.name}-${plot.name}.svg`);
    writeFileAtomically(file, plotToSvg(plot));
    return file;
  });
  const failed = experiment.findings.some((finding) => finding.kind === 'exact' && !finding.met);
  const text = [
    formatExperiment(experiment),
    ...(files.length > 0 ? [`Wrote ${files.join(', ')}.`] : []),
  ].join('\n\n');
  return { text, json: { passed: !failed, ...experiment, files }, failed };
}
