// From the designs that a failure file names to those that are loaded, and back to a command that names them.
import { TickwireError } from '../../hdl/errors.js';
import { designsOf, type DesignSource, type OneDesign } from '../../sim/fuzz/design-source.js';
import { designOfCase } from '../../sim/fuzz/stored.js';
import { designSource, type DesignFlags } from '../load-design.js';
import { isVerilog } from '../load-verilog.js';
import { shellWord } from '../output.js';
import { runsForeignCode } from './trust.js';

/** The words that name a design on the command line. */
function wordsOf({ name, files = [], export: exported }: OneDesign): string[] {
  if (name !== undefined) return [name];
  return exported === undefined ? files : files.map((file) => `${file}:${exported}`);
}

/** It names each design that `replay` would not take from the file. */
export function replayCommand(path: string, source: DesignSource): string {
  const designs = designsOf(source)
    .filter(runsForeignCode)
    .flatMap((design) => [...(design === source ? [] : ['--against']), ...wordsOf(design).map(shellWord)]);
  return ['npx tickwire replay', shellWord(path), ...designs].join(' ');
}

/** What the file names, with whatever the command line says in its place. */
export function sourceToReplay(path: string, words: readonly string[], flags: DesignFlags): DesignSource {
  const saved = designOfCase(path) ?? {};
  const isNamed = words.length > 0 || flags.fileList !== undefined;
  const chosen = isNamed ? words : wordsOf(saved);
  const fileList = isNamed ? flags.fileList : saved.options?.fileList;
  if (chosen.length === 0 && !fileList)
    throw new TickwireError(`${path} does not say where its design is. Name the design after it.`);

  const savedSecond = saved.lockstep ?? saved.checks?.against;
  const { checks: asked, ...first } = designSource(chosen, {
    ...(chosen.every(isVerilog) ? saved.options : {}),
    check: saved.checks?.check,
    againstParameter: savedSecond?.parameters,
    ...flags,
    fileList,
    parameter: { ...saved.parameters, ...flags.parameter },
    traffic: (flags.traffic ?? saved.checks?.traffic) && { ...saved.checks?.traffic, ...flags.traffic },
  });
  const second = asked?.against ?? savedSecond;
  const source: DesignSource = saved.lockstep
    ? { ...first, lockstep: second }
    : { ...first, checks: (asked ?? second) && { ...asked, against: second } };

  const fromFile = [...(isNamed ? [] : [first]), ...(asked?.against || !second ? [] : [second])];
  const foreign = fromFile.find(runsForeignCode);
  if (foreign)
    throw new TickwireError(
      `${path} names the design ${wordsOf(foreign).join(' ')}, which is outside this project, and loading it would run its code. ` +
        `If you trust it, name it on the command line: ${replayCommand(path, source)}`,
    );
  return source;
}
