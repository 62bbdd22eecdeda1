// The second half of a clock edge: state takes the values that logic left for it.
import { Code, I32, V128, type ModuleBuilder } from './assembler.js';
import type { PendingWrite } from './effects.js';
import { PAGE_BYTES, type Bank, type Layout } from './layout.js';

const LONGEST_INLINE_COPY = 1024;
const FUNCTION_BYTES = 20_000;

/** Where to collect, for each bit of the banks, whether it has ever risen and ever fallen. */
export interface ToggleDistances {
  readonly rose: number;
  readonly fell: number;
}

/** Returns the functions to call, in order. */
export function emitCommit(
  module: ModuleBuilder,
  layout: Layout,
  bank: Bank,
  pending: readonly PendingWrite[],
  toggles?: ToggleDistances,
): number[] {
  const functions: number[] = [];
  let code = new Code();
  if (toggles) copyAndNoteToggles(code, bank, layout.nextDistance, toggles);
  else copyBank(code, bank, layout.nextDistance);
  for (const write of pending) {
    if (code.length > FUNCTION_BYTES) {
      functions.push(module.add(code));
      code = new Code();
    }
    performWrite(code, write, layout);
  }
  return [...functions, module.add(code)];
}

function copyBank(code: Code, { start, end }: Bank, distance: number): void {
  if (end - start > LONGEST_INLINE_COPY)
    code
      .i32(start)
      .i32(start + distance)
      .i32(end - start)
      .bulk('copy');
  else
    for (let at = start; at < end; at += 16)
      code
        .i32(0)
        .i32(0)
        .load(16, at + distance)
        .store(16, at);
}

function copyAndNoteToggles(
  code: Code,
  { start, end }: Bank,
  distance: number,
  toggles: ToggleDistances,
): void {
  if (start === end) return;
  const [at, before, after] = [code.local(I32), code.local(V128), code.local(V128)];
  const note = (offset: number, high: number, low: number): Code =>
    code
      .get(at)
      .get(at)
      .load(16, start + offset)
      .get(high)
      .get(low)
      .vector('andNot')
      .vector('or')
      .store(16, start + offset);
  code.count(
    at,
    16,
    () => code.i32(end - start),
    () => {
      code.get(at).load(16, start).set(before);
      code
        .get(at)
        .get(at)
        .load(16, start + distance)
        .tee(after)
        .store(16, start);
      note(toggles.rose, after, before);
      note(toggles.fell, before, after);
    },
  );
}

function performWrite(code: Code, { place, flag, index, data, mask }: PendingWrite, layout: Layout): void {
  const at = code.local(I32);
  const bytes = Math.min(8, place.stride);
  const wide = bytes === 8;
  code.i32(0).load(1, flag).open('if');
  code.i32(0).i32(0).store(1, flag);
  code.i32(0).load(4, index).set(at);
  for (let part = 0; part < place.stride; part += 8) {
    const old = (): Code => code.get(at).load(bytes, place.offset + part);
    code
      .get(at)
      .i32(0)
      .load(bytes, data + part);
    if (mask !== undefined) {
      old()
        .int('xor', wide)
        .i32(0)
        .load(bytes, mask + part)
        .int('and', wide);
      old().int('xor', wide);
    }
    code.store(bytes, place.offset + part);
  }
  if (place.kind === 'paged') {
    const firstPage = layout.dirtyPages + (place.offset - layout.paged.start) / PAGE_BYTES;
    const touched = new Set([place.stride - bytes]);
    for (let part = 0; part < place.stride; part += PAGE_BYTES) touched.add(part);
    for (const part of touched)
      code.get(at).i32(part).int('add').i32(Math.log2(PAGE_BYTES)).int('shr').i32(1).store(1, firstPage);
  }
  code.op('end');
}
