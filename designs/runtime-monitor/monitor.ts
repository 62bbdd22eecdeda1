// The distributed runtime monitor: a probe on every core, SortNoC between the tiles, and checkers on every tile.
//
// With D = columns + rows - 2, an event of cycle t reaches a tile h hops from the root in t + D + 4 + h, unless
// others are ahead of it, and raises `irq` one cycle later. Tile i answers APB in the i-th window.
import {
  bool,
  checkOptions,
  connect,
  defineModule,
  flip,
  instance,
  log2Ceil,
  output,
  pack,
  portArray,
  range,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, UIntType } from '../../hdl/index.js';
import { apb, apbDecoder, flow, stream, type Apb, type Flow, type Stream } from '../../lib/index.js';
import { sortingArbiter, sortNoc, type TraceElement } from '../sortnoc/index.js';
import { coreTrace, type CoreTrace } from './core-trace.js';
import { MONITOR_OPTIONS, monitorShape, type MonitorShape, type RuntimeMonitorOptions } from './options.js';
import { probeModules } from './probe.js';
import { tileMonitor } from './tile-monitor.js';

/** The ports of `runtimeMonitor`. */
export type RuntimeMonitorPorts = {
  readonly apb: Flipped<Apb>;
  /** By tile, row by row, and then by core. */
  readonly cores: readonly (readonly Flipped<CoreTrace>[])[];
  /** For each tile: an enabled checker on it has failed. */
  readonly irq: readonly Output<UIntType<1>>[];
  /** The sorted stream of all events, as each tile sees it. */
  readonly trace: readonly Flow<TraceElement>[];
  /** Sticky: an event left the network after a later one. Only `allowUnsafeWrap` makes that possible. */
  readonly orderError: Output<UIntType<1>>;
};

type TilePorts = {
  readonly apb: Flipped<Apb>;
  readonly cores: readonly Flipped<CoreTrace>[];
  readonly toNetwork: Stream<TraceElement>;
  readonly fromNetwork: Flipped<Flow<TraceElement>>;
  readonly irq: Output<UIntType<1>>;
};

/** The modules of the first tile, whose first probe marks the periods, and of all the others. */
function tileModules(shape: MonitorShape): Module<TilePorts>[] {
  const { element } = shape;
  const ports = {
    apb: flip(apb({ addressBits: shape.windowBits })),
    cores: portArray(flip(coreTrace()), shape.probes),
    toNetwork: stream(element),
    fromNetwork: flip(flow(element)),
    irq: output(bool),
  };
  const [probeModule, monitorModule] = [probeModules(shape), tileMonitor(shape)];

  return [true, false].map((marksPeriods) =>
    defineModule(marksPeriods ? 'MarkingTile' : 'Tile', ports, (io) => {
      const monitor = instance(monitorModule);
      const arbiter = instance(sortingArbiter(element, { inputs: shape.probes }));
      const probes = io.cores.map((core, i) => {
        const probe = instance(probeModule(marksPeriods && i === 0), { name: `probe_${i}` });
        connect(core, probe.core);
        connect(monitor.probes[i], probe.image);
        connect(probe.out, arbiter.in[i]);
        return probe;
      });
      connect(arbiter.out, io.toNetwork);
      connect(io.fromNetwork, monitor.trace);
      connect(io.apb, monitor.apb);
      monitor.lost.set(pack(probes.map(({ core }) => core.lost)));
      io.irq.set(monitor.irq);
    }),
  );
}

/** Probes, a sorting network and checkers that hold the cores of a tiled chip to rules of order and time. */
export function runtimeMonitor(options: RuntimeMonitorOptions = {}): Module<RuntimeMonitorPorts> {
  checkOptions('runtimeMonitor()', options, MONITOR_OPTIONS);
  const shape = monitorShape(options);
  const { tiles, windowBits } = shape;
  const ports = {
    apb: flip(apb({ addressBits: windowBits + log2Ceil(tiles) })),
    cores: portArray(portArray(flip(coreTrace()), shape.probes), tiles),
    irq: portArray(output(bool), tiles),
    trace: portArray(flow(shape.element), tiles),
    orderError: output(bool),
  };
  const [firstTile, otherTile] = tileModules(shape);

  return defineModule('RuntimeMonitor', ports, (io) => {
    const network = instance(sortNoc(shape.network));
    const decoder = instance(apbDecoder({ subordinates: tiles, windowBits }));
    connect(io.apb, decoder.in);
    for (const i of range(tiles)) {
      const tile = instance(i === 0 ? firstTile : otherTile, { name: `tile_${i}` });
      connect(io.cores[i], tile.cores);
      connect(decoder.out[i], tile.apb);
      connect(tile.toNetwork, network.in[i]);
      connect(network.out[i], tile.fromNetwork);
      connect(network.out[i], io.trace[i]);
      io.irq[i].set(tile.irq);
    }
    io.orderError.set(network.orderError);
  });
}
