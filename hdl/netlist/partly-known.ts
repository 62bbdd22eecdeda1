// Operations on values of which only some bits are known.
import type { Operation } from './netlist.js';
import { evaluate, ones } from './semantics.js';

/** Bits, and a mask of those among them that are known. The others are 0. */
export type Partly = readonly [bits: bigint, known: bigint];
export const UNKNOWN: Partly = [0n, 0n];

export function operate({ op, width, low, args }: Operation, operands: Partly[]): Partly {
  const [[a, aKnown], [b, bKnown] = UNKNOWN, [c, cKnown] = UNKNOWN] = operands;
  const apply = (part: 0 | 1): bigint =>
    evaluate(
      op,
      width,
      low,
      operands.map((operand) => operand[part]),
      args,
    );
  const only = (bits: bigint, known: bigint): Partly => [bits & known, known];
  if (op === 'mux') return aKnown === 1n ? operands[a === 1n ? 1 : 2] : only(b, bKnown & cKnown & ~(b ^ c));
  if (op === 'slice' || op === 'cat' || op === 'sext') return [apply(0), apply(1)];
  if (op === 'not') return only(~a, aKnown);
  if (op === 'and') return only(a & b, (aKnown & bKnown) | (aKnown & ~a) | (bKnown & ~b));
  if (op === 'or') return only(a | b, (aKnown & bKnown) | a | b);
  if (op === 'orR' && a !== 0n) return [1n, 1n];
  return operands.every(([, known], i) => known === ones(args[i].width)) ? [apply(0), ones(width)] : UNKNOWN;
}
