// Byte masks, such as the strobes of a bus.
import { pack, repeat, type UInt } from '../hdl/index.js';

/** Eight copies of each bit of a byte mask. */
export const bitMask = (byteMask: UInt): UInt => pack(byteMask.bits().map((lane) => repeat(lane, 8)));

/** The bytes of `newer` that `byteMask` names, and those of `older` elsewhere. */
export function mergeBytes(byteMask: UInt, newer: UInt, older: UInt): UInt {
  return older.xor(older.xor(newer).and(bitMask(byteMask)));
}
