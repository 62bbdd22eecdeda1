// The least that a tile needs: a FIFO for incoming requests, and a register for incoming replies.
//
// Its user must answer every request, and must never make taking one depend on sending one.
import {
  assign,
  checkParameter,
  connect,
  defineModule,
  delayed,
  flip,
  instance,
  reg,
  when,
} from '../../hdl/index.js';
import type { Flipped, Module } from '../../hdl/index.js';
import { fifo, flow, stream, type Flow, type Stream } from '../../lib/index.js';
import { meshFormat, type MeshLink, type MeshReply, type MeshRequest } from './link.js';
import type { MeshEndpointOptions, MeshFormatOptions } from './options.js';

/** The ports of `meshBarebonesEndpoint`. */
export type MeshBarebonesEndpointPorts = {
  readonly link: MeshLink;
  /** Requests for this tile. */
  readonly in: Stream<MeshRequest>;
  /** This tile's replies to them. */
  readonly returning: Flipped<Stream<MeshReply>>;
  /** This tile's own requests. */
  readonly out: Flipped<Stream<MeshRequest>>;
  /** The replies to those, a cycle after they arrive. */
  readonly returned: Flow<MeshReply>;
};

/** An endpoint without credits, reply generation, swaps or configuration. */
export function meshBarebonesEndpoint(
  options: MeshFormatOptions & Pick<MeshEndpointOptions, 'endpointDepth'> = {},
): Module<MeshBarebonesEndpointPorts> {
  const { link, request, reply } = meshFormat(options);
  const depth = checkParameter('endpointDepth', options.endpointDepth ?? 4, 1, 1024);
  const ports = {
    link,
    in: stream(request),
    returning: flip(stream(reply)),
    out: flip(stream(request)),
    returned: flow(reply),
  };

  return defineModule('MeshBarebonesEndpoint', ports, (io) => {
    const requests = instance(fifo(request, { depth }));
    connect(io.link.in.request, requests.in);
    connect(requests.out, io.in);
    connect(io.returning, io.link.out.reply);
    connect(io.out, io.link.out.request);

    const arriving = io.link.in.reply;
    const hasReply = delayed(arriving.valid, 0);
    const lastReply = reg(reply);
    arriving.ready.set(1);
    when(arriving.valid, () => assign(lastReply, arriving.payload));
    io.returned.valid.set(hasReply);
    assign(io.returned.payload, lastReply);
  });
}
