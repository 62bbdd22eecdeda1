// The acknowledgement tracker holds a WB_ACK or CFG_ACK back until every invalidation that was under way when it
// was recorded has been acknowledged. Acknowledgements leave in order.
//
// It waits for all tiles, and not only for those that its own event invalidated: a write-back can find no sharers
// merely because the invalidation of an earlier store is still on its way.
import {
  assign,
  cover,
  defineModule,
  flip,
  input,
  lit,
  log2Ceil,
  mux,
  pack,
  range,
  reg,
  struct,
  uint,
  vec,
  when,
  zero,
} from '../../../hdl/index.js';
import type { Module, UInt } from '../../../hdl/index.js';
import { fires, flow, stream, upDownCounter, wrapCounter } from '../../../lib/index.js';
import type { CrmShape } from '../formats.js';

const portsOf = ({ types }: CrmShape) => ({
  id: input(types.tile),
  debt: flip(stream(types.debt)),
  pending: input(types.invalidationCounts),
  invAck: flip(flow(types.tile)),
  ack: stream(types.ack),
});

export function ackTracker(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types, tiles, trackerDepth: depth } = shape;
  const totalBits = log2Ceil(shape.maxInvalidations) + 1;
  const totalsType = vec(uint(totalBits), tiles);
  const recordType = struct({ debt: types.debt, target: totalsType, met: types.tileSet });

  return defineModule('AckTracker', portsOf(shape), (io) => {
    const ackTotal = reg(totalsType, zero(totalsType));
    when(io.invAck.valid, () => {
      const total = ackTotal.at(io.invAck.payload);
      total.set(total.add(1));
    });
    const reached = (target: readonly UInt[]): UInt =>
      pack(range(tiles).map((tile) => ackTotal[tile].eq(target[tile])));

    const records = reg(vec(recordType, depth));
    const tail = wrapCounter(depth, fires(io.debt));
    const head = wrapCounter(depth, fires(io.ack));
    const used = upDownCounter(depth, { up: fires(io.debt), down: fires(io.ack) });

    // The totals wrap, so a target that has been reached must be remembered.
    when(used.ne(0), () => records.forEach(({ target, met }) => met.set(met.or(reached(target)))));
    when(fires(io.debt), () => {
      const target = range(tiles).map((tile) => ackTotal[tile].add(io.pending[tile].zext(totalBits)));
      assign(records.at(tail), { debt: io.debt.payload, target, met: reached(target) });
      cover('an acknowledgement waits for invalidations', reached(target).andR().not());
    });
    io.debt.ready.set(used.ne(depth));
    cover('the tracker is full', io.debt.valid.and(used.eq(depth)));

    const { debt, met } = records.at(head);
    io.ack.valid.set(used.ne(0).and(met.andR()));
    assign(io.ack.payload, {
      kind: mux(debt.forConfig, lit(types.ack.fields.kind, 'cfgAck'), 'wbAck'),
      src: io.id,
      dst: debt.dst,
      err: debt.err,
    });
  });
}
