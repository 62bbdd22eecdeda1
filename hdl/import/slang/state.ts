// The values of variables while a block is run symbolically, and the paths that the run splits into.
import type { Node } from '../../netlist/netlist.js';
import type { Net } from '../circuit/circuit.js';
import {
  and,
  cat,
  FALSE,
  isAllOnes,
  isConstant,
  isZero,
  mux,
  not,
  or,
  same,
  slice,
  TRUE,
  zeros,
} from '../circuit/logic.js';

/** Where one scalar of a variable is kept during a run. */
export interface Cell {
  readonly width: number;
  /** Absent for an automatic variable. */
  readonly net?: Net;
  /** Holds what non-blocking assignments have given the net. */
  readonly isPending?: boolean;
  /** Its function has returned, so paths need not be joined for it. */
  isGone?: boolean;
}

/** Some neighbouring bits of a cell. `written` is high on the paths that have assigned them. */
export interface Run {
  readonly value: Node;
  readonly written: Node;
}

/** Least significant first. */
export type Runs = readonly Run[];

/** What some path has assigned. */
export type Changes = Map<Cell, Runs>;

export interface Path {
  readonly condition: Node;
  readonly changes: Changes;
}

/** A place that `break`, `continue`, `return` or `disable` can go to. */
export interface Exit {
  readonly depth: number;
  readonly paths: Path[];
}

export function runsBetween(runs: Runs, low: number, end: number): Run[] {
  const found: Run[] = [];
  let start = 0;
  for (const run of runs) {
    const from = Math.max(low, start);
    const to = Math.min(end, start + run.value.width);
    if (to - from === run.value.width) found.push(run);
    else if (to > from)
      found.push({ value: slice(run.value, from - start, to - from), written: run.written });
    start += run.value.width;
    if (start >= end) break;
  }
  return found;
}

/** Joins neighbours that are both constant, so that a loop over the bits of a constant leaves one run. */
function tidied(runs: readonly Run[]): Runs {
  const tidy: Run[] = [];
  for (const run of runs) {
    const last = tidy.at(-1);
    if (last && isConstant(last.value) && isConstant(run.value) && same(last.written, run.written))
      tidy[tidy.length - 1] = { value: cat([run.value, last.value]), written: run.written };
    else tidy.push(run);
  }
  return tidy;
}

export class State {
  /** High on the path that is being run. */
  guard: Node = TRUE;
  readonly values: Changes = new Map();
  /** For each open branch, what the cells that it has assigned held before. */
  private readonly journals: Map<Cell, Runs | undefined>[] = [];
  /** How many paths have left for an exit that is still open. */
  private leaving = 0;

  constructor(
    /** Whether a net keeps its value where it is not assigned, as in a clocked block. */
    private readonly holds: boolean,
    private readonly startOf: (net: Net) => Node = (net) => net.signal,
  ) {}

  get isReachable(): boolean {
    return !isZero(this.guard);
  }

  /** Whether the value of a cell's unwritten bits matters. In a combinational block it is the latch's business. */
  keeps(cell: Cell): boolean {
    return this.holds || !cell.net;
  }

  runsOf(cell: Cell): Runs {
    return (
      this.values.get(cell) ?? [
        { value: cell.net ? this.startOf(cell.net) : zeros(cell.width), written: FALSE },
      ]
    );
  }

  set(cell: Cell, runs: Runs): void {
    const journal = this.journals.at(-1);
    if (journal && !journal.has(cell)) journal.set(cell, this.values.get(cell));
    this.values.set(cell, runs);
  }

  /** Assigns some bits where `condition` holds. */
  write(cell: Cell, low: number, value: Node, condition: Node = TRUE): void {
    if (value.width === cell.width && isAllOnes(condition)) return this.set(cell, [{ value, written: TRUE }]);
    const runs = this.runsOf(cell);
    const end = low + value.width;
    const written = this.choose(cell, condition, [{ value, written: TRUE }], runsBetween(runs, low, end));
    this.set(cell, tidied([...runsBetween(runs, 0, low), ...written, ...runsBetween(runs, end, cell.width)]));
  }

  forget(cell: Cell): void {
    cell.isGone = true;
    this.values.delete(cell);
  }

  /** Runs `body` where `condition` holds, and then takes back what it assigned. */
  private attempt(condition: Node, body: () => void): { changes: Changes; guard: Node; leftEarly: boolean } {
    const outer = this.guard;
    const entered = (this.guard = and(outer, condition));
    this.journals.push(new Map());
    body();
    const { guard } = this;
    this.guard = outer;
    return { changes: this.rollBack(), guard, leftEarly: guard !== entered };
  }

  private rollBack(): Changes {
    const changes: Changes = new Map();
    for (const [cell, before] of this.journals.pop() ?? []) {
      if (cell.isGone) continue;
      changes.set(cell, this.runsOf(cell));
      if (before) this.values.set(cell, before);
      else this.values.delete(cell);
    }
    return changes;
  }

