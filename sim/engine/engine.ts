// Advances a machine through time: clocks, agents, recorders and properties.
import { TickwireError } from '../../hdl/errors.js';
import type { Clock } from '../../hdl/netlist/netlist.js';
import { Agents } from './agents.js';
import { History } from './history.js';
import type { LateBits } from './late-bits.js';
import type { Machine, MachineState } from './machine.js';
import { Monitors, type PlacedCheck } from './monitors.js';
import { Timeline } from './timeline.js';

/** A long call would never leave V8's baseline compiler, so free runs go in slices. */
const SLICE = 2000;

/** Sees the settled values at each point in time. */
export interface Recorder {
  /** The cycles of the default domain that it wants: from `from` up to, but not including, `to`. */
  readonly from: number;
  readonly to: number;
  record(): void;
}

export interface EngineState {
  readonly machine: MachineState;
  readonly cycles: readonly number[];
  readonly time: number;
}

export class Engine {
  readonly timeline: Timeline;
  readonly agents = new Agents();
  recorders: Recorder[] = [];
  /** Absent while the fuzzer runs, which records a failure by running its case again. */
  history: History | undefined;
  onTrace: (line: string) => void = () => undefined;
  /** Is asked about each check that fails, and may let the simulation go on. */
  ignores: ((placed: PlacedCheck) => boolean) | undefined = undefined;
  lateBits: LateBits | undefined = undefined;
  private monitors?: Monitors;

  constructor(
    readonly machine: Machine,
    periods?: Readonly<Record<string, number>>,
  ) {
    this.timeline = new Timeline(machine.layout.clocks, periods);
    this.history = new History(machine, this.timeline);
    this.setResets(undefined, false);
  }

  tick(cycles: number, clock: number): void {
    if (this.agents.busy)
      throw new TickwireError('an agent cannot advance the simulation. It acts once in each cycle.');
    const { timeline } = this;
    const end = timeline.cycles[clock] + cycles;
    while (timeline.cycles[clock] < end) {
      const isAlone = timeline.cycles.length === 1 && this.agents.list.length === 0;
      const slice = isAlone ? Math.min(end - timeline.cycles[0], SLICE) : 0;
      const unrecorded = this.unrecorded(slice);
      if (unrecorded > 1) this.runFreely(unrecorded);
      else if (slice > 1) this.runRecorded(slice);
      else this.step();
    }
  }

  /** How many of the next `cycles` pass before a recorder wants one. */
  private unrecorded(cycles: number): number {
    const now = this.timeline.cycles[0];
    for (let i = 0; i < this.recorders.length; i++) {
      if (now <= this.recorders[i].to) cycles = Math.min(cycles, this.recorders[i].from - now);
    }
    return cycles;
  }

  private runFreely(cycles: number): void {
    const { machine, timeline } = this;
    this.history?.note(cycles);
    const left = machine.freeRun.run(cycles);
    timeline.advance(0, cycles - left);
    if (left === 0) machine.endEdge();
    else this.interrupt(left);
  }

  /** The same as `step` for each cycle, without what only agents and other clocks need. */
  private runRecorded(cycles: number): void {
    const { machine, timeline, recorders } = this;
    this.history?.note(cycles);
    timeline.findNextEdge();
    let left = cycles;
    try {
      for (; left > 0; left--) {
        for (let i = 0; i < recorders.length; i++) recorders[i].record();
        if (machine.freeRun.run(1) > 0) break;
        machine.endEdge();
        timeline.advance(0, 1);
      }
    } catch (error) {
      this.history?.retract(left);
      throw error;
    }
    if (left > 0) this.interrupt(left);
  }

  /** Finishes an edge that compiled code evaluated and that needs attention. It is the first of `left` that were planned. */
  private interrupt(left: number): void {
    this.machine.version++;
    this.history?.retract(left - 1);
    this.timeline.findNextEdge();
    this.finishEdge();
  }

  /** Runs up to and including the next edge of any clock. */
  step(): void {
    const { machine, timeline, agents, recorders } = this;
    timeline.findNextEdge();
    const hasAgents = agents.list.length > 0;
    if (hasAgents) agents.drive();
    for (let i = 0; i < recorders.length; i++) recorders[i].record();
    this.history?.note(1);
    machine.prepareEdge();
    this.lateBits?.beforeEdge();
    for (let i = 0; i < timeline.firing.length; i++) if (timeline.firing[i]) machine.evaluate[i]();
    this.finishEdge(hasAgents);
  }

