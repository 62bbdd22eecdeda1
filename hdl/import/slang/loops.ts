// Loops are unrolled. One whose end depends on a signal is unrolled for as long as it might go on.
import type { Node } from '../../netlist/netlist.js';
import { and, isConstant, isZero, less, not, number, resize, TRUE } from '../circuit/logic.js';
import { alwaysHolds } from '../circuit/tautology.js';
import { Unsupported, type Block } from './context.js';
import { Bits } from './places.js';
import { localAt } from './selects.js';
import { BLOCKING } from './store.js';
import { holds, type StatementOf } from './tree.js';
import { indicesOf, parseRange } from './types.js';

export type Loop = StatementOf<
  'ForLoop' | 'RepeatLoop' | 'WhileLoop' | 'DoWhileLoop' | 'ForeverLoop' | 'ForeachLoop'
>;

/** In one block, with those of the functions that it calls. */
const MOST_PASSES = 2 ** 25;
/** Of one loop, in which it is not known whether the loop goes on. */
const MOST_OPEN_PASSES = 1024;

/** `goesOn` is asked before each pass, with the number of passes so far. */
function unroll(block: Block, loop: Loop, goesOn: (passes: number) => Node, step?: () => void): void {
  const { state, frame } = block;
  const { onBreak, onContinue } = frame;
  const runBody = (): void => {
    if (!holds(loop.body, 'Continue')) return block.run(loop.body);
    state.withExit((exit) => {
      frame.onContinue = exit;
      block.run(loop.body);
    });
  };
  state.withExit((exit) => {
    frame.onBreak = exit;
    let open = 0;
    for (let passes = 0; state.isReachable; passes++) {
      const condition = goesOn(passes);
      if (isZero(condition)) break;
      if (!isConstant(condition)) {
        if (alwaysHolds(not(and(state.guard, condition)))) break;
        state.branch([{ condition: not(condition), body: () => state.leaveBy(exit) }], () => undefined);
      }
      const isOpen = !isConstant(condition) || (loop.kind === 'ForeverLoop' && !isConstant(state.guard));
      if (isOpen && ++open > MOST_OPEN_PASSES)
        throw new Unsupported(
          `a loop that signals may keep going for more than ${MOST_OPEN_PASSES} passes`,
          loop,
        );
      if (++block.passes > MOST_PASSES)
        throw new Unsupported(`loops of more than ${MOST_PASSES} passes`, loop);
      runBody();
      if (state.isReachable) step?.();
    }
  });
  frame.onBreak = onBreak;
  frame.onContinue = onContinue;
}

function runForeach(block: Block, loop: StatementOf<'ForeachLoop'>): void {
  const dimensions = loop.loopDims.flatMap(({ range, var: member }) => {
    if (range === '[]') throw new Unsupported('a loop over a queue', loop);
    if (!member) return [];
    const counter = new Bits(block.store, localAt(block, member.addr, member.type ?? ''));
    return { counter, indices: indicesOf(parseRange(range)).reverse() };
  });
  const total = dimensions.reduce((product, { indices }) => product * indices.length, 1);
  unroll(block, loop, (passes) => {
    let rest = passes;
    for (const { counter, indices } of dimensions.toReversed()) {
      counter.write(number(counter.width, indices[rest % indices.length]), BLOCKING);
      rest = Math.floor(rest / indices.length);
    }
    return number(1, Number(passes < total));
  });
}

export function runLoop(block: Block, loop: Loop): void {
  switch (loop.kind) {
    case 'ForLoop': {
      const { initializers, stopExpr, steps } = loop;
      for (const initializer of initializers) block.value(initializer);
      return unroll(
        block,
        loop,
        () => (stopExpr ? block.truth(stopExpr) : TRUE),
        () => steps.forEach((step) => block.value(step)),
      );
    }
    case 'RepeatLoop': {
      const given = block.value(loop.count);
      const count = resize(given, given.width + 32, block.typeOf(loop.count).signed);
      return unroll(block, loop, (passes) => less(number(count.width, passes), count, true));
    }
    case 'WhileLoop':
      return unroll(block, loop, () => block.truth(loop.cond));
    case 'DoWhileLoop':
      return unroll(block, loop, (passes) => (passes === 0 ? TRUE : block.truth(loop.cond)));
    case 'ForeverLoop':
      return unroll(block, loop, () => TRUE);
    case 'ForeachLoop':
      return runForeach(block, loop);
  }
}
