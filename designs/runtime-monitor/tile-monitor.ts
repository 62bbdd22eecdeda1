// A tile's monitor: the cluster filter, the checkers and the image loader, behind one APB port.
//
// Every checker sees each element of the tile's cluster, and each end of period, in the cycle in which it arrives.
import {
  all,
  any,
  assign,
  bool,
  connect,
  defineModule,
  flip,
  input,
  instance,
  named,
  output,
  portArray,
  range,
  select,
  uint,
  when,
} from '../../hdl/index.js';
import type { Bool, Flipped, Input, Module, Output, Ports, UIntType } from '../../hdl/index.js';
import { apb, flow, type Apb, type Flow } from '../../lib/index.js';
import type { TraceElement } from '../sortnoc/index.js';
import { automaton } from './automaton.js';
import type { RegisterBlock } from './checker.js';
import { imageLink, imageLoader, type ImageLink } from './image-loader.js';
import type { MonitorShape } from './options.js';
import { CHECKER_BITS, PAGE_BITS } from './registers.js';
import { tileBus, type TileBus } from './tile-bus.js';
import { tileRegisters } from './tile-registers.js';
import { timer } from './timer.js';

type TileMonitorPorts = {
  readonly apb: Flipped<Apb>;
  /** The sorted stream of the whole chip. */
  readonly trace: Flipped<Flow<TraceElement>>;
  readonly probes: readonly ImageLink[];
  /** A bit for each probe. */
  readonly lost: Input<UIntType>;
  readonly irq: Output<UIntType<1>>;
};

/** Lays the checkers' blocks of registers out in one page. */
function mapRegisters(
  bus: TileBus,
  selected: Bool,
  checkers: readonly { readonly registers: Ports<Flipped<RegisterBlock>> }[],
): void {
  const slot = bus.offset.slice(PAGE_BITS - 1, CHECKER_BITS);
  checkers.forEach(({ registers }, i) => {
    registers.selected.set(selected.and(slot.eq(i)));
    registers.writes.set(bus.writes);
    registers.offset.set(bus.offset.trunc(CHECKER_BITS));
    registers.writeData.set(bus.writeData);
  });
  const acceptances = checkers.map(({ registers }) => registers.accepts);
  const words = checkers.map(({ registers }) => registers.readData);
  when(selected, () => {
    bus.accepted.set(select(slot, acceptances));
    bus.readData.set(select(slot, words));
  });
}

export function tileMonitor(shape: MonitorShape): Module<TileMonitorPorts> {
  const ports = {
    apb: flip(apb({ addressBits: shape.windowBits })),
    trace: flip(flow(shape.element)),
    probes: portArray(imageLink(), shape.probes),
    lost: input(uint(shape.probes)),
    irq: output(bool),
  };
  const [automatonModule, timerModule] = [automaton(shape), timer(shape)];

  return defineModule('TileMonitor', ports, (io) => {
    const automata = range(shape.automata).map((i) => instance(automatonModule, { name: `automaton_${i}` }));
    const timers = range(shape.timers).map((i) => instance(timerModule, { name: `timer_${i}` }));
    const checkers = [...automata, ...timers];
    io.irq.set(any(...checkers.map(({ alarm }) => alarm)));

    const loader = instance(imageLoader(shape.probes));
    io.probes.forEach((probe, i) => connect(loader.probes[i], probe));

    const bus = tileBus(io.apb, shape);
    const cluster = tileRegisters(bus, { loader, irq: io.irq, lost: io.lost }, shape);
    mapRegisters(bus, bus.selects('automata'), automata);
    mapRegisters(bus, bus.selects('timers'), timers);
    automata.forEach(({ tableWrite, enabled }, i) => {
      const written = all(bus.selectsTable, bus.writes, bus.automaton.eq(i), enabled.not());
      tableWrite.valid.set(written);
      tableWrite.payload.set(bus.tableWord);
      when(written, () => bus.accepted.set(1));
    });

    const { valid, payload } = io.trace;
    const isOurs = named(valid.and(payload.eop.or(payload.cluster.eq(cluster))));
    for (const { element } of checkers) {
      element.valid.set(isOurs);
      assign(element.payload, payload);
    }
  });
}
