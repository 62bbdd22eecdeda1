// A value as a line of text shows it.
import type { Formatted } from './netlist.js';
import { memberName } from './semantics.js';

/** Each byte is a character, and those that are 0 are left out. */
export function textOfBits(bits: bigint): string {
  const hex = bits.toString(16);
  return Buffer.from(hex.length % 2 === 1 ? `0${hex}` : hex, 'hex')
    .toString()
    .replaceAll('\0', '');
}

function digitsOf({ node, encoding, radix }: Formatted, bits: bigint, cycle: number): string {
  if (radix === 'cycle') return String(cycle);
  if (radix === 'text') return textOfBits(bits);
  if (radix !== 10) return bits.toString(radix);
  return memberName(encoding, bits) ?? String(encoding.signed ? BigInt.asIntN(node.width, bits) : bits);
}

export function formatPart(part: Formatted, bits: bigint, cycle: number): string {
  const { size = 0, padding } = part;
  const digits = digitsOf(part, bits, cycle);
  return padding === 'after' ? digits.padEnd(size) : digits.padStart(size, padding === 'zeros' ? '0' : ' ');
}
