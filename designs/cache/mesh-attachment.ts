// Makes an L2 the memory of a mesh endpoint, which must be built with `configSpace: false`.
//
// The top bit of the endpoint's word address selects the space: 0 is data (LW and SM), and 1 is the tags (TAGLA and
// TAGST). The other bits are the L2's word address. It adds no latency, and keeps up with one request a cycle.
import {
  assign,
  bool,
  checkOptions,
  defineModule,
  flip,
  instance,
  lit,
  mux,
  output,
  reg,
  TickwireError,
  uint,
  when,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, UInt, UIntType } from '../../hdl/index.js';
import { fifo, fires } from '../../lib/index.js';
import { meshCorePorts, type MeshFormatOptions, type MeshMemoryPort } from '../mesh/index.js';
import { BlockGeometry, type L2BlockOptions } from './geometry.js';
import { clientPorts, l2Ops, type L2ClientPorts } from './ports.js';

/** The options of `l2MeshAttachment`. */
export interface L2MeshAttachmentOptions extends L2BlockOptions {
  /** The mesh's widths. Its words must be as wide as the L2's. */
  readonly mesh?: MeshFormatOptions;
}

/** The ports of `l2MeshAttachment`. */
export type L2MeshAttachmentPorts = Flipped<L2ClientPorts> & {
  readonly port: Flipped<MeshMemoryPort>;
  /** Sticky: the L2 refused a request, since every way of its set was locked. The endpoint has no way to say so. */
  readonly err: Output<UIntType<1>>;
};

/** Joins the `memory` port of a mesh endpoint to an L2's `req` and `resp`. */
export function l2MeshAttachment(options: L2MeshAttachmentOptions = {}): Module<L2MeshAttachmentPorts> {
  checkOptions('l2MeshAttachment()', options, ['mesh', 'addressBits', 'dataBits', 'blockWords']);
  const geometry = new BlockGeometry(options);
  const { memory } = meshCorePorts(options.mesh);
  const fields = memory.in.payload.type.fields;
  const wordBits = fields.address.width - 1;
  if (fields.data.width !== geometry.word.width)
    throw new TickwireError(
      `the mesh has ${fields.data.width}-bit words, but the L2 has ${geometry.word.width}-bit words.`,
    );
  if (wordBits + geometry.byteBits > geometry.address.width)
    throw new TickwireError(
      `the mesh's addresses need an L2 with addressBits of at least ${wordBits + geometry.byteBits}.`,
    );
  const ports: L2MeshAttachmentPorts = {
    port: flip(memory),
    ...flip(clientPorts(geometry)),
    err: output(bool),
  };

  return defineModule('L2MeshAttachment', ports, (io) => {
    const { valid, yumi, payload } = io.port.in;
    const { write, address, data, mask } = payload;
    // Only loads return a word. An L2 holds two requests, and a third can enter as one leaves.
    const wasLoad = instance(fifo(bool, { depth: 3 }));
    const opFor = (store: number, load: number): UInt<5> => mux(write, lit(uint(5), store), load);
    io.req.valid.set(valid.and(wasLoad.in.ready));
    assign(io.req.payload, {
      op: mux(address.bit(wordBits), opFor(l2Ops.TAGST, l2Ops.TAGLA), opFor(l2Ops.SM, l2Ops.LW)),
      addr: address.trunc(wordBits).zext(geometry.address.width).shl(geometry.byteBits),
      data,
      mask,
      sigext: 0,
    });
    yumi.set(fires(io.req));

    wasLoad.in.valid.set(yumi);
    wasLoad.in.payload.set(write.not());
    wasLoad.out.ready.set(io.resp.valid);
    io.resp.ready.set(1);
    io.port.returning.valid.set(io.resp.valid.and(wasLoad.out.payload));
    io.port.returning.payload.set(io.resp.payload.data);

    const refused = reg(bool, 0);
    when(io.resp.valid.and(io.resp.payload.err), () => refused.set(1));
    io.err.set(refused);
  });
}
