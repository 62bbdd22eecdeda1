// Where everything lives in the simulator's memory.
//
//   control | inputs | one bank for each clock | small memories | the banks again | large memories | scratch
//
// Logic reads a bank and writes its second copy, and the clock edge copies that back. So the order of register
// updates never matters, and a register that holds its value costs nothing. Within a bank, the state of an
// instance stands together.
import { TickwireError } from '../../hdl/errors.js';
import { pathOf, type FlatDesign, type Scope } from '../../hdl/netlist/flatten.js';
import type { Clock, MemoryNetlist, Signal } from '../../hdl/netlist/netlist.js';
import type { Running } from './running.js';

export const PAGE_BYTES = 4096;
/** Set by compiled code when a property fails or a trace statement has something to say. */
export const ATTENTION = 0;
const MOST_BYTES = 3 * 2 ** 30;
const LARGEST_BANKED_MEMORY = 256;

/** The bytes that a value takes. Limb `i` of a wide one is at `8 * i`. */
export function bytesFor(width: number): number {
  return width <= 8 ? 1 : width <= 16 ? 2 : width <= 32 ? 4 : 8 * Math.ceil(width / 64);
}

const alignUp = (offset: number, to: number): number => Math.ceil(offset / to) * to;

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Bank extends Span {
  readonly clock: Clock;
}

export interface MemoryPlace {
  readonly offset: number;
  readonly stride: number;
  /** A banked memory is written like a register. A paged one records which of its pages were written. */
  readonly kind: 'banked' | 'small' | 'paged';
}

export class Layout {
  readonly inputs: Span;
  readonly banks: Bank[] = [];
  /** From any banked byte to its second copy. */
  readonly nextDistance: number;
  /** Everything that a snapshot copies whole ends here. */
  readonly smallEnd: number;
  readonly paged: Span;
  /** A byte for each page, set when it is written. */
  readonly dirtyPages: number;
  size = 16;
  private readonly offsets = new Map<number, number>();
  private readonly memories: Map<MemoryNetlist, MemoryPlace>[];

  constructor(flat: FlatDesign, readonly running: Running) {
    this.memories = flat.scopes.map(() => new Map<MemoryNetlist, MemoryPlace>());
    const placeSignal = (scope: Scope, signal: Signal): void => {
      this.offsets.set(scope.base + signal.id, this.allocate(bytesFor(signal.width)));
    };
    const placeMemories = (scope: Scope, kind: MemoryPlace['kind'], clock?: Clock): void => {
      for (const memory of scope.module.memories) {
        if (kindOf(memory) !== kind || (clock && memory.clock.name !== clock.name)) continue;
        const stride = bytesFor(memory.width);
        if (this.size + stride * memory.depth > MOST_BYTES) {
          throw new TickwireError(
            `with '${pathOf(scope, memory.name)}', the design's memories take more than the limit of ${MOST_BYTES / 2 ** 30} GiB.`,
          );
        }
        const offset = this.allocate(
          stride * memory.depth,
          kind === 'paged' ? PAGE_BYTES : Math.min(stride, 8),
        );
        this.memories[scope.index].set(memory, { offset, stride, kind });
      }
    };
    const span = (alignment: number, fill: () => void): Span => {
      const start = this.allocate(0, alignment);
      fill();
      return { start, end: this.allocate(0, alignment) };
    };

    this.inputs = span(16, () => {
      for (const port of flat.top.module.ports) if (port.kind === 'input') placeSignal(flat.top, port);
    });
    const banked = span(16, () => {
      for (const clock of clocksOf(flat)) {
        const bank = span(16, () => {
          for (const scope of flat.scopes) {
            for (const signal of scope.module.signals) {
              const runs = signal.kind === 'register' && running.includes(scope, signal);
              if (runs && signal.clock?.name === clock.name)
                placeSignal(scope, signal);
            }
            placeMemories(scope, 'banked', clock);
          }
        });
        this.banks.push({ ...bank, clock });
      }
    });
    for (const scope of flat.scopes) {
      placeMemories(scope, 'small');
      // Monitors that do not run keep their first values, outside the banks that each edge copies.
      for (const signal of scope.module.signals) if (signal.kind === 'register' && !running.includes(scope, signal)) placeSignal(scope, signal);
    }
    this.nextDistance = this.allocate(banked.end - banked.start, 16) - banked.start;
    this.smallEnd = this.size;
    this.paged = span(PAGE_BYTES, () => flat.scopes.forEach((scope) => placeMemories(scope, 'paged')));
    this.dirtyPages = this.allocate((this.paged.end - this.paged.start) / PAGE_BYTES, 16);
  }

  /** Reserves more memory. Programs compiled later take their scratch space from here too. */
  allocate(bytes: number, alignment = Math.min(8, bytes || 1)): number {
    const offset = alignUp(this.size, alignment);
    this.size = offset + bytes;
    return offset;
  }

  /** The place of a register or a top-level input, and nothing for any other signal. */
  offsetOf(scope: Scope, signal: Signal): number | undefined {
    return this.offsets.get(scope.base + signal.id);
  }

  isBanked(offset: number): boolean {
    return offset >= this.banks[0].start && offset < this.banks[this.banks.length - 1].end;
  }

  memoryOf(scope: Scope, memory: MemoryNetlist): MemoryPlace {
    return this.memories[scope.index].get(memory) as MemoryPlace;
  }
}

/** The design's clocks, the default one first. A design without any still has cycles. */
export function clocksOf(flat: FlatDesign): Clock[] {
  const { clocks, home } = flat.top.module;
  const first = clocks.get(home.name) ?? [...clocks.values()].at(0) ?? home;
  return [first, ...[...clocks.values()].filter((clock) => clock !== first)];
}

function kindOf({ width, depth, writes }: MemoryNetlist): MemoryPlace['kind'] {
  const bytes = bytesFor(width) * depth;
  if (bytes <= LARGEST_BANKED_MEMORY && writes.length === 1) return 'banked';
  return bytes <= PAGE_BYTES ? 'small' : 'paged';
}
