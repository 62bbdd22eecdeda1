// The network adapter: it builds the tile's messages, and offers those that arrive on channel 0 to the bus.
// Channel 2 is consumed unconditionally, which is what ends every chain of waiting.
import {
  any,
  assign,
  bool,
  connect,
  defineModule,
  flip,
  input,
  instance,
  output,
  struct,
  when,
  wire,
  withFields,
  zero,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { fifo, flow, stream } from '../../../lib/index.js';
import { transactionKind, type CrmShape } from '../formats.js';
import { channelsOf } from '../network.js';
import { sharedEgress } from './egress.js';

const portsOf = (shape: CrmShape, { types } = shape) => ({
  id: input(types.tile),
  send: channelsOf(shape),
  receive: flip(channelsOf(shape)),

  /** The head of channel 0, as a bus master. */
  arrival: stream(types.transaction),
  grant: flip(flow(types.transaction)),
  commit: flip(flow(types.transaction)),
  free: output(struct({ vc0: bool, vc2: bool })),
  /** What the commit sends, if it is a CFG, a flush or eviction, or a READ that arrives. */
  config: input(struct({ index: types.index, entry: types.entry })),
  writeBack: flip(flow(struct({ data: types.data, mask: types.mask }))),
  answer: input(struct({ data: types.data, tracked: bool })),

  read: flip(stream(types.address)),
  imports: input(types.tileSet),
  data: flow(struct({ data: types.data, tracked: bool })),

  vc1Out: flip(stream(types.vc1)),
  vc1In: stream(types.vc1),
  ackOut: flip(stream(types.ack)),
  ackIn: flow(types.ack),
});

export function networkAdapter(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types } = shape;

  return defineModule('NetworkAdapter', portsOf(shape), (io) => {
    const vc0 = instance(sharedEgress(types.vc0));
    const vc1 = instance(fifo(types.vc1));
    const vc2 = instance(sharedEgress(types.vc2));
    connect(vc0.out, io.send.vc0);
    connect(vc1.out, io.send.vc1);
    connect(vc2.out, io.send.vc2);
    assign(io.free, { vc0: vc0.free, vc2: vc2.free });
    const commit = io.commit.payload;
    const route = { src: io.id, dst: commit.peer };

    // Channel 0 out: CFG and WB from the bus, READ from the miss register
    const request = wire(types.vc0, withFields(zero(types.vc0), route));
    when(io.writeBack.valid, () => {
      request.kind.set('wb');
      request.line.set(commit.line);
      request.byteMask.set(io.writeBack.payload.mask);
      request.data.set(io.writeBack.payload.data);
    }).otherwise(() => {
      request.kind.set('cfg');
      request.index.set(io.config.index);
      assign(request.entry, io.config.entry);
    });
    vc0.reserve.set(io.grant.valid.and(io.grant.payload.kind.is('cfg', 'flush', 'evict')));
    vc0.fromBus.valid.set(any(io.writeBack.valid, io.commit.valid.and(commit.kind.is('cfg'))));
    assign(vc0.fromBus.payload, request);

    const { home, line } = io.read.payload;
    vc0.other.valid.set(io.read.valid);
    assign(
      vc0.other.payload,
      withFields(zero(types.vc0), { kind: 'read', src: io.id, dst: home, line, want: io.imports.bit(home) }),
    );
    io.read.ready.set(vc0.other.ready);

    // Channel 0 in
    const head = io.receive.vc0;
    const kind = wire(transactionKind, 'readArrives');
    when(head.payload.kind.is('wb'), () => kind.set('wbArrives'));
    when(head.payload.kind.is('cfg'), () => kind.set('cfgArrives'));
    io.arrival.valid.set(head.valid);
    assign(io.arrival.payload, { kind, core: 0, peer: head.payload.src, line: head.payload.line });
    head.ready.set(io.arrival.ready);

    // Channel 1 is the manager's alone.
    connect(io.vc1Out, vc1.in);
    connect(io.receive.vc1, io.vc1In);

    // Channel 2 out: DATA from the bus, acknowledgements from the manager
    vc2.reserve.set(io.grant.valid.and(io.grant.payload.kind.is('readArrives')));
    vc2.fromBus.valid.set(io.commit.valid.and(commit.kind.is('readArrives')));
    assign(vc2.fromBus.payload, {
      kind: 'data',
      ...route,
      data: io.answer.data,
      tracked: io.answer.tracked,
      err: 0,
    });
    vc2.other.valid.set(io.ackOut.valid);
    const ack = io.ackOut.payload;
    assign(vc2.other.payload, {
      kind: ack.kind,
      src: ack.src,
      dst: ack.dst,
      data: 0,
      tracked: 0,
      err: ack.err,
    });
    io.ackOut.ready.set(vc2.other.ready);

    // Channel 2 in
    const { valid, ready, payload: response } = io.receive.vc2;
    ready.set(1);
    io.data.valid.set(valid.and(response.kind.is('data')));
    assign(io.data.payload, { data: response.data, tracked: response.tracked });
    io.ackIn.valid.set(valid.and(response.kind.ne('data')));
    assign(io.ackIn.payload, {
      kind: response.kind,
      src: response.src,
      dst: response.dst,
      err: response.err,
    });
  });
}
