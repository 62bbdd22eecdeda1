// A case: everything that one run depends on, as plain data.

/** One parameter of a bench. `undefined` leaves the choice to the design. */
export type ParameterValue = number | string | boolean | undefined;
/** A bench's parameters, by name. */
export type ParameterValues = Readonly<Record<string, ParameterValue>>;

/** A list of transactions. Each origin is the seed that generated its item, or -1 once the item has been changed. */
export interface TransactionLane {
  readonly items: readonly unknown[];
  readonly origins: readonly number[];
}

/** Values for the randomized inputs of one clock: a column for each 32 bits of an input, and a row for each cycle. */
export interface InputTable {
  readonly rows: number;
  readonly columns: Readonly<Record<string, readonly number[]>>;
}

/** One run of a bench. Whatever is missing from it is as quiet as can be: no transactions, no stalls, inputs at 0. */
export interface FuzzCase {
  readonly parameters: ParameterValues;
  /** The periods of the clocks, if not their own. */
  readonly periods?: Readonly<Record<string, number>>;
  /** The seed for registers without a reset value. Without it they start at 0. */
  readonly randomInit?: number;
  /** The cycle in which reset is pulsed and the bench starts again. */
  readonly resetAt?: number;
  readonly transactions: Readonly<Record<string, TransactionLane>>;
  /** For each channel, how many cycles it goes, then stalls, then goes, and so on. After the list it never stalls. */
  readonly stalls: Readonly<Record<string, readonly number[]>>;
  /** By clock. */
  readonly inputs: Readonly<Record<string, InputTable>>;
}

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
  Object.values(transactions).reduce((sum, { items }) => sum + items.length, 0);
