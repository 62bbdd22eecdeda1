// Assertions, assumptions and cover points.
import { resetCondition, useClock } from '../language/clocks.js';
import { activeCondition, builder, fail, scoped } from '../language/context.js';
import { conditionNode } from '../language/operands.js';
import { checkOptions } from '../language/parameters.js';
import { describe } from '../language/types.js';
import type { Condition } from '../language/typing.js';
import { localName, type Check, type ModuleNetlist, type Node, type Shown } from '../netlist/netlist.js';
import { and, FALSE, mux, not, operandsOf } from '../netlist/nodes.js';
import { callSite } from '../source/call-site.js';

export const MONITOR: unique symbol = Symbol.for('tickwire.monitor');

export interface MonitorRequest {
  /** An attempt starts in each cycle in which this is high. */
  readonly start: Node;
  /** Ends every attempt in flight. */
  readonly disable: Node;
  /** Report successes, for a cover point, and not failures. */
  readonly cover: boolean;
}

export interface Monitor {
  readonly fires: Node;
  readonly triggered?: Node;
  /** The values that the property reads. */
  readonly reads: readonly Node[];
}

/** A statement about behaviour over time, written with `sva`. */
export interface Property {
  readonly [MONITOR]: unknown;
}

/** What a property keeps under `MONITOR`. It is no part of the public type, since it speaks of the netlist. */
type MonitorBuilder = (request: MonitorRequest) => Monitor;

/** The options of `assertion`, `assumption` and `cover`. */
export interface PropertyOptions {
  /** Checks it during reset too. Defaults to false. */
  readonly duringReset?: boolean;
}

const MOST_VALUES_SHOWN = 16;

export function addCheck(
  kind: Check['kind'],
  name: string,
  property: Condition | Property,
  options: PropertyOptions,
  protocol?: Check['protocol'],
): void {
  const [from, site] = [builder(`${kind}()`), callSite()];
  if (typeof name !== 'string' || name === '')
    fail(`${kind}() takes a name first, but got ${describe(name)}.`);
  if (typeof (property as unknown) === 'string')
    fail(`${kind}() got plain text. Put sva before the template, as in sva\`\${a} |-> \${b}\`.`);
  const clock = useClock(from, from.clocking.clock);
  const start = activeCondition(from);
  const disable = options.duringReset ? FALSE : resetCondition(from, from.clocking);
  const cover = kind === 'cover';

  let monitor: Monitor;
  if (typeof property === 'object' && property !== null && MONITOR in property) {
    const prefix = `${name.replace(/\W+/g, '_').replace(/^_|_$/g, '').slice(0, 40)}_`;
    monitor = scoped(from, { monitor: true, branch: undefined, prefix }, () =>
      (property[MONITOR] as MonitorBuilder)({ start, disable, cover }),
    );
  } else {
    const holds = conditionNode(property, `${kind}()`);
    const attempted = and(not(disable), start);
    const triggered = cover || start.op === 'const' ? undefined : attempted;
    // As a mux, the test is skipped in the cycles in which it does not apply.
    const fires = and(not(disable), mux(start, cover ? holds : not(holds), FALSE));
    monitor = { fires, triggered, reads: [holds] };
  }
  const { fires, triggered, reads } = monitor;
  // Signals have their final names only once the module is complete.
  const values: Shown[] = [];
  from.finally.push(() => values.push(...signalsBehind(from.module, [...reads, start])));
  from.module.checks.push({ kind, name, fires, triggered, values, protocol, clock, site });
}

/** The nearest named signals that some values are computed from. */
export function signalsBehind(module: ModuleNetlist, roots: readonly Node[]): Shown[] {
  const seen = new Set<Node>();
  const found: Shown[] = [];
  const pending = [...roots].reverse();
  for (let node; found.length < MOST_VALUES_SHOWN && (node = pending.pop());) {
    if (seen.has(node)) continue;
    seen.add(node);
    // Behind a `$past` register stands the signal that the user named.
    const sampled =
      node.op === 'signal' &&
      node.monitor &&
      node.kind === 'register' &&
      /past(_\d+)?([._]|$)/.test(node.name);
    if (sampled || (node.op === 'signal' && node.hidden && node.kind === 'wire'))
      pending.push(...module.assignments.filter(({ target }) => target === node).map(({ value }) => value));
    else if (node.op === 'signal') found.push({ label: localName(node), node, encoding: node.encoding });
    else for (const operand of [...operandsOf(node)].reverse()) pending.push(operand);
  }
  return found;
}

/** Something that this module must ensure. Under `when`, it is checked only there. */
export function assertion(name: string, property: Condition | Property, options: PropertyOptions = {}): void {
  checkOptions('assertion()', options, ['duringReset']);
  addCheck('assertion', name, property, options);
}

/** Something that this module relies on. The fuzzer honours it at the top; below the top it is an assertion on the parent. */
export function assumption(
  name: string,
  property: Condition | Property,
  options: PropertyOptions = {},
): void {
  checkOptions('assumption()', options, ['duringReset']);
  addCheck('assumption', name, property, options);
}

/** Something that a good test makes happen. Reports list those that never did. */
export function cover(name: string, property: Condition | Property, options: PropertyOptions = {}): void {
  checkOptions('cover()', options, ['duringReset']);
  addCheck('cover', name, property, options);
}

/** Builds logic that only properties use, such as a scoreboard. Verilog keeps it out of synthesis. */
export function checkerLogic<R>(body: () => R): R {
  return scoped(builder('checkerLogic()'), { monitor: true }, body);
}
