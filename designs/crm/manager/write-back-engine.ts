// The write-back engine has the L2 flush the line of each remote store. An event stays at the head of its queue
// until its flush commits, so a barrier's marker is taken only after every earlier write-back has been counted.
import { assign, defineModule, flip } from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { flow, stream } from '../../../lib/index.js';
import type { CrmShape } from '../formats.js';

const portsOf = ({ types }: CrmShape) => ({
  event: flip(stream(types.writeBackEvent)),
  flush: stream(types.address),
  marker: flow(types.core),
});

export function writeBackEngine(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  return defineModule('WriteBackEngine', portsOf(shape), (io) => {
    const { marker, core, address } = io.event.payload;
    io.flush.valid.set(io.event.valid.and(marker.not()));
    assign(io.flush.payload, address);
    io.marker.valid.set(io.event.valid.and(marker));
    io.marker.payload.set(core);
    io.event.ready.set(marker.or(io.flush.ready));
  });
}
