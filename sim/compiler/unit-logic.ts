// Lowers each kind of unit once: what its clock edges do, and the values that other units ask of it.
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { MemoryNetlist, Signal } from '../../hdl/netlist/netlist.js';
import { portBytes, type Block } from './block.js';
import { counterEffects, type CounterPlan } from './counters.js';
import { asyncResetEffects, EdgeEffects, type Effect } from './effects.js';
import type { Layout } from './layout.js';
import { limbWidth, type Limbs } from './limbs.js';
import { Lowering, type Surroundings } from './lower.js';
import type { Origin, Terminal, Unit, UnitKind } from './units.js';
import { Op, type Word } from './words.js';

export interface Entry extends Terminal {
  /** For each unit of the kind. */
  readonly origins: readonly Origin[];
}

export interface Exit extends Terminal {
  readonly offset: number;
  /** Present once something needs it. */
  limbs?: Limbs;
}

export const exitWords = ({
  limbs = [],
  offset,
  signal,
}: Exit): { limb: Word; offset: number; width: number }[] =>
  limbs.map((limb, i) => ({ limb, offset: offset + 8 * i, width: limbWidth(signal.width, i) }));

export class UnitLogic implements Surroundings {
  readonly lowering: Lowering;
  readonly block: Block;
  /** An `Input` word has the index of its entry as `imm`, and its limb as the constant `a`. */
  readonly entries: Entry[] = [];
  readonly exits: Map<Signal, Exit>[];
  /** For each clock. */
  readonly edges: EdgeEffects[];
  readonly asyncResets: Effect[];
  /** The first word of the flags that say which of its partitions and commits must run, and how many words they are. */
  flags = 0;
  flagWords = 0;
  private readonly pagedPointers = new Map<number, Word>();

  constructor(
    readonly kind: UnitKind,
    readonly layout: Layout,
    readonly counters: CounterPlan,
  ) {
    const { units } = layout;
    const block = (this.block = layout.blockOf(kind));
    this.exits = this.scopes.map(({ module }, position) => {
      const exits = module.signals.filter((signal) => units.isExit(signal));
      return new Map(
        exits.map((signal) => [
          signal,
          { position, signal, offset: block.allocate(portBytes(signal.width), 4) },
        ]),
      );
    });
    this.lowering = new Lowering(units.flat, this);
    this.edges = layout.clocks.map((clock) => {
      const edge = new EdgeEffects(this, clock);
      counterEffects(this, clock, edge);
      return edge;
    });
    this.asyncResets = asyncResetEffects(this);
  }

  get scopes(): readonly Scope[] {
    return this.kind.units[0].scopes;
  }

  /** The distance from a unit's base to an address outside its block. */
  pointer(target: (unit: Unit) => number): Word {
    return this.lowering.graph.load(
      this.block.constant((unit) => target(unit) - this.layout.baseOf(unit)),
      32,
    );
  }

  entering(scope: Scope, signal: Signal): Limbs | undefined {
    const { units } = this.layout;
    if (!units.isEntry(signal)) return undefined;
    const { position } = units.placeOf(scope);
    const origins = this.kind.units.map((unit) => units.originOf(unit.scopes[position], signal));
    const index = this.entries.push({ position, signal, origins }) - 1;
    const { graph, math } = this.lowering;
    return math.each(signal.width, (limb, width) =>
      graph.make(Op.Input, width, graph.number(limb), 0, 0, index),
    );
  }

  isEntry(_scope: Scope, signal: Signal): boolean {
    return this.layout.units.isEntry(signal);
  }

  offsetOf(scope: Scope, register: Signal): number {
    return this.block.offsetOf(this.layout.units.placeOf(scope).position, register) ?? 0;
  }

  memoryAt(scope: Scope, memory: MemoryNetlist): { offset: number; pointer?: Word } {
    const { position } = this.layout.units.placeOf(scope);
    const offset = this.block.offsetOf(position, memory);
    if (offset !== undefined) return { offset };
    const key = position + this.scopes.length * scope.module.memories.indexOf(memory);
    const pointer =
      this.pagedPointers.get(key) ??
      this.pointer((unit) => this.layout.offsetOf(unit.scopes[position], memory) ?? 0);
    this.pagedPointers.set(key, pointer);
    return { offset: 0, pointer };
  }

  allocateScratch(bytes: number): number {
    return this.block.allocate(bytes);
  }
}

export type AllLogic = ReadonlyMap<UnitKind, UnitLogic>;

export const exitAt = (logic: AllLogic, { unit, position, signal }: Origin): Exit | undefined =>
  unit && logic.get(unit.kind)?.exits[position].get(signal);

/** Lowers the top's outputs and every exit that something reads, until nothing new is read. */
export function lowerExits(logic: AllLogic, outputs: readonly Origin[]): void {
  const need = (origin: Origin): void => {
    const exit = exitAt(logic, origin);
    const owner = origin.unit && logic.get(origin.unit.kind);
    if (!exit || !owner || exit.limbs) return;
    const scope = owner.scopes[exit.position];
    exit.limbs = owner.lowering.limbs(scope, exit.signal);
    owner.lowering.attribute(scope.base + exit.signal.id);
  };
  outputs.forEach(need);
  const served = new Map<UnitLogic, number>();
  for (let more = true; more;) {
    more = false;
    for (const reader of logic.values()) {
      for (let next = served.get(reader) ?? 0; next < reader.entries.length; served.set(reader, ++next)) {
        reader.entries[next].origins.forEach(need);
        more = true;
      }
    }
  }
}
