// The consistency model: per-byte coherence and a completion barrier, and no more.
//
// A byte's store order is the order in which stores reach its home's memory. Stores that wait in an L2 take their
// places, in the order of their commits, when their write-back arrives. The model knows nothing of directories.
import { fail, hex } from './events.js';

interface Store {
  readonly value: number;
  readonly tile: number;
  readonly by: string;
  /** Its index in the store order. Until it has one, it is `UNPLACED` plus a number that rises with each commit. */
  place: number;
}

interface Byte {
  readonly order: Store[];
  /** Those that have not reached the memory yet, in the order of their commits. */
  travelling: Store[];
  /** The latest store that each reader has seen or made. */
  readonly seen: Map<string, Store>;
  /** For each tile, its latest store that a finished barrier covers. Replaced, never changed. */
  fenced: readonly Store[];
  issued: number;
}

/** A core or a DMA port. */
export interface Actor {
  readonly name: string;
  readonly tile: number;
}

/** What the bytes of a load must be at least as new as. */
export type Floors = readonly (readonly Store[])[];
/** The stores that a barrier covers. */
export type Fence = ReadonlyMap<Byte, Store>;

const UNPLACED = 2 ** 40;
const START: Store = { value: 0, tile: -1, by: 'reset', place: 0 };

export class MemoryModel {
  private readonly bytes = new Map<number, Byte>();
  /** For each tile, its latest store to each byte. */
  private readonly latest: Map<Byte, Store>[];
  /** For each tile and line, the stores in its L2. */
  private readonly dirty = new Map<string, [Byte, Store][]>();
  /** For each pair of tiles, the write-backs between them. */
  private readonly writeBacks = new Map<string, [Byte, Store][][]>();
  private commits = 0;

  constructor(
    tiles: number,
    private readonly memoryBytes: number,
    private readonly lineBytes: number,
  ) {
    this.latest = Array.from({ length: tiles }, () => new Map<Byte, Store>());
  }

  private byteAt(address: number): Byte {
    let byte = this.bytes.get(address);
    if (!byte)
      this.bytes.set(
        address,
        (byte = { order: [START], travelling: [], seen: new Map(), fenced: [], issued: 0 }),
      );
    return byte;
  }

  homeOf(address: number): number {
    return Math.floor(address / this.memoryBytes);
  }

  /** A value that differs from this byte's last 254, and from its neighbours'. */
  freshValue(address: number): number {
    return 1 + ((this.byteAt(address).issued++ + 16 * (address % 16)) % 255);
  }

  store({ name, tile }: Actor, address: number, value: number): void {
    const byte = this.byteAt(address);
    const store = { value, tile, by: name, place: UNPLACED + this.commits++ };
    byte.seen.set(name, store);
    this.latest[tile].set(byte, store);
    if (this.homeOf(address) === tile) return void (store.place = byte.order.push(store) - 1);
    byte.travelling.push(store);
    const key = `${tile} ${address - (address % this.lineBytes)}`;
    this.dirty.set(key, [...(this.dirty.get(key) ?? []), [byte, store]]);
  }

  writeBackLeaves(tile: number, lineAddress: number): void {
    const [key, route] = [`${tile} ${lineAddress}`, `${tile} ${this.homeOf(lineAddress)}`];
    this.writeBacks.set(route, [...(this.writeBacks.get(route) ?? []), this.dirty.get(key) ?? []]);
    this.dirty.delete(key);
  }

  writeBackArrives(src: number, home: number): void {
    for (const [byte, store] of this.writeBacks.get(`${src} ${home}`)?.shift() ?? []) {
      store.place = byte.order.push(store) - 1;
      byte.travelling = byte.travelling.filter((other) => other !== store);
    }
  }

  barrierCommits(tile: number): Fence {
    return new Map(this.latest[tile]);
  }

  barrierEnds(fence: Fence): void {
    for (const [byte, store] of fence) {
      const known = byte.fenced.find(({ tile }) => tile === store.tile);
      if (!known || known.place < store.place)
        byte.fenced = [...byte.fenced.filter((other) => other !== known), store];
    }
  }

  loadStarts(address: number, size: number): Floors {
    return Array.from({ length: size }, (_, i) => this.byteAt(address + i).fenced);
  }

  /** Checks one byte of a load. Where values repeat, the earliest store that fits is taken to be the source. */
  load({ name, tile }: Actor, address: number, value: number, floor: readonly Store[]): void {
    const byte = this.byteAt(address);
    const last = byte.seen.get(name) ?? START;
    const sourceFrom = (place: number): Store | undefined => {
      for (let i = place; i < byte.order.length; i++) if (byte.order[i].value === value) return byte.order[i];
      return byte.travelling.find(
        (store) => store.tile === tile && store.place >= place && store.value === value,
      );
    };
    const got = (): string => `${name} loads ${hex(value, 2)} from ${hex(address)}`;
    const show = (store: Store): string => `${hex(store.value, 2)} of ${store.by}`;

    let source = sourceFrom(last.place);
    if (!source) {
      const why = sourceFrom(0)
        ? `which is older than the ${show(last)} that it has seen`
        : 'which no store that it can see wrote';
      fail('coherence', tile, `${got()}, ${why}`);
    }
    for (const fenced of floor) {
      // The order of two stores that are still in different tiles is open.
      const bound = fenced.place >= UNPLACED && fenced.tile !== tile ? UNPLACED : fenced.place;
      if (source.place < bound)
        source =
          sourceFrom(bound) ??
          fail('barrier', tile, `${got()}, but a barrier after the ${show(fenced)} had already ended`);
    }
    byte.seen.set(name, source);
  }

  /** The addresses of the lines that anything has touched. */
  get lines(): number[] {
    return [...new Set([...this.bytes.keys()].map((address) => address - (address % this.lineBytes)))];
  }

  /** What the home's memory must hold now. */
  lastValue(address: number): number {
    return this.bytes.get(address)?.order.at(-1)?.value ?? 0;
  }
}
