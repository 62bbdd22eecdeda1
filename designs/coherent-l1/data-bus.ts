// Carries data commands from the directory and the caches to the cache that each header names.
//
// Senders take turns, and a packet holds the bus from its header to its last flit.
import {
  all,
  assign,
  bool,
  cover,
  defineModule,
  flip,
  indexType,
  mux,
  popCount,
  portArray,
  reg,
  select,
  when,
  wire,
} from '../../hdl/index.js';
import type { Flipped, Module } from '../../hdl/index.js';
import { roundRobin, stream } from '../../lib/index.js';
import { cacheId, fillHeader, flit, readHeader, type Flits } from './channels.js';

type DataBusPorts = { readonly in: readonly Flipped<Flits>[]; readonly out: readonly Flits[] };

export function dataBus(senders: number, receivers: number): Module<DataBusPorts> {
  const ports = { in: portArray(flip(stream(flit)), senders), out: portArray(stream(flit), receivers) };

  return defineModule('L1DataBus', ports, (io) => {
    const inPacket = reg(bool, 0);
    const owner = reg(indexType(senders));
    const packetTarget = reg(cacheId);
    const packetEnds = wire(bool);

    // A sender that pauses within its packet keeps its request up.
    const requests = io.in.map(({ valid }, i) => valid.or(inPacket.and(owner.eq(i))));
    const grant = roundRobin(requests, packetEnds);
    const offers = select(
      grant.index,
      io.in.map(({ valid }) => valid),
    );
    const offered = select(
      grant.index,
      io.in.map(({ payload }) => payload),
    );
    const target = mux(inPacket, packetTarget, readHeader(fillHeader, offered.bits).target);
    const accepts = select(
      target,
      io.out.map(({ ready }) => ready),
    );

    io.in.forEach(({ ready }, i) => ready.set(accepts.and(grant.index.eq(i))));
    io.out.forEach(({ valid, payload }, i) => {
      valid.set(offers.and(target.eq(i)));
      assign(payload, offered);
    });
    packetEnds.set(all(offers, accepts, offered.last));
    when(offers.and(accepts), () => {
      inPacket.set(offered.last.not());
      owner.set(grant.index);
      packetTarget.set(target);
    });

    cover('two packets contend for the bus', popCount(requests).gt(1));
  });
}
