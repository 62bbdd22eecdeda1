// Plays a case's input table, and redraws a cycle that would break an assumption.
import type { Agent } from '../engine/agents.js';
import type { Random } from '../random.js';
import type { InputTable } from './case.js';
import { applyCell, drawCell, drawCells, type Column } from './columns.js';
import type { Variant } from './variant.js';

const MOST_REDRAWS = 64;

/** Ends a case that cannot go on without breaking an assumption. */
export class Rejected extends Error {
  constructor(readonly assumption: string) {
    super(`the assumption '${assumption}' cannot be met`);
  }
}

export interface InputGroup {
  readonly columns: readonly Column[];
  readonly hold?: () => boolean;
}

export class InputPlayer implements Agent {
  readonly name = 'random inputs';
  redraws = 0;
  /** Draws a new table whenever it reaches the end of one. */
  endless = false;
  /** Past the end of its table, it takes whatever is offered and offers nothing. */
  draining = false;
  /** Its table has ended, and the case goes on only for a watch. */
  overtime = false;
  private readonly cells: (readonly number[])[][];
  private readonly held: boolean[];
  private ownsCells = false;

  constructor(
    private readonly variant: Variant,
    readonly domain: string,
    private readonly groups: readonly InputGroup[],
    private readonly played: InputTable,
    /** The next row. */
    public row: number,
    /** Absent in a replay, which must not change the case. */
    private readonly random?: Random,
  ) {
    this.cells = groups.map(({ columns }) => columns.map(({ name }) => played.columns[name] ?? []));
    this.held = groups.map(() => false);
  }

  get progress(): number {
    return Math.min(this.row, this.played.rows);
  }

  get rowsLeft(): number {
    return Math.max(0, this.played.rows - this.row);
  }

  waitingFor(): string | undefined {
    return this.row < this.played.rows ? 'its remaining cycles' : undefined;
  }

  /** The table with the values that were really played. */
  get table(): InputTable {
    if (!this.ownsCells) return this.played;
    const entries = this.groups.flatMap(({ columns }, g) =>
      columns.map(({ name }, c) => [name, this.cells[g][c]] as const),
    );
    return { rows: this.played.rows, columns: Object.fromEntries(entries) };
  }

  drive(): void {
    const { groups, cells, held, row } = this;
    for (let g = 0; g < groups.length; g++) {
      const { columns, hold } = groups[g];
      if ((held[g] = hold?.() ?? false)) continue;
      for (let c = 0; c < columns.length; c++) {
        const cell = row < cells[g][c].length ? cells[g][c][row] : this.cellPastEnd(g, c);
        applyCell(columns[c], cell % columns[c].bound);
      }
    }
    if (this.variant.assumptions.length > 0) this.meetAssumptions();
  }

  /** Other drivers may still be at work. A bare module gets a fixed pattern, as an input stuck at 0 could look like a hang. */
  private cellPastEnd(group: number, column: number): number {
    if (this.draining) {
      const { name } = this.groups[group].columns[column];
      return Number(this.variant.sim.handshakes.some(({ signals }) => signals.indexOf(name) > 0));
    }
    if (!this.variant.bench.automatic || (this.variant.lanes.size === 0 && !this.overtime)) return 0;
    const mixed = Math.imul(this.row + 977 * group + 131 * column, 0x9e3779b1);
    return Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) >>> 12;
  }

  sample(): void {
    const { random, played } = this;
    if (++this.row < played.rows || !this.endless || !random) return;
    this.groups.forEach(
      ({ columns }, g) =>
        (this.cells[g] = columns.map((column) => drawCells(column, played.rows, random, true))),
    );
    this.row = 0;
  }

  private meetAssumptions(): void {
    const { groups, row, random } = this;
    for (let attempt = 0, broken; (broken = this.variant.brokenAssumption(this.domain)); attempt++) {
      const { inputs, name } = broken;
      const free = groups.flatMap(({ columns }, g) =>
        this.held[g]
          ? []
          : columns.flatMap((column, c) => (inputs.has(column.handle.path) ? { column, g, c } : [])),
      );
      // An assumption that no randomized input can affect is the bench's own to keep.
      if (free.length === 0 && !this.variant.bench.automatic) return;
      if (!random || free.length === 0 || attempt === MOST_REDRAWS || row >= this.played.rows)
        throw new Rejected(name);
      if (attempt === 0) this.redraws++;
      if (!this.ownsCells)
        this.cells.forEach((group) => group.forEach((cells, c) => (group[c] = [...cells])));
      this.ownsCells = true;
      // Chance is tried first. What it cannot hit is often the last cycle's value, 0, or another input's value.
      const guess = attempt % 8;
      const peer = random.pick(free);
      for (const { column, g, c } of free) {
        const cells = this.cells[g][c] as number[];
        if (guess === 3) cells[row] = cells[row - 1] ?? 0;
        else if (guess === 5) cells[row] = random.chance(0.75) ? 0 : cells[row];
        else if (guess === 6 && column.bound === peer.column.bound)
          cells[row] = this.cells[peer.g][peer.c][row];
        else if (guess === 0 || random.chance(0.6)) cells[row] = drawCell(column, random);
        applyCell(column, cells[row]);
      }
    }
  }
}
