// What the directory must do for each request: the commands to each cache, and the accesses to memory.
import { BLOCK_BYTES, blockOf, wordAddressOf, type Access } from './access.js';

export type LineState = 'invalid' | 'shared' | 'exclusive';

export interface Line {
  readonly block: number;
  readonly state: LineState;
}

export const EMPTY_SET: readonly Line[] = new Array<Line>(8).fill({ block: -1, state: 'invalid' });

export const wayHolding = (lines: readonly Line[], block: number): number =>
  lines.findIndex((line) => line.block === block && line.state !== 'invalid');

/** Only the fields that its kind uses. */
export interface Command {
  readonly kind: 'setTag' | 'upgrade' | 'invalidate' | 'writeback' | 'transfer' | 'uncachedDone';
  readonly block?: number;
  readonly way?: number;
  readonly state?: LineState;
  readonly target?: number;
  readonly targetWay?: number;
}

export interface Miss {
  readonly access: Access;
  readonly lruWay: number;
  /** Unknown for an invalid way. */
  readonly lruDirty: boolean | undefined;
  /** The word that the device gave an uncached load. */
  word?: bigint;
}

export interface MemoryAccess {
  readonly address: number;
  readonly mask: number;
  /** For a write. */
  readonly data?: bigint;
  readonly uncached?: Miss;
}

export class DirectoryModel {
  readonly commands: Command[][];
  readonly reads: MemoryAccess[] = [];
  readonly writes: MemoryAccess[] = [];
  private readonly copies: Map<number, Line[]>[];

  constructor(
    cores: number,
    private readonly sets: number,
  ) {
    this.commands = Array.from({ length: cores }, () => []);
    this.copies = this.commands.map(() => new Map<number, Line[]>());
  }

  get owesNothing(): boolean {
    return [...this.commands, this.reads, this.writes].every((queue) => queue.length === 0);
  }

  take(cache: number, miss: Miss): void {
    if (miss.access.uncached) return this.takeUncached(cache, miss);
    const block = blockOf(miss.access.address);
    const writes = miss.access.op === 'store' || miss.access.op === 'loadReserved';
    const sets = this.copies.map((copy) => {
      const lines = copy.get(block % this.sets) ?? [...EMPTY_SET];
      copy.set(block % this.sets, lines);
      return lines;
    });
    const invalidate = (holder: number, way: number): void => {
      const { block, state } = sets[holder][way];
      this.commands[holder].push({ kind: 'invalidate', block, way });
      if (state === 'exclusive') this.commands[holder].push({ kind: 'writeback', block, way });
      sets[holder][way] = { block, state: 'invalid' };
    };

    const ways = sets.map((lines) => wayHolding(lines, block));
    const peers = ways.flatMap((way, peer) => (way >= 0 && peer !== cache ? peer : []));
    const owner = peers.find((peer) => sets[peer][ways[peer]].state === 'exclusive');
    const isSharer = ways[cache] >= 0;
    const way = isSharer ? ways[cache] : miss.lruWay;
    const state = writes || peers.length === 0 ? 'exclusive' : 'shared';

    if (!isSharer && sets[cache][way].state !== 'invalid') invalidate(cache, way);
    if (writes || owner !== undefined) for (const peer of peers) invalidate(peer, ways[peer]);
    if (owner !== undefined)
      this.commands[owner].push({ kind: 'transfer', block, way: ways[owner], target: cache, targetWay: way });
    else if (!isSharer)
      for (let i = 0; i < BLOCK_BYTES; i += 8)
        this.reads.push({ address: block * BLOCK_BYTES + i, mask: 0xff });
    this.commands[cache].push(
      isSharer ? { kind: 'upgrade', block, way } : { kind: 'setTag', block, way, state },
    );
    sets[cache][way] = { block, state };
  }

  private takeUncached(cache: number, miss: Miss): void {
    const { op, address, bytes, data } = miss.access;
    const place = { address: wordAddressOf(address), mask: (2 ** bytes - 1) << (address % 8) };
    if (op !== 'store') return void this.reads.push({ ...place, uncached: miss });
    this.writes.push({ ...place, data: BigInt.asUintN(8 * bytes, data) << BigInt(8 * (address % 8)) });
    this.commands[cache].push({ kind: 'uncachedDone' });
  }
}
