// Comments that silence a finding: `// tickwire-ignore rule`, at the end of its line or alone above it.
import type { LintFinding } from './findings.js';
import type { SourceText } from './source-text.js';

const DIRECTIVE = /(?:\/\/|\/\*)\s*tickwire-ignore\s+([a-z-]+(?:\s*,\s*[a-z-]+)*)/;
const ONLY_COMMENT = /^\s*(?:\/\/|\/\*)/;

const rulesIn = (line = ''): string[] => DIRECTIVE.exec(line)?.[1].split(/\s*,\s*/) ?? [];

export function isSilenced({ file, line, rule }: LintFinding, text: SourceText): boolean {
  const lines = text.linesOf(file);
  if (rulesIn(lines[line - 1]).includes(rule)) return true;
  for (let above = line - 2; ONLY_COMMENT.test(lines[above] ?? ''); above--) {
    if (rulesIn(lines[above]).includes(rule)) return true;
  }
  return false;
}
