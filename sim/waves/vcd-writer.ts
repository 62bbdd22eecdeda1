// Streams a running design to a VCD, in bounded memory.
import { TickwireError } from '../../hdl/errors.js';
import { pathOf } from '../../hdl/netlist/flatten.js';
import type { Encoding } from '../../hdl/netlist/netlist.js';
import type { Recorder } from '../engine/engine.js';
import { visibleSignals } from '../engine/lookup.js';
import { Observer, type Machine } from '../engine/machine.js';
import type { Timeline } from '../engine/timeline.js';
import { signalFilter, type SignalPatterns } from './signal-filter.js';
import type { Sink } from './sinks.js';
import { ChangeWriter, type Variable } from './vcd-changes.js';
import { identifierCode, vcdHeader, type Declared } from './vcd-header.js';
import { StampWriter } from './vcd-stamps.js';

/** Which signals and cycles a waveform holds. */
export interface RecordOptions {
  /** Defaults to every signal of the design. The clocks are always there. */
  readonly signals?: SignalPatterns;
  /** Signals that serve only properties are left out, unless `signals` or these patterns name them. */
  readonly monitors?: SignalPatterns;
  /** The first cycle of the default domain to record. Defaults to 0. */
  readonly from?: number;
  /** The last cycle to record. Defaults to the last one run. */
  readonly to?: number;
}

const BUFFER_BYTES = 1 << 18;
const [ZERO, NEWLINE] = Buffer.from('0\n');

export class VcdWriter implements Recorder {
  readonly from: number;
  readonly to: number;
  private readonly observer: Observer;
  private readonly sink: Sink;
  private readonly changes: ChangeWriter;
  /** The observer's part of the machine's memory. */
  private values: Uint8Array = new Uint8Array(0);
  private readonly clockCodes: string[];
  private readonly clockLevels: (number | undefined)[] = [];
  /** Timestamps for each nanosecond. An odd period needs more than one, for its falling edge. */
  private readonly scale: number;
  private readonly buffer: Buffer;
  private readonly stamps: StampWriter;
  private length = 0;
  /** Added to the simulation's time, which a restore may turn back while the file's must go on. */
  private shift = 0;
  private lastTime = -1;
  private lastStamp = -1;
  private started = false;

  constructor(
    private readonly machine: Machine,
    private readonly timeline: Timeline,
    { signals, monitors = [], from = 0, to = Infinity }: RecordOptions,
    openSink: () => Sink,
    /** Exact paths, in place of `signals`. */
    paths?: ReadonlySet<string>,
  ) {
    if (!(from >= 0 && to >= from))
      throw new TickwireError(`a waveform cannot run from cycle ${from} to cycle ${to}.`);
    [this.from, this.to] = [from, to];
    const { flat } = machine.program.design;
    const wanted = paths ? (path: string) => paths.has(path) : signalFilter(signals);
    const wantedMonitor = paths || signals !== undefined ? wanted : signalFilter(monitors);
    const traced = flat.scopes.flatMap((scope) =>
      visibleSignals(scope)
        .filter((node) => !machine.layout.running.isPruned(node))
        .map((node) => ({ scope, node, path: pathOf(scope, node.name) }))
        .filter(({ node, path }) => (node.monitor ? wantedMonitor(path) : wanted(path))),
    );
    if (traced.length === 0 && signals !== undefined)
      throw new TickwireError(`no signal of ${flat.top.module.name} matches ${[signals].flat().join(', ')}.`);

    this.scale = timeline.periods.every((period) => period % 2 === 0) ? 1 : 10;
    this.observer = new Observer(machine, traced);
    const { start, end, offsets } = this.observer.refresh();
    this.clockCodes = timeline.clocks.map((_, i) => identifierCode(i));
    const declared = timeline.clocks.map(({ name }, i): Declared => {
      return {
        path: name,
        width: 1,
        code: this.clockCodes[i],
        isRegister: false,
        encoding: {},
        period: timeline.periods[i] * this.scale,
      };
    });
    const codes = new Map<string, string>();
    const variables: Variable[] = [];
    traced.forEach(({ path, node: { width, encoding, kind } }, i) => {
      const identity = `${offsets[i]} ${encodingKey(encoding)}`;
      let code = codes.get(identity);
      if (code === undefined) {
        codes.set(identity, (code = identifierCode(timeline.clocks.length + codes.size)));
        variables.push({ offset: offsets[i] - start, width, code });
      }
      declared.push({ path, width, code, isRegister: kind === 'register', encoding });
    });

    this.changes = new ChangeWriter(
      variables,
      end - start,
      BUFFER_BYTES + 128 * (1 + timeline.clocks.length),
    );
    this.buffer = this.changes.output;
    this.stamps = new StampWriter(this.buffer);
    this.sink = openSink();
    this.sink.write(
      Buffer.from(vcdHeader(flat.top.module.name, this.scale === 1 ? '1ns' : '100ps', declared)),
    );
  }

