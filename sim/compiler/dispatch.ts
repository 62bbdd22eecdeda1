// The functions that run a design: each calls the functions of those units whose flags are set.
import { Code, I32, type ModuleBuilder } from './assembler.js';
import { ATTENTION } from './layout.js';

/** A flag of one unit, and what to do if it is set. */
export interface Task {
  readonly base: number;
  /** The address of the unit's first word of flags. */
  readonly flags: number;
  readonly flag: number;
  /** Another flag of the same word to set in its place. */
  readonly thenFlag?: number;
  readonly functions: readonly number[];
}

const TASKS_IN_FUNCTION = 200;

/** Returns the functions to call, in order. */
export function dispatch(module: ModuleBuilder, tasks: readonly Task[]): number[] {
  const functions: number[] = [];
  for (let first = 0; first < tasks.length; first += TASKS_IN_FUNCTION) {
    const code = new Code();
    const word = code.local(I32);
    for (const { base, flags, flag, thenFlag, functions: called } of tasks.slice(
      first,
      first + TASKS_IN_FUNCTION,
    )) {
      const [address, bit] = [flags + 4 * (flag >> 5), 1 << (flag & 31)];
      code.i32(0).load(4, address).tee(word).i32(bit).int('and').open('if');
      code.i32(0).get(word).i32(~bit).int('and');
      if (thenFlag !== undefined) code.i32(1 << (thenFlag & 31)).int('or');
      code.store(4, address);
      for (const index of called) code.i32(base).call(index);
      code.op('end');
    }
    functions.push(module.add(code));
  }
  return functions;
}

export function exportCalls(module: ModuleBuilder, name: string, functions: readonly number[]): void {
  module.add(
    functions.reduce((code, index) => code.call(index), new Code()),
    name,
  );
}

/** Runs at least one cycle, and returns how many are left when one needs attention before its commit. */
export function runLoop(evaluate: readonly number[], commit: readonly number[]): Code {
  const code = new Code(1, 1).open('block').open('loop');
  for (const index of evaluate) code.call(index);
  code.i32(0).load(4, ATTENTION).branchIf(1);
  for (const index of commit) code.call(index);
  return code.get(0).i32(1).int('sub').tee(0).branchIf(0).op('end').op('end').get(0);
}
