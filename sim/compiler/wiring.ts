// Connects units. A unit reads its entries straight from where their origins leave them, and a unit whose exit
// changes wakes the partitions that read it. What differs between the units of a kind goes into their tables.
import type { Signal } from '../../hdl/netlist/netlist.js';
import { NOWHERE, type Layout } from './layout.js';
import type { Partition, Staging } from './stages.js';
import { exitAt, exitWords, type AllLogic, type Exit, type UnitLogic } from './unit-logic.js';
import type { Origin, Unit } from './units.js';
import { masksOf, type FlagMasks } from './wakes.js';
import { Op, type Word } from './words.js';

/** The flags to set in each unit. */
type Readers = Map<Unit, FlagMasks>;

/** Where an entry is: at `offset` from the unit's base, after adding the word at `pointer` if there is one. */
export interface EntryPlace {
  readonly pointer?: number;
  readonly offset: () => number;
}

export class Wiring {
  readonly entryPlaces = new Map<UnitLogic, EntryPlace[]>();
  private readonly exitReaders: Map<Exit, Readers>[] = [];
  private readonly inputReaders = new Map<Signal, Readers>();

  constructor(
    private readonly layout: Layout,
    private readonly logic: AllLogic,
    stagings: ReadonlyMap<UnitLogic, Staging>,
  ) {
    for (const [reader, staging] of stagings) {
      this.noteReaders(reader, staging);
      this.entryPlaces.set(reader, this.placeEntries(reader));
    }
    for (const [writer, staging] of stagings)
      for (const partition of staging.partitions) this.addExitEffects(writer, partition);
  }

  /** Call it only once the units have their places. */
  addressOf(origin: Origin): number {
    return (origin.unit ? this.layout.baseOf(origin.unit) : 0) + this.offsetOf(origin);
  }

  /** For each input of the top, the addresses and bits of the flags that a change to it must set. */
  inputWakes(): Map<Signal, Int32Array> {
    const pairs = (readers: Readers): number[] =>
      this.flagsOf(readers).flatMap(({ address, mask }) => [address() / 4, mask]);
    return new Map(
      [...this.inputReaders].map(([signal, readers]) => [signal, Int32Array.from(pairs(readers))]),
    );
  }

  private offsetOf(origin: Origin): number {
    return (
      exitAt(this.logic, origin)?.offset ??
      this.layout.offsetOf(this.layout.units.flat.top, origin.signal) ??
      NOWHERE
    );
  }

  private noteReaders(reader: UnitLogic, staging: Staging): void {
    const partitionsOf = reader.entries.map((): Partition[] => []);
    for (const partition of staging.partitions)
      for (const entry of partition.entries) partitionsOf[entry].push(partition);
    reader.entries.forEach(({ origins }, entry) => {
      const masks = masksOf(partitionsOf[entry]);
      origins.forEach((origin, i) => {
        const exit = exitAt(this.logic, origin);
        const readers =
          origin.unit && exit
            ? readersIn((this.exitReaders[origin.unit.index] ??= new Map<Exit, Readers>()), exit)
            : readersIn(this.inputReaders, origin.signal);
        addReader(readers, reader.kind.units[i], masks);
      });
    });
  }

  /** Entries that lie at the same distances from each other in every unit share a pointer. */
  private placeEntries({ entries, kind, block }: UnitLogic): EntryPlace[] {
    const { layout } = this;
    const pointers = new Map<string, { pointer: number; first: number }>();
    return entries.map(({ origins }): EntryPlace => {
      if (kind.units.length === 1)
        return { offset: () => this.addressOf(origins[0]) - layout.baseOf(kind.units[0]) };
      const offsets = origins.map((origin) => this.offsetOf(origin));
      const key = origins.map(({ unit }, i) => `${unit?.index} ${offsets[i] - offsets[0]}`).join();
      let shared = pointers.get(key);
      if (!shared) {
        const byUnit = new Map(kind.units.map((unit, i) => [unit, origins[i]]));
        const pointer = block.constant(
          (unit) => this.addressOf(byUnit.get(unit) as Origin) - layout.baseOf(unit),
        );
        pointers.set(key, (shared = { pointer, first: offsets[0] }));
      }
      const offset = offsets[0] - shared.first;
      return { pointer: shared.pointer, offset: () => offset };
    });
  }

  private flagsOf(readers: Readers): { address: () => number; mask: number }[] {
    return [...readers].flatMap(([unit, masks]) =>
      [...masks].map(([word, mask]) => ({
        address: () => this.layout.baseOf(unit) + (this.logic.get(unit.kind)?.flags ?? 0) + 4 * word,
        mask,
      })),
    );
  }

  /** Exits with the same readers share one test for change. */
  private addExitEffects(writer: UnitLogic, { exits, effects }: Partition): void {
    const { graph } = writer.lowering;
    const { units } = writer.kind;
    const groups = new Map<string, { exits: Exit[]; readers: Map<Unit, Readers> }>();
    for (const exit of exits) {
      const own = units.map((unit) => this.exitReaders[unit.index]?.get(exit) ?? (new Map() as Readers));
      const key = own.map((readers) => [...readers.keys()].map(({ index }) => index).join(' ')).join();
      const group = groups.get(key) ?? {
        exits: new Array<Exit>(),
        readers: new Map(units.map((unit) => [unit, new Map() as Readers])),
      };
      groups.set(key, group);
      group.exits.push(exit);
      units.forEach((unit, i) =>
        own[i].forEach((masks, reader) => addReader(group.readers.get(unit) as Readers, reader, masks)),
      );
    }

    for (const group of groups.values()) {
      const flags = new Map([...group.readers].map(([unit, readers]) => [unit, this.flagsOf(readers)]));
      const most = [...flags.values()].reduce((count, { length }) => Math.max(count, length), 0);
      const words = group.exits.flatMap(exitWords);
      if (most === 0) {
        for (const { limb, offset, width } of words) effects.push(graph.store(offset, width, limb));
        continue;
      }
      const changes = words.map(({ limb, offset, width }) => graph.exchange(offset, width, limb));
      const changed = graph.not(graph.isZero(changes.reduce((any, change) => graph.or(any, change))));
      for (let nth = 0; nth < most; nth++) {
        const target = writer.pointer((unit) => flags.get(unit)?.at(nth)?.address() ?? NOWHERE);
        const mask = graph.load(
          writer.block.constant((unit) => flags.get(unit)?.at(nth)?.mask ?? 0),
          32,
        );
        const wake = (bits: Word): Word => graph.make(Op.Mark, 0, bits, target);
        // Whether a value changes is hard to predict, so a branch pays only when it skips many wake-ups.
        effects.push(
          most > 4
            ? graph.when(changed, wake(mask), 0, 0)
            : wake(graph.and(mask, graph.sub(graph.zero, changed, 32))),
        );
      }
    }
  }
}

function readersIn<K>(all: Map<K, Readers>, key: K): Readers {
  const readers = all.get(key) ?? (new Map() as Readers);
  all.set(key, readers);
  return readers;
}

function addReader(readers: Readers, unit: Unit, masks: FlagMasks): void {
  for (const [word, mask] of masks) {
    const known = readers.get(unit) ?? (new Map() as FlagMasks);
    readers.set(unit, known.set(word, mask | (known.get(word) ?? 0)));
  }
}
