// The declarations of a VCD that we write.
import type { Encoding } from '../../hdl/netlist/netlist.js';

export const VCD_FORMAT_VERSION = 1;

export interface Declared {
  readonly path: string;
  readonly width: number;
  readonly code: string;
  readonly isRegister: boolean;
  readonly encoding: Encoding;
  /** Only for a clock, in the file's unit. */
  readonly period?: number;
}

interface ScopeTree {
  readonly variables: string[];
  readonly scopes: Map<string, ScopeTree>;
}

/** The short name of the nth variable, from the printable characters except `$` and `#`, which trip some readers. */
export function identifierCode(nth: number): string {
  let code = '';
  for (let rest = nth; rest >= 0; rest = Math.floor(rest / 92) - 1) {
    const digit = rest % 92;
    code += String.fromCharCode(digit + (digit < 2 ? 33 : 35));
  }
  return code;
}

/** A leading `$` would read as a keyword, and brackets as a bit position. */
const safeName = (name: string): string =>
  name.replace(/^\$/, '\\$').replaceAll('$end', '$_end').replace(/[[\]]/g, '_');

export function vcdHeader(top: string, timescale: string, declared: readonly Declared[]): string {
  const root: ScopeTree = { variables: [], scopes: new Map() };
  for (const variable of declared) {
    const segments = variable.path.split('.');
    const name = safeName(segments.pop() ?? '');
    let scope = root;
    for (const segment of segments) {
      const inner = scope.scopes.get(segment) ?? { variables: [], scopes: new Map() };
      scope.scopes.set(segment, inner);
      scope = inner;
    }
    const { width, code, isRegister } = variable;
    scope.variables.push(
      `$var ${isRegister ? 'reg' : 'wire'} ${width} ${code} ${name}${width > 1 ? ` [${width - 1}:0]` : ''} $end`,
    );
  }

  const lines = [`$version Tickwire VCD format ${VCD_FORMAT_VERSION} $end`, `$timescale ${timescale} $end`];
  // VCD has no words for clocks, signs or member names, so they travel in comments that other tools pass over.
  const notes = new Set(declared.map(noteOn));
  for (const note of notes) if (note) lines.push(`$comment tickwire ${note} $end`);
  const write = (name: string, { variables, scopes }: ScopeTree): void => {
    lines.push(`$scope module ${safeName(name)} $end`);
    for (const variable of variables) lines.push(variable);
    for (const [innerName, inner] of scopes) write(innerName, inner);
    lines.push('$upscope $end');
  };
  write(top, root);
  return `${lines.join('\n')}\n$enddefinitions $end\n`;
}

function noteOn({ code, encoding: { signed, members }, period }: Declared): string | undefined {
  if (members)
    return `enum ${code} ${[...members].map(([name, value]) => `${value}=${encodeURIComponent(name)}`).join(' ')}`;
  return signed ? `signed ${code}` : period ? `clock ${code} ${period}` : undefined;
}
