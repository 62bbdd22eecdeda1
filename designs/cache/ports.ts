// The L2's operations and channels.
import { bool, flip, struct, uint } from '../../hdl/index.js';
import type { Flipped, StructType, UIntType } from '../../hdl/index.js';
import { stream, type Stream } from '../../lib/index.js';
import type { BlockGeometry } from './geometry.js';

/** The code of each operation of the L2. */
// prettier-ignore
export const l2Ops = {
  LB: 0, LH: 1, LW: 2, LM: 4,
  SB: 8, SH: 9, SW: 10, SM: 12,
  TAGST: 16, TAGFL: 17, TAGLV: 18, TAGLA: 19,
  AFL: 24, AFLINV: 25, AINV: 26, ALOCK: 27, AUNLOCK: 28,
} as const;

/** The name of an operation in `l2Ops`. */
export type L2Op = keyof typeof l2Ops;

/** One operation for the L2. */
export type L2Request = StructType<{
  /** One of `l2Ops`. */
  op: UIntType<5>;
  addr: UIntType;
  data: UIntType;
  /** The bytes of LM and SM. */
  mask: UIntType;
  /** LB and LH extend the sign. */
  sigext: UIntType<1>;
}>;

/** The L2's answer to one operation. */
export type L2Response = StructType<{ data: UIntType; err: UIntType<1> }>;

/** One response for each request, in order. */
export type L2ClientPorts = {
  readonly req: Flipped<Stream<L2Request>>;
  readonly resp: Stream<L2Response>;
};

/** Whole blocks, word 0 first. A read must see every write that was requested before it. */
export type L2Dma = {
  readonly req: Stream<StructType<{ write: UIntType<1>; addr: UIntType }>>;
  readonly rdata: Flipped<Stream<UIntType>>;
  readonly wdata: Stream<UIntType>;
};

export const clientPorts = ({ address, word, byteMask }: BlockGeometry): L2ClientPorts => ({
  req: flip(stream(struct({ op: uint(5), addr: address, data: word, mask: byteMask, sigext: bool }))),
  resp: stream(struct({ data: word, err: bool })),
});

export const dmaPorts = ({ address, word }: BlockGeometry): L2Dma => ({
  req: stream(struct({ write: bool, addr: address })),
  rdata: flip(stream(word)),
  wdata: stream(word),
});
