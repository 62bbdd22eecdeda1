// Measures a bench by the injected faults that it misses.
import { TickwireError } from '../../hdl/errors.js';
import { elaborate, type Module } from '../../hdl/language/module.js';
import { checkOptions, checkParameter } from '../../hdl/language/parameters.js';
import { benchOf } from '../fuzz/automatic.js';
import { benchParameters, type Bench } from '../fuzz/bench.js';
import type { FuzzCase, ParameterValues } from '../fuzz/case.js';
import { Fuzzer } from '../fuzz/fuzzer.js';
import { Random } from '../random.js';
import { listFaults, type Fault } from './faults.js';
import { makeReport, type Mutant, type MutationReport } from './report.js';

/** The options of `mutate`. */
export interface MutateOptions {
  /** How many faults to sample. Defaults to 200. */
  readonly mutants?: number;
  /** How many cases each gets. Defaults to 500. */
  readonly runs?: number;
  /** Defaults to 1. */
  readonly seed?: number;
  /** Replaces some of the bench's default parameters. Parameters do not vary here. */
  readonly parameters?: ParameterValues;
  /** Called after each mutant. */
  readonly onProgress?: (done: number, total: number) => void;
}

const MOST_KILLERS = 16;

export const MUTATE_OPTIONS = ['mutants', 'runs', 'seed', 'parameters', 'onProgress'] as const;

export interface Trials {
  readonly bench: Bench;
  readonly module: Module;
  /** The fault of each mutant. */
  readonly faults: readonly Fault[];
  readonly mutants: readonly Mutant[];
  readonly runs: number;
  readonly seed: number;
}

export function fuzzMutants(subject: Module | Bench, options: MutateOptions): Trials {
  const bench = benchOf(subject);
  const { seed = 1, onProgress } = options;
  const count = checkParameter('mutants', options.mutants ?? 200, 1, 1e6);
  const runs = checkParameter('runs', options.runs ?? 500, 1, 1e9);
  const parameters = benchParameters(bench, options.parameters);
  const module = bench.module(parameters);
  const fixed: Bench = { ...bench, module: () => module };

  const baseline = new Fuzzer(fixed, { seed, parameters });
  while (baseline.statistics.runs < runs) {
    const failing = baseline.next();
    if (failing) throw failing.failure;
  }

  const random = new Random(seed);
  const faults = listFaults(elaborate(module), random);
  if (faults.length === 0)
    throw new TickwireError(`${module.name} has no logic behind its outputs to put a fault in.`);
  const sample = Array.from(
    { length: Math.min(count, faults.length) },
    () => faults.splice(random.below(faults.length), 1)[0],
  );
  // A case that caught one fault is the likeliest to catch the next.
  let killers: FuzzCase[] = [];
  const corpus = baseline
    .corpus()
    .reverse()
    .slice(0, runs / 4);

  const mutants = sample.map((fault, i): Mutant => {
    const { kind, module: owner, description, site } = fault;
    const fuzzer = new Fuzzer(fixed, {
      seed,
      stream: i + 1,
      parameters,
      design: fault.inject(),
      corpus: [...killers, ...corpus],
    });
    let caughtBy: string | undefined;
    try {
      while (caughtBy === undefined && fuzzer.statistics.runs < runs) {
        const failing = fuzzer.next();
        caughtBy = failing?.failure.check;
        if (failing && fuzzer.statistics.runs > killers.length)
          killers = [failing.case, ...killers].slice(0, MOST_KILLERS);
      }
    } catch (error) {
      // The same bench passed without the fault, so a value that it now cannot drive is the fault's doing.
      if (!(error instanceof TickwireError)) throw error;
      caughtBy = error.message;
    }
    onProgress?.(i + 1, sample.length);
    return { kind, module: owner, description, location: site.location, caughtBy };
  });

  return { bench, module, faults: sample, mutants, runs, seed };
}

/** Injects seeded faults one at a time, fuzzes each, and lists those that no check catches. */
export function mutate(subject: Module | Bench, options: MutateOptions = {}): MutationReport {
  const started = performance.now();
  checkOptions('mutate()', options, MUTATE_OPTIONS);
  const { mutants, runs, seed } = fuzzMutants(subject, options);
  return makeReport(mutants, { runs, seed, started, notices: [] });
}
