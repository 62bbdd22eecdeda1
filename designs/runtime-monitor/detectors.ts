// A probe's three detectors. Each holds a table of entries, and reports the lowest that fires, in the same cycle.
import {
  any,
  assign,
  bool,
  defineModule,
  flip,
  input,
  priorityMux,
  range,
  reg,
  select,
  sint,
  struct,
  uint,
  when,
  withPrefix,
} from '../../hdl/index.js';
import type { Bool, Flipped, Input, Module, Ports, Type, UIntType, Value } from '../../hdl/index.js';
import { flow, type Flow } from '../../lib/index.js';
import { writeBack, type WriteBack } from './core-trace.js';
import { entryType, labelType, type Entry, type Label } from './image-decoder.js';
import type { MonitorShape } from './options.js';
import { nansOf, rankAs, ranksOf } from './ordering.js';

type TablePorts = {
  /** Disables every entry. */
  readonly wipe: Input<UIntType<1>>;
  readonly entry: Flipped<Flow<Entry>>;
  readonly detected: Flow<Label>;
};

export type DetectorPorts<T extends Type> = {
  readonly wipe: TablePorts['wipe'];
  readonly entry: TablePorts['entry'];
  readonly detected: TablePorts['detected'];
  readonly sample: Flipped<Flow<T>>;
};

const detectorPorts = <T extends Type>(shape: MonitorShape, sample: T): DetectorPorts<T> => ({
  wipe: input(bool),
  entry: flip(flow(entryType(shape))),
  detected: flow(labelType(shape)),
  sample: flip(flow(sample)),
});

interface Slot {
  /** High when it is enabled and its test holds. */
  readonly fires: Bool;
  readonly label: Value<Label>;
}

/** Builds the table. `test` adds a slot's own registers, and says whether the sample sets it off. */
function slotsOf(
  shape: MonitorShape,
  io: Pick<Ports<TablePorts>, keyof TablePorts>,
  count: number,
  sampled: Bool,
  test: (stores: Bool) => Bool,
): Slot[] {
  const slots = range(count).map((i) =>
    withPrefix(`slot_${i}`, (): Slot => {
      const stores = io.entry.valid.and(io.entry.payload.slot.eq(i));
      const enabled = reg(bool, 0);
      const label = reg(labelType(shape));
      when(stores, () => {
        enabled.set(1);
        assign(label, io.entry.payload.label);
      });
      when(io.wipe, () => enabled.set(0));
      return { fires: enabled.and(test(stores)), label };
    }),
  );
  const firing = slots.map(({ fires }) => fires);
  const labels = slots.map(({ label }) => label);
  io.detected.valid.set(sampled.and(any(...firing)));
  assign(io.detected.payload, priorityMux(firing, labels));
  return slots;
}

/** Fires when the core reaches an address. */
export function checkpointDetector(shape: MonitorShape): Module<DetectorPorts<UIntType<32>>> {
  return defineModule('CheckpointDetector', detectorPorts(shape, uint(32)), (io) => {
    slotsOf(shape, io, shape.checkpoints, io.sample.valid, (stores) => {
      const pc = reg(uint(32));
      when(stores, () => pc.set(io.entry.payload.pc));
      return pc.eq(io.sample.payload);
    });
  });
}

/** Fires when the instruction at an address gives a result outside an inclusive range. NaN is always outside. */
export function rangeDetector(shape: MonitorShape): Module<DetectorPorts<WriteBack>> {
  const setting = struct({ pc: uint(32), type: uint(2), min: sint(64), max: sint(64) });
  return defineModule('RangeDetector', detectorPorts(shape, writeBack), (io) => {
    const { pc, type, min, max } = io.entry.payload;
    // Bounds are stored as ranks, so each slot needs only integer comparators.
    const arriving = { pc, type, min: rankAs(type, min), max: rankAs(type, max) };
    const result = io.sample.payload;
    const [ranks, nans] = [ranksOf(result.data), nansOf(result.data)];

    slotsOf(shape, io, shape.ranges, io.sample.valid, (stores) => {
      const wanted = reg(setting);
      when(stores, () => assign(wanted, arriving));
      const rank = select(wanted.type, ranks);
      const outside = any(select(wanted.type, nans), rank.lt(wanted.min), rank.gt(wanted.max));
      return wanted.pc.eq(result.pc).and(outside);
    });
  });
}

/** Fires once when the power leaves a corridor, and again only after it has been back inside. */
export function powerDetector(shape: MonitorShape): Module<DetectorPorts<UIntType<16>>> {
  return defineModule('PowerDetector', detectorPorts(shape, uint(16)), (io) => {
    const { valid: sampled, payload: power } = io.sample;
    const disarms: (() => void)[] = [];
    const slots = slotsOf(shape, io, shape.corridors, sampled, (stores) => {
      const min = reg(uint(16));
      const max = reg(uint(16));
      const armed = reg(bool);
      when(stores, () => {
        min.set(io.entry.payload.min.trunc(16));
        max.set(io.entry.payload.max.trunc(16));
      });
      const inside = power.ge(min).and(power.le(max));
      when(stores.or(sampled.and(inside)), () => armed.set(1));
      disarms.push(() => armed.set(0));
      return armed.and(inside.not());
    });

    // Only the slot that is reported is disarmed, so one that it hides fires on the next sample.
    when(sampled, () => {
      const [first, ...rest] = slots;
      rest.reduce(
        (chain, { fires }, i) => chain.elseWhen(fires, disarms[i + 1]),
        when(first.fires, disarms[0]),
      );
    });
  });
}