  /** Properties come before agents, so a broken rule is reported before what it does to a model. */
  private finishEdge(sample = false): void {
    const { machine, timeline } = this;
    try {
      if (machine.takeAttention()) this.attend();
      if (sample) this.agents.sample(timeline.firing);
    } catch (error) {
      machine.abandonEdge();
      this.history?.retract(1);
      throw error;
    }
    this.commitEdge();
  }

  private commitEdge(): void {
    const { machine, timeline } = this;
    for (let i = 0; i < timeline.firing.length; i++) {
      if (!timeline.firing[i]) continue;
      machine.commit[i]();
      timeline.advance(i, 1);
    }
    this.lateBits?.afterEdge();
    machine.endEdge();
  }

  private attend(): void {
    const { timeline } = this;
    const monitors = (this.monitors ??= new Monitors(this.machine));
    const fires = (clock: Clock): boolean => timeline.firing[timeline.indexOf(clock)];
    const cycleOf = (clock: Clock): number => timeline.cycles[timeline.indexOf(clock)];
    for (const { path, clock, text } of monitors.traceLines(fires, cycleOf))
      this.onTrace(`[${cycleOf(clock)}] ${path ? `${path}: ` : ''}${text}`);
    const broken = monitors.firstBroken(fires, this.ignores);
    if (broken) throw monitors.describe(broken, cycleOf(broken.check.clock));
  }

  /** Runs the remembered past again for `recorder` alone, and leaves everything as it was. */
  replayFor(recorder: Recorder): void {
    const { machine, timeline } = this;
    const { counters } = machine.program;
    const counts = new Uint8Array(machine.bytes.subarray(counters.start, counters.end));
    machine.abandonEdge();
    const present = this.save();
    this.history?.replay((edges) => {
      for (let edge = 0; edge < edges; edge++) {
        if (timeline.time >= present.time) return;
        timeline.findNextEdge();
        recorder.record();
        machine.prepareEdge();
        timeline.firing.forEach((fires, i) => fires && machine.evaluate[i]());
        this.commitEdge();
      }
    });
    this.place(present);
    machine.bytes.set(counts, counters.start);
    recorder.record();
  }

  /** Runs an experiment that only `recorder` sees and no check can stop, and leaves everything as it was. */
  tryOut(recorder: Recorder, experiment: () => void): void {
    const { machine, recorders, ignores, onTrace, lateBits } = this;
    const { counters } = machine.program;
    const counts = new Uint8Array(machine.bytes.subarray(counters.start, counters.end));
    const present = this.save();
    Object.assign(this, { recorders: [recorder], ignores: () => true, onTrace() {}, lateBits: undefined });
    experiment();
    Object.assign(this, { recorders, ignores, onTrace, lateBits });
    this.restore(present);
    machine.bytes.set(counts, counters.start);
  }

  /** Holds the reset of one clock, or of all, until each has had `cycles` edges. */
  reset(cycles: number, clock?: number): void {
    const { timeline } = this;
    const affected = (i: number): boolean => clock === undefined || i === clock;
    const ends = timeline.cycles.map((done, i) => (affected(i) ? done + cycles : 0));
    for (const entry of this.agents.list) {
      if (!affected(entry.clock)) continue;
      entry.hasDriven = false;
      entry.agent.reset?.();
    }
    const all = this.agents.list;
    this.agents.list = all.filter((entry) => !affected(entry.clock));
    this.setResets(clock, true);
    try {
      while (ends.some((end, i) => timeline.cycles[i] < end)) this.step();
    } finally {
      this.agents.list = all;
    }
    this.setResets(clock, false);
  }

  setResets(only: number | undefined, active: boolean): void {
    const { machine } = this;
    const { top } = machine.program.design.flat;
    this.timeline.clocks.forEach((clock, i) => {
      const port = top.module.resets.get(clock.name);
      const offset = port && machine.layout.offsetOf(top, port);
      if (offset !== undefined && (only ?? i) === i)
        machine.writeNumber(offset, 1, Number(active !== clock.activeLowReset));
    });
  }

  save(): EngineState {
    return { machine: this.machine.save(), cycles: [...this.timeline.cycles], time: this.timeline.time };
  }

  restore(state: EngineState): void {
    this.place(state);
    this.history?.forget();
    this.agents.redrive();
  }

  private place({ machine, cycles, time }: EngineState): void {
    this.machine.restore(machine);
    this.timeline.cycles.splice(0, Infinity, ...cycles);
    this.timeline.time = time;
  }
}
