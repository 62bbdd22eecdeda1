// slang's errors and warnings, in the user's terms.
import { formatLocation, type SourceLocation } from '../../source/location.js';
import { kindOf, pathOnDisk, readSource } from '../../yosys/disk-paths.js';
import { parseNumber } from './constants.js';
import { visitAll, type Expression, type InstanceMember, type Member } from './tree.js';

export interface Diagnostic {
  readonly isError: boolean;
  readonly message: string;
  /** The name of its warning. */
  readonly option?: string;
  readonly location?: SourceLocation;
}

/** The warnings that mean that a value may not be what its author thinks. */
export const VALUE_WARNINGS = [
  'index-oob',
  'range-oob',
  'range-width-oob',
  'vector-overflow',
  'int-overflow',
  'port-width-trunc',
  'duplicate-definition',
  'duplicate-defparam',
  'multibit-edge',
];

interface Written {
  readonly severity: string;
  readonly message: string;
  readonly optionName?: string;
  readonly location?: string;
}

export function parseDiagnostics(log: string): Diagnostic[] {
  const list = /^\[\n\{\n"severity"[^]*^\]$/m.exec(log)?.[0] ?? '[]';
  return (JSON.parse(list) as Written[]).map(({ severity, message, optionName, location = '' }) => {
    const [, path, line, column] = /^(.*):(\d+):(\d+)$/.exec(location) ?? [];
    const file = path ? pathOnDisk(path) : undefined;
    return {
      isError: severity === 'error' || severity === 'fatal',
      message,
      option: optionName,
      location: file === undefined ? undefined : { file, line: Number(line), column: Number(column) },
    };
  });
}

const WIDEST_EXCERPT = 160;

/** The line of the source, with a caret under the place. */
function excerpt({ file, line, column }: SourceLocation): string {
  const text = kindOf(file) === 'file' ? readSource(file).split('\n', line).at(-1) : undefined;
  if (text === undefined) return '';
  const before = Buffer.from(text).toString('utf8', 0, column - 1);
  const start = Math.max(0, before.length - WIDEST_EXCERPT / 2, Math.min(before.length, text.search(/\S/)));
  const shown = text.slice(start, start + WIDEST_EXCERPT).replace(/\p{Cc}/gu, ' ');
  return `\n  ${shown}\n  ${' '.repeat(before.length - start)}^`;
}

export const describeWarning = ({ message, location }: Diagnostic): string =>
  `${location ? `${formatLocation(location)}: ` : ''}${message}.`;

export const describeError = (error: Diagnostic): string =>
  describeWarning(error) + (error.location ? excerpt(error.location) : '');

/** See `typeToSelectFrom`. slang works out selects from constants itself. */
const MISREAD_BY_SLANG = / signed\[[^\]]*\]\[-?\d+:-?[1-9]/;

function countsOnSignedBit(code: object): boolean {
  let found = false;
  visitAll(code, (node) => {
    found ||=
      node.kind === 'UnaryOp' && node.op.endsWith('crement') && / signed(\[(-?\d+):\2\])?$/.test(node.type);
  });
  return found;
}

/** slang divides the magnitudes, and above this width compares them as signed. */
const WIDEST_SAFE_DIVISION = 64;

/** In a subroutine, any operand can turn out to be constant. */
function mayBeWideMinimum({ constant, type }: Expression, inSubroutine: boolean): boolean {
  if (constant === undefined)
    return inSubroutine && Number(/ signed\[(\d+):0\]$/.exec(type)?.[1]) >= WIDEST_SAFE_DIVISION;
  const width = Number(/^-?(\d+)'s/.exec(constant)?.[1]);
  return width > WIDEST_SAFE_DIVISION && parseNumber(constant).bits === 1n << BigInt(width - 1);
}

function dividesWideMinimum(member: Member): boolean {
  const inSubroutine = member.kind === 'Subroutine';
  // What a scope holds is looked at when that is declared.
  if (member.members && !inSubroutine) return false;
  let found = false;
  visitAll(member.kind === 'Instance' ? ((member as InstanceMember).connections ?? []) : member, (node) => {
    if (node.kind !== 'BinaryOp' || (node.op !== 'Divide' && node.op !== 'Mod')) return;
    const isLeftToSlang = inSubroutine || node.constant !== undefined;
    found ||= isLeftToSlang && [node.left, node.right].some((side) => mayBeWideMinimum(side, inSubroutine));
  });
  return found;
}

/** What the user should know about a declaration, though slang says nothing. */
export function warningAbout(member: Member): string | undefined {
  const { kind, name, type = '', taskKind, message } = member;
  if (kind === 'Subroutine' && countsOnSignedBit(member))
    return `'${name}' applies ++ or -- to a single signed bit, which slang gets wrong if the arguments are constant.`;
  if (dividesWideMinimum(member))
    return `slang gets a constant / or % wrong on the most negative value of more than ${WIDEST_SAFE_DIVISION} bits. Widen the operands by one bit.`;
  if (taskKind === 'Warning') return `$warning${message}`;
  if (kind === 'CovergroupType') return `the covergroup '${name}' is not counted.`;
  if (kind !== 'Parameter' || !MISREAD_BY_SLANG.test(type)) return undefined;
  return `slang may take the wrong bit from a row of '${name}', which is signed and has rows that do not end in bit 0.`;
}
