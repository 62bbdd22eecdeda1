// Makes a failing case as small as it can while it fails the same check. It works on the plain data alone, so a
// mutated or reloaded case shrinks as well as a new one.
import { TickwireError } from '../../hdl/errors.js';
import type { CheckFailure } from '../failure.js';
import { Random } from '../random.js';
import {
  spliced,
  withColumns,
  withLane,
  withoutRows,
  withStalls,
  type ExactRun,
  type FuzzCase,
  type ParameterValue,
  type ParameterValues,
} from './case.js';
import { spelledOut } from './exact.js';
import { mutateCase } from './mutate-case.js';
import { failureKey, runCase } from './run-case.js';
import { generate, shrinkable } from './transactions.js';
import { Variant } from './variant.js';
import { WATCHDOG } from './watchdog.js';

export interface Failing {
  readonly variant: Variant;
  readonly case: FuzzCase;
  readonly failure: CheckFailure;
  readonly cycles: number;
}

export interface ShrinkOptions {
  readonly seconds: number;
  /** Parameters that the user chose, and that must stay. */
  readonly pinned: ReadonlySet<string>;
  /** It is one of several failures, and must not turn into the same rule on another port. */
  readonly keepsName?: boolean;
  readonly onSmaller?: (best: Failing) => void;
}

/** Random changes can find a shorter way to the failure that no deletion leads to. */
const SEARCH_CYCLES = 60_000;
const OTHER_SEEDS = 64;

const SETTINGS = [
  'passedOver',
  'loneReset',
  'resetAt',
  'lateBits',
  'resetInputs',
  'randomMemories',
  'randomUnreached',
  'randomInit',
  'periods',
] as const;

export function shrink(start: Failing, options: ShrinkOptions): Failing {
  return new Shrinker(start, options).run();
}

class Shrinker {
  private accepted = 0;
  /** A simpler case may be longer. A search must beat the shortest so far, or the two would undo each other for ever. */
  private fewestCycles = Infinity;
  private readonly deadline: number;
  private readonly triedParameters = new Set<string>();

  constructor(
    private best: Failing,
    private readonly options: ShrinkOptions,
  ) {
    this.deadline = performance.now() + 1000 * options.seconds;
  }

  private get case(): FuzzCase {
    return this.best.case;
  }

  private get expired(): boolean {
    return performance.now() > this.deadline;
  }

  run(): Failing {
    this.attempt(this.case);
    for (let before = -1; before !== this.accepted && !this.expired;) {
      before = this.accepted;
      this.dropSettings();
      if (this.case.exact) {
        this.shrinkExact();
        continue;
      }
      this.dropStalls();
      this.dropTransactions();
      for (const clock of Object.keys(this.case.inputs)) this.dropRows(clock);
      this.shrinkParameters();
      this.shrinkTransactions();
      for (const clock of Object.keys(this.case.inputs)) this.shrinkCells(clock);
      this.shrinkStalls();
      if (before === this.accepted) this.searchEarlierTear();
      if (before === this.accepted) this.searchShorter();
    }
    return this.best;
  }

  /** Keeps the candidate if it fails the same check, within `stopAt` cycles. */
  private attempt(candidate: FuzzCase, variant = this.best.variant, stopAt?: number): boolean {
    if (this.expired) return false;
    let outcome;
    try {
      outcome = runCase(variant, candidate, { transplanted: variant !== this.best.variant, stopAt });
    } catch (error) {
      if (error instanceof TickwireError) return false;
      throw error;
    }
    const { failure, cycles, context } = outcome;
    if (!failure || !this.isSameCheck(failure)) return false;
    if (cycles > (stopAt ?? Infinity)) return false;
    let played = context.played;
    // After a lone reset the table is played again, and the first pass may need all of it.
    for (const { domain, row } of played.loneReset === undefined ? context.players : [])
      played = withoutRows(played, domain, row + 1, Infinity);
    this.best = { variant, case: played, failure, cycles };
    this.accepted++;
    this.fewestCycles = Math.min(this.fewestCycles, cycles);
    this.options.onSmaller?.(this.best);
    return true;
  }

  /** The numbers in the names of ports may change as a case shrinks. */
  private isSameCheck(failure: CheckFailure): boolean {
    const keyOf = (each: CheckFailure): string =>
      this.options.keepsName ? failureKey(each) : failureKey(each).replace(/_\d+/g, '');
    return keyOf(failure) === keyOf(this.best.failure);
  }

