// The order in which some things were last used, for the caches' ways and the bus's masters.
//
// There is a bit for each pair, set if its lower member was used later. All zeros is the order of the indices, so
// a memory of these needs no first value.
import { all, lit, range, select, uint } from '../../../hdl/index.js';
import type { Bool, UInt, UIntType } from '../../../hdl/index.js';

const pairBit = (lower: number, higher: number): number => (higher * (higher - 1)) / 2 + lower;

export const recencyType = (count: number): UIntType => uint(pairBit(0, count));

/** The order after a use of `used`. */
export function afterUse(order: UInt, used: UInt, count: number): UInt {
  const bits = (positions: number[]): UInt =>
    lit(
      recencyType(count),
      positions.reduce<bigint>((sum, position) => sum | (1n << BigInt(position)), 0n),
    );
  const asLower = range(count).map((i) =>
    bits(
      range(count)
        .slice(i + 1)
        .map((higher) => pairBit(i, higher)),
    ),
  );
  const asHigher = range(count).map((i) => bits(range(i).map((lower) => pairBit(lower, i))));
  return order.or(select(used, asLower)).and(select(used, asHigher).not());
}

/** Of the candidates, only the one that was used longest ago. */
export function leastRecent(order: UInt, candidates: readonly Bool[]): Bool[] {
  const older = (a: number, b: number): Bool =>
    a < b ? order.bit(pairBit(a, b)).not() : order.bit(pairBit(b, a));
  return candidates.map((candidate, i) =>
    all(candidate, ...candidates.flatMap((other, j) => (j === i ? [] : [other.not().or(older(i, j))]))),
  );
}
