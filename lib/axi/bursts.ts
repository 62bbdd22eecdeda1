// Address arithmetic of AXI bursts, in hardware.
import { lit, log2Ceil, mux, uint, type Enum, type UInt } from '../../hdl/index.js';
import type { AxiBurst } from './types.js';

/** The low `width` bits of a value, with zeros above it if it is narrower. */
export const resized = (value: UInt, width: number): UInt =>
  value.width >= width ? value.trunc(width) : value.zext(width);

/** `width` bits, of which the lowest `count` are set. */
export const lowOnes = (width: number, count: UInt): UInt => lit(uint(width), 0).not().shl(count).not();

/** The number of the 4 KiB that hold an address. */
export const pageOf = (address: UInt): UInt => address.slice(address.width - 1, Math.min(12, address.width));

/** The fields of a request that decide where its beats go. */
export interface AxiBurstShape {
  readonly len: UInt<8>;
  readonly size: UInt<3>;
  readonly burst: Enum<AxiBurst>;
}

/** The address of the beat after the one at `address`. It may be given only the low bits, and returns as many. */
export function axiNextAddress(address: UInt, { len, size, burst }: AxiBurstShape): UInt {
  const { width } = address;
  if (width === 0) return address;
  const withinBeat = lowOnes(width, size);
  const following = address.or(withinBeat).add(1);
  const withinWrap = resized(len, width).shl(size).or(withinBeat);
  const wrapped = address.and(withinWrap.not()).or(following.and(withinWrap));
  return mux(burst.is('FIXED'), address, mux(burst.is('WRAP'), wrapped, following));
}

/** A bit for each of `lanes` byte lanes, set on those that a beat of `size` at `address` covers. */
export function axiByteLanes(address: UInt, size: UInt<3>, lanes: number): UInt {
  const offsetBits = log2Ceil(lanes);
  const first = resized(address, offsetBits);
  const last = first.or(lowOnes(offsetBits, size));
  const everyLane = lit(uint(lanes), 0).not();
  return everyLane.shl(first).and(everyLane.shl(1).shl(last).not());
}
