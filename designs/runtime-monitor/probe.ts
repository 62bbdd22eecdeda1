// A probe: watches one core, and sends on what its detectors find, stamped and in order of time.
//
// An input of cycle t is at the head of its detector's FIFO in t + 1, and at the output in t + 2. While any
// detector's FIFO is full the core is halted, so no event is dropped. The detectors are off during a load.
import {
  any,
  assign,
  bool,
  connect,
  cover,
  defineModule,
  delayed,
  flip,
  instance,
  named,
  reg,
  uint,
  when,
} from '../../hdl/index.js';
import type { Bool, Flipped, Module, Ports, UInt } from '../../hdl/index.js';
import { fifo, stream, type Sender, type Stream } from '../../lib/index.js';
import { sortingArbiter, type TraceElement } from '../sortnoc/index.js';
import { coreTrace, type CoreTrace } from './core-trace.js';
import { checkpointDetector, powerDetector, rangeDetector } from './detectors.js';
import { imageDecoder } from './image-decoder.js';
import { imageLink, type ImageLink } from './image-loader.js';
import { PROBE_DEPTH, type MonitorShape } from './options.js';

type ProbePorts = {
  readonly core: Flipped<CoreTrace>;
  readonly image: Flipped<ImageLink>;
  readonly out: Stream<TraceElement>;
};

/** Offers a marker from the cycle after each wrap of `now`. A safe period outlasts its wait, so one register does. */
function markPeriods(now: UInt, out: Sender<TraceElement>): void {
  const wrapped = delayed(now.andR(), 0);
  const markerWaits = reg(bool, 0);
  when(out.ready, () => markerWaits.set(0));
  when(wrapped, () => markerWaits.set(1));
  out.valid.set(markerWaits);
  assign(out.payload, { eop: 1, cluster: 0, event: 0, ts: 0 });
}

/** Gives a probe's module, with or without the end-of-period marker, which exactly one probe on the chip sends. */
export function probeModules(shape: MonitorShape): (marksPeriods: boolean) => Module<ProbePorts> {
  const { element } = shape;
  const ports = { core: flip(coreTrace()), image: flip(imageLink()), out: stream(element) };
  const parts = {
    decoder: imageDecoder(shape),
    checkpoints: checkpointDetector(shape),
    ranges: rangeDetector(shape),
    corridors: powerDetector(shape),
    detectorFifo: fifo(element, { depth: shape.detectorDepth }),
    probeFifo: fifo(element, { depth: PROBE_DEPTH }),
  };

  const build = (io: Ports<ProbePorts>, marksPeriods: boolean): void => {
    const { core, image } = io;
    const now = reg(uint(shape.timestampBits), 0);
    now.set(now.add(1));

    const decoder = instance(parts.decoder);
    decoder.begins.set(image.begins);
    connect(image.word, decoder.word);

    const checkpoints = instance(parts.checkpoints);
    const ranges = instance(parts.ranges);
    const corridors = instance(parts.corridors);
    const arbiter = instance(sortingArbiter(element, { inputs: marksPeriods ? 4 : 3 }));
    const full = [
      { name: 'checkpoint', detector: checkpoints, stores: decoder.isCheckpoint },
      { name: 'range', detector: ranges, stores: decoder.isRange },
      { name: 'power', detector: corridors, stores: decoder.isCorridor },
    ].map(({ name, detector, stores }, i): Bool => {
      detector.wipe.set(image.begins);
      detector.entry.valid.set(stores);
      assign(detector.entry.payload, decoder.entry);
      const queue = instance(parts.detectorFifo, { name: `${name}_queue` });
      queue.in.valid.set(detector.detected.valid);
      const { cluster, event } = detector.detected.payload;
      assign(queue.in.payload, { eop: 0, cluster, event, ts: now });
      connect(queue.out, arbiter.in[i]);
      return queue.in.ready.not();
    });
    if (marksPeriods) markPeriods(now, arbiter.in[3]);

    const queue = instance(parts.probeFifo);
    connect(arbiter.out, queue.in);
    connect(queue.out, io.out);

    const halts = named(any(...full));
    const watches = halts.or(image.loading).not();
    checkpoints.sample.valid.set(core.pc.valid.and(watches));
    checkpoints.sample.payload.set(core.pc.payload);
    ranges.sample.valid.set(core.writeBack.valid.and(watches));
    assign(ranges.sample.payload, core.writeBack.payload);
    corridors.sample.valid.set(core.power.valid.and(watches));
    corridors.sample.payload.set(core.power.payload);

    const missed = reg(bool, 0);
    when(halts.and(core.pc.valid.or(core.writeBack.valid)), () => missed.set(1));
    core.halt.set(halts);
    core.lost.set(missed);

    cover('the core is halted', halts);
    cover(
      'all three detectors fire together',
      checkpoints.detected.valid.and(ranges.detected.valid).and(corridors.detected.valid),
    );
  };

  const plain = defineModule('Probe', ports, (io) => build(io, false));
  const marking = defineModule('MarkingProbe', ports, (io) => build(io, true));
  return (marksPeriods) => (marksPeriods ? marking : plain);
}
