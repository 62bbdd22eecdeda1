// Benches: what the fuzzer runs.
import { TickwireError } from '../../hdl/errors.js';
import type { ClockDomain } from '../../hdl/language/clocks.js';
import type { Module, ModulePorts } from '../../hdl/language/module.js';
import type { Drivable } from '../engine/handles.js';
import type { Simulation } from '../simulation.js';
import type { ParameterValue, ParameterValues } from './case.js';
import type { Arbitrary } from './transactions.js';

/** Call it once in each cycle. It says whether to stall in that cycle. */
export type Stalls = () => boolean;

/** The options of a bench's `transactions`. */
export interface TransactionOptions {
  /** Defaults to 32. */
  readonly maxLength?: number;
}

/** The options of a bench's `randomize`. */
export interface RandomizeOptions {
  /** While this is true at the start of a cycle, the inputs keep their values. */
  readonly hold?: () => boolean;
  /** Defaults to the domain of the input's port. */
  readonly domain?: ClockDomain | string;
}

/** One direction of a port, which a bench's `watch` guards against a hang. */
export interface Watch {
  /** Any count that rises when this direction gets something done. */
  progress(): number;
  /** What it is waiting for, or nothing if it is idle. */
  waitingFor(): string | undefined;
}

/**
 * What a bench sets up one case with. Everything random must come from here: it is recorded in the case under
 * its name, so that it can be mutated, shrunk and replayed.
 */
export interface BenchContext<P extends ModulePorts = ModulePorts, Parameters = ParameterValues> {
  /** In its reset state, with no agents. The case ends when no agent is waiting for anything. */
  readonly sim: Simulation<P>;
  readonly parameters: Parameters;
  /** A list of plain data. Any item can be dropped, repeated or moved, so every such list must be legal. */
  readonly transactions: <T>(name: string, item: Arbitrary<T>, options?: TransactionOptions) => T[];
  /** One plain value. */
  readonly choose: <T>(name: string, value: Arbitrary<T>) => T;
  /** A stall pattern: none, light, heavy, bursty or one long pause. It always ends. */
  readonly stalls: (name: string) => Stalls;
  /** Gives inputs new values in every cycle, redrawn if they would break an assumption. */
  readonly randomize: (inputs: Drivable | readonly Drivable[], options?: RandomizeOptions) => void;
  /** Drives a port, or an object or array of them, as the fuzzer would without a bench. */
  readonly drive: (port: object) => void;
  /** Keeps the case running until `condition` holds. `what` shows if the watchdog fires. */
  readonly waitFor: (what: string, condition: () => boolean) => void;
  /** Runs `check` when the case has ended. */
  readonly atEnd: (check: () => void) => void;
  /** A cover point of the bench. Call the result each time that it happens. A first hit guides the fuzzer. */
  readonly cover: (name: string) => () => void;
  /** Lists a check of the bench in the verdict. Call the result each time that the check judges something. */
  readonly check: (name: string) => () => void;
  /** Whether to go on, and not to throw, now that the check of this name has failed. */
  readonly waived: (name: string) => boolean;
  /** Lists a port in the verdict. Call the result for each transfer. Streams, flows, AXI and APB are counted without it. */
  readonly transfers: (port: string) => () => void;
  /** Once no agent waits, keeps the case running until `watch` moves or is idle. The watchdog fires if it does neither. */
  readonly watch: (name: string, watch: Watch) => void;
  /** Says in the verdict what the bench skipped, guessed or could not judge. */
  readonly notice: (text: string) => void;
  /** Adds lines to the report of a failure, such as the transactions as a program. */
  readonly explain: (lines: () => readonly string[]) => void;
}

/** A parameter of a bench. */
export interface BenchParameter<T> {
  readonly default: T;
  /** The values that the fuzzer tries. It skips a combination that the design refuses. */
  readonly vary?: Arbitrary<T>;
  /** For `tickwire list`. */
  readonly about?: string;
}

/** What `defineBench` takes. */
export interface BenchDefinition<P extends ModulePorts, Parameters> {
  readonly name: string;
  /** Raise it when the meaning of the bench's transactions changes. Saved cases of another are refused. Defaults to 1. */
  readonly schema?: number;
  readonly parameters?: { readonly [K in keyof Parameters]: BenchParameter<Parameters[K]> };
  module(parameters: Parameters): Module<P>;
  /** Attaches the agents of one case. */
  setup(context: BenchContext<P, Parameters>): void;
  /** The case fails after this many cycles in which no agent made progress and nothing stalled. Defaults to 1,000. */
  readonly watchdog?: number;
  /** The case fails if it has not ended after this many cycles. Defaults to 200,000. */
  readonly maxCycles?: number;
  /** Cycles to run once everything is idle, to catch what should not come. Defaults to 8. */
  readonly tail?: number;
  /** Also resets the design in mid-run, and then calls `setup` again. Memories keep their contents. Defaults to false. */
  readonly resets?: boolean;
  /** Whether registers without a reset value may start at random bits. Defaults to true. */
  readonly randomInit?: boolean;
  /** Whether memories without first contents may do so too. Defaults to false. */
  readonly randomMemories?: boolean;
  /** How many cycles a reset lasts. Defaults to 1, or to 16 if the design holds imported Verilog. */
  readonly resetCycles?: number;
  /** Also resets one clock domain alone when a case has come to rest, and then calls `setup` again. Defaults to false. */
  readonly resetAlone?: boolean;
  /** Whether bits that cross between clock domains may arrive a cycle late. Defaults to true. */
  readonly lateBits?: boolean;
}

const IS_BENCH = Symbol.for('tickwire.bench');

/** A design with its stimulus and checks, whatever its ports and parameters. */
export interface Bench extends BenchDefinition<ModulePorts, ParameterValues> {
  /** Made by the fuzzer for a bare module. */
  readonly automatic?: boolean;
}

/** Describes how to fuzz a design with transactions, stalls, parameters and a reference model. */
export function defineBench<
  P extends ModulePorts,
  Parameters extends { [K in keyof Parameters]: ParameterValue } = Record<string, never>,
>(definition: BenchDefinition<P, Parameters>): Bench {
  for (const key of ['module', 'setup'] as const) {
    if (typeof definition[key] !== 'function')
      throw new TickwireError(`the bench '${definition.name}' needs a function '${key}'.`);
  }
  return Object.freeze({ ...definition, [IS_BENCH]: true }) as object as Bench;
}

/** Whether something was made by `defineBench`. */
export const isBench = (value: unknown): value is Bench =>
  typeof value === 'object' && value !== null && IS_BENCH in value;

/** The defaults of a bench's parameters, with some replaced. An unknown name or a wrong type is refused. */
export function benchParameters(
  { name, parameters = {} }: Pick<Bench, 'name' | 'parameters'>,
  given: ParameterValues = {},
): ParameterValues {
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(parameters, key)) {
      throw new TickwireError(
        `${name} has no parameter '${key}'. It has ${Object.keys(parameters).join(', ') || 'none'}.`,
      );
    }
    const expected = typeof parameters[key].default;
    if (expected !== 'undefined' && value !== undefined && typeof value !== expected) {
      throw new TickwireError(
        `the parameter '${key}' of ${name} must be a ${expected}, but is ${JSON.stringify(value)}.`,
      );
    }
  }
  return Object.fromEntries(
    Object.entries(parameters).map(([key, parameter]) => [
      key,
      Object.hasOwn(given, key) ? given[key] : parameter.default,
    ]),
  );
}
