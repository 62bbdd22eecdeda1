// Software for the manager: `malloc` and `free`, which make a region of just the memory that is shared.
//
// A routine is a generator. It yields the requests of the core that runs it, and is resumed with their answers.
// The hardware has no atomic operations, so the driver's own lock is in software: a routine runs barriers while
// another is running.
import { checkParameter, range, TickwireError, type Data } from '../../hdl/index.js';
import { EXPORT_BIT, IMPORT_BIT, type CrmTypes } from './formats.js';
import { configOf, type CrmConfig, type CrmOptions } from './options.js';

/** What a core asks of its tile, as plain data. */
export type CrmRequest = Data<CrmTypes['coreRequest']>;
/** What it gets back. */
export type CrmResponse = Data<CrmTypes['coreResponse']>;
/** Code for one core, which ends with an `R`. */
export type CrmRoutine<R> = Generator<CrmRequest, R, CrmResponse>;

/** A table entry in plain words. */
export interface CrmRegion {
  /** Inclusive offsets into the tile's own memory. */
  readonly start: number;
  readonly end: number;
  /** The tiles that may cache that range. */
  readonly exports?: readonly number[];
  /** The tiles whose exports this one may cache. */
  readonly imports?: readonly number[];
  readonly regionId?: number;
}

/** The answer to STATUS. */
export interface CrmStatus {
  readonly cfgPending: number;
  readonly cfgErr: boolean;
  readonly overflow: boolean;
}

/** Whole lines of one tile's memory, which its sharers may cache. */
export interface CrmBlock {
  readonly home: number;
  readonly address: number;
  readonly bytes: number;
  readonly sharers: readonly number[];
}

/** A block, with the entry that exports it and those that import it. */
interface Lease {
  readonly block: CrmBlock;
  readonly offset: number;
  readonly index: number;
  /** For each sharer. */
  readonly importIndexes: readonly number[];
}

const sorted = (tiles: readonly number[]): number[] => [...new Set(tiles)].sort((a, b) => a - b);

/** Builds a core's requests, and manages the regions of a whole system whose tables start empty. */
export class CrmDriver {
  private readonly config: CrmConfig;
  private readonly blank: CrmRequest;
  private leases: readonly Lease[] = [];
  private busy = false;

  constructor(options: CrmOptions = {}) {
    this.config = configOf(options);
    const dir = range(this.config.tiles).map(() => 0);
    const entry = { valid: 0, regionId: 0, start: 0, end: 0, sharers: 0, dir };
    this.blank = { op: 'load', addr: 0, size: 4, wdata: 0, cfg: { tile: 0, index: 0, entry } };
  }

  load(addr: number, size = 4): CrmRequest {
    return { ...this.blank, addr, size };
  }

  store(addr: number, wdata: number, size = 4): CrmRequest {
    return { ...this.blank, op: 'store', addr, size, wdata };
  }

  barrier(): CrmRequest {
    return { ...this.blank, op: 'barrier' };
  }

  status(): CrmRequest {
    return { ...this.blank, op: 'status' };
  }

  /** Sets entry `index` of a tile's table, or without a region clears it. `malloc` does not know of such entries. */
  cfg(tile: number, index: number, region?: CrmRegion): CrmRequest {
    const { start = 0, end = 0, exports = [], imports = [], regionId = 0 } = region ?? {};
    const dir = range(this.config.tiles).map(
      (peer) =>
        (Number(exports.includes(peer)) << EXPORT_BIT) | (Number(imports.includes(peer)) << IMPORT_BIT),
    );
    const sharers = this.tileList([...exports, ...imports]).reduce(
      (bits, peer) => bits | (1n << BigInt(peer)),
      0n,
    );
    const entry = { valid: region ? 1 : 0, regionId, start, end, sharers, dir };
    return { ...this.blank, op: 'cfg', cfg: { tile, index, entry } };
  }

  /** Polls until every CFG of this tile has taken effect. It returns the flags that any poll showed. */
  *settle(): CrmRoutine<CrmStatus> {
    let flags = 0;
    for (;;) {
      const word = Number((yield this.status()).rdata);
      flags |= word;
      if (word % 16 === 0) return { cfgPending: 0, cfgErr: (flags & 16) !== 0, overflow: (flags & 32) !== 0 };
    }
  }

