// Lines in a set-associative cache, and bytes in a line.
import {
  any,
  bool,
  cat,
  fromBits,
  helper,
  lit,
  log2Ceil,
  memory,
  mux,
  priorityEncode,
  toBits,
  uint,
} from '../../../hdl/index.js';
import type { Bool, UInt, UIntType, Value } from '../../../hdl/index.js';
import type { CrmTypes } from '../formats.js';
import { afterUse, leastRecent, recencyType } from './recency.js';

export type Address = Value<CrmTypes['address']>;

export interface Indexing {
  readonly tagType: UIntType;
  setOf(address: Address): UInt;
  tagOf(address: Address): UInt;
  addressOf(tag: UInt, set: UInt): Address;
}

export function indexing({ address: addressType }: CrmTypes, sets: number): Indexing {
  const setBits = log2Ceil(sets);
  return {
    tagType: uint(addressType.width - setBits),
    setOf: (address) => toBits(address).trunc(setBits),
    tagOf: (address) => toBits(address).slice(addressType.width - 1, setBits),
    addressOf: (tag, set) => fromBits(addressType, cat(tag, set)),
  };
}

export interface WayChoice {
  /** The lowest empty way, or else the least recently used. */
  readonly victim: UInt;
  /** Records a use. Call it once, under `when`. */
  touch(way: UInt): void;
}

/** LRU over the ways of `set`. */
export const wayChoice = helper((sets: number, set: UInt, empty: readonly Bool[]): WayChoice => {
  const orders = memory(recencyType(empty.length), sets);
  const order = orders.read(set);
  const oldest = leastRecent(
    order,
    empty.map(() => lit(bool, 1)),
  );
  return {
    victim: mux(any(...empty), priorityEncode(empty), priorityEncode(oldest)),
    touch: (way) => orders.write(set, afterUse(order, way, empty.length)),
  };
});
