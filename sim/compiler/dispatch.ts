// The functions that run a design. Each tests flags, and does the work of those that are set.
import { Code, I32, type ModuleBuilder } from './assembler.js';
import { ATTENTION, WORK_DONE } from './layout.js';
import { FUNCTION_WORDS } from './split.js';

/** Work of a unit. It finds the unit's base in local 0. */
export interface Work {
  /** What it waits for, if anything. */
  readonly flag?: number;
  /** About how many words it is. */
  readonly weight: number;
  /** Whether that is added to `WORK_DONE`. */
  readonly isMetered?: boolean;
  write(code: Code): void;
}

/** A function of a unit's base. With a mask, it has nothing to do unless one of those flags is set. */
export interface Routine {
  readonly index: number;
  /** From the base to the word of flags. */
  readonly flags: number;
  readonly mask: number;
}

/** A routine, for one unit. */
export interface Task extends Routine {
  readonly base: number;
}

const wordOf = ({ flag = 0 }: Work): number => flag >> 5;
const bitOf = ({ flag }: Work): number => (flag === undefined ? 0 : 1 << (flag & 31));

/** Gathers work into routines, in order. `flags` is the offset of the unit's first word of flags. */
export function routinesOf(
  module: ModuleBuilder,
  work: readonly Work[],
  flags: number,
  base?: number,
): Routine[] {
  const batches: Work[][] = [];
  let weight = 0;
  for (const piece of work) {
    const batch = batches.at(-1);
    weight += piece.weight;
    if (batch && weight <= FUNCTION_WORDS && wordOf(batch[0]) === wordOf(piece)) batch.push(piece);
    else {
      batches.push([piece]);
      weight = piece.weight;
    }
  }
  return batches.map((batch) => {
    const offset = flags + 4 * wordOf(batch[0]);
    const mask = batch.reduce((bits, piece) => bits | bitOf(piece), 0);
    return { index: module.add(writeRoutine(batch, offset, base)), flags: offset, mask };
  });
}

function writeRoutine(batch: readonly Work[], flags: number, base: number | undefined): Code {
  const code = new Code(1);
  const done = code.local(I32);
  if (base !== undefined) code.i32(base).set(0);
  for (const piece of batch) {
    const bit = bitOf(piece);
    const isTested = bit !== 0 && batch.length > 1;
    if (isTested) code.get(0).load(4, flags).i32(bit).int('and').open('if');
    if (bit !== 0) code.get(0).get(0).load(4, flags).i32(~bit).int('and').store(4, flags);
    if (piece.isMetered) code.get(done).i32(piece.weight).int('add').set(done);
    piece.write(code);
    if (isTested) code.op('end');
  }
  if (batch[0].isMetered) code.i32(0).i32(0).load(4, WORK_DONE).get(done).int('add').store(4, WORK_DONE);
  return code;
}

/** Writes code into the function that it is given. */
export type Sequence = (code: Code) => void;

const TASKS_IN_FUNCTION = 200;

export function dispatch(module: ModuleBuilder, tasks: readonly Task[]): Sequence {
  if (tasks.length <= TASKS_IN_FUNCTION) {
    return (code) => {
      for (const { base, flags, mask, index } of tasks) {
        if (mask !== 0)
          code
            .i32(0)
            .load(4, base + flags)
            .i32(mask)
            .int('and')
            .open('if');
        code.i32(base).call(index);
        if (mask !== 0) code.op('end');
      }
    };
  }
  const functions: number[] = [];
  for (let first = 0; first < tasks.length; first += TASKS_IN_FUNCTION)
    functions.push(addFunction(module, dispatch(module, tasks.slice(first, first + TASKS_IN_FUNCTION))));
  module.label(functions, 'dispatch');
  return (code) => functions.forEach((index) => code.call(index));
}

export function addFunction(module: ModuleBuilder, write: Sequence, exportAs?: string): number {
  const code = new Code();
  write(code);
  return module.add(code, exportAs);
}

/** Runs at least one cycle, and returns how many are left when one needs attention before its commit. */
export function runLoop(evaluate: Sequence, commit: Sequence): Code {
  const code = new Code(1, 1).open('block').open('loop');
  evaluate(code);
  code.i32(0).load(4, ATTENTION).branchIf(1);
  commit(code);
  return code.get(0).i32(1).int('sub').tee(0).branchIf(0).op('end').op('end').get(0);
}
