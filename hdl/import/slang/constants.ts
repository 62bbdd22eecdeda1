// The values that slang prints for constants.
import type { Constant, Node } from '../../netlist/netlist.js';
import { ones } from '../../netlist/semantics.js';
import { constant } from '../circuit/logic.js';
import type { SvType } from './types.js';

/** X and Z are 0 in `bits`, and have a mask each. */
export interface FourState {
  readonly bits: bigint;
  readonly x: bigint;
  readonly z: bigint;
}

const PREFIXES: Record<string, string> = { b: '0b', o: '0o', d: '', h: '0x' };
const FULL_DIGITS: Record<string, string> = { b: '1', o: '7', h: 'f' };

/** Such as `-5`, `8'd3` or `4'b1x0z`. Missing digits on the left are 0, even after an X. */
export function parseNumber(text: string): FourState {
  const [, minus, size = '32', base = 'd', digits] = /^(-?)(?:(\d+)'s?([bodh]))?(\w+)$/i.exec(text) ?? [];
  const width = Number(size);
  if (!/[xz]/i.test(digits)) {
    const magnitude = BigInt(PREFIXES[base] + digits);
    return { bits: BigInt.asUintN(width, minus ? -magnitude : magnitude), x: 0n, z: 0n };
  }
  if (base === 'd')
    return /z/i.test(digits) ? { bits: 0n, x: 0n, z: ones(width) } : { bits: 0n, x: ones(width), z: 0n };
  const read = (digit: (written: string) => string): bigint =>
    BigInt(PREFIXES[base] + [...digits.toLowerCase()].map(digit).join('')) & ones(width);
  const maskOf = (letter: string): bigint =>
    read((written) => (written === letter ? FULL_DIGITS[base] : '0'));
  return { bits: read((written) => (/[xz]/.test(written) ? '0' : written)), x: maskOf('x'), z: maskOf('z') };
}

const scratch = new DataView(new ArrayBuffer(8));

export function realConstant(value: number): Constant {
  scratch.setFloat64(0, value);
  return constant(64, scratch.getBigUint64(0));
}

function realValue({ value }: Constant): number {
  scratch.setBigUint64(0, value);
  return scratch.getFloat64(0);
}

export const bitsOfText = (text: string): bigint => BigInt(`0x0${Buffer.from(text).toString('hex')}`);

/** The bits of a constant of the given type, if they can be laid out. */
export function parseConstant(text: string, type: SvType): Constant | undefined {
  if (type.kind === 'other' || text === '$' || text === '<unset>') return undefined;
  if (type.kind === 'real') return realConstant(Number(text.replace('inf', 'Infinity')));
  if (text.startsWith('"')) return constant(type.width, bitsOfText(text.slice(1, -1)) & ones(type.width));
  if (!text.startsWith("'{"))
    return /^-?\d/.test(text) ? constant(type.width, parseNumber(text).bits & ones(type.width)) : undefined;

  const words = text.match(/"[^"]*"|(?!'\{)[^{},]+/g) ?? [];
  let next = 0;
  // As binary digits, since shifting a long number once for each element would take quadratic time.
  const digitsOf = (part: SvType): string => {
    if (part.kind === 'array' && !part.packed)
      return Array.from({ length: part.width / part.element.width }, () => digitsOf(part.element)).join('');
    if (part.kind === 'struct' && !part.packed)
      return part.fields.map((field) => digitsOf(field.type)).join('');
    return (parseConstant(words[next++] ?? '0', part)?.value ?? 0n).toString(2).padStart(part.width, '0');
  };
  return constant(type.width, BigInt(`0b${digitsOf(type)}`));
}

/** A constant of any numeric type as a JavaScript number. */
export function numberOf(node: Node, { kind, signed }: SvType): number | undefined {
  if (node.op !== 'const') return undefined;
  return kind === 'real'
    ? realValue(node)
    : Number(signed ? BigInt.asIntN(node.width, node.value) : node.value);
}
