// `$past` and the functions that are built on it.
import type { Node } from '../../netlist/netlist.js';
import type { Edge, RegisterSource } from '../circuit/circuit.js';
import { and, equal, isConstant, mux, not, slice, TRUE } from '../circuit/logic.js';
import { Unsupported, type Block, type Sampling } from './context.js';
import { addressOf, type Expression, type ExpressionOf, type Timing } from './tree.js';

const LONGEST_PAST = 4096;

/** The edge of an event such as `@(posedge clk iff en)`, or of a clocking block. */
export function clockOfEvent(block: Block, given: Timing): { edge: Edge; enable: Node } {
  const timing = given.kind === 'EventList' && given.events.length === 1 ? given.events[0] : given;
  if (timing.kind !== 'SignalEvent') throw new Unsupported('more than one event as its clock', given);
  const { expr, edge, iff } = timing;
  if (expr.kind === 'ClockingEvent') return clockOfEvent(block, expr.timingControl);
  const clockingBlock =
    'symbol' in expr ? block.design.members.get(addressOf(expr.symbol))?.event : undefined;
  if (clockingBlock) return clockOfEvent(block, clockingBlock);
  if (edge !== 'PosEdge' && edge !== 'NegEdge') throw new Unsupported('both edges of its clock', given);
  const clock = slice(block.value(expr), 0, 1);
  return { edge: { clock, rising: edge === 'PosEdge' }, enable: iff ? block.truth(iff) : TRUE };
}

/** A hidden register, shared by all that ask for the same one in an instance. */
function sharedRegister(
  block: Block,
  key: string,
  width: number,
  start: bigint | undefined,
  sourceOf: (own: Node) => RegisterSource,
): Node {
  const { design, circuit, scope } = block;
  const identity = `${circuit.instances.indexOf(scope.instance)} ${key}`;
  let node = design.sharedNodes.get(identity);
  if (!node) {
    const net = circuit.addNet({
      name: 'past',
      width,
      instance: scope.instance,
      site: block.siteOf(block.current),
      hidden: true,
    });
    if (start !== undefined) net.initial = { bits: start, known: -1n };
    circuit.drive(net, sourceOf(net.signal));
    design.sharedNodes.set(identity, (node = net.signal));
  }
  return node;
}

/** High until the first clock edge. */
export function atStart(block: Block): Node {
  const source: RegisterSource = { kind: 'register', next: TRUE, monitor: true, ignoresReset: true };
  return not(sharedRegister(block, 'started', 1, 0n, () => source));
}

const keyOf = (node?: Node): string =>
  !node ? '' : isConstant(node) ? `${node.width}'${node.value}` : String(node.id);

function past(block: Block, value: Node, { edge, enable, monitor }: Sampling): Node {
  const key = [keyOf(value), keyOf(edge?.clock), edge?.rising, keyOf(enable), monitor].join();
  // A monitor's register has no initial value, and so starts as after a long reset.
  return sharedRegister(block, key, value.width, monitor ? undefined : 0n, (own) => ({
    kind: 'register',
    next: mux(enable, value, own),
    edge,
    monitor,
  }));
}

/** The value that an expression has just before the clock's edge, whatever its block has assigned since. */
export function sampledValue<R>(block: Block, evaluate: () => R): R {
  const { sampling } = block.store;
  block.store.sampling = true;
  const value = evaluate();
  block.store.sampling = sampling;
  return value;
}

const isGiven = (argument?: Expression): argument is Expression =>
  argument !== undefined && argument.kind !== 'EmptyArgument';

function samplingOf(block: Block, call: ExpressionOf<'Call'>): Sampling {
  const own = call.arguments?.find((argument) => argument.kind === 'ClockingEvent');
  const timing = own?.timingControl ?? (block.sampling.edge ? undefined : block.scope.defaultClock);
  return timing ? { ...block.sampling, ...clockOfEvent(block, timing) } : block.sampling;
}

export const isSampledFunction = (name: string): boolean =>
  /^\$(past|sampled|rose|fell|stable|changed)$/.test(name);

export function callSampled(block: Block, call: ExpressionOf<'Call'>): Node {
  const { subroutine: name, arguments: [subject, ticks, gate] = [] } = call;
  const value = sampledValue(block, () => block.value(subject));
  if (name === '$sampled') return value;
  const sampling = samplingOf(block, call);
  if (name === '$stable') return equal(value, past(block, value, sampling));
  if (name === '$changed') return not(equal(value, past(block, value, sampling)));
  if (name !== '$past') {
    const now = slice(value, 0, 1);
    const before = past(block, now, sampling);
    return name === '$rose' ? and(now, not(before)) : and(not(now), before);
  }

  const count = isGiven(ticks) ? block.value(ticks) : TRUE;
  if (!isConstant(count) || count.value > LONGEST_PAST)
    throw new Unsupported(`$past of more than ${LONGEST_PAST} cycles`, call);
  const enable = and(sampling.enable, isGiven(gate) ? sampledValue(block, () => block.truth(gate)) : TRUE);
  let delayed = value;
  for (let i = 0; i < count.value; i++) delayed = past(block, delayed, { ...sampling, enable });
  return delayed;
}
