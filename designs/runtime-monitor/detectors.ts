// A probe's three detectors. Each holds a table of entries, and reports the lowest that fires, in the same cycle.
import {
  any,
  assign,
  bool,
  defineModule,
  flip,
  input,
  lit,
  named,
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
import type { Bool, Flipped, Input, Module, Ports, Type, UIntType } from '../../hdl/index.js';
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

/**
 * Builds the table. `test` adds a slot's own registers, and says whether the sample sets it off. `outranked`
 * is high when a lower slot fires.
 */
function buildSlots(
  shape: MonitorShape,
  io: Pick<Ports<TablePorts>, keyof TablePorts>,
  count: number,
  sampled: Bool,
  test: (stores: Bool, outranked: Bool) => Bool,
): void {
  let fired: Bool = lit(bool, 0);
  const slots = range(count).map((i) =>
    withPrefix(`slot_${i}`, () => {
      const stores = io.entry.valid.and(io.entry.payload.slot.eq(i));
      const enabled = reg(bool, 0);
      const label = reg(labelType(shape));
      when(stores, () => {
        enabled.set(1);
        assign(label, io.entry.payload.label);
      });
      when(io.wipe, () => enabled.set(0));
      const fires = named(enabled.and(test(stores, fired)));
      fired = fired.or(fires);
      return { fires, label };
    }),
  );
  const firing = slots.map(({ fires }) => fires);
  const labels = slots.map(({ label }) => label);
  io.detected.valid.set(sampled.and(fired));
  assign(io.detected.payload, priorityMux(firing, labels));
}

/** Fires when the core reaches an address. */
export function checkpointDetector(shape: MonitorShape): Module<DetectorPorts<UIntType<32>>> {
  return defineModule('CheckpointDetector', detectorPorts(shape, uint(32)), (io) => {
    buildSlots(shape, io, shape.checkpoints, io.sample.valid, (stores) => {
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

    buildSlots(shape, io, shape.ranges, io.sample.valid, (stores) => {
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
    buildSlots(shape, io, shape.corridors, sampled, (stores, outranked) => {
      const min = reg(uint(16));
      const max = reg(uint(16));
      const armed = reg(bool);
      when(stores, () => {
        min.set(io.entry.payload.min.trunc(16));
        max.set(io.entry.payload.max.trunc(16));
      });
      const inside = power.ge(min).and(power.le(max));
      // A slot that another hides stays armed, and so fires on the next sample.
      when(sampled.and(outranked.not()), () => armed.set(0));
      when(stores.or(sampled.and(inside)), () => armed.set(1));
      return armed.and(inside.not());
    });
  });
}
