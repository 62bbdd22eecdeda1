// What lint reports.
import { formatLocation, type SourceLocation } from '../source/location.js';

/** The name of each kind of mistake. */
export type LintRule =
  | 'no-effect'
  | 'plain-assignment'
  | 'javascript-operator'
  | 'variable-under-when'
  | 'never-assigned'
  | 'unread-input'
  | 'overridden'
  | 'dead-branch'
  | 'unreachable-state'
  | 'constant-comparison'
  | 'not-awaited'
  | 'await-outside-run'
  | 'nothing-ran'
  | 'unread-result'
  | 'one-stage'
  | 'logic-before-synchronizer'
  | 'synchronized-twice'
  | 'reset-domain'
  | 'no-synchronizer';

export const RULES = Object.keys({
  'no-effect': 0,
  'plain-assignment': 0,
  'javascript-operator': 0,
  'variable-under-when': 0,
  'never-assigned': 0,
  'unread-input': 0,
  overridden: 0,
  'dead-branch': 0,
  'unreachable-state': 0,
  'constant-comparison': 0,
  'not-awaited': 0,
  'await-outside-run': 0,
  'nothing-ran': 0,
  'unread-result': 0,
  'one-stage': 0,
  'logic-before-synchronizer': 0,
  'synchronized-twice': 0,
  'reset-domain': 0,
  'no-synchronizer': 0,
} satisfies Record<LintRule, 0>) as readonly LintRule[];

/** Something that is accepted but probably wrong, and its place. */
export interface LintFinding extends SourceLocation {
  readonly rule: LintRule;
  /** What is wrong. */
  readonly message: string;
  /** What to write instead. */
  readonly mend: string;
}

export function finding(rule: LintRule, place: SourceLocation, message: string, mend: string): LintFinding {
  return { rule, file: place.file, line: place.line, column: place.column, message, mend };
}

/** On one line, as a notice. */
export const formatFinding = (found: LintFinding): string =>
  `${formatLocation(found)}: ${found.message} ${found.mend} [${found.rule}]`;

const MOST_NAMES_SHOWN = 4;

/** `'a', 'b' and 'c'`, cut short if there are many. */
export function listNames(names: Iterable<string>): string {
  const quoted = [...new Set(names)].map((name) => `'${name}'`);
  const shown = quoted.slice(0, MOST_NAMES_SHOWN);
  const hidden = quoted.length - shown.length;
  const last = hidden > 0 ? `${hidden} more` : shown.pop();
  return shown.length > 0 ? `${shown.join(', ')} and ${last}` : (last ?? '');
}
