// Finds the checks that stand under `ifdef of a macro that nothing defines. The front end never sees them.
import { formatLocation } from '../source/location.js';
import { readSource } from '../yosys/disk-paths.js';

const TOKEN =
  /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|`(ifdef|ifndef|elsif|define)\s+(\w+)|`(else|endif)\b|\b(assert|assume)\b/g;

interface Hidden {
  readonly file: string;
  readonly line: number;
  count: number;
}

/** `files` are all that were read, and `used` those that some part of the design comes from. */
export function noticesOfSwitchedOff(
  files: readonly string[],
  used: ReadonlySet<string>,
  defines: readonly string[],
): string[] {
  const defined = new Set(defines);
  const byMacro = new Map<string, Hidden>();
  for (const file of files) {
    const text = readSource(file);
    // For each open conditional, the macro that its present branch needs.
    const needs: (string | undefined)[] = [];
    for (const { 1: directive, 2: macro, 3: end, 4: check, index } of text.matchAll(TOKEN)) {
      if (directive === 'define') defined.add(macro);
      if (directive === 'elsif' || end) needs.pop();
      if ((directive && directive !== 'define') || end === 'else')
        needs.push(directive === 'ifndef' ? undefined : macro);
      const needed =
        check && used.has(file) ? needs.find((each) => each !== undefined && !defined.has(each)) : undefined;
      if (needed === undefined) continue;
      const hidden = byMacro.get(needed) ?? { file, line: text.slice(0, index).split('\n').length, count: 0 };
      hidden.count++;
      byMacro.set(needed, hidden);
    }
  }
  return [...byMacro].map(([macro, { file, line, count }]) => {
    const subject = count === 1 ? '1 check stands' : `${count} checks stand`;
    const place = formatLocation({ file, line, column: 1 });
    return `${subject} under \`ifdef ${macro}, from ${place} on, and that macro is not defined. To take them, add -D ${macro}.`;
  });
}
