// Lists what elaborates but is probably wrong.
import { resolve } from 'node:path';
import { TickwireError } from '../errors.js';
import { elaborate, isModule, type Module } from '../language/module.js';
import { noticesOf } from '../language/notices.js';
import { checkOptions } from '../language/parameters.js';
import { describe } from '../language/types.js';
import { formatLocation } from '../source/location.js';
import { RULES, type LintFinding, type LintRule } from './findings.js';

/** The options of `lint`. */
export interface LintOptions {
  /** Rules to leave out, as for code that you cannot put a comment in. */
  readonly ignore?: readonly LintRule[];
}

/** What `lint` found. */
export interface LintReport {
  /** True if there is no finding. */
  readonly passed: boolean;
  /** In the order of their files and lines. */
  readonly findings: readonly LintFinding[];
  /** How many more findings a comment or `ignore` has silenced. */
  readonly silenced: number;
  /** Whatever was skipped, guessed or left unchecked. */
  readonly notices: readonly string[];
  /** The report for a person. */
  readonly text: string;
}

/**
 * Lists what elaborates but is probably wrong. Of a module it checks the hardware, and the files that define it. Of a
 * path, such as a test's, it checks the source and runs nothing.
 */
export async function lint(
  subjects: Module | string | readonly (Module | string)[],
  options: LintOptions = {},
): Promise<LintReport> {
  checkOptions('lint()', options, ['ignore']);
  const { ignore = [] } = options;
  checkRules(ignore);
  const { findMistakes } = await import('./find.js');
  const { isScript } = await import('./source/project.js');
  const given = [subjects].flat();
  for (const subject of given) {
    if (typeof subject === 'string' ? isScript(subject) : isModule(subject)) continue;
    const hint = typeof subject === 'string' ? ' For Verilog, give it the result of importVerilog().' : '';
    throw new TickwireError(
      `lint() takes modules, and TypeScript or JavaScript files, but got ${describe(subject)}.${hint}`,
    );
  }

  const modules = given.filter(isModule);
  const found = await findMistakes({
    modules,
    files: given.filter((each) => typeof each === 'string').map((path) => resolve(path)),
  });
  const findings = found.findings.filter(({ rule }) => !ignore.includes(rule));
  const silenced = found.silenced.length + found.findings.length - findings.length;
  const checked = [count(modules.length, 'design'), count(found.files.length, 'source file')];
  const summary =
    `${findings.length === 0 ? 'No findings' : count(findings.length, 'finding')} in ` +
    `${checked.filter((part) => !part.startsWith('0')).join(' and ') || 'nothing'}${silenced > 0 ? `; ${silenced} silenced` : ''}.`;
  return {
    passed: findings.length === 0,
    findings,
    silenced,
    notices: [...new Set(modules.flatMap((module) => [...noticesOf(module), ...limitsFor(module)]))],
    text: [...findings.map(paragraphOf), summary].join('\n'),
  };
}

export function checkRules(names: readonly string[]): void {
  const unknown = [names].flat().find((name) => !(RULES as readonly string[]).includes(name));
  if (unknown !== undefined)
    throw new TickwireError(`lint has no rule '${unknown}'. It has ${RULES.join(', ')}.`);
}

function limitsFor(module: Module): string[] {
  const { external, clocks } = elaborate(module).source;
  if (!external) return [];
  if (clocks.size < 2)
    return [`${module.name} has one clock or none, and Verilog is checked only for its clock crossings.`];
  return [
    `Verilog does not say which clock an input of ${module.name} belongs to, so only the crossings that start at a register or a reset were checked.`,
  ];
}

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

const paragraphOf = (found: LintFinding): string =>
  `${formatLocation(found)}: ${found.message} [${found.rule}]\n  ${found.mend}`;
