// Reads and assigns variables and memories while one block is run.
import type { Node } from '../../netlist/netlist.js';
import type { CallSite } from '../../source/call-site.js';
import type { Circuit, Memory, Net } from '../circuit/circuit.js';
import * as logic from '../circuit/logic.js';
import { and, cat, constant, isAllOnes, isConstant, isZero, mux, not, or, slice } from '../circuit/logic.js';
import { alwaysHolds } from '../circuit/tautology.js';
import { runsBetween, State, type Cell } from './state.js';
import type { Variable } from './variables.js';

export interface Writing {
  readonly isBlocking: boolean;
  readonly condition: Node;
  /** The bits that are assigned, if not all. */
  readonly mask?: Node;
}

export const BLOCKING: Writing = { isBlocking: true, condition: logic.TRUE };

export type Mode = 'initial' | 'clocked' | 'combinational';

export interface WordWrite {
  readonly memory: Memory;
  readonly address: Node;
  readonly data: Node;
  readonly mask?: Node;
  readonly enable: Node;
  readonly isBlocking: boolean;
  readonly site: CallSite;
}

const merged = (old: Node, value: Node, mask?: Node): Node =>
  mask ? or(and(old, not(mask)), and(value, mask)) : value;

/** What an initial block reads from a net that it has not assigned. Every other block has been run by then. */
function valueAtStart({ initial, twoState, drivers, signal, width }: Net): Node {
  const source = drivers.length === 1 && drivers[0].width === width ? drivers[0].source : undefined;
  if (source?.kind === 'logic' && isConstant(source.value)) return source.value;
  const isKnown =
    twoState === true || (initial !== undefined && isAllOnes(logic.number(width, initial.known)));
  const isVariable = drivers.every((driver) => driver.source.kind === 'register');
  return isKnown && isVariable ? constant(width, initial?.bits ?? 0n) : signal;
}

export class Store {
  readonly state: State;
  /** In the order in which they were made. An initial block's constant ones go straight into the memory. */
  readonly wordWrites: WordWrite[] = [];
  /** Nets whose values are taken as given, as a reset's is while the branch under it is run. */
  readonly assumed = new Map<Node, Node>();
  /** Reads see what nets held before this block ran, as `$past` and properties do. */
  sampling = false;
  /** The first line that assigns each net. */
  readonly firstAssigned = new Map<Net, CallSite>();
  private readonly pending = new Map<Cell, Cell>();

  constructor(
    private readonly circuit: Circuit,
    readonly mode: Mode,
    private readonly siteNow: () => CallSite,
  ) {
    this.state = new State(mode !== 'combinational', mode === 'initial' ? valueAtStart : undefined);
  }

  /** Calls `visit` on each cell that some bits lie in, least significant first. */
  private each(
    { scalars, cells }: Variable,
    low: number,
    width: number,
    visit: (cell: Cell, lowInCell: number, count: number, done: number) => void,
  ): void {
    let i = cells.length === 1 ? 0 : logic.firstWhere(cells.length, (at) => scalars[at].low > low) - 1;
    for (let done = 0; done < width; i++) {
      const lowInCell = low + done - scalars[i].low;
      const count = Math.min(width - done, cells[i].width - lowInCell);
      visit(cells[i], lowInCell, count, done);
      done += count;
    }
  }

  read(variable: Variable, low: number, width: number): Node {
    const parts: Node[] = [];
    this.each(variable, low, width, (cell, lowInCell, count) =>
      parts.push(this.readCell(cell, lowInCell, count)),
    );
    const value = cat(parts.reverse());
    return this.sampling ? value : (this.assumed.get(value) ?? value);
  }

  private readCell(cell: Cell, low: number, width: number): Node {
    const { state } = this;
    const runs = state.runsOf(cell);
    if (runs.length === 1 && !this.sampling && (state.keeps(cell) || isConstant(runs[0].written)))
      return slice(runs[0].value, low, width);

    let start = low;
    const parts = runsBetween(runs, low, low + width).map(({ value, written }) => {
      const own = cell.net ? slice(cell.net.signal, start, value.width) : value;
      start += value.width;
      // A loop's variable is constant, and counts as it is.
      if (this.sampling) return isConstant(value) ? value : own;
      if (state.keeps(cell) || isConstant(written)) return value;
      return alwaysHolds(or(not(state.guard), written)) ? value : mux(written, value, own);
    });
    return cat(parts.reverse());
  }

  write(variable: Variable, low: number, value: Node, { isBlocking, condition, mask }: Writing): void {
    if (isZero(condition)) return;
    const partOf = variable.cells.length > 1 ? logic.field : slice;
    this.each(variable, low, value.width, (own, lowInCell, count, done) => {
      const cell = isBlocking || !own.net || this.mode === 'initial' ? own : this.pendingOf(own);
      if (own.net && !this.firstAssigned.has(own.net)) this.firstAssigned.set(own.net, this.siteNow());
      const part = partOf(value, done, count);
      if (mask)
        this.writeMasked(
          cell,
          lowInCell,
          part,
          and(slice(mask, done, count), logic.repeat(condition, count)),
        );
      else this.state.write(cell, lowInCell, part, condition);
    });
  }

  private writeMasked(cell: Cell, low: number, value: Node, mask: Node): void {
    const { state } = this;
    const runs = runsBetween(state.runsOf(cell), low, low + value.width);
    if (state.keeps(cell) || runs.every(({ written }) => isAllOnes(written)))
      return state.write(cell, low, merged(cat(runs.map((run) => run.value).reverse()), value, mask));
    // Each bit is then assigned on some paths only, and may be a latch.
    for (let bit = 0; bit < value.width; bit++)
      state.write(cell, low + bit, slice(value, bit, 1), slice(mask, bit, 1));
  }

  private pendingOf(cell: Cell): Cell {
    let pending = this.pending.get(cell);
    if (!pending) this.pending.set(cell, (pending = { width: cell.width, net: cell.net, isPending: true }));
    return pending;
  }

  readWord(memory: Memory, address: Node): Node {
    const { width, init } = memory.netlist;
    if (this.mode === 'initial' && isConstant(address))
      return constant(width, init[Number(address.value)] ?? 0n);
    let word = this.circuit.read(memory, address);
    for (const write of this.sampling ? [] : this.wordWrites) {
      if (write.memory !== memory || !write.isBlocking) continue;
      const size = Math.max(address.width, write.address.width);
      const isSameWord = logic.equal(logic.resize(address, size), logic.resize(write.address, size));
      word = mux(and(write.enable, isSameWord), merged(word, write.data, write.mask), word);
    }
    return word;
  }

  writeWord(memory: Memory, address: Node, data: Node, { isBlocking, condition, mask }: Writing): void {
    const enable = and(this.state.guard, condition);
    if (isZero(enable)) return;
    if (this.mode === 'initial' && isConstant(enable) && isConstant(address)) {
      const word = mask ? merged(this.readWord(memory, address), data, mask) : data;
      if (isConstant(word)) {
        memory.netlist.init[Number(address.value)] = word.value;
        return;
      }
    }
    this.wordWrites.push({ memory, address, data, mask, enable, isBlocking, site: this.siteNow() });
  }
}
