// A case: everything that one run depends on, as plain data.

/** One parameter of a bench. `undefined` leaves the choice to the design. */
export type ParameterValue = number | string | boolean | undefined;
/** A bench's parameters, by name. */
export type ParameterValues = Readonly<Record<string, ParameterValue>>;

/** A list of transactions. Each origin is the seed that generated its item, or -1 once the item has been changed. */
export interface TransactionLane {
  readonly items: readonly unknown[];
  readonly origins: readonly number[];
  /** Its one item is a value of `choose`, and does not count as a transaction. */
  readonly chosen?: boolean;
}

/** Values for the randomized inputs of one clock: a column for each 32 bits of an input, and a row for each cycle. */
export interface InputTable {
  readonly rows: number;
  readonly columns: Readonly<Record<string, readonly number[]>>;
}

/** One clock edge of an exact run. */
export interface ExactStep {
  /** The clocks that rise together. Defaults to all of them. */
  readonly clocks?: readonly string[];
  /** The bits of the top's inputs before the edge, resets too, by path. An input that is not named keeps its value. */
  readonly inputs: Readonly<Record<string, bigint>>;
}

/** A run that leaves nothing to the bench, such as a solver's counterexample. */
export interface ExactRun {
  /** First values of registers, by path, and of the words of memories, as `path[address]`. */
  readonly start: Readonly<Record<string, bigint>>;
  readonly steps: readonly ExactStep[];
  /** How many of the first steps are the power-up reset, in which no check is judged. Defaults to 0. */
  readonly unchecked?: number;
}

/** One run of a bench. Whatever is missing from it is as quiet as can be: no transactions, no stalls, inputs at 0. */
export interface FuzzCase {
  readonly parameters: ParameterValues;
  /** The periods of the clocks, if not their own. */
  readonly periods?: Readonly<Record<string, number>>;
  /** The seed for registers without a reset value. Without it they start at 0. */
  readonly randomInit?: number;
  /** The seed for registers whose own reset the design's reset does not raise. Without it they start at their reset values. */
  readonly randomUnreached?: number;
  /** The seed for memories without first contents. Without it they start at 0. */
  readonly randomMemories?: number;
  /** The cycle in which reset is pulsed and the bench starts again. */
  readonly resetAt?: number;
  /** A clock that is reset alone once the case has come to rest. The bench then plays the case again. */
  readonly loneReset?: string;
  /** How many cycles each reset lasts. Without it, one, and checks are judged in the power-up reset too. */
  readonly resetCycles?: number;
  /** What inputs without a protocol hold during a reset, by column. */
  readonly resetInputs?: Readonly<Record<string, number>>;
  /** The seed that decides which bits cross between clock domains a cycle late. Without it, none does. */
  readonly lateBits?: number;
  /** A register that must not be sampled by another clock just as adding 1 changes several of its bits. */
  readonly binaryCount?: string;
  /** The waivers that it runs under. */
  readonly waived?: readonly string[];
  /** Checks that it runs on past, to show another failure. One inside an instance is written `instance: name`. */
  readonly passedOver?: readonly string[];
  /** Takes the place of all other stimulus, and of the bench's setup. */
  readonly exact?: ExactRun;
  readonly transactions: Readonly<Record<string, TransactionLane>>;
  /** For each channel, how many cycles it goes, then stalls, then goes, and so on. After the list it never stalls. */
  readonly stalls: Readonly<Record<string, readonly number[]>>;
  /** By clock. */
  readonly inputs: Readonly<Record<string, InputTable>>;
}

export const startsAtRandom = ({ randomInit, randomUnreached, randomMemories }: FuzzCase): boolean =>
  (randomInit ?? randomUnreached ?? randomMemories) !== undefined;

export const emptyCase = (parameters: ParameterValues): FuzzCase => ({
  parameters,
  transactions: {},
  stalls: {},
  inputs: {},
});

/** A copy of a list with `count` items at `start` replaced. */
export function spliced<T>(
  list: readonly T[],
  start: number,
  count: number,
  inserted: readonly T[] = [],
): T[] {
  return list.slice(0, start).concat(inserted, list.slice(start + count));
}

export function withLane(
  from: FuzzCase,
  name: string,
  start: number,
  count: number,
  inserted?: TransactionLane,
): FuzzCase {
  const { items, origins } = from.transactions[name];
  const lane = {
    items: spliced(items, start, count, inserted?.items),
    origins: spliced(origins, start, count, inserted?.origins),
  };
  return { ...from, transactions: { ...from.transactions, [name]: lane } };
}

export function withStalls(from: FuzzCase, name: string, runs: readonly number[]): FuzzCase {
  return { ...from, stalls: { ...from.stalls, [name]: runs } };
}

/** Changes every column of a table alike. `rows` is its new length. */
export function withColumns(
  from: FuzzCase,
  clock: string,
  rows: number,
  change: (column: readonly number[], name: string) => readonly number[],
): FuzzCase {
  const columns: Record<string, readonly number[]> = {};
  for (const name in from.inputs[clock].columns)
    columns[name] = change(from.inputs[clock].columns[name], name);
  return { ...from, inputs: { ...from.inputs, [clock]: { rows, columns } } };
}

export function withoutRows(from: FuzzCase, clock: string, start: number, count: number): FuzzCase {
  const removed = Math.max(0, Math.min(count, from.inputs[clock].rows - start));
  return withColumns(from, clock, from.inputs[clock].rows - removed, (column) =>
    spliced(column, start, removed),
  );
}

export const countTransactions = ({ transactions }: FuzzCase): number =>
  Object.values(transactions).reduce((sum, { items, chosen }) => sum + (chosen ? 0 : items.length), 0);
