// What each operator means. The interpreter and constant folding both use this; nothing else defines it.
import type { Encoding, Operator } from './netlist.js';

export const ones = (width: number): bigint => (1n << BigInt(width)) - 1n;

const wrap = (width: number, value: bigint | boolean): bigint => BigInt.asUintN(width, BigInt(value));
const distance = (amount: bigint, width: number): bigint => (amount > width ? BigInt(width) : amount);

/** The bit pattern that `operator` gives for operands of the given values and widths. */
export function evaluate(
  operator: Operator,
  width: number,
  low: number,
  values: readonly bigint[],
  operands: readonly { readonly width: number }[],
): bigint {
  const [a, b] = values;
  const size = operands[0].width;

  // prettier-ignore
  switch (operator) {
    case 'not': return wrap(width, ~a);
    case 'and': return a & b;
    case 'or': return a | b;
    case 'xor': return a ^ b;
    case 'add': return wrap(width, a + b);
    case 'sub': return wrap(width, a - b);
    case 'mul': return wrap(width, a * b);
    case 'divu': return b === 0n ? ones(width) : a / b;
    case 'divs': return b === 0n ? ones(width) : wrap(width, BigInt.asIntN(size, a) / BigInt.asIntN(size, b));
    case 'remu': return b === 0n ? a : a % b;
    case 'rems': return b === 0n ? a : wrap(width, BigInt.asIntN(size, a) % BigInt.asIntN(size, b));
    case 'shl': return wrap(width, a << distance(b, width));
    case 'shr': return a >> distance(b, width);
    case 'sra': return wrap(width, BigInt.asIntN(size, a) >> distance(b, width));
    case 'eq': return wrap(width, a === b);
    case 'ltu': return wrap(width, a < b);
    case 'lts': return wrap(width, BigInt.asIntN(size, a) < BigInt.asIntN(size, b));
    case 'orR': return wrap(width, a !== 0n);
    case 'andR': return wrap(width, a === ones(size));
    case 'xorR': return wrap(width, a.toString(2).replaceAll('0', '').length % 2 === 1);
    case 'slice': return wrap(width, a >> BigInt(low));
    case 'cat': return values.reduce((high, part, i) => (high << BigInt(operands[i].width)) | part, 0n);
    case 'sext': return wrap(width, BigInt.asIntN(size, a));
    case 'mux': return a ? b : values[2];
    case 'select': return a < values.length - 1 ? values[Number(a) + 1] : 0n;
  }
}

/** The name of the enumeration member with this code, if there is one. */
export function memberName({ members }: Encoding, bits: bigint): string | undefined {
  for (const [name, code] of members ?? []) if (code === bits) return name;
  return undefined;
}
