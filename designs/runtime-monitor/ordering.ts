// Compares results of any type on their bits.
import { bool, lit, mux, select } from '../../hdl/index.js';
import type { Bool, SInt, UInt } from '../../hdl/index.js';

/** The magnitude with its sign applied, so -0 and +0 meet. */
function floatRank(bits: UInt): SInt<64> {
  const magnitude = bits
    .trunc(bits.width - 1)
    .zext(64)
    .asSigned();
  return mux(bits.bit(bits.width - 1), magnitude.neg(), magnitude);
}

function isNan(bits: UInt, fractionBits: number): Bool {
  const exponent = bits.slice(bits.width - 2, fractionBits);
  return exponent.andR().and(bits.trunc(fractionBits).orR());
}

/** For each result type, an integer that is ordered as the values of that type are. */
export function ranksOf(bits: UInt<64>): SInt<64>[] {
  const low = bits.trunc(32);
  return [low.zext(64).asSigned(), low.sext(64).asSigned(), floatRank(low), floatRank(bits)];
}

export const rankAs = (type: UInt, bits: UInt<64>): SInt<64> => select(type, ranksOf(bits));

/** For each result type, whether the bits are not a number. */
export function nansOf(bits: UInt<64>): Bool[] {
  return [lit(bool, 0), lit(bool, 0), isNan(bits.trunc(32), 23), isNan(bits, 52)];
}
