import { statSync } from 'node:fs';
import { join } from 'node:path';
import { TickwireError } from '../../hdl/errors.js';
import { caveatOf, counted, formatBasis, formatWaivers } from '../../sim/fuzz/basis.js';
import type { DesignSource } from '../../sim/fuzz/design-source.js';
import { replay } from '../../sim/fuzz/fuzz.js';
import { formatFailure } from '../../sim/fuzz/report.js';
import { designOfCase, loadCase } from '../../sim/fuzz/stored.js';
import { FailureFiles } from '../campaign/failure-files.js';
import { basisJson, failureJson } from '../campaign/json.js';
import { runsForeignCode, wordsOf } from '../campaign/trust.js';
import { designSource, loadDesign, type DesignFlags } from '../load-design.js';
import { isVerilog } from '../load-verilog.js';
import { shellWord, type Result } from '../output.js';

interface Flags extends DesignFlags {
  readonly vcd?: string;
  readonly shrink?: boolean;
  readonly out?: string;
}

export async function run(given: string, words: string[], flags: Flags): Promise<Result> {
  const path = statSync(given, { throwIfNoEntry: false })?.isDirectory()
    ? join(given, 'failure.json')
    : given;
  const design = await loadDesign(sourceFor(path, words, flags));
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

/** The design that the file names, with whatever the command line says in its place. */
function sourceFor(path: string, words: readonly string[], flags: DesignFlags): DesignSource {
  const saved = designOfCase(path) ?? {};
  const isNamed = words.length > 0 || flags.fileList !== undefined;
  const chosen = isNamed ? words : wordsOf(saved);
  const fileList = isNamed ? flags.fileList : saved.options?.fileList;
  if (chosen.length === 0 && !fileList)
    throw new TickwireError(`${path} does not say where its design is. Name the design after it.`);

  const source = designSource(chosen, {
    ...(chosen.every(isVerilog) ? saved.options : {}),
    ...flags,
    fileList,
    parameter: { ...saved.parameters, ...flags.parameter },
  });
  if (!isNamed && runsForeignCode(source)) {
    const [word] = wordsOf(source);
    throw new TickwireError(
      `${path} names the design ${word}, which is outside this project, and loading it would run its code. ` +
        `If you trust it, name it on the command line: npx tickwire replay ${shellWord(path)} ${shellWord(word)}`,
    );
  }
  return source;
}
