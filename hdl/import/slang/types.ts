// SystemVerilog's types, from the text that slang prints for them. Every value is laid out as bits, unpacked ones
// too: the leftmost element or the first field is the most significant.
import { parseNumber } from './constants.js';
import { addressOf, type Member } from './tree.js';

export interface Range {
  readonly left: number;
  readonly right: number;
}

export interface Field {
  readonly name: string;
  readonly type: SvType;
  readonly low: number;
}

export type SvType = { readonly width: number; readonly signed: boolean } & (
  | { readonly kind: 'bits'; readonly twoState?: boolean }
  | { readonly kind: 'enum'; readonly members: ReadonlyMap<string, bigint>; readonly base: SvType }
  | { readonly kind: 'array'; readonly packed: boolean; readonly element: SvType; readonly range: Range }
  | { readonly kind: 'struct' | 'union'; readonly packed: boolean; readonly fields: readonly Field[] }
  /** A real is the 64 bits of a double, and a string its characters. Only constant ones can be computed with. */
  | { readonly kind: 'real' | 'string' }
  /** Queues, classes and the like. */
  | { readonly kind: 'other'; readonly text: string }
);

export const STRING: SvType = { kind: 'string', width: 8 * 1024, signed: false };
const REAL: SvType = { kind: 'real', width: 64, signed: true };
const BIT: SvType = { kind: 'bits', width: 1, signed: false };
const INTEGER_WIDTHS: Record<string, number | undefined> = {
  logic: 1,
  bit: 1,
  reg: 1,
  byte: 8,
  shortint: 16,
  int: 32,
  integer: 32,
  longint: 64,
  time: 64,
};

const FOUR_STATE = new Set(['logic', 'reg', 'integer', 'time']);

export const lengthOf = ({ left, right }: Range): number => Math.abs(left - right) + 1;
export const isUnpacked = (type: SvType): boolean => 'packed' in type && !type.packed;
export const isIntegral = (type: SvType): boolean =>
  type.kind === 'bits' || type.kind === 'enum' || ('packed' in type && type.packed);

/** A variable of such a type starts at 0, and not at X. */
export function isTwoState(type: SvType): boolean {
  if (type.kind === 'bits') return type.twoState === true;
  if (type.kind === 'enum') return isTwoState(type.base);
  if (type.kind === 'array') return isTwoState(type.element);
  return 'fields' in type ? type.fields.every((field) => isTwoState(field.type)) : true;
}

/** A value as a select sees it. Whatever is no array is a vector of bits. */
export function asArray(type: SvType): { element: SvType; range: Range } {
  if (type.kind === 'enum') return asArray(type.base);
  return type.kind === 'array' ? type : { element: BIT, range: { left: type.width - 1, right: 0 } };
}

export function parseRange(text: string): Range {
  const [left, right] = text.slice(1, -1).split(':').map(Number);
  return { left, right };
}

const other = (text: string): SvType => ({ kind: 'other', width: 1, signed: false, text });

function arrayOf(element: SvType, range: Range, packed: boolean): SvType {
  if (element.kind === 'other') return element;
  const width = element.width * lengthOf(range);
  return { kind: 'array', packed, element, range, width, signed: packed && element.signed };
}