  /**
   * Takes the lowest free block of `home`'s memory, or the one at offset `at`, and lets `sharers` cache it. It returns
   * nothing, and changes nothing, if there is no such block or the tables have no room for it.
   */
  *malloc(wanted: {
    home: number;
    bytes: number;
    sharers: readonly number[];
    at?: number;
  }): CrmRoutine<CrmBlock | undefined> {
    const { lineBytes, memoryBytes, regionTiles, tiles } = this.config;
    const home = checkParameter('home', wanted.home, 0, tiles - 1);
    const bytes = Math.ceil(checkParameter('bytes', wanted.bytes, 1, memoryBytes) / lineBytes) * lineBytes;
    const sharers = this.tileList(wanted.sharers).filter((tile) => tile !== home);
    checkParameter('the number of sharers besides the home', sharers.length, 1, regionTiles - 1);
    if (wanted.at !== undefined && checkParameter('at', wanted.at, 0, memoryBytes - 1) % lineBytes !== 0)
      throw new TickwireError(`at must be the start of a line of ${lineBytes} bytes, but is ${wanted.at}.`);

    yield* this.acquire();
    try {
      const ends = this.leases
        .filter(({ block }) => block.home === home)
        .map(({ offset, block }) => offset + block.bytes);
      for (const offset of wanted.at === undefined ? sorted([0, ...ends]) : [wanted.at]) {
        const lease = this.plan({ home, address: home * memoryBytes + offset, bytes, sharers }, offset);
        if (!lease) continue;
        const before = this.leases;
        if (yield* this.install([...before, lease], lease)) return lease.block;
        yield* this.install(before, lease);
        break;
      }
      return undefined;
    } finally {
      this.busy = false;
    }
  }

  /** Gives a block back. Its entry shrinks to the blocks that remain in it, or is cleared. */
  *free(block: CrmBlock): CrmRoutine<void> {
    yield* this.acquire();
    try {
      const lease = this.leases.find((each) => each.block === block);
      if (!lease) throw new TickwireError(`the block at address ${block.address} is not allocated.`);
      yield* this.install(
        this.leases.filter((each) => each !== lease),
        lease,
      );
    } finally {
      this.busy = false;
    }
  }

  private tileList(tiles: readonly number[]): number[] {
    return sorted(tiles.map((tile) => checkParameter('a sharer', tile, 0, this.config.tiles - 1)));
  }

  private *acquire(): CrmRoutine<void> {
    // A barrier is the one way to wait that neither clears a flag nor touches a cache.
    while (this.busy) yield this.barrier();
    this.busy = true;
  }

  /** The entry that some leases need at one place. */
  private regionAt(leases: readonly Lease[], tile: number, index: number): Required<CrmRegion> | undefined {
    const exported = leases.filter((lease) => lease.block.home === tile && lease.index === index);
    const imported = leases.filter(
      ({ block, importIndexes }) => importIndexes[block.sharers.indexOf(tile)] === index,
    );
    if (exported.length + imported.length === 0) return undefined;
    return {
      start: exported.length > 0 ? Math.min(...exported.map(({ offset }) => offset)) : 0,
      end: Math.max(this.config.lineBytes, ...exported.map(({ offset, block }) => offset + block.bytes)) - 1,
      exports: exported.at(0)?.block.sharers ?? [],
      imports: sorted(imported.map(({ block }) => block.home)),
      regionId: index,
    };
  }

  /** Finds entries for a block. It prefers to grow those that are in use. */
  private plan(block: CrmBlock, offset: number): Lease | undefined {
    const { home, bytes, sharers } = block;
    const end = offset + bytes - 1;
    const tableOf = (tile: number) =>
      range(this.config.tableEntries).map((index) => this.regionAt(this.leases, tile, index));
    const hasRoom = (region: Required<CrmRegion> | undefined, more: readonly number[]): boolean =>
      new Set([...(region?.exports ?? []), ...(region?.imports ?? []), ...more]).size <
      this.config.regionTiles;
    const firstOf = (...indexes: number[]): number => indexes.find((index) => index >= 0) ?? -1;

    const taken = this.leases.some(
      (lease) =>
        lease.block.home === home && lease.offset <= end && offset < lease.offset + lease.block.bytes,
    );
    const table = tableOf(home);
    const index = firstOf(
      table.findIndex(
        (region) =>
          region?.exports.join() === sharers.join() && region.start <= end + 1 && offset <= region.end + 1,
      ),
      table.findIndex((region) => region?.exports.length === 0 && hasRoom(region, sharers)),
      table.indexOf(undefined),
    );
    const overlaps = table.some(
      (region, i) =>
        i !== index && region && region.exports.length > 0 && region.start <= end && offset <= region.end,
    );
    const importIndexes = sharers.map(tableOf).map((theirs) =>
      firstOf(
        theirs.findIndex((region) => region?.imports.includes(home)),
        theirs.findIndex((region) => region && hasRoom(region, [home])),
        theirs.indexOf(undefined),
      ),
    );
    const fits =
      end < this.config.memoryBytes && !taken && !overlaps && Math.min(index, ...importIndexes) >= 0;
    return fits ? { block, offset, index, importIndexes } : undefined;
  }

  /** Writes the entries that `changed` has a part in. It returns whether the tiles accepted them all. */
  private *install(leases: readonly Lease[], changed: Lease): CrmRoutine<boolean> {
    const { block, index, importIndexes } = changed;
    this.leases = leases;
    yield this.cfg(block.home, index, this.regionAt(leases, block.home, index));
    for (const [i, tile] of block.sharers.entries())
      yield this.cfg(tile, importIndexes[i], this.regionAt(leases, tile, importIndexes[i]));
    return !(yield* this.settle()).cfgErr;
  }
}
