// One cache as its core and the directory see it. It holds no data: every load is judged by one flat memory, in the
// order of the responses. That order is a witness that the trace is sequentially consistent.
import { CheckFailure } from '../../../sim/index.js';
import { blockOf, loadedFrom, type Access, type FlatMemory } from './access.js';
import { EMPTY_SET, wayHolding, type Line, type LineState, type Miss } from './directory-model.js';

export type Outcome = 'miss' | 'error' | bigint;

function isLegal({ op, address, bytes, uncached }: Access): boolean {
  if (address % bytes !== 0) return false;
  return (op !== 'loadReserved' && op !== 'storeConditional') || (bytes >= 4 && !uncached);
}

function repeats(a: Access, b: Access): boolean {
  const stored = ({ op, bytes, data }: Access): bigint =>
    op === 'store' ? BigInt.asUintN(8 * bytes, data) : -1n;
  return (
    a.uncached && b.uncached && a.address === b.address && a.bytes === b.bytes && stored(a) === stored(b)
  );
}

export class CacheModel {
  /** The miss that has not been resolved. */
  miss: Miss | undefined = undefined;
  /** A set's array is replaced, never changed, so a request can keep the one that it saw. */
  private readonly sets: (readonly Line[])[];
  private readonly dirty = new Set<number>();
  /** For each way, when it was last used. */
  private readonly usedAt: number[];
  private reservation: number | undefined = undefined;
  private windowEnds = 0;
  private awaitsReplay = false;
  private finishedUncached: Miss | undefined = undefined;

  constructor(
    sets: number,
    private readonly hold: number,
    private readonly memory: FlatMemory,
  ) {
    this.sets = new Array<readonly Line[]>(sets).fill(EMPTY_SET);
    this.usedAt = new Array<number>(8 * sets).fill(-1);
  }

  linesOf(block: number): readonly Line[] {
    return this.sets[block % this.sets.length];
  }

  private slot(block: number, way: number): number {
    return 8 * (block % this.sets.length) + way;
  }

  isHolding(cycle: number): boolean {
    return cycle < this.windowEnds;
  }

  setLine(block: number, way: number, state: LineState): void {
    this.sets[block % this.sets.length] = this.linesOf(block).map((line, i) =>
      i === way ? { block, state } : line,
    );
  }

  /** Cleans a line, and says whether it was dirty. */
  clean(block: number, way: number): boolean {
    return this.dirty.delete(this.slot(block, way));
  }

  revoke(block: number): void {
    if (this.reservation === block) this.reservation = undefined;
  }

  resolve(cycle: number): void {
    if (this.miss?.access.uncached) this.finishedUncached = this.miss;
    else [this.windowEnds, this.awaitsReplay] = [cycle + 1 + this.hold, true];
    this.miss = undefined;
  }

  /** What becomes of an access in its second stage. `lines` are those that it saw when it was accepted. */
  perform(access: Access, lines: readonly Line[], cycle: number, commandWaits: boolean): Outcome {
    if (!isLegal(access)) return 'error';
    const { finishedUncached, awaitsReplay } = this;
    [this.finishedUncached, this.awaitsReplay] = [undefined, false];
    let outcome: Outcome = 'miss';
    if (!access.uncached) outcome = this.performCached(access, lines, cycle);
    else if (finishedUncached && repeats(access, finishedUncached.access))
      outcome = access.op === 'store' ? 0n : loadedFrom(finishedUncached.word ?? 0n, access);

    if (outcome === 'miss') this.miss = this.describeMiss(access, lines);
    if (access.op === 'loadReserved' && outcome !== 'miss') {
      if (!commandWaits && !this.isHolding(cycle)) this.windowEnds = cycle + 1 + this.hold;
    } else if (outcome === 'miss' || awaitsReplay || access.op === 'storeConditional')
      this.windowEnds = Math.min(this.windowEnds, cycle + 1);
    return outcome;
  }

  private performCached(access: Access, lines: readonly Line[], cycle: number): Outcome {
    const { op, address, bytes, data } = access;
    const block = blockOf(address);
    const way = wayHolding(lines, block);
    const owned = way >= 0 && lines[way].state === 'exclusive';
    if (op === 'storeConditional') {
      const succeeds = owned && this.reservation === block;
      this.reservation = undefined;
      if (!succeeds) return 1n;
    } else if (op === 'store' || op === 'loadReserved' ? !owned : way < 0) return 'miss';

    this.usedAt[this.slot(block, way)] = cycle;
    if (op === 'loadReserved') this.reservation = block;
    if (op !== 'store' && op !== 'storeConditional') return loadedFrom(this.memory.word(address), access);
    this.memory.write(address, bytes, data);
    this.dirty.add(this.slot(block, way));
    return 0n;
  }

  /** Pseudo-LRU halves the ways again and again, and keeps the half without the latest use. */
  private describeMiss(access: Access, lines: readonly Line[]): Miss {
    const empty = lines.findIndex(({ state }) => state === 'invalid');
    if (empty >= 0) return { access, lruWay: empty, lruDirty: undefined };
    const first = this.slot(blockOf(access.address), 0);
    const latest = (from: number, count: number): number =>
      Math.max(...this.usedAt.slice(first + from, first + from + count));
    let lruWay = 0;
    for (let half = 4; half >= 1; half /= 2)
      if (latest(lruWay, half) > latest(lruWay + half, half)) lruWay += half;
    return { access, lruWay, lruDirty: this.dirty.has(first + lruWay) };
  }
}

export function checkSingleWriter(caches: readonly CacheModel[], block: number): void {
  const states = caches.flatMap((cache) =>
    cache
      .linesOf(block)
      .flatMap((line) => (line.block === block && line.state !== 'invalid' ? line.state : [])),
  );
  if (states.length > 1 && states.includes('exclusive'))
    throw new CheckFailure('an exclusive block is valid nowhere else', {
      detail: `block ${block} is ${states.join(' and ')}`,
    });
}
