// Gives lint's findings as notices, in the commands whose job is something else.
import { isMainThread } from 'node:worker_threads';
import { elaborate, type Module } from '../../hdl/language/module.js';
import { formatFinding } from '../../hdl/lint/findings.js';
import type { LoadedDesign } from '../load-design.js';
import { describeError, notice } from '../output.js';

const MOST_SHOWN = 20;
let isWanted = isMainThread;

/** For `lint`, whose result they are. */
export function withholdFindings(): void {
  isWanted = false;
}

/** A bundled design has none. */
export async function noticeFindings(design: LoadedDesign): Promise<LoadedDesign> {
  if (isWanted && !design.bundled) await noticeFindingsIn(elaborated(design), design.source.files ?? []);
  return design;
}

/** If it does not elaborate, the command will say so, and a mistake in the source may be why. */
function elaborated(design: LoadedDesign): Module[] {
  try {
    const module = design.module();
    elaborate(module);
    return [module];
  } catch {
    return [];
  }
}

export async function noticeFindingsIn(modules: readonly Module[], paths: readonly string[]): Promise<void> {
  try {
    const { findMistakes } = await import('../../hdl/lint/find.js');
    const { findings } = await findMistakes({ modules, files: paths, quickly: true });
    findings.slice(0, MOST_SHOWN).map(formatFinding).forEach(notice);
    if (findings.length > MOST_SHOWN)
      notice(`there are ${findings.length - MOST_SHOWN} more findings, which 'tickwire lint' lists.`);
  } catch (error) {
    // What ran before there was lint must go on running.
    notice(`the design was not checked for mistakes: ${describeError(error)}`);
  }
}