  /**
   * Runs the first arm whose condition holds, or else `otherwise`. If `exclusive`, no two conditions hold together.
   * `otherwise` gets what the arms assigned.
   */
  branch(
    arms: readonly { condition: Node; body: () => void }[],
    otherwise: (assigned: readonly Path[]) => void,
    exclusive = false,
  ): void {
    const possible = arms.filter(({ condition }) => !isZero(condition));
    const certain = possible.findIndex(({ condition }) => isConstant(condition));
    if (certain === 0) return possible[0].body();
    if (possible.length === 0) return otherwise([]);

    const paths: Path[] = [];
    const guards: Node[] = [];
    let anyLeft = false;
    let noneYet: Node = TRUE;
    const follow = (condition: Node, taken: Node, body: () => void): void => {
      const { changes, guard, leftEarly } = this.attempt(taken, body);
      anyLeft ||= leftEarly;
      guards.push(guard);
      if (!isZero(guard)) paths.push({ condition, changes });
    };
    for (const { condition, body } of certain < 0 ? possible : possible.slice(0, certain)) {
      follow(condition, exclusive ? condition : and(noneYet, condition), body);
      noneYet = and(noneYet, not(condition));
    }
    follow(TRUE, noneYet, certain < 0 ? () => otherwise(paths) : possible[certain].body);
    this.join(paths, exclusive);
    if (anyLeft) this.guard = guards.reduce(or);
  }

  /** Takes the changes of the first path whose condition holds. The last path stands for all other cases. */
  private join(paths: readonly Path[], exclusive: boolean): void {
    const last = paths.at(-1);
    if (!last) return;
    const assigners = new Map<Cell, Path[]>();
    for (const path of paths)
      for (const cell of path.changes.keys())
        assigners
          .set(cell, assigners.get(cell) ?? [])
          .get(cell)
          ?.push(path);

    for (const [cell, assigning] of assigners) {
      if (cell.isGone) continue;
      const before = this.runsOf(cell);
      let runs = last.changes.get(cell) ?? before;
      const relevant = exclusive && runs === before ? assigning : paths.slice(0, -1);
      for (const { condition, changes } of relevant.toReversed())
        runs = this.choose(cell, condition, changes.get(cell) ?? before, runs);
      this.set(cell, runs);
    }
  }

  private choose(cell: Cell, condition: Node, ifTrue: Runs, ifFalse: Runs): Runs {
    if (ifTrue === ifFalse || isConstant(condition)) return isZero(condition) ? ifFalse : ifTrue;
    const keeps = this.keeps(cell);
    const one = (a: Run, b: Run): Run => {
      if (a === b) return a;
      if (keeps)
        return { value: mux(condition, a.value, b.value), written: isZero(a.written) ? b.written : TRUE };
      const value = isZero(a.written)
        ? b.value
        : isZero(b.written)
          ? a.value
          : mux(condition, a.value, b.value);
      return { value, written: mux(condition, a.written, b.written) };
    };
    const rest = (run: Run, used: number): Run => ({
      ...run,
      value: slice(run.value, used, run.value.width - used),
    });
    const first = (run: Run, width: number): Run =>
      run.value.width === width ? run : { ...run, value: slice(run.value, 0, width) };

    const chosen: Run[] = [];
    let a = ifTrue[0];
    let b = ifFalse[0];
    for (let i = 0, j = 0; i < ifTrue.length;) {
      const width = Math.min(a.value.width, b.value.width);
      chosen.push(one(first(a, width), first(b, width)));
      a = a.value.width > width ? rest(a, width) : ifTrue[++i];
      b = b.value.width > width ? rest(b, width) : ifFalse[++j];
    }
    return chosen;
  }

  /** Runs `body`, which may leave by the exit that it is given. */
  withExit(body: (exit: Exit) => void): void {
    const exit: Exit = { depth: this.journals.length, paths: [] };
    this.journals.push(new Map());
    const { guard: entered } = this;
    const leavers = this.leaving;
    body(exit);
    const staying = { condition: this.guard, changes: this.rollBack() };
    const paths = this.isReachable ? [...exit.paths, staying] : exit.paths;
    this.leaving -= exit.paths.length;
    this.guard =
      this.leaving === leavers ? entered : paths.map(({ condition }) => condition).reduce(or, FALSE);
    this.join(paths, false);
  }

  leaveBy(exit: Exit): void {
    const changes: Changes = new Map();
    for (const journal of this.journals.slice(exit.depth))
      for (const cell of journal.keys()) if (!cell.isGone) changes.set(cell, this.runsOf(cell));
    exit.paths.push({ condition: this.guard, changes });
    this.leaving++;
    this.guard = FALSE;
  }
}
