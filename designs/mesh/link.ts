// What travels on the two networks, and the link that carries both in both directions.
import {
  bool,
  checkParameter,
  connect,
  enumeration,
  flip,
  struct,
  TickwireError,
  uint,
} from '../../hdl/index.js';
import type { EnumType, Flipped, Ports, StructType, UIntType } from '../../hdl/index.js';
import { stream, type Stream } from '../../lib/index.js';
import type { MeshFormatOptions } from './options.js';
import { meshPacket, type MeshPacket } from './router.js';

/** What a request does. An endpoint treats both swaps alike. */
export type MeshOp = 'load' | 'store' | 'swapAcquire' | 'swapRelease';

type Access = { tag: UIntType; address: UIntType; op: EnumType<MeshOp>; mask: UIntType; data: UIntType };

/** A request as a core gives it to its endpoint: `x` and `y` say where it goes. */
export type MeshCommand = StructType<Access & { y: UIntType; x: UIntType }>;
/** A request on the forward network. */
export type MeshRequest = MeshPacket<StructType<Access & { sourceY: UIntType; sourceX: UIntType }>>;
/** A reply on the reverse network. Without data, it is the credit of a store. */
export type MeshReply = MeshPacket<
  StructType<{ tag: UIntType; error: UIntType<1>; hasData: UIntType<1>; data: UIntType }>
>;

type Outbound = { readonly request: Stream<MeshRequest>; readonly reply: Stream<MeshReply> };
/** Both networks in both directions. It looks the same from either end. */
export type MeshLink = { readonly out: Outbound; readonly in: Flipped<Outbound> };

/** The types that the blocks of one mesh share. */
export interface MeshFormat {
  readonly command: MeshCommand;
  readonly request: MeshRequest;
  readonly reply: MeshReply;
  readonly link: MeshLink;
}

const op = enumeration(['load', 'store', 'swapAcquire', 'swapRelease']);

/** The packet types and the link of a mesh with these widths. */
export function meshFormat(options: MeshFormatOptions = {}): MeshFormat {
  const { dataBits = 32, addressBits = 20, tagBits = 5 } = options;
  if (checkParameter('dataBits', dataBits, 8, 1024) % 8 !== 0)
    throw new TickwireError(`dataBits must be a multiple of 8, but is ${dataBits}.`);
  const tag = uint(checkParameter('tagBits', tagBits, 0, 32));
  const address = uint(checkParameter('addressBits', addressBits, 2, 64));
  const data = uint(dataBits);
  const access = { tag, address, op, mask: uint(dataBits / 8), data };

  const reply = meshPacket(struct({ tag, error: bool, hasData: bool, data }), options);
  const { x, y } = reply.fields;
  const request = meshPacket(struct({ ...access, sourceY: y, sourceX: x }), options);
  const outbound = { request: stream(request), reply: stream(reply) };
  return {
    command: struct({ ...access, y, x }),
    request,
    reply,
    link: { out: outbound, in: flip(outbound) },
  };
}

/** Joins the links of two instances. */
export function joinMeshLinks(a: Ports<Flipped<MeshLink>>, b: Ports<Flipped<MeshLink>>): void {
  connect(a.out, b.in);
  connect(b.out, a.in);
}
