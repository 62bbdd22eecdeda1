// Decides what wakes what inside a unit. A partition wakes those that read a word that it changed, and the
// commits of the state that it wrote. A commit wakes the partitions that read a byte that it changed.
import type { Span } from './block.js';
import type { PendingWrite } from './effects.js';
import type { Partition, Staging } from './stages.js';
import type { UnitLogic } from './unit-logic.js';
import { Op, type Word, type WordGraph } from './words.js';

/** As many bytes as a word has bits, so one word can say which of them changed. */
const SEGMENT_BYTES = 64;

/** Flags, as the bits to set in each word of them. */
export type FlagMasks = Map<number, number>;

export function addFlag(masks: FlagMasks, flag: number): FlagMasks {
  return masks.set(flag >> 5, (masks.get(flag >> 5) ?? 0) | (1 << (flag & 31)));
}

export const masksOf = (flagged: Iterable<{ readonly flag: number }>): FlagMasks =>
  [...flagged].reduce((masks, { flag }) => addFlag(masks, flag), new Map() as FlagMasks);

/** A piece of a bank, with the bytes of it that each partition reads. */
export interface SegmentCommit extends Span {
  readonly flag: number;
  readonly readers: Map<Partition, bigint>;
}

export interface MemoryCommit {
  readonly flag: number;
  readonly writes: readonly { readonly write: PendingWrite; readonly readers: FlagMasks }[];
}

export interface Commits {
  readonly segments: readonly SegmentCommit[];
  readonly memories: readonly MemoryCommit[];
}

/** Adds the effects that hand words on and set flags, and gives the commits of each clock. */
export function planWakes(logic: UnitLogic, staging: Staging): Commits[] {
  const { block } = logic;
  const { graph } = logic.lowering;
  let flags = staging.partitions.length;
  const alwaysWakes = new Map(staging.partitions.map((partition) => [partition, new Map() as FlagMasks]));

  const segmentAt: SegmentCommit[] = [];
  const segmentsIn = ({ start, end }: Span): Set<SegmentCommit> =>
    new Set(segmentAt.slice(start >> 4, (end + 15) >> 4));
  const commits = staging.edges.map(({ partitions }, clock) => {
    const bank = block.banks[clock];
    const segments: SegmentCommit[] = [];
    for (let start = bank.start; start < bank.end; start += SEGMENT_BYTES) {
      const segment = {
        flag: flags++,
        start,
        end: Math.min(bank.end, start + SEGMENT_BYTES),
        readers: new Map(),
      };
      segments.push(segment);
      for (let at = start; at < segment.end; at += 16) segmentAt[at >> 4] = segment;
    }
    const memories: MemoryCommit[] = [];
    for (const partition of partitions) {
      const wakes = alwaysWakes.get(partition) as FlagMasks;
      for (const { banked } of partition.updates)
        for (const { flag } of banked ? segmentsIn(banked) : []) addFlag(wakes, flag);
      // A port that goes on writing must run again, in case another port has overwritten its word.
      const writes = partition.updates.flatMap(({ pending }) =>
        pending ? { write: pending, readers: masksOf([partition]) } : [],
      );
      if (writes.length === 0) continue;
      addFlag(wakes, flags);
      memories.push({ flag: flags++, writes });
    }
    return { segments, memories };
  });

  const memoryReaders = new MemoryReaders(commits);
  for (const partition of staging.partitions) {
    for (const read of partition.reads) {
      if (read.start >= block.banked) memoryReaders.note(partition, read);
      for (const { start, end, readers } of segmentsIn(read)) {
        const low = Math.max(read.start, start) - start;
        const high = Math.min(read.end, end) - start;
        readers.set(partition, (readers.get(partition) ?? 0n) | ((1n << BigInt(high)) - (1n << BigInt(low))));
      }
    }
  }

  logic.flagWords = Math.ceil(flags / 32);
  logic.flags = block.allocate(4 * logic.flagWords, 4);
  const mark = (word: number, bits: Word): Word => graph.make(Op.Mark, 0, bits, 0, 0, logic.flags + 4 * word);
  for (const [partition, always] of alwaysWakes) {
    for (const [word, bits] of handOn(graph, partition)) partition.effects.push(mark(word, bits));
    for (const [word, mask] of always) partition.effects.push(mark(word, graph.number(mask >>> 0)));
  }
  return commits;
}

/** Stores the words that a partition passes on. Gives the bits to set in words of flags, for those that changed. */
function handOn(graph: WordGraph, { passed }: Partition): [word: number, bits: Word][] {
  const groups = new Map<string, { readers: FlagMasks; changes: Word }>();
  for (const [word, { offset, readers }] of passed) {
    const key = readers.map(({ flag }) => flag).join();
    const group = groups.get(key) ?? { readers: masksOf(readers), changes: graph.zero };
    group.changes = graph.or(group.changes, graph.exchange(offset, graph.width(word), word));
    groups.set(key, group);
  }
  return [...groups.values()].flatMap(({ readers, changes }) =>
    [...readers].map(([word, mask]): [number, Word] => [
      word,
      graph.mux(graph.isZero(changes), graph.zero, graph.number(mask >>> 0)),
    ]),
  );
}

/** Finds the memory that a read outside the banks is of. */
class MemoryReaders {
  private readonly writes: MemoryCommit['writes'];

  constructor(commits: readonly Commits[]) {
    this.writes = commits
      .flatMap(({ memories }) => memories.flatMap(({ writes }) => writes))
      .sort((a, b) => a.write.extent.start - b.write.extent.start);
  }

  note({ flag }: Partition, { start }: Span): void {
    const { writes } = this;
    let low = 0;
    let high = writes.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (writes[middle].write.extent.end <= start) low = middle + 1;
      else high = middle;
    }
    for (; low < writes.length && writes[low].write.extent.start <= start; low++)
      addFlag(writes[low].readers, flag);
  }
}
