// Immediate and concurrent `assert`, `assume` and `cover`.
import type { Check, Node, Print } from '../../netlist/netlist.js';
import { and, FALSE, isConstant, isZero, not } from '../circuit/logic.js';
import { Unsupported, type Block } from './context.js';
import { reached } from './messages.js';
import { monitorOf } from './properties.js';
import { visitAll, type Statement, type StatementOf } from './tree.js';

export type Assertion = StatementOf<'ImmediateAssertion' | 'ConcurrentAssertion'>;

const kindOf = ({ assertionKind }: Assertion): Check['kind'] =>
  assertionKind.startsWith('Cover')
    ? 'cover'
    : assertionKind === 'Assume' || assertionKind === 'Restrict'
      ? 'assumption'
      : 'assertion';

export const isAssertion = (statement: { readonly kind: string }): statement is Assertion =>
  statement.kind === 'ImmediateAssertion' || statement.kind === 'ConcurrentAssertion';

export const checkName = (
  block: Pick<Block, 'scope' | 'siteOf'>,
  statement: Statement,
  label?: string,
): string => (label ? block.scope.prefix + label : `line ${block.siteOf(statement).location.line}`);

/** Whether its author made a failure a mere warning. */
function onlyWarns({ ifFalse }: Assertion): boolean {
  const tasks = new Set<string>();
  if (ifFalse) visitAll(ifFalse, (node) => void (node.kind === 'Call' && tasks.add(node.subroutine)));
  return (
    (tasks.has('$warning') || tasks.has('$info')) &&
    !['$error', '$fatal', '$stop', '$finish'].some((task) => tasks.has(task))
  );
}

/** Runs the statements after an assertion, and gives the first text of its `else`. */
function runActions(
  block: Block,
  assertion: Assertion,
  passes: Node,
  fails: Node,
): Print['parts'] | undefined {
  const { ifTrue, ifFalse } = assertion;
  let message: Print['parts'] | undefined;
  const onFailure = (): void => {
    const outer = block.onMessage;
    if (!onlyWarns(assertion))
      block.onMessage = (parts) => void (message ??= parts.length > 0 ? parts : undefined);
    if (ifFalse) block.run(ifFalse);
    block.onMessage = outer;
  };
  const onSuccess = (): void => ifTrue && block.run(ifTrue);
  block.state.branch(
    [
      { condition: fails, body: onFailure },
      { condition: passes, body: onSuccess },
    ],
    () => undefined,
  );
  return message;
}

export function runAssertion(block: Block, assertion: Assertion, label?: string): void {
  const name = checkName(block, assertion, label);
  const site = block.siteOf(assertion);
  const { sampling } = block;
  block.lookedForX = false;
  try {
    if (assertion.kind === 'ImmediateAssertion') runImmediate(block, assertion, name);
    else runConcurrent(block, assertion, name);
  } catch (error) {
    // A property assigns nothing, so the rest of its block can go on without it.
    if (!(error instanceof Unsupported) || assertion.kind === 'ImmediateAssertion') throw error;
    block.store.sampling = false;
    block.made.left.push({ name, site, reason: `it uses ${error.what}` });
  }
  block.sampling = sampling;
}

const WARNS = 'its failure is only a warning, which is printed';

function runImmediate(block: Block, assertion: StatementOf<'ImmediateAssertion'>, name: string): void {
  const { made, scope, store, sampling } = block;
  const kind = kindOf(assertion);
  const site = block.siteOf(assertion);
  block.sampling = { ...sampling, monitor: true };
  const holds = block.truth(assertion.cond);
  const looksForX = block.lookedForX;
  block.sampling = sampling;
  const message = runActions(block, assertion, holds, not(holds));

  const outcome = kind === 'cover' ? holds : not(holds);
  if (onlyWarns(assertion) && !isZero(outcome)) return void made.left.push({ name, site, reason: WARNS });
  if (store.mode === 'initial' && isZero(outcome) && !looksForX) return void made.settled++;
  const attempted = reached(block);
  const triggered =
    kind === 'cover' || isConstant(attempted) || store.mode === 'initial' ? undefined : attempted;
  const fires = and(attempted, outcome);
  made.checks.push({
    kind,
    name,
    fires,
    triggered,
    message,
    reads: [holds],
    atStart: store.mode === 'initial',
    looksForX,
    edge: sampling.edge,
    instance: scope.instance,
    site,
  });
}

function runConcurrent(block: Block, assertion: StatementOf<'ConcurrentAssertion'>, name: string): void {
  const { made, scope } = block;
  const kind = kindOf(assertion);
  const site = block.siteOf(assertion);
  if (assertion.assertionKind === 'Expect') throw new Unsupported("'expect'", assertion);
  const start = reached(block);
  const { fires, triggered, reads, sampling, isLive } = monitorOf(
    block,
    assertion.propertySpec,
    start,
    kind === 'cover',
  );
  const looksForX = block.lookedForX;

  block.sampling = sampling;
  const message =
    kind === 'cover'
      ? runActions(block, assertion, fires, FALSE)
      : runActions(block, { ...assertion, ifTrue: undefined }, FALSE, fires);
  if (onlyWarns(assertion)) return void made.left.push({ name, site, reason: WARNS });
  if (isLive && kind !== 'cover') {
    if (isZero(fires))
      return void made.left.push({
        name,
        site,
        reason: 'it sets no deadline, so no run can show it to fail',
      });
    block.notice(assertion, `part of '${name}' sets no deadline, and no run can show that part to fail.`);
  }
  made.checks.push({
    kind,
    name,
    fires,
    triggered,
    message,
    reads,
    looksForX,
    edge: sampling.edge,
    instance: scope.instance,
    site,
  });
}
