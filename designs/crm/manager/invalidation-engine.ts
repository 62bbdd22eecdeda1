// The invalidation engine drops a line from the L2, then from every L1, and then acknowledges. The L1s are not
// included in the L2, so their turn comes whether or not the L2 had the line. It never needs channel 0.
import {
  assign,
  bool,
  cover,
  defineModule,
  flip,
  fsm,
  input,
  match,
  struct,
  when,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { fires, stream } from '../../../lib/index.js';
import type { CrmShape } from '../formats.js';

const portsOf = ({ types }: CrmShape) => ({
  id: input(types.tile),
  event: flip(stream(types.address)),
  drop: stream(struct({ fromL1: bool, address: types.address })),
  /** The L2 held the line that is being dropped from it. */
  held: input(bool),
  ack: stream(types.ack),
});

export function invalidationEngine(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  return defineModule('InvalidationEngine', portsOf(shape), (io) => {
    const state = fsm(['dropL2', 'dropL1', 'acknowledge']);
    const address = io.event.payload;

    match(state, {
      dropL2: () =>
        when(fires(io.drop), () => {
          state.set('dropL1');
          cover('an invalidation misses the L2', io.held.not());
        }),
      dropL1: () => when(fires(io.drop), () => state.set('acknowledge')),
      acknowledge: () => when(io.ack.ready, () => state.set('dropL2')),
    });

    io.drop.valid.set(io.event.valid.and(state.ne('acknowledge')));
    assign(io.drop.payload, { fromL1: state.is('dropL1'), address });
    io.ack.valid.set(state.is('acknowledge'));
    assign(io.ack.payload, { kind: 'invAck', src: io.id, dst: address.home, err: 0 });
    io.event.ready.set(fires(io.ack));
  });
}
