// Makes sense of the sections that come before a VCD's values.
import { decodeText, type Declaration } from './waveform.js';

const DEEPEST_SCOPE = 1000;
const WIDEST_VARIABLE = 2 ** 24;
const CLOCK_NAME = /^(\w*_)?(a|p|h)?(clk|clock)(_i|_in)?$/i;
const SIGNED_TYPES = new Set(['integer', 'int', 'shortint', 'longint', 'byte']);

type Note = Partial<Pick<Declaration, 'signed' | 'members' | 'isClock' | 'period'>>;

/** What one `$var` says. */
export interface VcdVariable {
  readonly code: string;
  readonly declaration: Declaration;
  /** The bits that it holds of the vector named `bus`, if it says. */
  readonly slice?: { readonly bus: string; readonly left: number; readonly right: number };
}

export class Declarations {
  readonly variables: VcdVariable[] = [];
  timescale = '';
  /** What GTKWave adds to every time. */
  timeZero = '0';
  private scope: readonly string[] = [];
  private prefix = '';
  private isOurs = false;
  private readonly notes = new Map<string, Note>();
  /** GTKWave's enumeration tables by number, and the one that the next variable uses. */
  private readonly tables = new Map<string, ReadonlyMap<bigint, string>>();
  private nextTable?: ReadonlyMap<bigint, string>;

  /** Takes one section, and returns what is wrong with it, if anything. Unknown sections are passed over. */
  take(keyword: string, words: readonly string[]): string | undefined {
    if (keyword === '$var') return this.declare(words);
    if (keyword === '$scope' && this.scope.length === DEEPEST_SCOPE)
      return `scopes are nested more than ${DEEPEST_SCOPE} deep`;
    if (keyword === '$scope') this.enter([...this.scope, plainName(words.slice(1).join(' '))]);
    else if (keyword === '$upscope') this.enter(this.scope.slice(0, -1));
    else if (keyword === '$timescale') this.timescale = words.join('').toLowerCase();
    else if (keyword === '$timezero') this.timeZero = words.join('');
    else if (keyword === '$version') this.isOurs = words[0] === 'Tickwire';
    else if (keyword === '$comment' && words[0] === 'tickwire') this.note(words);
    else if (keyword === '$attrbegin' && words[0] === 'misc' && words[1] === '07')
      this.enumerationTable(words.slice(2));
    return undefined;
  }

  private enter(scope: readonly string[]): void {
    this.scope = scope;
    this.prefix = scope.map((name) => name && `${name}.`).join('');
  }

  private declare([type, size, code, ...reference]: readonly string[]): string | undefined {
    const range = /^\[(\d+):(\d+)\]$/.exec(size ?? '');
    const declared = range ? Math.abs(Number(range[1]) - Number(range[2])) + 1 : Number(size);
    if (reference.length === 0) return 'a $var needs a type, a width, a code and a name';
    if (!Number.isInteger(declared) || declared < 0) return `'${size}' is not the width of a variable`;
    if (declared > WIDEST_VARIABLE)
      return `a variable of ${size} bits is over the limit of ${WIDEST_VARIABLE}`;

    // A range says only how the bits are numbered. A single index tells apart the bits or words of one name.
    const written = reference.join(' ').replace(/\s+(?=\[)/g, '');
    const isEscaped = reference.length === 1 && written.startsWith('\\');
    const name = plainName(isEscaped ? written : written.replace(/(?<=.)\[-?\d+:-?\d+\]$/, ''));
    const kind = /real/.test(type) ? 'real' : type === 'string' || type === 'event' ? type : 'bits';
    const width = kind === 'bits' ? declared : 1;
    const isClock = !this.isOurs && kind === 'bits' && width === 1 && CLOCK_NAME.test(name);
    const { scope, nextTable: members } = this;
    const declaration: Declaration = {
      path: this.prefix + name,
      scope,
      name,
      width,
      kind,
      signed: SIGNED_TYPES.has(type),
      members,
      isClock,
      ...this.notes.get(code),
    };
    const slice = kind === 'bits' && !isEscaped ? sliceOf(reference, width) : undefined;
    this.variables.push({ code, declaration, slice });
    this.nextTable = undefined;
    return undefined;
  }

  private note([, kind, code, ...rest]: readonly string[]): void {
    if (kind === 'signed') this.notes.set(code, { signed: true });
    if (kind === 'clock')
      this.notes.set(code, { isClock: true, period: Number(rest[0]) > 0 ? Number(rest[0]) : undefined });
    if (kind !== 'enum') return;
    const members = rest.flatMap((word) => {
      const [, value, name] = /^(\d{1,30})=(.+)$/.exec(word) ?? [];
      return value
        ? [
            [
              BigInt(value),
              decodeText(
                name.replace(/%([\dA-F]{2})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
              ),
            ] as const,
          ]
        : [];
    });
    this.notes.set(code, { members: new Map(members) });
  }

  /** Either a name, a count, the members, their bits and a number, or only the number of an earlier table. */
  private enumerationTable(words: readonly string[]): void {
    const [count, number] = [Number(words[1]), words[words.length - 1]];
    if (words.length !== 2 * count + 3) this.nextTable = this.tables.get(number);
    else {
      const members = words
        .slice(2, 2 + count)
        .flatMap((name, i) =>
          /^[01]+$/.test(words[2 + count + i]) ? [[BigInt(`0b${words[2 + count + i]}`), name] as const] : [],
        );
      this.tables.set(number, new Map(members));
    }
  }
}

/** An index that touches its name picks a word of an array. One that stands apart picks a bit. */
function sliceOf(reference: readonly string[], width: number): VcdVariable['slice'] {
  const written = reference.join(' ');
  const match = /\[(-?\d+):(-?\d+)\]$/.exec(written) ?? (width === 1 ? / \[(-?\d+)\]$/.exec(written) : null);
  if (!match?.index) return undefined;
  const bus = plainName(written.slice(0, match.index).trimEnd().replaceAll(' [', '['));
  return { bus, left: Number(match[1]), right: Number(match[2] ?? match[1]) };
}

const plainName = (written: string): string => decodeText(written.replace(/^\\(?=.)/, ''));
