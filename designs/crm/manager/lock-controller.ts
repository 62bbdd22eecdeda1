// The lock controller throttles a region when its home engine falls behind. At the critical level of the home
// queue it locks its own bus and those of the tiles that it exports to, and at the safe level it unlocks them.
// A lock stops only cores and DMA, so everything that is under way still drains.
import {
  any,
  assertion,
  assign,
  bool,
  cover,
  defineModule,
  flip,
  fsm,
  input,
  lit,
  match,
  mux,
  output,
  priorityEncode,
  reg,
  when,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { fires, flow, stream } from '../../../lib/index.js';
import { lockState, type CrmShape } from '../formats.js';
import { withoutLowest } from './regions.js';

const portsOf = ({ types }: CrmShape) => ({
  id: input(types.tile),
  level: input(types.level),
  exports: input(types.tileSet),
  /** LOCK and UNLOCK. */
  received: flip(flow(types.vc1)),
  send: stream(types.vc1),
  locked: output(bool),
  state: output(lockState),
});

export function lockController(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types, criticalLevel, safeLevel } = shape;

  return defineModule('LockController', portsOf(shape), (io) => {
    const state = fsm(lockState);
    const recorded = reg(types.tileSet);
    const unsent = reg(types.tileSet, 0);
    const allSent = unsent.eq(0);

    when(fires(io.send), () => unsent.set(withoutLowest(unsent)));
    match(state, {
      open: () =>
        when(io.level.ge(criticalLevel), () => {
          recorded.set(io.exports);
          unsent.set(io.exports);
          state.set('sendLock');
        }),
      sendLock: () => when(allSent, () => state.set('locked')),
      locked: () =>
        when(io.level.le(safeLevel), () => {
          unsent.set(recorded);
          state.set('sendUnlock');
          cover('the exports change under a lock', recorded.ne(io.exports));
        }),
      sendUnlock: () => when(allSent, () => state.set('open')),
    });
    io.send.valid.set(allSent.not());
    assign(io.send.payload, {
      kind: mux(state.is('sendLock'), lit(types.vc1.fields.kind, 'lock'), 'unlock'),
      src: io.id,
      dst: priorityEncode(unsent),
      line: 0,
    });

    const lockedBy = reg(types.tileSet, 0);
    when(io.received.valid, () => {
      const { kind, src } = io.received.payload;
      lockedBy.bit(src).set(kind.is('lock'));
      assertion('LOCK and UNLOCK alternate', lockedBy.bit(src).ne(kind.is('lock')));
      cover('a tile is locked by another', kind.is('lock'));
    });
    io.state.set(state);
    io.locked.set(any(state.is('sendLock', 'locked'), lockedBy.orR()));
  });
}