  /** Writes the settled values of the present moment, and the clocks up to the next edge. */
  record(): void {
    const { time, cycles, periods } = this.timeline;
    if (cycles[0] < this.from || cycles[0] > this.to) return;
    if (time + this.shift <= this.lastTime) this.shift = this.lastStamp / this.scale - time;
    this.lastTime = time + this.shift;

    if (cycles.length === 1 && this.started) this.writeCycle(time, periods[0]);
    else this.writeUpToNextEdge(time);
    // The buffer is only ever written out between cycles, so the file is always whole.
    if (this.length >= BUFFER_BYTES) this.flush();
  }

  /** For a design's only clock. Working its edges out in general takes a tenth of a small design's traced cycle. */
  private writeCycle(time: number, period: number): void {
    this.stamp(time);
    this.writeClock(0, 1);
    this.writeChanges();
    this.stamp(time + period / 2);
    this.writeClock(0, 0);
    this.stamp(time + period);
  }

  private writeUpToNextEdge(time: number): void {
    const { cycles, nextEdge } = this.timeline;
    this.stamp(time);
    if (!this.started) this.text('$dumpvars\n');
    this.writeClocks(time);
    this.writeChanges();
    if (!this.started) this.text('$end\n');
    this.started = true;

    for (let at = time; at < nextEdge;) {
      let fall = nextEdge;
      for (let i = 0; i < cycles.length; i++) {
        if (this.clockLevels[i]) fall = Math.min(fall, this.timeline.fallOf(i));
      }
      this.stamp((at = fall));
      if (at < nextEdge) this.writeClocks(at);
    }
  }

  /** Whether the present moment has been written. */
  get isCurrent(): boolean {
    return this.timeline.time + this.shift === this.lastTime;
  }

  private stamp(time: number): void {
    const stamp = (time + this.shift) * this.scale;
    if (stamp <= this.lastStamp) return;
    this.lastStamp = stamp;
    this.length = this.stamps.write(stamp, this.length);
  }

  private text(text: string): void {
    for (let i = 0; i < text.length; i++) this.buffer[this.length++] = text.charCodeAt(i);
  }

  private writeClocks(time: number): void {
    const { cycles } = this.timeline;
    for (let i = 0; i < cycles.length; i++) {
      const level = Number(time < this.timeline.fallOf(i));
      if (level !== this.clockLevels[i]) this.writeClock(i, level);
    }
  }

  private writeClock(clock: number, level: number): void {
    this.buffer[this.length++] = ZERO + (this.clockLevels[clock] = level);
    this.text(this.clockCodes[clock]);
    this.buffer[this.length++] = NEWLINE;
  }

  private writeChanges(): void {
    const { start, end } = this.observer.refresh();
    // A view is emptied when the memory grows.
    if (this.values.length !== end - start) this.values = this.machine.bytes.subarray(start, end);
    this.length = this.changes.write(this.values, this.length);
  }

  flush(): void {
    const { length } = this;
    this.length = 0;
    if (length > 0) this.sink.write(this.buffer.subarray(0, length));
  }

  /** Records the present moment if it is new, and ends the file. */
  close(): void {
    try {
      if (!this.isCurrent) this.record();
      this.flush();
    } finally {
      this.sink.close();
    }
  }
}

function encodingKey({ signed, members }: Encoding): string {
  return members ? [...members].join() : String(signed);
}
