// What the command line needs to know of a bundled design.
import type { Module, ModulePorts } from '../../hdl/index.js';
import type { Bench, ParameterValues, Simulation } from '../../sim/index.js';
import type { Experiment } from './experiment.js';

/** What a bundled design's traffic and experiment are given. */
export interface DesignTaskOptions<Parameters = ParameterValues> {
  /** Those given with `-p`, and the defaults of the rest. */
  readonly parameters: Parameters;
  readonly seed: number;
  /** The path given with `--trace`, for a design that takes one. */
  readonly trace?: string;
  /** Reports how much is done, from 0 to 1. */
  readonly onProgress: (share: number) => void;
}

/** What a bundled design's traffic is given. */
export interface DesignTrafficOptions<Parameters = ParameterValues> extends DesignTaskOptions<Parameters> {
  /** About how long to run. */
  readonly cycles: number;
  /** Makes the short waveform start at the next cycle, and show these signals in place of the ports. */
  readonly preview: (signals?: readonly string[]) => void;
  /** Starts the simulation, with the waveform that the user asked for. */
  readonly simulate: <P extends ModulePorts>(module: Module<P>) => Simulation<P>;
}

/** A bundled design, with everything that ships with it. */
export interface BundledDesign<Parameters = ParameterValues> {
  readonly name: string;
  readonly summary: string;
  /** Its parameters are the design's. */
  readonly bench: Bench;
  /** Whether `traffic` and `experiment` read `trace`. */
  readonly takesTrace?: boolean;
  /** The design alone, if the bench wraps it in more. */
  module?(parameters: Parameters): Module;
  /** One long checked run. It returns lines of summary, and throws a `CheckFailure` if the design errs. */
  traffic(options: DesignTrafficOptions<Parameters>): readonly string[] | Promise<readonly string[]>;
  experiment(options: DesignTaskOptions<Parameters>): Experiment | Promise<Experiment>;
}
