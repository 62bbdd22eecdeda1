// One tile's table and directory, without time. The order of the bus commits alone decides which tiles are
// invalidated, so the model works each event out at once. It keeps sharers as lists of tiles, not as bits.
import { range } from '../../../hdl/index.js';
import { HyveModel, type ModelOptions } from '../../hyve/verify/model.js';
import type { CrmRequest, CrmShape } from '../index.js';

interface Region {
  readonly lines: readonly [first: number, last: number];
  readonly exports: readonly number[];
  readonly imports: readonly number[];
}

interface Entry {
  readonly line: number;
  sharers: readonly number[];
}

/** The first is the line, and the second a tile that must be told. */
export type Invalidate = (line: number, tile: number) => void;

const NO_REGION: Region = { lines: [0, -1], exports: [], imports: [] };
const holds = ({ lines: [first, last] }: Region, line: number): boolean => first <= line && line <= last;
const asBits = (members: readonly number[]): bigint =>
  members.reduce<bigint>((bits, i) => bits | (1n << BigInt(i)), 0n);

export class HomeModel {
  evictions = 0;
  /** How many entries the table has taken. */
  version = 0;
  private readonly table: Region[];
  private readonly rows = new Map<number, (Entry | undefined)[]>();
  private readonly policy: HyveModel | undefined;

  constructor(
    private readonly shape: CrmShape,
    private readonly tile: number,
    private readonly invalidate: Invalidate,
  ) {
    const { directorySets: sets, directoryWays: ways, meshColumns: columns } = shape;
    const mesh = { columns, rows: Math.ceil(shape.tiles / columns), home: tile };
    this.table = range(shape.tableEntries).map(() => NO_REGION);
    this.policy =
      ways > 1
        ? new HyveModel(Object.assign({}, shape.directoryPolicy as ModelOptions, { sets, ways, mesh }))
        : undefined;
  }

  /** The tiles that may cache a line, in ascending order. */
  exportsOf(line: number): readonly number[] {
    return this.table.find((region) => region.exports.length > 0 && holds(region, line))?.exports ?? [];
  }

  get exports(): number[] {
    return range(this.shape.tiles).filter((tile) => this.table.some(({ exports }) => exports.includes(tile)));
  }

  importsFrom(home: number): boolean {
    return this.table.some(({ imports }) => imports.includes(home));
  }

  private rowOf(line: number): (Entry | undefined)[] {
    const set = line % this.shape.directorySets;
    let row = this.rows.get(set);
    if (!row) this.rows.set(set, (row = range(this.shape.directoryWays).map(() => undefined)));
    return row;
  }

  /** Tells the policy of a use of `way`, or with -1 asks it for one. */
  private report(line: number, way: number): number {
    const row = this.rowOf(line);
    const answer = this.policy?.request({
      op: way < 0 ? 'alloc' : 'touch',
      set: line % this.shape.directorySets,
      way: Math.max(0, way),
      validMask: asBits(range(row.length).filter((each) => row[each])),
      sharers: row.map((entry) => asBits(entry?.sharers ?? [])),
    });
    return Number(answer?.way ?? 0);
  }

  share(line: number, reader: number): void {
    const row = this.rowOf(line);
    const way = this.report(
      line,
      row.findIndex((entry) => entry?.line === line),
    );
    const old = row[way];
    if (old && old.line !== line) {
      this.evictions++;
      this.write(old.line);
    }
    row[way] = { line, sharers: [...new Set([...(row[way]?.sharers ?? []), reader])].sort((a, b) => a - b) };
  }

  /** Invalidates every copy of a line but the writer's. */
  write(line: number, writer?: number): void {
    const row = this.rowOf(line);
    const way = row.findIndex((entry) => entry?.line === line);
    const entry = row[way];
    if (!entry) return;
    for (const tile of entry.sharers) if (tile !== writer) this.invalidate(line, tile);
    entry.sharers = entry.sharers.filter((tile) => tile === writer);
    if (entry.sharers.length > 0) this.report(line, way);
    else row[way] = undefined;
  }

  configure({ index, entry }: CrmRequest['cfg']): { rejected: boolean; overflows: boolean } {
    const { tiles, lineBytes, memoryBytes, regionTiles } = this.shape;
    const [slot, start, end] = [index, entry.start, entry.end].map(Number);
    const listed = range(tiles).filter((tile) => (BigInt(entry.sharers) >> BigInt(tile)) % 2n === 1n);
    let next = NO_REGION;
    if (entry.valid === 1) {
      const [first, last] = [start / lineBytes, (end + 1) / lineBytes - 1];
      const exports = listed.filter((tile) => Number(entry.dir[tile]) >= 2);
      next = {
        lines: [first, last],
        exports,
        imports: listed.filter((tile) => Number(entry.dir[tile]) % 2 === 1),
      };
      const clashes = (other: Region, i: number): boolean =>
        i !== slot && other.exports.length > 0 && (holds(other, first) || holds(next, other.lines[0]));
      const overflows = listed.length > regionTiles - 1;
      const wholeLines =
        Number.isInteger(first) && Number.isInteger(last) && start <= end && end < memoryBytes;
      if (
        overflows ||
        !wholeLines ||
        listed.includes(this.tile) ||
        (exports.length > 0 && this.table.some(clashes))
      )
        return { rejected: true, overflows };
    }

    const old = this.table[slot];
    const stays = (line: number): boolean => holds(next, line) && old.exports.join() === next.exports.join();
    const resident = [...this.rows.values()].flatMap((row) => row.flatMap((each) => each?.line ?? []));
    for (const line of resident.sort((a, b) => a - b))
      if (old.exports.length > 0 && holds(old, line) && !stays(line)) this.write(line);
    this.table[slot] = next;
    this.version++;
    return { rejected: false, overflows: false };
  }
}
