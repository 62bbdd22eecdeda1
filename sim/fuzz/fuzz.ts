// Fuzzing and replay, in the calling thread.
import { TickwireError } from '../../hdl/errors.js';
import type { Module } from '../../hdl/language/module.js';
import { checkOptions, checkParameter } from '../../hdl/language/parameters.js';
import { writeFileAtomically } from '../../hdl/files.js';
import { benchOf } from './automatic.js';
import { noticesFrom, refuseIdleWaivers, type VerdictBasis } from './basis.js';
import { benchParameters, type Bench } from './bench.js';
import type { FuzzCase, ParameterValues } from './case.js';
import { Fuzzer } from './fuzzer.js';
import { describeFailing, recordCase } from './record.js';
import { makeReport, type FuzzFailure, type FuzzReport } from './report.js';
import { MOST_RESET_CYCLES } from './resets.js';
import { runCase } from './run-case.js';
import { shrink, type Failing } from './shrink.js';
import { Tally } from './tally.js';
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
  /** False starts no register and no memory at random bits. Defaults to what the bench says. */
  readonly randomInit?: boolean;
  /** False never resets in mid-run. Defaults to true for a bare module, and to what a bench says. */
  readonly resets?: boolean;
  /** How many cycles a reset lasts. Defaults to what the bench says, or else to 1, and to 16 for imported Verilog. */
  readonly resetCycles?: number;
  /** True resets each clock domain alone too, and false none. By default a bare module gets that where it allows it. */
  readonly resetAlone?: boolean;
  /** False lets no bit cross between clock domains a cycle late. Defaults to what the bench says. */
  readonly lateBits?: boolean;
  /** Checks to ignore: each a name, or a part of one between colons, with `*` for any text. One that matches nothing is an error. */
  readonly waive?: readonly string[];
  /** Goes on after a failure, and collects one for each check that fails. Defaults to false. */
  readonly keepGoing?: boolean;
  /** Cases to start from, such as the corpus of an earlier report. */
  readonly corpus?: readonly FuzzCase[];
  /** The longest time to spend on shrinking each failure. Defaults to 30. */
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
    'resetCycles',
    'resetAlone',
    'lateBits',
    'waive',
    'keepGoing',
    'corpus',
    'shrinkSeconds',
  ]);
  const {
    seed = 1,
    seconds = Infinity,
    waive = [],
    keepGoing,
    shrinkSeconds = DEFAULT_SHRINK_SECONDS,
  } = options;
  const runs =
    options.runs === undefined && seconds < Infinity
      ? Infinity
      : checkParameter('runs', options.runs ?? DEFAULT_RUNS, 1, Number.MAX_SAFE_INTEGER);
  checkParameter('seed', seed, 0, Number.MAX_SAFE_INTEGER);
  if (!(seconds > 0)) throw new TickwireError(`seconds must be more than 0, but is ${seconds}.`);
  checkParameter('resetCycles', options.resetCycles ?? 1, 1, MOST_RESET_CYCLES);
  if (!Array.isArray(waive) || waive.some((name) => typeof name !== 'string'))
    throw new TickwireError("waive must be a list of names, as in ['watchdog'].");

  const fuzzer = new Fuzzer(benchOf(subject), { ...options, seed, runs });
  const found: Failing[] = [];
  const isOver = (): boolean =>
    fuzzer.statistics.runs >= runs || performance.now() - started >= 1000 * seconds;
  do {
    const failing = fuzzer.next();
    if (failing) found.push(failing);
  } while ((keepGoing || found.length === 0) && !isOver());
  if (keepGoing || found.length === 0) found.push(...fuzzer.remaining());
  const basis = fuzzer.basis();
  refuseIdleWaivers(basis);

  const pinned = new Set(Object.keys(options.parameters ?? {}));
  const failures = found.map((failing) =>
    describeFailing(shrink(failing, { seconds: shrinkSeconds, pinned, keepsName: keepGoing })),
  );
  return makeReport(fuzzer.statistics, {
    seed,
    seconds: (performance.now() - started) / 1000,
    failures,
    keptGoing: keepGoing,
    basis,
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
export interface ReplayResult extends VerdictBasis {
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
  const outcome = runCase(variant, played);
  const { failure, cycles, rejectedBy } = outcome;
  engine.onTrace = silent;
  // The failure that the case was saved for is gone. One that it ran on past is still a failure.
  if (!failure && outcome.context.waivers.passed.size > 0)
    return replay(subject, { ...played, passedOver: undefined }, { ...options, onTrace: undefined });
  const tally = new Tally(variant.bench.name, played.waived);
  tally.use(variant.sim);
  tally.addCase(outcome);
  const basis = tally.basis();

  let failing = failure && { variant, case: played, failure, cycles };
  if (failing && options.shrink)
    failing = shrink(failing, {
      seconds: DEFAULT_SHRINK_SECONDS,
      pinned: new Set(),
      keepsName: played.passedOver !== undefined,
    });
  if (options.vcd)
    writeFileAtomically(
      options.vcd,
      recordCase(failing?.variant ?? variant, failing?.case ?? played, {}).vcd,
    );
  return {
    ...basis,
    notices: noticesFrom(basis, !failing),
    passed: !failing,
    cycles: failing?.cycles ?? cycles,
    failure: failing && describeFailing(failing),
    rejectedBy,
  };
}
