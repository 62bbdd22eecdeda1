// `if` and `case`.
import type { Node } from '../../netlist/netlist.js';
import { ones } from '../../netlist/semantics.js';
import { equal, FALSE, isConstant, isZero, or, TRUE, withoutLeadingZeros, zeros } from '../circuit/logic.js';
import { alwaysHolds } from '../circuit/tautology.js';
import type { Block } from './context.js';
import { conditionOf } from './expressions.js';
import { comparedBits, isInside, matches, operandOf, type Wildcards } from './matching.js';
import { runsBetween, type Path } from './state.js';
import { hasAttribute, visitAll, type Expression, type Statement, type StatementOf } from './tree.js';

const WILDCARDS: Record<string, Wildcards> = { Normal: 'none', WildcardJustZ: 'z', WildcardXOrZ: 'xz' };

/**
 * `unique`, `priority` and `full_case` promise that some arm is taken, so that synthesis makes no latch. Where none
 * is, the bits that would need one are X, and so 0.
 */
function assumeComplete(block: Block, statement: Statement, assigned: readonly Path[]): void {
  const { state } = block;
  for (const [cell, runs] of assigned.flatMap(({ changes }) => [...changes])) {
    let low = 0;
    for (const { value, written } of state.keeps(cell) ? [] : runs) {
      for (const own of runsBetween(state.runsOf(cell), low, low + value.width)) {
        if (!isZero(written) && isZero(own.written)) {
          state.write(cell, low, zeros(own.value.width));
          block.notice(
            statement,
            'this statement promises that one of its arms is taken. Where none is, what they assign reads as 0.',
          );
        }
        low += own.value.width;
      }
    }
  }
}

const promisesAnArm = (statement: StatementOf<'Conditional' | 'Case'>): boolean =>
  statement.check === 'Unique' || statement.check === 'Priority' || hasAttribute(statement, 'full_case');

/** A check in an arm that the parameters rule out has been decided. */
function skip(block: Block, statement?: Statement): void {
  if (!statement || block.store.mode !== 'initial' || block.passes > 0) return;
  visitAll(
    statement,
    (node) =>
      void (node.kind === 'Call' && /^\$(error|fatal)$/.test(node.subroutine) && block.made.settled++),
  );
}

export function runConditional(block: Block, statement: StatementOf<'Conditional'>): void {
  const arms: { condition: Node; body: () => void }[] = [];
  let rest: Statement | undefined = statement;
  // A chain that promises an arm is one statement. Any other is run as it nests, in case a condition assigns.
  do {
    const { ifTrue }: StatementOf<'Conditional'> = rest;
    const condition = conditionOf(block, rest);
    if (isZero(condition)) skip(block, ifTrue);
    arms.push({ condition, body: () => block.run(ifTrue) });
    rest = rest.ifFalse;
  } while (promisesAnArm(statement) && rest?.kind === 'Conditional');
  block.state.branch(arms, (assigned) => {
    if (rest) block.run(rest);
    else if (promisesAnArm(statement)) assumeComplete(block, statement, assigned);
  });
}

export function runCase(block: Block, statement: StatementOf<'Case'>): void {
  const { condition: kind, expr, items, defaultCase } = statement;
  const subject = operandOf(block, expr);
  const { signed } = block.typeOf(expr);
  const codes = new Set<bigint>();
  let exclusive = !isConstant(subject.value);

  const test = (item: Expression): Node => {
    if (item.constant === undefined || kind === 'Inside') exclusive = false;
    if (kind === 'Inside') return isInside(block, subject, signed, item);
    const operand = operandOf(block, item);
    const isExact = comparedBits(subject, operand, 'xz') === ones(operand.value.width);
    if (!isConstant(operand.value) || !isExact || codes.has(operand.value.value)) exclusive = false;
    else codes.add(operand.value.value);
    return isExact ? equal(subject.value, operand.value) : matches(block, subject, operand, WILDCARDS[kind]);
  };
  const arms = items.map(({ expressions, stmt }) => ({
    condition: expressions.map(test).reduce(or, FALSE),
    body: () => block.run(stmt),
  }));

  // Where the items cover every value, no path leaves a variable unassigned.
  const last = arms.findLast(({ condition }) => !isZero(condition));
  if (
    last &&
    !defaultCase &&
    !isConstant(last.condition) &&
    (block.store.mode === 'combinational' || block.depth > 0)
  ) {
    const values = 2n ** BigInt(withoutLeadingZeros(subject.value).width);
    const hasEveryCode = BigInt([...codes].filter((code) => code < values).length) === values;
    if (hasEveryCode || (!exclusive && alwaysHolds(arms.map(({ condition }) => condition).reduce(or))))
      last.condition = TRUE;
  }
  const otherwise = (assigned: readonly Path[]): void => {
    if (defaultCase) block.run(defaultCase);
    else if (promisesAnArm(statement)) assumeComplete(block, statement, assigned);
  };
  block.state.branch(arms, otherwise, exclusive);
}
