import { formatTable } from '../../designs/kit/experiment.js';
import { bundledDesignNames, loadBundledDesign } from '../../designs/kit/registry.js';
import type { Result } from '../output.js';

export async function run(): Promise<Result> {
  const designs = (await Promise.all(bundledDesignNames().map(loadBundledDesign))).map(
    ({ name, summary, bench }) => ({
      name,
      summary,
      parameters: Object.entries(bench.parameters ?? {}).map(([key, parameter]) => ({
        name: key,
        default: parameter.default ?? null,
        about: parameter.about ?? '',
      })),
    }),
  );
  const paragraphs = designs.map(({ name, summary, parameters }) => {
    const rows = parameters.map((parameter) => [
      '',
      parameter.default === null ? parameter.name : `${parameter.name}=${parameter.default}`,
      parameter.about,
    ]);
    return `${name}: ${summary}${rows.length > 0 ? `\n${formatTable(rows)}` : ''}`;
  });
  return { text: paragraphs.join('\n\n'), json: { designs } };
}
