// Fuzzing and replay, in the calling thread.
import { TickwireError } from '../../hdl/errors.js';
import type { Module } from '../../hdl/language/module.js';
import { checkOptions, checkParameter } from '../../hdl/language/parameters.js';
import { writeFileAtomically } from '../../hdl/files.js';
import { benchOf } from './automatic.js';
import { benchParameters, type Bench } from './bench.js';
import type { FuzzCase, ParameterValues } from './case.js';
import { Fuzzer } from './fuzzer.js';
import { describeFailing, recordCase } from './record.js';
import { makeReport, type FuzzFailure, type FuzzReport } from './report.js';
import { runCase } from './run-case.js';
import { shrink } from './shrink.js';
import { Variant } from './variant.js';

export const DEFAULT_RUNS = 10_000;
export const DEFAULT_SHRINK_SECONDS = 30;

/** The options of `fuzz`. */
export interface FuzzOptions {
  /** Stops after this many cases. Defaults to 10,000 unless `seconds` is given. */
  readonly runs?: number;
  /** Stops after this long. */
  readonly seconds?: number;
  /** With the same seed and run count, a campaign is the same. Defaults to 1. */
  readonly seed?: number;
  /** Fixes some of a bench's parameters. The others vary. */
  readonly parameters?: ParameterValues;
  /** False draws every case afresh, and counts only cover points. Defaults to true. */
  readonly guided?: boolean;
  /** False keeps registers without a reset value at 0. Defaults to what the bench says. */
  readonly randomInit?: boolean;
  /** False never resets in mid-run. Defaults to true for a bare module, and to what a bench says. */
  readonly resets?: boolean;
  /** Cases to start from, such as the corpus of an earlier report. */
  readonly corpus?: readonly FuzzCase[];
  /** The longest time to spend on shrinking. Defaults to 30. */
  readonly shrinkSeconds?: number;
}

/** Hunts for a case that breaks a check, and shrinks it. A bare module gets legal stimulus from its ports. */
export function fuzz(subject: Module | Bench, options: FuzzOptions = {}): FuzzReport {
  const started = performance.now();
  checkOptions('fuzz()', options, [
    'runs',
    'seconds',
    'seed',
    'parameters',
    'guided',
    'randomInit',
    'resets',
    'corpus',
    'shrinkSeconds',
  ]);
  const { seed = 1, seconds = Infinity, shrinkSeconds = DEFAULT_SHRINK_SECONDS } = options;
  const runs =
    options.runs === undefined && seconds < Infinity
      ? Infinity
      : checkParameter('runs', options.runs ?? DEFAULT_RUNS, 1, Number.MAX_SAFE_INTEGER);
  checkParameter('seed', seed, 0, Number.MAX_SAFE_INTEGER);
  if (!(seconds > 0)) throw new TickwireError(`seconds must be more than 0, but is ${seconds}.`);

  const fuzzer = new Fuzzer(benchOf(subject), { ...options, seed, runs });
  let failing;
  do failing = fuzzer.next();
  while (!failing && fuzzer.statistics.runs < runs && performance.now() - started < 1000 * seconds);

  const pinned = new Set(Object.keys(options.parameters ?? {}));
  const failure = failing && describeFailing(shrink(failing, { seconds: shrinkSeconds, pinned }));
  const elapsed = (performance.now() - started) / 1000;
  return makeReport(fuzzer.statistics, {
    seed,
    seconds: elapsed,
    failure,
    coverage: fuzzer.coverage(),
    corpus: fuzzer.corpus(),
  });
}

/** The options of `replay`. */
export interface ReplayOptions {
  /** Writes the case's waveform to this file. */
  readonly vcd?: string;
  /** Shrinks the case further if it fails. Defaults to false. */
  readonly shrink?: boolean;
  /** Takes each line that a `trace` statement prints. By default they are dropped. */
  readonly onTrace?: (line: string) => void;
}

/** How a replayed case ended. */
export interface ReplayResult {
  readonly passed: boolean;
  readonly cycles: number;
  readonly failure?: FuzzFailure;
  /** An assumption that the case breaks, so that it ended there. */
  readonly rejectedBy?: string;
}

export function variantFor(subject: Module | Bench, { parameters }: FuzzCase): Variant {
  const bench = benchOf(subject);
  return new Variant(bench, benchParameters(bench, parameters), { coverage: false });
}

/** Runs one case exactly as the fuzzer did. */
export function replay(subject: Module | Bench, played: FuzzCase, options: ReplayOptions = {}): ReplayResult {
  checkOptions('replay()', options, ['vcd', 'shrink', 'onTrace']);
  const variant = variantFor(subject, played);
  const { engine } = variant.sim;
  const silent = engine.onTrace;
  engine.onTrace = options.onTrace ?? silent;
  const { failure, cycles, rejectedBy } = runCase(variant, played);
  engine.onTrace = silent;

  let failing = failure && { variant, case: played, failure, cycles };
  if (failing && options.shrink)
    failing = shrink(failing, { seconds: DEFAULT_SHRINK_SECONDS, pinned: new Set() });
  if (options.vcd)
    writeFileAtomically(
      options.vcd,
      recordCase(failing?.variant ?? variant, failing?.case ?? played, {}).vcd,
    );
  return {
    passed: !failing,
    cycles: failing?.cycles ?? cycles,
    failure: failing && describeFailing(failing),
    rejectedBy,
  };
}
