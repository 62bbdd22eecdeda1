// The memory of one kind of unit, as offsets from a unit's base.
//
//   a bank for each clock | the banks again | small memories | whatever the compiler adds
//
// Logic reads a bank and writes its second copy, and the clock edge copies that back. So the order of register
// updates never matters, and a register that holds its value costs nothing.
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { Clock, MemoryNetlist, Signal } from '../../hdl/netlist/netlist.js';
import type { Running } from './running.js';
import type { Unit } from './units.js';

export const PAGE_BYTES = 4096;
const LARGEST_BANKED_MEMORY = 256;

/** The bytes that a value takes. Limb `i` of a wide one is at `8 * i`. */
export function bytesFor(width: number): number {
  return width <= 8 ? 1 : width <= 16 ? 2 : width <= 32 ? 4 : 8 * Math.ceil(width / 64);
}

/** Values that pass between units all get the same spacing, so that one pointer finds a whole bundle of them. */
export const portBytes = (width: number): number => Math.max(4, bytesFor(width));

export interface Span {
  readonly start: number;
  readonly end: number;
}

export class Allocator {
  size = 0;

  allocate(bytes: number, alignment = Math.min(8, bytes || 1)): number {
    const offset = Math.ceil(this.size / alignment) * alignment;
    this.size = offset + bytes;
    return offset;
  }

  /** What `fill` allocates, rounded out to `alignment`. */
  span(alignment: number, fill: () => void): Span {
    const start = this.allocate(0, alignment);
    fill();
    return { start, end: this.allocate(0, alignment) };
  }
}

/** A banked memory is written like a register. A paged one lies outside the block, and records which pages were written. */
export type MemoryKind = 'banked' | 'small' | 'paged';

export function kindOf({ width, depth, writes }: MemoryNetlist): MemoryKind {
  const bytes = bytesFor(width) * depth;
  if (bytes <= LARGEST_BANKED_MEMORY && writes.length === 1) return 'banked';
  return bytes <= PAGE_BYTES ? 'small' : 'paged';
}

export class Block extends Allocator {
  /** In the order of the design's clocks. */
  readonly banks: Span[];
  /** The size of all banks, which is also the distance from any banked byte to its second copy. */
  readonly banked: number;
  /** Words that hold a different constant in each unit. */
  readonly table: { readonly offset: number; readonly value: (unit: Unit) => number }[] = [];
  private readonly offsets: Map<Signal | MemoryNetlist, number>[];

  constructor(scopes: readonly Scope[], clocks: readonly Clock[], running: Running) {
    super();
    this.offsets = scopes.map(() => new Map<Signal | MemoryNetlist, number>());
    const place = (belongs: (scope: Scope, item: Signal | MemoryNetlist) => boolean): void =>
      scopes.forEach((scope, position) => {
        const { signals, memories } = scope.module;
        for (const item of [
          ...signals.filter(({ kind }) => kind === 'register'),
          ...memories.filter((memory) => kindOf(memory) !== 'paged'),
        ]) {
          if (this.offsets[position].has(item) || !belongs(scope, item)) continue;
          const bytes = bytesFor(item.width);
          this.offsets[position].set(
            item,
            this.allocate(bytes * ('depth' in item ? item.depth : 1), Math.min(bytes, 8)),
          );
        }
      });

    const isBanked = (scope: Scope, item: Signal | MemoryNetlist): boolean =>
      'depth' in item ? kindOf(item) === 'banked' : running.includes(scope, item);
    this.banks = clocks.map(({ name }) =>
      this.span(16, () => place((scope, item) => item.clock?.name === name && isBanked(scope, item))),
    );
    this.banked = this.size;
    this.allocate(this.banked);
    // That leaves the small memories, and the monitors that do not run, which keep their first values.
    place(() => true);
  }

  offsetOf(position: number, item: Signal | MemoryNetlist): number | undefined {
    return this.offsets[position].get(item);
  }

  /** Reserves a word whose value is worked out for each unit once everything has its place. */
  constant(value: (unit: Unit) => number): number {
    const offset = this.allocate(4);
    this.table.push({ offset, value });
    return offset;
  }
}
