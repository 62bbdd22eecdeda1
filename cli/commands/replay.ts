import { statSync } from 'node:fs';
import { join } from 'node:path';
import { TickwireError } from '../../hdl/errors.js';
import { replay } from '../../sim/fuzz/fuzz.js';
import { formatFailure } from '../../sim/fuzz/report.js';
import { designOfCase, loadCase } from '../../sim/fuzz/stored.js';
import { FailureFiles } from '../campaign/failure-files.js';
import { designSource, loadDesign } from '../load-design.js';
import type { Result } from '../output.js';
import { failureJson } from './fuzz.js';

export async function run(
  given: string,
  words: string[],
  flags: { vcd?: string; shrink?: boolean; out?: string },
): Promise<Result> {
  const path = statSync(given, { throwIfNoEntry: false })?.isDirectory()
    ? join(given, 'failure.json')
    : given;
  const saved = designOfCase(path);
  const source =
    words.length > 0 ? designSource(words, { ...saved?.options, parameter: saved?.parameters }) : saved;
  if (!source?.name && !source?.files?.length && !source?.options?.fileList)
    throw new TickwireError(`${path} does not say where its design is. Name the design after it.`);
  const design = await loadDesign(source);
  const result = replay(design.bench, loadCase(path, design.bench), {
    vcd: flags.vcd,
    shrink: flags.shrink,
    onTrace: (line) => console.log(line),
  });
  const { failure, cycles, rejectedBy } = result;

  if (!failure) {
    const text =
      rejectedBy === undefined
        ? `Passed: ${cycles} cycles, and no check failed.`
        : `Passed: in cycle ${cycles} the case breaks the assumption '${rejectedBy}', so it ends there.`;
    return { text, json: result };
  }
  const files = flags.out === undefined ? undefined : new FailureFiles(flags.out, design);
  files?.saveWithPictures(failure);
  const text = [formatFailure(failure), files?.footer()].filter(Boolean).join('\n\n');
  return { text, json: { passed: false, cycles, failure: failureJson(failure, files) }, failed: true };
}
