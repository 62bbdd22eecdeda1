// The second half of a clock edge: a unit's state takes the values that its logic left, and a change wakes it.
import { Code, I32, V128 } from './assembler.js';
import { PAGE_BYTES, type Span } from './block.js';
import type { PendingWrite } from './effects.js';
import type { Layout } from './layout.js';
import type { UnitLogic } from './unit-logic.js';

const LONGEST_UNROLLED = 256;
const BASE = 0;

/** `wakeMasks` are the flags of the stages that read state. `toggles` is the table entry that points at the unit's toggle bits. */
export function commitFunction(
  logic: UnitLogic,
  clock: number,
  wakeMasks: readonly number[],
  toggles: number | undefined,
): Code {
  const code = new Code(1);
  const changed = code.local(I32);
  copyBank(code, logic.block.banks[clock], logic.block.banked, toggles);
  code.set(changed);
  for (const write of logic.edges[clock].pending) performWrite(code, write, logic.layout, changed);

  code.get(changed).open('if');
  wakeMasks.forEach((mask, word) =>
    code
      .get(BASE)
      .get(BASE)
      .load(4, logic.flags + 4 * word)
      .i32(mask)
      .int('or')
      .store(4, logic.flags + 4 * word),
  );
  return code.op('end');
}

/** Leaves on the stack whether anything changed. */
function copyBank(code: Code, { start, end }: Span, distance: number, toggles: number | undefined): void {
  const [at, count, toToggles] = [code.local(I32), code.local(I32), code.local(I32)];
  const [before, after, difference] = [code.local(V128), code.local(V128), code.local(V128)];
  const copy = (base: number, offset: number): void => {
    code.get(base).load(16, offset).set(before);
    code
      .get(base)
      .get(base)
      .load(16, offset + distance)
      .tee(after)
      .store(16, offset);
    code.get(before).get(after).vector('xor').get(difference).vector('or').set(difference);
    // The bits that have risen, and then those that have fallen, mirror the banks.
    for (const [half, high, low] of toggles === undefined
      ? []
      : [
          [0, after, before],
          [distance, before, after],
        ]) {
      const address = (): Code => code.get(base).get(toToggles).int('add');
      address();
      address()
        .load(16, offset + half)
        .get(high)
        .get(low)
        .vector('andNot')
        .vector('or')
        .store(16, offset + half);
    }
  };

  if (toggles !== undefined) code.get(BASE).load(4, toggles).set(toToggles);
  const looped = end - start > LONGEST_UNROLLED ? Math.floor((end - start) / 64) * 64 : 0;
  if (looped > 0) {
    code.count(
      count,
      64,
      () => code.i32(looped),
      () => {
        code.get(BASE).get(count).int('add').set(at);
        for (let offset = start; offset < start + 64; offset += 16) copy(at, offset);
      },
    );
  }
  for (let offset = start + looped; offset < end; offset += 16) copy(BASE, offset);
  code.get(difference).vector('anyTrue');
}

function performWrite(
  code: Code,
  { offset, stride, isPaged, flag, index, data, mask }: PendingWrite,
  layout: Layout,
  changed: number,
): void {
  const at = code.local(I32);
  const bytes = Math.min(8, stride);
  const wide = bytes === 8;
  code.get(BASE).load(1, flag).open('if');
  code.get(BASE).i32(0).store(1, flag).i32(1).set(changed);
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
    const flags = layout.dirtyPages - layout.paged.start / PAGE_BYTES;
    const touched = new Set([stride - bytes]);
    for (let part = 0; part < stride; part += PAGE_BYTES) touched.add(part);
    for (const part of touched)
      code.get(at).i32(part).int('add').i32(Math.log2(PAGE_BYTES)).int('shr').i32(1).store(1, flags);
  }
  code.op('end');
}
