// Where everything lives in the simulator's memory.
//
//   control | inputs | a block for each unit | large memories | counters and scratch
import { TickwireError } from '../../hdl/errors.js';
import { pathOf, type FlatDesign, type Scope } from '../../hdl/netlist/flatten.js';
import type { Clock, MemoryNetlist, Signal } from '../../hdl/netlist/netlist.js';
import {
  Allocator,
  Block,
  bytesFor,
  kindOf,
  PAGE_BYTES,
  portBytes,
  type MemoryKind,
  type Span,
} from './block.js';
import type { Running } from './running.js';
import type { Unit, UnitKind, Units } from './units.js';

/** Set by compiled code when a property fails or a trace statement has something to say. */
export const ATTENTION = 0;
/** Always 0. It serves signals without bits, and wake-ups with nobody to wake. */
export const NOWHERE = 4;
/** Counts the words of the partitions that run. */
export const WORK_DONE = 8;
const MOST_BYTES = 3 * 2 ** 30;

export interface MemoryPlace {
  readonly offset: number;
  readonly stride: number;
  readonly kind: MemoryKind;
}

export class Layout extends Allocator {
  /** The default one first. A design without any still has cycles. */
  readonly clocks: readonly Clock[];
  readonly inputs: Span;
  /** Everything that a snapshot copies whole ends here. This and the next two are set by `placeUnits`. */
  smallEnd = 0;
  paged: Span = { start: 0, end: 0 };
  /** A byte for each page, set when it is written. */
  dirtyPages = 0;
  private readonly blocks: Map<UnitKind, Block>;
  private readonly bases: number[] = [];
  private readonly inputOffsets = new Map<Signal, number>();
  private readonly pagedOffsets: Map<MemoryNetlist, number>[] = [];

  constructor(
    readonly units: Units,
    readonly running: Running,
  ) {
    super();
    this.clocks = clocksOf(units.flat);
    this.allocate(16);
    this.inputs = this.span(16, () => {
      for (const port of units.flat.top.module.ports)
        if (port.kind === 'input') this.inputOffsets.set(port, this.allocate(portBytes(port.width), 4));
    });
    this.blocks = new Map(
      units.kinds.map((kind) => [kind, new Block(kind.units[0].scopes, this.clocks, running)]),
    );
  }

  /** Call it once the blocks have their final sizes. */
  placeUnits(): void {
    for (const { index, kind } of this.units.all)
      this.bases[index] = this.allocate(this.blockOf(kind).size, 16);
    this.smallEnd = this.allocate(0, 16);
    this.paged = this.span(PAGE_BYTES, () => {
      for (const scope of this.units.flat.scopes) {
        for (const memory of scope.module.memories.filter((item) => kindOf(item) === 'paged')) {
          (this.pagedOffsets[scope.index] ??= new Map()).set(
            memory,
            this.allocate(bytesFor(memory.width) * memory.depth, PAGE_BYTES),
          );
          if (this.size <= MOST_BYTES) continue;
          throw new TickwireError(
            `with '${pathOf(scope, memory.name)}', the design's memories take more than the limit of ${MOST_BYTES / 2 ** 30} GiB.`,
          );
        }
      }
    });
    this.dirtyPages = this.allocate((this.paged.end - this.paged.start) / PAGE_BYTES, 16);
  }

  blockOf(kind: UnitKind): Block {
    return this.blocks.get(kind) as Block;
  }

  baseOf(unit: Unit): number {
    return this.bases[unit.index];
  }

  /** The address of a register, a memory or a top-level input, and nothing for any other signal. */
  offsetOf(scope: Scope, item: Signal | MemoryNetlist): number | undefined {
    const { unit, position } = this.units.placeOf(scope);
    const offset = this.blockOf(unit.kind).offsetOf(position, item);
    if (offset !== undefined) return this.baseOf(unit) + offset;
    return 'depth' in item ? this.pagedOffsets[scope.index].get(item) : this.inputOffsets.get(item);
  }

  /** From an item to its second copy, or 0 if it has none. */
  copyDistance(scope: Scope, item: Signal | MemoryNetlist): number {
    const { unit, position } = this.units.placeOf(scope);
    const block = this.blockOf(unit.kind);
    return (block.offsetOf(position, item) ?? Infinity) < block.banked ? block.banked : 0;
  }

  memoryOf(scope: Scope, memory: MemoryNetlist): MemoryPlace {
    return {
      offset: this.offsetOf(scope, memory) ?? 0,
      stride: bytesFor(memory.width),
      kind: kindOf(memory),
    };
  }
}

/** The default one first. */
export function clocksOf(flat: FlatDesign): Clock[] {
  const { clocks, home } = flat.top.module;
  const first = clocks.get(home.name) ?? [...clocks.values()].at(0) ?? home;
  return [first, ...[...clocks.values()].filter((clock) => clock !== first)];
}
