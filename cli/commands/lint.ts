import { ElaborationError } from '../../hdl/errors.js';
import type { Module } from '../../hdl/language/module.js';
import type { LintRule } from '../../hdl/lint/findings.js';
import { checkRules, lint } from '../../hdl/lint/lint.js';
import { noticeFindingsIn, withholdFindings } from '../lint/notices.js';
import { definingFiles, modulesOf, scriptsOf, sourcesOf } from '../lint/subjects.js';
import type { DesignFlags } from '../load-design.js';
import type { Result } from '../output.js';

export async function run(words: string[], flags: DesignFlags & { ignore?: string[] }): Promise<Result> {
  withholdFindings();
  const ignore = (flags.ignore ?? []).flatMap((list) => list.split(','));
  checkRules(ignore);
  const sources = sourcesOf(words, flags);
  const files = sources.flatMap(scriptsOf);
  const modules: Module[] = [];
  for (const source of sources) {
    try {
      const made = await modulesOf(source, sources.length === 1);
      modules.push(...made);
      if (source.name !== undefined) files.push(...made.flatMap(definingFiles));
    } catch (error) {
      // A mistake in the source may be why it does not elaborate.
      if (error instanceof ElaborationError) await noticeFindingsIn([], scriptsOf(source));
      throw error;
    }
  }
  const { passed, findings, silenced, notices, text } = await lint([...modules, ...files], {
    ignore: ignore as LintRule[],
  });
  return { text, json: { passed, findings, silenced }, failed: !passed, notices };
}
