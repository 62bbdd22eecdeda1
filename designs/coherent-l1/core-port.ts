// What a core sees of its cache.
import { bool, enumeration, flip, input, output, struct, uint } from '../../hdl/index.js';
import type { Flipped, Input, Output, UIntType } from '../../hdl/index.js';
import { flow, stream, type Flow, type Stream } from '../../lib/index.js';
import { accessSize, word } from './layout.js';

export const operation = enumeration(['load', 'loadUnsigned', 'store', 'loadReserved', 'storeConditional']);
export const coreRequest = struct({ op: operation, size: accessSize, pageOffset: uint(12), data: word });
const translation = struct({ ptag: uint(27), uncached: bool, tlbMiss: bool });
const coreResponse = struct({ data: word, error: bool });

/** The ports between an L1 and its core, as the cache sees them. */
export type L1CorePort = {
  /** Cycle 0. An access has 2 to the power of `size` bytes. The core may withdraw a request that was not taken. */
  readonly req: Flipped<Stream<typeof coreRequest>>;
  /** Cycle 1. `tlbMiss` drops the request, and the one that is accepted in this cycle. */
  readonly translation: Input<typeof translation>;
  /** Cycle 2. A store-conditional gives 0 for success and 1 for failure. */
  readonly resp: Flow<typeof coreResponse>;
  /** Cycle 2, in place of a response. It drops the request behind it too, and the core replays both. */
  readonly miss: Output<UIntType<1>>;
};

export const corePort: L1CorePort = {
  req: flip(stream(coreRequest, { revocable: true })),
  translation: input(translation),
  resp: flow(coreResponse),
  miss: output(bool),
};
