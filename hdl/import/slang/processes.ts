// Runs `always` and `initial` blocks.
import type { Node } from '../../netlist/netlist.js';
import { formatLocation } from '../../source/location.js';
import { FALSE, not, slice, TRUE } from '../circuit/logic.js';
import { checkName, isAssertion } from './assertions.js';
import { SymbolicRun } from './block.js';
import { commitClocked, commitCombinational, commitInitial } from './commit.js';
import { Unsupported, type Block } from './context.js';
import type { Design, Scope } from './design.js';
import { assignedIn, targetsOf } from './targets.js';
import { clockOfEvent } from './sampled.js';
import { addressOf, nameOf, visitAll } from './tree.js';
import type {
  Expression,
  ExpressionOf,
  InstanceMember,
  Member,
  ProcessMember,
  SignalEvent,
  Statement,
  Timing,
} from './tree.js';

const eventsOf = (timing: Timing): Timing[] =>
  timing.kind === 'EventList' ? timing.events.flatMap(eventsOf) : [timing];

/** The `? :` of `q <= rst ? 0 : d`. */
function choiceAssigned(expression: Expression): ExpressionOf<'ConditionalOp'> | undefined {
  if (expression.kind === 'Assignment') return choiceAssigned(expression.right);
  if (expression.kind === 'Conversion') return choiceAssigned(expression.operand);
  return expression.kind === 'ConditionalOp' ? expression : undefined;
}

/** The single bits that the block's outermost `if` statements and choices test. An asynchronous reset is among them. */
function testedBits(block: Block, statement: Statement | undefined, found = new Set<Node>()): Set<Node> {
  if (statement?.kind === 'Block') testedBits(block, statement.body, found);
  if (statement?.kind === 'List') for (const inner of statement.list) testedBits(block, inner, found);
  const choice =
    statement?.kind === 'Conditional'
      ? statement
      : statement?.kind === 'ExpressionStatement'
        ? choiceAssigned(statement.expr)
        : undefined;
  if (!choice) return found;
  visitAll(choice.conditions, (node) => {
    if (!/^(\w+Value|\w+Select|MemberAccess)$/.test(node.kind)) return true;
    found.add(slice(block.value(node as Expression), 0, 1));
    return false;
  });
  return choice.kind === 'Conditional' ? testedBits(block, choice.ifFalse, found) : found;
}

function runClocked(
  design: Design,
  scope: Scope,
  process: ProcessMember,
  events: readonly SignalEvent[],
  body: Statement,
): void {
  const block = new SymbolicRun(design, scope, 'clocked', process);
  const tested = events.length > 1 ? testedBits(block, body) : new Set<Node>();
  const bitOf = ({ expr }: SignalEvent): Node => slice(block.value(expr), 0, 1);
  const resets = events.filter((event) => tested.has(bitOf(event)));
  const clocks = events.filter((event) => !resets.includes(event));
  if (resets.length > 1) throw new Unsupported('more than one asynchronous control', process);
  if (clocks.length !== 1)
    throw new Unsupported('several edges, and does not test all but one of them as a reset', process);

  const { edge, enable } = clockOfEvent(block, clocks[0]);
  const start = (run: Block, guard: Node): void => {
    run.sampling = { edge, enable, monitor: false };
    run.state.guard = guard;
  };
  const runBody = (): void =>
    block.state.branch([{ condition: enable, body: () => block.run(body) }], () => undefined);
  if (resets.length === 0) {
    start(block, TRUE);
    runBody();
    return commitClocked(block, edge);
  }

  const bit = bitOf(resets[0]);
  const isActiveHigh = resets[0].edge === 'PosEdge';
  const active = isActiveHigh ? bit : not(bit);
  const inReset = new SymbolicRun(design, scope, 'clocked', process);
  inReset.store.assumed.set(bit, isActiveHigh ? TRUE : FALSE);
  block.store.assumed.set(bit, isActiveHigh ? FALSE : TRUE);
  start(inReset, active.op === 'const' ? TRUE : active);
  inReset.run(body);
  if (active.op === 'const') inReset.made.checks.length = inReset.made.prints.length = 0;
  start(block, active.op === 'const' ? TRUE : not(active));
  runBody();
  commitClocked(block, edge, { active, block: inReset });
}

