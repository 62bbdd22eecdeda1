// Values as text. The browser viewer uses this file too, so it imports nothing.

export const RADIXES = ['auto', 'hex', 'decimal', 'signed', 'binary', 'ascii'] as const;
/** `auto` shows member names, signed values in decimal, and everything else in hexadecimal. */
export type Radix = (typeof RADIXES)[number];

export interface ValueStyle {
  readonly kind: 'bits' | 'real' | 'string' | 'event';
  readonly signed: boolean;
  readonly members?: ReadonlyMap<bigint, string>;
}

/** Control characters would act on a terminal, and are illegal in XML. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\uFFFE\uFFFF]/gu, '\uFFFD');

export function formatValue(
  value: string,
  { kind, signed, members }: ValueStyle,
  radix: Radix = 'auto',
): string {
  if (kind !== 'bits' || radix === 'binary' || value === '') return printable(value);
  if (/[^01]/.test(value)) {
    const weak = value.replaceAll('l', '0').replaceAll('h', '1');
    if (!/[^01]/.test(weak)) return formatValue(weak, { kind, signed, members }, radix);
    const unknown = (bits: string): string => (/^(.)\1*$/.test(bits) ? bits[0] : 'X');
    if (/^(.)\1*$/.test(value) || (radix !== 'auto' && radix !== 'hex')) return unknown(value);
    return groups(weak, 4)
      .map((nibble) => (/[^01]/.test(nibble) ? unknown(nibble) : parseInt(nibble, 2).toString(16)))
      .join('');
  }
  const number = BigInt(`0b${value}`);
  if (radix === 'ascii')
    return groups(value, 8)
      .map((byte) => String.fromCharCode(parseInt(byte, 2)).replace(/[^ -~]/, '.'))
      .join('');
  if (radix === 'decimal') return String(number);
  const member = radix === 'auto' ? members?.get(number) : undefined;
  if (member !== undefined) return printable(member);
  return radix === 'signed' || (radix === 'auto' && signed)
    ? String(BigInt.asIntN(value.length, number))
    : number.toString(16);
}

/** Counted from the least significant end. */
function groups(bits: string, size: number): string[] {
  const result: string[] = [];
  for (let end = bits.length; end > 0; end -= size) result.push(bits.slice(Math.max(0, end - size), end));
  return result.reverse();
}
