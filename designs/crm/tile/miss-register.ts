// The tile's one outstanding miss: evict a dirty victim, send READ, wait for DATA, fill.
//
// An INV can overtake the DATA that it makes stale, since they travel on different channels. It then poisons the
// miss: the core still gets its answer, but the line is not kept, and the miss is never retried.
import {
  all,
  assertion,
  assign,
  bool,
  cover,
  defineModule,
  equal,
  flip,
  fsm,
  lit,
  match,
  mux,
  output,
  reg,
  struct,
  when,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { flow, stream } from '../../../lib/index.js';
import { transactionKind, type CrmShape } from '../formats.js';

const missOf = ({ types }: CrmShape) =>
  struct({ core: types.core, isStore: bool, address: types.address, evicts: bool, victim: types.address });

const portsOf = (shape: CrmShape) => ({
  idle: output(bool),
  miss: flip(flow(missOf(shape))),
  /** The eviction, and later the fill. `ready` is high as it commits. */
  bus: stream(shape.types.transaction),
  read: stream(shape.types.address),
  data: flip(flow(struct({ data: shape.types.data, tracked: bool }))),
  invalidated: flip(flow(shape.types.address)),
  fill: output(struct({ data: shape.types.data, keep: bool })),
});

export function missRegister(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  return defineModule('MissRegister', portsOf(shape), (io) => {
    const state = fsm(['idle', 'evict', 'send', 'wait', 'fill']);
    const miss = reg(missOf(shape));
    const data = reg(shape.types.data);
    const tracked = reg(bool);
    const poison = reg(bool);

    when(io.invalidated.valid.and(equal(io.invalidated.payload, miss.address)), () => poison.set(1));
    match(state, {
      idle: () =>
        when(io.miss.valid, () => {
          assign(miss, io.miss.payload);
          poison.set(0);
          when(io.miss.payload.evicts, () => state.set('evict')).otherwise(() => state.set('send'));
        }),
      evict: () => when(io.bus.ready, () => state.set('send')),
      send: () => when(io.read.ready, () => state.set('wait')),
      wait: () =>
        when(io.data.valid, () => {
          data.set(io.data.payload.data);
          tracked.set(io.data.payload.tracked);
          state.set('fill');
          cover('an INV overtakes DATA', poison.and(io.data.payload.tracked));
        }),
      fill: () =>
        when(io.bus.ready, () => {
          state.set('idle');
          cover('a poisoned store is installed as D', all(miss.isStore, tracked, poison));
        }),
    });
    when(io.data.valid, () => assertion('DATA arrives only for a waiting miss', state.is('wait')));

    const evicting = state.is('evict');
    const fillKind = mux(miss.isStore, lit(transactionKind, 'fillStore'), 'fillLoad');
    const { home, line } = mux(evicting, miss.victim, miss.address);
    io.bus.valid.set(state.is('evict', 'fill'));
    assign(io.bus.payload, { kind: mux(evicting, 'evict', fillKind), core: miss.core, peer: home, line });
    io.read.valid.set(state.is('send'));
    assign(io.read.payload, miss.address);
    assign(io.fill, { data, keep: tracked.and(poison.not()) });
    io.idle.set(state.is('idle'));
  });
}
