// The simulator's public face.
import type { ClockDomain } from '../hdl/language/clocks.js';
import type { ModulePorts } from '../hdl/language/module.js';
import type { Data, Type } from '../hdl/language/typing.js';
import type { Coverage } from './coverage.js';
import type { Agent } from './engine/agents.js';
import type { Drivable, Handles, Probe, Probes, Readable } from './engine/handles.js';
import type { MemoryHandle } from './engine/memories.js';
import type { Deferred } from './engine/waiters.js';
import type { WaveTextOptions } from './waves/text.js';
import type { Waveform } from './waves/waveform.js';
import type { RecordOptions } from './waves/vcd-writer.js';

/** A VCD file to write, and what goes in it. */
export interface VcdOptions extends RecordOptions {
  readonly file: string;
}

/** The options of `simulate`. */
export interface SimulateOptions {
  /** Writes a waveform: a file name, or that with a filter and a window. */
  readonly vcd?: string | VcdOptions;
  /** A seed. Registers without a reset value, or whose own reset the design's reset does not raise, then start at random bits. */
  readonly randomInit?: number;
  /** Replaces the periods of some clocks, by name. */
  readonly periods?: Readonly<Record<string, number>>;
  /** Also counts branches, states, transitions and toggles for `coverage()`. Defaults to false. */
  readonly coverage?: boolean;
  /** False leaves out properties, protocol rules and trace statements, as synthesis would. Defaults to true. */
  readonly checks?: boolean;
  /**
   * Leaves out whatever no output or check depends on, such as debug registers. It then cannot be probed, and is
   * absent from waveforms. Defaults to false.
   */
  readonly prune?: boolean;
  /** Takes each line that a `trace` statement prints. Defaults to `console.log`. */
  readonly onTrace?: (line: string) => void;
}

/** The options of `sim.run`. */
export interface RunOptions {
  /** The test fails after this many cycles of the default domain. Defaults to 100,000. */
  readonly maxCycles?: number;
}

/** A waveform that grows as the simulation runs. */
export interface Recording {
  /** The cycles run since it started. */
  waveform(): Waveform;
  /** The same as text, to print or to compare with an expected value. */
  text(options?: WaveTextOptions): string;
  stop(): void;
}

declare const SNAPSHOT: unique symbol;

/** The whole state of a simulation at one moment. It fits any simulation of the same module and options. */
export interface Snapshot {
  readonly [SNAPSHOT]: true;
}

/** A running design. Reads always see settled logic. */
export interface Simulation<P extends ModulePorts = ModulePorts> {
  /** Handles on the top module's ports. */
  readonly io: Handles<P>;
  /** The cycles of the default domain that have been run. */
  readonly cycle: number;
  /** Nanoseconds since the start. */
  readonly time: number;

  /** Runs `cycles` cycles, 1 by default, of the default domain or of `domain`. Other clocks keep pace. */
  tick(cycles?: number, domain?: ClockDomain | string): void;
  /** Holds every reset, or that of `domain`, for `cycles` edges of each clock. Memories keep their contents. */
  reset(cycles?: number, domain?: ClockDomain | string): void;

  /** Any named signal, by its dotted path below the top. For an enumeration, write `probe<string>`. */
  probe<V extends number | string = number>(path: string): Probe<V>;
  /** A signal of a known type, which may be a struct or vector. */
  probe<T extends Type>(path: string, type: T): Probes<T>;
  /** A whole value as plain data: numbers up to 53 bits, bigints beyond, and enumerations by name. */
  read<T extends Type>(handles: Readable<T>): Data<T>;
  /** Sets a whole input from plain data. */
  write<T extends Type>(handles: Drivable<T>, data: NoInfer<Data<T>>): void;
  /** A memory, by its dotted path below the top. `D` is what its words read as. */
  memory<D = number | bigint>(path: string): MemoryHandle<D>;

  /** Saves registers, memories, inputs and time. Agents keep their own state. */
  snapshot(): Snapshot;
  restore(snapshot: Snapshot): void;

  /** Lets an agent act in every cycle from now on, and returns it. */
  attach<A extends Agent>(agent: A): A;
  detach(agent: Agent): void;
  /** Runs an async test. The simulation advances whenever the test waits for it. */
  run<R>(test: () => Promise<R>, options?: RunOptions): Promise<R>;
  /** Inside `run`, resolves after `cycles` cycles, 1 by default. */
  wait(cycles?: number, domain?: ClockDomain | string): Promise<void>;
  /** Inside `run`, resolves as soon as `condition` holds: now, or after some edge. `what` shows if it never does. */
  until(condition: () => boolean | number, what?: string): Promise<void>;
  /** A promise for an agent to settle. `what` says what the test is waiting for meanwhile. */
  defer<T = void>(what: string): Deferred<T>;

  /** Starts recording into memory. For a long run, write a file with the `vcd` option. */
  record(options?: RecordOptions): Recording;
  /** What has been reached so far: cover points and implications, and with the `coverage` option the rest. */
  coverage(): Coverage;
  /** Finishes the waveform. The simulation cannot advance afterwards. */
  close(): void;
}