class TypeParser {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly named: (address: number) => SvType,
  ) {}

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private skipName(): void {
    this.take(/(?:(?!\$\[|\[-?\d+:)[^\s;])*/y);
  }

  private dimensions(): string[] {
    const found: string[] = [];
    for (let next; (next = this.take(/\[[^\]]*\]/y));) found.push(next);
    return found.reverse();
  }

  type(): SvType {
    let type = this.element();
    for (const range of this.dimensions()) type = arrayOf(type, parseRange(range), true);
    if (!this.take(/\$(?=\[)/y)) return type;
    for (const range of this.dimensions())
      type = /^\[-?\d+:-?\d+\]$/.test(range) ? arrayOf(type, parseRange(range), false) : other(this.text);
    return type;
  }

  private element(): SvType {
    const link = this.take(/\d+ /y);
    if (link) {
      this.skipName();
      return this.named(addressOf(link));
    }
    const word = this.take(/\w*/y) ?? '';
    if (word === 'struct' || word === 'union') return this.record(word);
    const width = INTEGER_WIDTHS[word];
    if (width !== undefined) {
      const sign = this.take(/ (un)?signed\b/y);
      return {
        kind: 'bits',
        width,
        twoState: !FOUR_STATE.has(word),
        signed: sign ? sign === ' signed' : width > 1 && word !== 'time',
      };
    }
    return /^(short)?real(time)?$/.test(word) ? REAL : word === 'string' ? STRING : other(word || this.text);
  }

  private record(kind: 'struct' | 'union'): SvType {
    const modifiers = this.take(/[\w ]*\{/y) ?? '';
    const members: [name: string, type: SvType][] = [];
    while (this.at < this.text.length && !this.take(/\}/y)) {
      // The members of an enum that is declared in place are listed among the fields, with no type.
      if (this.take(/ [^;]*;/y)) continue;
      const type = this.type();
      const name = this.take(/[^;]*;?/y) ?? '';
      members.push([name.slice(1, -1), type]);
    }
    this.skipName();
    const packed = modifiers.includes('packed');
    const widths = members.map(([, { width }]) => width);
    const isLaidOut = kind === 'struct' || (packed && !modifiers.includes('tagged'));
    if (!isLaidOut || members.some(([, type]) => type.kind === 'other'))
      return other(`${kind} ${modifiers}...}`);

    const width = kind === 'union' ? Math.max(...widths) : widths.reduce((sum, each) => sum + each, 0);
    let next = width;
    const fields = members.map(([name, type]) => ({
      name,
      type,
      low: kind === 'union' ? 0 : (next -= type.width),
    }));
    return { kind, packed, fields, width, signed: modifiers.includes('signed') };
  }
}

export class Types {
  private readonly parsed = new Map<string, SvType>();
  private readonly declarations = new Map<number, Member>();

  declare(member: Member): void {
    const address = member.kind === 'TypeParameter' ? addressOf(String(member.isBody)) : member.addr;
    this.declarations.set(address, member);
  }

  of(text: string): SvType {
    let type = this.parsed.get(text);
    if (!type) this.parsed.set(text, (type = new TypeParser(text, (address) => this.named(address)).type()));
    return type;
  }

  private named(address: number): SvType {
    const member = this.declarations.get(address);
    if (!member) return other('a type that slang does not list, such as an enum declared inside a struct');
    if (member.kind !== 'EnumType') return this.of(member.target ?? member.type ?? '');
    const base = this.of(member.baseType ?? '');
    const codes = (member.members ?? []).map(
      ({ name, value = '0' }) => [name, parseNumber(value).bits] as const,
    );
    return { kind: 'enum', width: base.width, signed: base.signed, base, members: new Map(codes) };
  }
}

/** A part of a variable that is a signal of its own. */
export interface Scalar {
  readonly suffix: string;
  readonly type: SvType;
  readonly low: number;
}

const layouts = new WeakMap<SvType, readonly Scalar[]>();

const holdsStruct = (type: SvType): boolean =>
  type.kind === 'struct' || (type.kind === 'array' && holdsStruct(type.element));

/** The index of each element, least significant first. */
export function indicesOf({ left, right }: Range): number[] {
  return Array.from({ length: lengthOf({ left, right }) }, (_, i) => (left >= right ? right + i : right - i));
}

/** Structs and unpacked arrays are taken apart. Least significant first. */
export function scalarsOf(type: SvType): readonly Scalar[] {
  let scalars = layouts.get(type);
  if (scalars) return scalars;
  const inside = (part: SvType, suffix: string, low: number): Scalar[] =>
    scalarsOf(part).map((scalar) => ({
      suffix: suffix + scalar.suffix,
      type: scalar.type,
      low: low + scalar.low,
    }));
  if (type.kind === 'struct')
    scalars = type.fields.toReversed().flatMap((field) => inside(field.type, `.${field.name}`, field.low));
  else if (type.kind === 'array' && (!type.packed || holdsStruct(type)))
    scalars = indicesOf(type.range).flatMap((index, i) =>
      inside(type.element, `_${index}`, i * type.element.width),
    );
  else scalars = [{ suffix: '', type, low: 0 }];
  layouts.set(type, scalars);
  return scalars;
}
