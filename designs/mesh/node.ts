// One node: a router for requests and one for replies, which share nothing but their position.
import { bool, connect, defineModule, input, instance, output } from '../../hdl/index.js';
import type { Module, Output, UIntType } from '../../hdl/index.js';
import { meshFormat, type MeshLink } from './link.js';
import type { MeshFormatOptions } from './options.js';
import { meshRouter, onEverySide, SIDES } from './router.js';
import type { MeshRouterOptions, MeshSide, Position } from './router.js';

/** The ports of `meshNode`. */
export type MeshNodePorts = Position & {
  readonly links: { readonly [Side in MeshSide]: MeshLink };
  readonly routeError: Output<UIntType<1>>;
};

/** The forward and the reverse router of one tile. */
export function meshNode(options: MeshFormatOptions & MeshRouterOptions = {}): Module<MeshNodePorts> {
  const { request, reply, link } = meshFormat(options);
  const requestRouter = meshRouter(request.fields.body, options);
  const replyRouter = meshRouter(reply.fields.body, options);
  const ports = {
    x: input(request.fields.x),
    y: input(request.fields.y),
    links: onEverySide(link),
    routeError: output(bool),
  };

  return defineModule('MeshNode', ports, (io) => {
    const forward = instance(requestRouter);
    const reverse = instance(replyRouter);
    for (const router of [forward, reverse]) {
      router.x.set(io.x);
      router.y.set(io.y);
    }
    for (const side of SIDES) {
      connect(io.links[side].in.request, forward.sides[side].in);
      connect(io.links[side].out.request, forward.sides[side].out);
      connect(io.links[side].in.reply, reverse.sides[side].in);
      connect(io.links[side].out.reply, reverse.sides[side].out);
    }
    io.routeError.set(forward.routeError.or(reverse.routeError));
  });
}