  /** Tries to remove runs of items, from all of them down to one. Short lists are tried at every offset. */
  private removeRuns(
    length: () => number,
    without: (start: number, count: number) => FuzzCase[],
    unit = 1,
  ): void {
    for (
      let count = length();
      count >= unit && !this.expired;
      count = count > 8 * unit ? Math.ceil(count / 2 / unit) * unit : count - unit
    ) {
      const stride = length() <= 48 * unit ? unit : count;
      for (
        let start = length() - count;
        start >= 0 && !this.expired;
        start = Math.min(start - stride, length() - count)
      ) {
        without(start, count).some((candidate) => this.attempt(candidate));
      }
    }
  }

  private removeEntries<V>(
    current: () => Readonly<Record<string, V>>,
    using: (entries: Record<string, V>) => FuzzCase,
  ): void {
    this.removeRuns(
      () => Object.keys(current()).length,
      (start, count) => [using(Object.fromEntries(spliced(Object.entries(current()), start, count)))],
    );
  }

  /** Finds a small value that still fails, by trying 0 and 1 and then halving the distance. */
  private lower(current: () => number | undefined, using: (value: number) => FuzzCase): void {
    for (const value of [0, 1]) if ((current() ?? 0) <= value || this.attempt(using(value))) return;
    for (let low = 1; (current() ?? 0) - low > 1 && !this.expired;) {
      const middle = Math.floor((low + (current() ?? 0)) / 2);
      if (!this.attempt(using(middle))) low = middle;
    }
  }

  private dropSettings(): void {
    for (const key of SETTINGS) {
      if (this.case[key] !== undefined) this.attempt({ ...this.case, [key]: undefined });
    }
    this.removeEntries(
      () => this.case.resetInputs ?? {},
      (resetInputs) => ({ ...this.case, resetInputs }),
    );
    // Often it is only what follows the reset that matters.
    const { resetAt, inputs } = this.case;
    if (resetAt !== undefined) {
      this.attempt(
        Object.keys(inputs).reduce((rest, clock) => withoutRows(rest, clock, 0, resetAt), {
          ...this.case,
          resetAt: undefined,
        } as FuzzCase),
      );
    }
    this.lower(
      () => this.case.resetAt,
      (value) => ({ ...this.case, resetAt: value }),
    );
  }

  /** The steps of the power-up reset all stay, since without it any state would do. */
  private shrinkExact(): void {
    const run = (): ExactRun => spelledOut(this.case.exact as ExactRun);
    const using = (changes: Partial<ExactRun>): FuzzCase => ({
      ...this.case,
      exact: { ...run(), ...changes },
    });
    const { unchecked = 0, steps } = run();
    this.removeRuns(
      () => run().steps.length - unchecked,
      (start, count) => [using({ steps: spliced(run().steps, unchecked + start, count) })],
    );
    this.removeEntries(
      () => run().start,
      (start) => using({ start }),
    );
    const resets = [...this.best.variant.sim.design.source.resets.values()].map(({ name }) => name);
    for (const name of Object.keys(steps.at(-1)?.inputs ?? {}).filter((input) => !resets.includes(input))) {
      const zeroAt = (only?: number): boolean => {
        const before = run().steps;
        const isChanged = (step: number): boolean =>
          (only ?? step) === step && Boolean(before[step].inputs[name]);
        const after = before.map((step, i) =>
          isChanged(i) ? { ...step, inputs: { ...step.inputs, [name]: 0n } } : step,
        );
        return !before.some((_, i) => isChanged(i)) || this.attempt(using({ steps: after }));
      };
      if (zeroAt()) continue;
      for (let step = run().steps.length - 1; step >= 0 && !this.expired; step--) zeroAt(step);
    }
  }

  private dropStalls(): void {
    const stalling = (): string[] =>
      Object.keys(this.case.stalls).filter((name) => this.case.stalls[name].length > 0);
    if (stalling().length > 1) this.attempt({ ...this.case, stalls: {} });
    for (const name of stalling()) this.attempt(withStalls(this.case, name, []));
  }

  private shrinkStalls(): void {
    for (const name of Object.keys(this.case.stalls)) {
      const runs = (): readonly number[] => this.case.stalls[name] ?? [];
      const without = (start: number, count: number): FuzzCase[] => {
        // Stalling or going straight through the removed runs keeps what follows in its place.
        const total = runs()
          .slice(start, start + count)
          .reduce((sum, run) => sum + run, 0);
        const merged =
          count > 2
            ? [
                [0, total],
                [total, 0],
              ]
            : [];
        return [[], ...merged].map((inserted) =>
          withStalls(this.case, name, spliced(runs(), start, count, inserted)),
        );
      };
      this.removeRuns(() => runs().length - (runs().length % 2), without, 2);
      for (let i = 0; i < runs().length; i++)
        this.lower(
          () => runs()[i],
          (value) => withStalls(this.case, name, spliced(runs(), i, 1, [value])),
        );
    }
  }

