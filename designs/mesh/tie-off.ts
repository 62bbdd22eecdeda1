// Ends a link that leads nowhere.
//
// A request is taken in the cycle in which its reply can leave. The reply has `error` set and data 0, so a request
// to a tile that does not exist still returns its credit. Replies are swallowed.
import { assign, defineModule, zero, type Module } from '../../hdl/index.js';
import { meshFormat, type MeshLink } from './link.js';
import type { MeshFormatOptions } from './options.js';

/** Answers every request on a link with an error. */
export function meshTieOff(options: MeshFormatOptions = {}): Module<{ readonly link: MeshLink }> {
  const format = meshFormat(options);
  return defineModule('MeshTieOff', { link: format.link }, ({ link }) => {
    const { tag, op, sourceX, sourceY } = link.in.request.payload.body;
    link.out.reply.valid.set(link.in.request.valid);
    link.in.request.ready.set(link.out.reply.ready);
    assign(link.out.reply.payload, {
      body: { tag, error: 1, hasData: op.ne('store'), data: 0 },
      y: sourceY,
      x: sourceX,
    });

    link.in.reply.ready.set(1);
    link.out.request.valid.set(0);
    assign(link.out.request.payload, zero(format.request));
  });
}
