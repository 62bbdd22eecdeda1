// Pseudo-random bits in hardware.
import {
  checkOptions,
  helper,
  lit,
  mux,
  reg,
  TickwireError,
  uint,
  when,
  type Condition,
  type UInt,
} from '../hdl/index.js';

/** For each width, the exponents of a primitive polynomial, from Xilinx application note 052. */
// prettier-ignore
const TAPS: Record<number, readonly number[] | undefined> = {
  2: [2, 1], 3: [3, 2], 4: [4, 3], 5: [5, 3], 6: [6, 5], 7: [7, 6], 8: [8, 6, 5, 4], 9: [9, 5], 10: [10, 7], 11: [11, 9],
  12: [12, 6, 4, 1], 13: [13, 4, 3, 1], 14: [14, 5, 3, 1], 15: [15, 14], 16: [16, 15, 13, 4], 17: [17, 14], 18: [18, 11],
  19: [19, 6, 2, 1], 20: [20, 17], 21: [21, 19], 22: [22, 21], 23: [23, 18], 24: [24, 23, 22, 17], 25: [25, 22],
  26: [26, 6, 2, 1], 27: [27, 5, 2, 1], 28: [28, 25], 29: [29, 27], 30: [30, 6, 4, 1], 31: [31, 28], 32: [32, 22, 2, 1],
  48: [48, 47, 21, 20], 64: [64, 63, 61, 60],
};

/** The options of `lfsr`. */
export interface LfsrOptions {
  /** The value after reset, which must not be 0. Defaults to 1. */
  readonly seed?: number | bigint;
  /** Defaults to every cycle. */
  readonly step?: Condition;
}

/** A register that passes through every value but 0 before it repeats. It has 2 to 32, 48 or 64 bits. */
export const lfsr = helper(<W extends number>(width: W, options: LfsrOptions = {}): UInt<W> => {
  checkOptions('lfsr()', options, ['seed', 'step']);
  const { seed = 1, step = true } = options;
  const taps = TAPS[width];
  if (!taps) throw new TickwireError(`an LFSR has 2 to 32, 48 or 64 bits, not ${width}.`);
  if (BigInt(seed) === 0n)
    throw new TickwireError('the seed of an LFSR must not be 0, which it would never leave.');
  const feedback = lit(
    uint(width),
    taps.reduce((mask, tap) => mask | (1n << BigInt(tap - 1)), 0n),
  );
  const value = reg(uint(width), seed);
  when(step, () => value.set(value.shr(1).xor(mux(value.bit(0), feedback, 0))));
  return value;
});