  private dropTransactions(): void {
    for (const name of Object.keys(this.case.transactions)) {
      if (this.best.variant.lanes.get(name)?.minLength) continue;
      this.removeRuns(
        () => this.case.transactions[name]?.items.length ?? 0,
        (start, count) => [withLane(this.case, name, start, count)],
      );
    }
  }

  private shrinkTransactions(): void {
    for (const name of Object.keys(this.case.transactions)) {
      const items = this.best.variant.lanes.get(name)?.items;
      for (let i = 0; items && i < (this.case.transactions[name]?.items.length ?? 0); i++) {
        const lane = this.case.transactions[name];
        let item = shrinkable(items, lane.items[i], lane.origins[i]);
        while (item) {
          const candidates = items.shrink(item.value, item.context);
          item = undefined;
          for (const smaller of candidates) {
            if (this.expired) return;
            if (!this.attempt(withLane(this.case, name, i, 1, { items: [smaller.value], origins: [-1] })))
              continue;
            item = smaller;
            break;
          }
        }
      }
    }
  }

  private dropRows(clock: string): void {
    const rows = (): number => this.case.inputs[clock].rows;
    this.removeRuns(rows, (start, count) => {
      const { resetAt } = this.case;
      const shorter = withoutRows(this.case, clock, start, count);
      return [
        resetAt !== undefined && resetAt > start
          ? { ...shorter, resetAt: Math.max(start, resetAt - count) }
          : shorter,
      ];
    });
    // Two cycles that do different things can often be one.
    for (let row = Math.min(rows(), 200) - 2; row >= 0; row = Math.min(row, rows() - 1) - 1) {
      this.attempt(
        withColumns(this.case, clock, rows() - 1, (cells) =>
          spliced(cells, row, 2, [cells[row + 1] || cells[row]]),
        ),
      );
    }
  }

  private shrinkCells(clock: string): void {
    for (const name of Object.keys(this.case.inputs[clock].columns)) {
      const cells = (): readonly number[] => this.case.inputs[clock].columns[name] ?? [];
      const using = (change: (cell: number, row: number) => number): FuzzCase =>
        withColumns(this.case, clock, this.case.inputs[clock].rows, (column, other) =>
          other === name ? column.map(change) : column,
        );
      if (cells().every((cell) => cell === 0) || this.attempt(using(() => 0))) continue;
      for (let row = cells().length - 1; row >= 0 && !this.expired; row--) {
        this.lower(
          () => cells()[row],
          (value) => using((cell, at) => (at === row ? value : cell)),
        );
      }
    }
  }

  private shrinkParameters(): void {
    for (const [name, { vary }] of Object.entries(this.best.variant.bench.parameters ?? {})) {
      if (!vary || this.options.pinned.has(name)) continue;
      const smaller = (value: unknown): unknown[] =>
        [...vary.shrink(value as never, undefined).take(4)].map((found) => found.value);
      // A default may lie outside the range that is varied. Then anything in that range is worth a try.
      const candidates = (value: unknown, some = generate(vary, 1).value): unknown[] =>
        vary.canShrinkWithoutContext(value)
          ? smaller(value)
          : value !== undefined && vary.canShrinkWithoutContext(some)
            ? [...smaller(some), some]
            : [];
      while (
        candidates(this.case.parameters[name]).some((value) =>
          this.attemptParameters({ ...this.case.parameters, [name]: value as ParameterValue }),
        )
      );
    }
  }

  private attemptParameters(parameters: ParameterValues): boolean {
    const key = JSON.stringify(parameters);
    if (this.expired || this.triedParameters.has(key)) return false;
    this.triedParameters.add(key);
    try {
      return this.attempt(
        { ...this.case, parameters },
        new Variant(this.best.variant.bench, parameters, { coverage: false }),
      );
    } catch (error) {
      // Whatever is wrong with these parameters, the failure in hand must not be lost over it.
      if (error instanceof TickwireError) return false;
      throw error;
    }
  }

  /** Other late bits may lead to the same failure sooner. */
  private searchEarlierTear(): void {
    for (let seed = 0; seed < OTHER_SEEDS && this.case.lateBits !== undefined; seed++)
      this.attempt({ ...this.case, lateBits: seed }, this.best.variant, this.fewestCycles - 1);
  }

  private searchShorter(): void {
    if (Object.keys(this.case.transactions).length > 0 || this.best.failure.check === WATCHDOG) return;
    const random = new Random(this.best.cycles);
    for (
      let spent = 0;
      spent < SEARCH_CYCLES && this.best.cycles > 1 && !this.expired;
      spent += this.best.cycles + 10
    ) {
      const { variant } = this.best;
      this.attempt(mutateCase(variant, this.case, this.case, random), variant, this.fewestCycles - 1);
    }
  }
}
