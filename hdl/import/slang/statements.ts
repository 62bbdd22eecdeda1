// Runs one statement symbolically.
import { isZero } from '../circuit/logic.js';
import { isAssertion, runAssertion } from './assertions.js';
import { runCase, runConditional } from './cases.js';
import { Unsupported, type Block } from './context.js';
import { runLoop } from './loops.js';
import { initialiseLocal } from './selects.js';
import type { Exit } from './state.js';
import { BLOCKING } from './store.js';
import { addressOf, holds, nameOf, type Statement, type StatementOf } from './tree.js';

function runBlock(block: Block, statement: StatementOf<'Block'>): void {
  const { blockKind, block: link, body } = statement;
  if (blockKind !== 'Sequential') throw new Unsupported("'fork'", statement);
  const label = link === undefined ? '' : nameOf(link);
  if (isAssertion(body)) return runAssertion(block, body, label);
  if (link === undefined || label === '' || !holds(body, 'Disable')) return block.run(body);
  block.state.withExit((exit) => {
    block.frame.named.set(addressOf(link), exit);
    block.run(body);
    block.frame.named.delete(addressOf(link));
  });
}

export function runStatement(block: Block, statement: Statement): void {
  const { state, frame } = block;
  const leaveBy = (exit?: Exit): void => {
    if (!exit) throw new Unsupported("'disable' of a block that it is not in", statement);
    state.leaveBy(exit);
  };
  if (!state.isReachable) return;
  if (statement.at !== undefined) block.current = statement;

  switch (statement.kind) {
    case 'Empty':
      return;
    case 'List':
      return statement.list.forEach((inner) => block.run(inner));
    case 'Block':
      return runBlock(block, statement);
    case 'ExpressionStatement':
      return void block.value(statement.expr);
    case 'VariableDeclaration': {
      const address = addressOf(statement.symbol);
      return block.design.variableAt(address) ? undefined : initialiseLocal(block, address);
    }
    case 'Conditional':
      return runConditional(block, statement);
    case 'Case':
      return runCase(block, statement);
    case 'ForLoop':
    case 'RepeatLoop':
    case 'WhileLoop':
    case 'DoWhileLoop':
    case 'ForeverLoop':
    case 'ForeachLoop':
      return runLoop(block, statement);
    case 'Return':
      if (statement.expr && frame.result)
        block.store.write(frame.result, 0, block.value(statement.expr), BLOCKING);
      return leaveBy(frame.onReturn);
    case 'Break':
      return leaveBy(frame.onBreak);
    case 'Continue':
      return leaveBy(frame.onContinue);
    case 'Disable':
      return leaveBy(
        'symbol' in statement.target ? frame.named.get(addressOf(statement.target.symbol)) : undefined,
      );
    case 'ImmediateAssertion':
    case 'ConcurrentAssertion':
      return runAssertion(block, statement);
    case 'Timed': {
      const { timing, stmt } = statement;
      if (timing.kind === 'Delay' && isZero(block.value(timing.expr))) return block.run(stmt);
      throw new Unsupported(timing.kind === 'Delay' ? 'a delay' : 'a wait for an event', statement);
    }
    default:
      throw new Unsupported(
        `a statement that cannot be simulated (${(statement as Statement).kind})`,
        statement,
      );
  }
}
