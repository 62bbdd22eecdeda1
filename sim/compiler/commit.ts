// The second half of a clock edge: a unit's state takes the values that its logic left, and a change wakes its readers.
import { I32, I64, V128, type Code } from './assembler.js';
import { PAGE_BYTES } from './block.js';
import type { Work } from './dispatch.js';
import type { PendingWrite } from './effects.js';
import type { UnitLogic } from './unit-logic.js';
import { addFlag, type Commits, type FlagMasks, type SegmentCommit } from './wakes.js';

const BASE = 0;
/** With more groups of readers than this, it pays to test first whether anything changed. */
const MOST_UNTESTED = 6;

export function commitWork(logic: UnitLogic, { segments, memories }: Commits): Work[] {
  return [
    ...segments.map((segment) => ({
      flag: segment.flag,
      weight: segment.end - segment.start + 4 * segment.readers.size,
      write: (code: Code) =>
        code.scoped(() => wakeReaders(code, logic, segment, copySegment(code, logic, segment))),
    })),
    ...memories.map(({ flag, writes }) => ({
      flag,
      weight: writes.reduce((sum, { write }) => sum + weightOf(write), 0),
      write: (code: Code) =>
        writes.forEach(({ write, readers }) => code.scoped(() => performWrite(code, logic, write, readers))),
    })),
  ];
}

/** The same, with no flags to wait for or to set. */
export function blindCommitWork(logic: UnitLogic, { segments, memories }: Commits): Work[] {
  const { banked } = logic.block;
  const copy = ({ start, end }: SegmentCommit): Work => ({
    weight: (end - start) / 8,
    write(code) {
      for (let offset = start; offset < end; offset += 16)
        code
          .get(BASE)
          .get(BASE)
          .load(16, offset + banked)
          .store(16, offset);
    },
  });
  const writes = memories.flatMap((memory) => memory.writes.map(({ write }) => write));
  return [
    ...writes.map((write) => ({
      weight: weightOf(write),
      write: (code: Code) => code.scoped(() => performWrite(code, logic, write, new Map())),
    })),
    ...segments.map(copy),
  ];
}

const weightOf = ({ stride }: PendingWrite): number => 20 + stride;

/** Returns a local with a bit for each byte that changed. */
function copySegment(code: Code, { block, counters }: UnitLogic, { start, end }: SegmentCommit): number {
  const before = code.local(V128);
  const after = code.local(V128);
  const changed = code.local(I64);
  const toggles = counters.togglePointer === undefined ? undefined : code.local(I32);
  if (toggles !== undefined)
    code
      .get(BASE)
      .load(4, counters.togglePointer ?? 0)
      .get(BASE)
      .int('add')
      .set(toggles);
  for (let offset = start; offset < end; offset += 16) {
    code.get(BASE).load(16, offset).set(before);
    code
      .get(BASE)
      .get(BASE)
      .load(16, offset + block.banked)
      .tee(after)
      .store(16, offset);
    code.get(before).get(after).vector('sameBytes').vector('topBits').op('extend');
    if (offset > start)
      code
        .i64(BigInt(offset - start))
        .int('shl', true)
        .int('or', true);
    if (toggles === undefined) continue;
    // The bits that have risen, and then those that have fallen, mirror the banks.
    for (const [at, high, low] of [
      [offset, after, before],
      [offset + block.banked, before, after],
    ])
      code
        .get(toggles)
        .get(toggles)
        .load(16, at)
        .get(high)
        .get(low)
        .vector('andNot')
        .vector('or')
        .store(16, at);
  }
  code
    .i64((1n << BigInt(end - start)) - 1n)
    .int('xor', true)
    .set(changed);
  return changed;
}

function wakeReaders(code: Code, logic: UnitLogic, { readers }: SegmentCommit, changed: number): void {
  const groups = new Map<bigint, FlagMasks>();
  for (const [{ flag }, bytes] of readers)
    groups.set(bytes, addFlag(groups.get(bytes) ?? (new Map() as FlagMasks), flag));
  const tested = groups.size > MOST_UNTESTED;
  if (tested) code.get(changed).i64(0n).int('ne', true).open('if');
  for (const word of new Set([...groups.values()].flatMap((masks) => [...masks.keys()]))) {
    code
      .get(BASE)
      .get(BASE)
      .load(4, logic.flags + 4 * word);
    for (const [bytes, masks] of groups) {
      const mask = masks.get(word);
      if (mask !== undefined)
        code
          .i32(0)
          .i32(mask)
          .get(changed)
          .i64(bytes)
          .int('and', true)
          .int('eqz', true)
          .op('select')
          .int('or');
    }
    code.store(4, logic.flags + 4 * word);
  }
  if (tested) code.op('end');
}

function performWrite(
  code: Code,
  { layout, flags }: UnitLogic,
  { offset, stride, isPaged, flag, index, data, mask }: PendingWrite,
  readers: FlagMasks,
): void {
  const at = code.local(I32);
  const bytes = Math.min(8, stride);
  const wide = bytes === 8;
  code.get(BASE).load(1, flag).open('if');
  code.get(BASE).i32(0).store(1, flag);
  for (const [word, bits] of readers)
    code
      .get(BASE)
      .get(BASE)
      .load(4, flags + 4 * word)
      .i32(bits)
      .int('or')
      .store(4, flags + 4 * word);
  code.get(BASE).load(4, index).get(BASE).int('add').set(at);
  for (let part = 0; part < stride; part += 8) {
    const old = (): Code => code.get(at).load(bytes, offset + part);
    code
      .get(at)
      .get(BASE)
      .load(bytes, data + part);
    if (mask !== undefined) {
      old()
        .int('xor', wide)
        .get(BASE)
        .load(bytes, mask + part)
        .int('and', wide);
      old().int('xor', wide);
    }
    code.store(bytes, offset + part);
  }
  if (isPaged) {
    const dirty = layout.dirtyPages - layout.paged.start / PAGE_BYTES;
    const touched = new Set([stride - bytes]);
    for (let part = 0; part < stride; part += PAGE_BYTES) touched.add(part);
    for (const part of touched)
      code.get(at).i32(part).int('add').i32(Math.log2(PAGE_BYTES)).int('shr').i32(1).store(1, dirty);
  }
  code.op('end');
}
