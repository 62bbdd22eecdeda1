// Draws values for randomized inputs.
import { TYPE } from '../../hdl/language/typing.js';
import { modulesOf, type ModuleNetlist } from '../../hdl/netlist/netlist.js';
import type { Handle } from '../engine/handles.js';
import type { Random } from '../random.js';

/** Up to 32 bits of an input. A cell holds its bits, or for an enumeration the index of a member. */
export interface Column {
  readonly name: string;
  readonly handle: Handle;
  readonly word: number;
  /** One more than the largest cell. */
  readonly bound: number;
  readonly codes?: readonly bigint[];
  /** Constants that the design compares values of this width with. */
  readonly constants: readonly number[];
}

export function columnsOf(handle: Handle, constants: ReadonlyMap<number, readonly bigint[]>): Column[] {
  const { path, width, [TYPE]: type } = handle;
  if (type.kind === 'enum')
    return [
      { name: path, handle, word: 0, bound: type.codes.size, codes: [...type.codes.values()], constants: [] },
    ];
  return Array.from({ length: Math.ceil(width / 32) }, (_, word) => ({
    name: word === 0 ? path : `${path} ${word}`,
    handle,
    word,
    bound: 2 ** Math.min(32, width - 32 * word),
    constants: (constants.get(width) ?? []).map((value) =>
      Number(BigInt.asUintN(32, value >> BigInt(32 * word))),
    ),
  }));
}

/** By width. Chance alone would find narrower ones soon enough. */
export function comparedConstants(top: ModuleNetlist): Map<number, bigint[]> {
  const found = new Map<number, Set<bigint>>();
  for (const node of [...modulesOf(top)].flatMap(({ nodes }) => nodes)) {
    for (const arg of node.op === 'eq' || node.op === 'ltu' || node.op === 'lts' ? node.args : []) {
      if (arg.op === 'const' && arg.width > 4)
        found.set(arg.width, (found.get(arg.width) ?? new Set<bigint>()).add(arg.value));
    }
  }
  return new Map([...found].map(([width, values]) => [width, [...values]]));
}

export function applyCell({ handle, word, codes }: Column, cell: number): void {
  if (codes) handle.bits = codes[cell];
  else handle.driveWord(word, cell);
}

export function drawCell({ bound, constants }: Column, random: Random): number {
  if (bound <= 4 || random.chance(0.5)) return random.below(bound);
  switch (random.below(constants.length > 0 ? 6 : 4)) {
    case 0:
      return random.below(Math.min(bound, 4));
    case 1:
      return random.pick([0, bound - 1, bound - 2, Math.floor(bound / 2), Math.floor(bound / 2) - 1]);
    case 2:
      return 2 ** random.below(Math.floor(Math.log2(bound)));
    case 3:
      return random.scale(bound - 1);
    default:
      return (random.pick(constants) + random.pick([0, 0, 0, 1, bound - 1])) % bound;
  }
}

const DENSITIES = [0.02, 0.15, 0.5, 0.5, 0.85, 0.98];

/** Cells in one style, which changes now and then: steady, sparse, dense, bursty, or from a few values. `lively` ones change all the time. */
export function drawCells(column: Column, count: number, random: Random, lively = false): number[] {
  if (lively) return Array.from({ length: count }, () => drawCell(column, random));
  const cells: number[] = [];
  while (cells.length < count) {
    const end = random.chance(0.5) ? count : Math.min(count, cells.length + random.scale(100));
    const keep = random.pick([0, 0, 0, 0.7, 0.95]);
    const density = random.pick(DENSITIES);
    const few =
      column.bound > 2 && random.chance(0.25)
        ? [drawCell(column, random), drawCell(column, random), drawCell(column, random)]
        : undefined;
    for (let first = true; cells.length < end; first = false) {
      if (!first && keep > 0 && random.chance(keep)) cells.push(cells[cells.length - 1]);
      else if (column.bound === 2) cells.push(Number(random.chance(density)));
      else cells.push(few ? random.pick(few) : drawCell(column, random));
    }
  }
  return cells;
}
