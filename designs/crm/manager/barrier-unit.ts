// One core's barrier. Its two markers follow every earlier store of the tile through the home and write-back
// queues. As each is taken, the unit copies what is unacknowledged, and it answers when those copies have run down.
// Messages sent after the copy are not waited for.
import {
  all,
  assertion,
  bool,
  cover,
  defineModule,
  flip,
  helper,
  input,
  output,
  reg,
  typeOf,
  when,
} from '../../../hdl/index.js';
import type { Bool, Flipped, Module, Ports, UIntType, Value, VecType } from '../../../hdl/index.js';
import { flow, type Flow } from '../../../lib/index.js';
import type { CrmShape } from '../formats.js';

const portsOf = ({ types }: CrmShape) => ({
  arm: input(bool),
  homeMarker: input(bool),
  writeBackMarker: input(bool),
  /** Both leave out an acknowledgement that arrives in this cycle. */
  invalidations: input(types.invalidationCounts),
  writeBacks: input(types.writeBackCounts),
  invAck: flip(flow(types.tile)),
  wbAck: flip(flow(types.tile)),
  done: output(bool),
});

/** High once `marker` has come, and everything that was pending then has been acknowledged. */
const drains = helper(
  (arm: Bool, marker: Bool, pending: Value<VecType<UIntType>>, ack: Ports<Flipped<Flow<UIntType>>>): Bool => {
    const passed = reg(bool, 1);
    const shadow = reg(typeOf(pending));
    when(ack.valid, () => {
      const left = shadow.at(ack.payload);
      when(left.ne(0), () => left.set(left.sub(1)));
    });
    when(arm, () => passed.set(0));
    when(marker, () => {
      assertion('a marker comes once for each barrier', passed.not());
      passed.set(1);
      shadow.set(pending);
      cover('an acknowledgement arrives with a marker', ack.valid);
    });
    return all(passed, ...shadow.map((left) => left.eq(0)));
  },
);

export function barrierUnit(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  return defineModule('BarrierUnit', portsOf(shape), (io) => {
    const armed = reg(bool, 0);
    const invalidated = drains(io.arm, io.homeMarker, io.invalidations, io.invAck);
    const writtenBack = drains(io.arm, io.writeBackMarker, io.writeBacks, io.wbAck);
    io.done.set(all(armed, invalidated, writtenBack));
    when(io.arm, () => armed.set(1)).elseWhen(io.done, () => armed.set(0));
  });
}