export function runProcess(design: Design, scope: Scope, process: ProcessMember): void {
  const { procedureKind: kind, body } = process;
  if (kind === 'Final') throw new Unsupported("'final', and a run has no end", process);
  const events = kind !== 'Initial' && body.kind === 'Timed' ? eventsOf(body.timing) : [];
  const edges = events.filter(
    (event): event is SignalEvent => event.kind === 'SignalEvent' && event.edge !== 'None',
  );
  const inner = body.kind === 'Timed' && events.length > 0 ? body.stmt : body;
  const waitsForClockingBlock = events.some(
    (event) => event.kind === 'SignalEvent' && event.expr.type === 'void',
  );
  if (events.some((event) => event.kind === 'Delay')) throw new Unsupported('a delay', body);
  if (edges.length > 0 && edges.length < events.length)
    throw new Unsupported('both edges and levels as its events', body);
  if (edges.length > 0 || waitsForClockingBlock)
    return runClocked(design, scope, process, events as SignalEvent[], inner);

  const block = new SymbolicRun(design, scope, kind === 'Initial' ? 'initial' : 'combinational', process);
  block.run(inner);
  (kind === 'Initial' ? commitInitial : commitCombinational)(block);
}

/** What a member that cannot be run assigns has no known value, and each check in it is named. */
export function abandon(
  design: Design,
  scope: Scope,
  member: Member,
  { what, node: cause }: Unsupported,
): void {
  const { circuit } = design;
  const site = design.siteOf(cause.at === undefined ? member : cause);
  const place = formatLocation(site.location);
  const called = new Set<Member>();
  const spoil = (address: number): void => {
    const variable = design.variableAt(address);
    if (variable && 'memory' in variable)
      variable.memory.problem ??= {
        text: `the memory '${variable.memory.netlist.name}' is written by a block that uses ${what}`,
        site,
      };
    for (const { net } of variable && 'cells' in variable ? variable.cells : []) {
      if (net && !net.drivers.some((driver) => driver.site === site))
        circuit.drive(
          net,
          { kind: 'unknown', describe: (name) => `${name} is assigned by a block that uses ${what}` },
          scope.instance,
          site,
        );
    }
  };
  const names = { scope, siteOf: design.siteOf.bind(design) };
  const leave = (statement: Statement, label?: string): false => {
    circuit.leftChecks.push({
      name: checkName(names, statement, label),
      site: design.siteOf(statement),
      reason: `its block uses ${what} (${place})`,
    });
    return false;
  };
  const visit = (node: Expression | Statement): boolean => {
    if (node.kind === 'Block' && isAssertion(node.body)) return leave(node.body, nameOf(node.block ?? ''));
    if (isAssertion(node)) return leave(node);
    if (
      node.kind === 'ExpressionStatement' &&
      node.expr.kind === 'Call' &&
      /^\$(error|fatal|stop)$/.test(node.expr.subroutine)
    )
      return leave(node);

    const subroutine = node.kind === 'Call' ? design.members.get(addressOf(node.subroutine)) : undefined;
    if (subroutine && !called.has(subroutine)) {
      called.add(subroutine);
      visitAll(subroutine, visit);
    }
    return true;
  };
  const before = circuit.leftChecks.length;
  visitAll(member, visit);
  for (const code of [member, ...called]) new Set(assignedIn(code)).forEach(spoil);
  for (const { address } of (member.netReferences ?? []).flatMap((net) => targetsOf(net))) spoil(address);
  if (member.kind === 'Net' || member.kind === 'Variable') spoil(member.addr);
  for (const { port } of (member as Partial<InstanceMember>).connections ?? [])
    if (port.direction === 'In' && port.internalSymbol !== undefined) spoil(addressOf(port.internalSymbol));
  if (circuit.leftChecks.length === before)
    circuit.notices.add(`${place}: a block that uses ${what} is not simulated.`);
}
