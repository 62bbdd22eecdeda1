import { statSync } from 'node:fs';
import { join } from 'node:path';
import { caveatOf, counted, formatBasis, formatWaivers } from '../../sim/fuzz/basis.js';
import { replay } from '../../sim/fuzz/fuzz.js';
import { formatFailure } from '../../sim/fuzz/report.js';
import { loadCase } from '../../sim/fuzz/stored.js';
import { FailureFiles } from '../campaign/failure-files.js';
import { basisJson, failureJson } from '../campaign/json.js';
import { sourceToReplay } from '../campaign/saved-design.js';
import { loadDesign, type DesignFlags } from '../load-design.js';
import type { Result } from '../output.js';

interface Flags extends DesignFlags {
  readonly vcd?: string;
  readonly shrink?: boolean;
  readonly out?: string;
}

export async function run(given: string, words: string[], flags: Flags): Promise<Result> {
  const path = statSync(given, { throwIfNoEntry: false })?.isDirectory()
    ? join(given, 'failure.json')
    : given;
  const design = await loadDesign(sourceToReplay(path, words, flags));
  const result = replay(design.bench, loadCase(path, design.bench), {
    vcd: flags.vcd,
    shrink: flags.shrink,
    onTrace: (line) => console.log(line),
  });
  const { passed, failure, cycles, rejectedBy, notices } = result;
  const json = { passed, cycles, rejectedBy, ...basisJson(result) };

  if (!failure) {
    const outcome =
      rejectedBy === undefined
        ? `${counted(cycles, 'cycle')}, and no check failed`
        : `in cycle ${cycles} the case breaks the assumption '${rejectedBy}', so it ends there`;
    return {
      text: [`Passed${caveatOf(result)}: ${outcome}.`, ...formatBasis(result)].join('\n'),
      json,
      notices,
    };
  }
  const files = flags.out === undefined ? undefined : new FailureFiles(flags.out, design);
  files?.saveWithPictures(failure);
  const text = [formatFailure(failure), formatWaivers(result).join('\n'), files?.footer()]
    .filter(Boolean)
    .join('\n\n');
  return { text, json: { ...json, failure: failureJson(failure, files) }, notices, failed: true };
}
