// The tile bus: one transaction at a time, granted in one cycle and committed in the next.
//
// A master is eligible when its transaction `fits`: everything that it might use is free, and stays reserved
// until the commit. So nobody ever waits while owning the bus. The eligible master that
// was granted longest ago wins; after reset, the lowest.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  defineModule,
  delayed,
  flip,
  indexType,
  input,
  portArray,
  priorityEncode,
  reg,
  select,
  vec,
  when,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { flow, stream } from '../../../lib/index.js';
import type { CrmShape } from '../formats.js';
import { afterUse, leastRecent, recencyType } from './recency.js';

const portsOf = ({ types }: CrmShape, masters: number) => ({
  /** `ready` is high as a master's transaction commits. */
  masters: portArray(flip(stream(types.transaction)), masters),
  fits: input(vec(bool, masters)),
  enabled: input(bool),
  grant: flow(types.transaction),
  commit: flow(types.transaction),
});

export function tileBus(shape: CrmShape, masters: number): Module<ReturnType<typeof portsOf>> {
  return defineModule('TileBus', portsOf(shape, masters), (io) => {
    const order = reg(recencyType(masters), 0);
    const eligible = io.masters.map(({ valid }, i) => valid.and(io.fits[i]));
    const winner = priorityEncode(leastRecent(order, eligible));
    const committing = delayed(io.grant.valid, 0);
    const owner = reg(indexType(masters), masters - 1);
    const transaction = reg(shape.types.transaction);

    io.grant.valid.set(all(io.enabled, committing.not(), any(...eligible)));
    assign(
      io.grant.payload,
      select(
        winner,
        io.masters.map(({ payload }) => payload),
      ),
    );
    when(io.grant.valid, () => {
      const rivals = eligible.map((each, i) => each.and(winner.ne(i)));
      assertion(
        'no master wins twice running while another is eligible',
        any(winner.ne(owner), any(...rivals).not()),
      );
      owner.set(winner);
      order.set(afterUse(order, winner, masters));
      assign(transaction, io.grant.payload);
    });
    io.commit.valid.set(committing);
    assign(io.commit.payload, transaction);
    io.masters.forEach(({ ready }, i) => ready.set(committing.and(owner.eq(i))));
  });
}
