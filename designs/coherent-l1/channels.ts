// The five channels between a cache's engine and the directory.
import { bool, enumeration, flip, fromBits, indexType, lit, struct, toBits } from '../../hdl/index.js';
import type { Flipped, Operand, Type, UInt, Value } from '../../hdl/index.js';
import { stream, type Stream } from '../../lib/index.js';
import { accessSize, blockAddress, lineState, physicalAddress, wayIndex, word } from './layout.js';
import { MOST_CORES } from './options.js';

export const cacheId = indexType(MOST_CORES);

/** A miss. `lruWay` is the way to fill, and `lruDirty` only a hint. The data of an uncached store stands in its lanes. */
export const request = struct({
  cache: cacheId,
  kind: enumeration(['load', 'store', 'uncachedLoad', 'uncachedStore']),
  address: physicalAddress,
  lruWay: wayIndex,
  lruDirty: bool,
  size: accessSize,
  data: word,
});

/** `state` is for `setTag`, and the target for `transfer`. */
export const command = struct({
  kind: enumeration(['setTag', 'upgrade', 'invalidate', 'writeback', 'transfer', 'uncachedDone']),
  block: blockAddress,
  way: wayIndex,
  state: lineState,
  target: cacheId,
  targetWay: wayIndex,
});

export const acknowledgement = enumeration(['coherenceAck', 'invalidateAck']);

/** A packet is a header, in the low bits of its first flit, and then its words. Packets never interleave. */
export const flit = struct({ last: bool, bits: word });
/** A dirty block follows. A clean one is not sent. */
export const writebackHeader = struct({ dirty: bool });
/** A block follows, or the one word of an uncached load. */
export const fillHeader = struct({ target: cacheId, uncached: bool, block: blockAddress, way: wayIndex });

export const headerBits = <T extends Type>(type: T, header: NoInfer<Operand<T>>): UInt<64> =>
  toBits(lit(type, header)).zext(64);
export const readHeader = <T extends Type>(type: T, bits: UInt): Value<T> =>
  fromBits(type, bits.trunc(type.width));

export type Flits = Stream<typeof flit>;

/** The channels that run between a cache and the directory, as the cache sees them. */
export type L1Channels = {
  readonly request: Stream<typeof request>;
  readonly command: Flipped<Stream<typeof command>>;
  readonly response: Stream<typeof acknowledgement>;
  readonly dataResponse: Flits;
};

export const channels: L1Channels = {
  request: stream(request),
  command: flip(stream(command)),
  response: stream(acknowledgement),
  dataResponse: stream(flit),
};

/** The data command channel, on which a cache sends blocks to its peers, and receives theirs and the directory's. */
export type L1DataCommands = { readonly out: Flits; readonly in: Flipped<Flits> };

export const dataCommands: L1DataCommands = { out: stream(flit), in: flip(stream(flit)) };
