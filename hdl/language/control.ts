// Conditions: when, match and state machines.
import type { Branch } from '../netlist/netlist.js';
import { equals } from '../netlist/nodes.js';
import { callSite, type CallSite } from '../source/call-site.js';
import { activeCondition, builder, fail, scoped, sidesOf, type Builder } from './context.js';
import { scalarBits } from './data.js';
import { conditionNode, nodeOf, quotedName, type ScalarParts } from './operands.js';
import { reg, type RegisterOptions } from './signals.js';
import { describe, enumeration, isScalarType, isType, typeOf } from './types.js';
import type { Condition, EnumType, Signal, SIntType, Type, Typed, UIntType } from './typing.js';
import type { WhenChain } from './values.js';

/** Refuses the result of an async function: what it builds after its first `await` would land outside. */
export function checkSynchronous(result: unknown, where: string, site?: CallSite): void {
  if (!(result instanceof Promise)) return;
  result.catch(() => undefined);
  fail(`the body of ${where} cannot be async. Do the waiting before the module is defined.`, site);
}

function buildArm(
  from: Builder,
  branch: Branch | undefined,
  label: string,
  site: CallSite,
  body: () => unknown,
): void {
  if (typeof body !== 'function')
    fail(`${label} needs a function, as in () => x.set(1), but got ${describe(body)}.`);
  scoped(from, { branch }, () => {
    const active = activeCondition(from);
    if (!from.monitor && active.op !== 'const')
      from.module.arms.push({ active, clock: from.clocking.clock, site, label });
    checkSynchronous(body(), label);
  });
}

function chain(
  from: Builder,
  parent: Branch | undefined,
  label: string,
  condition: unknown,
  body: () => void,
): WhenChain {
  const [taken, skipped] = sidesOf(conditionNode(condition, label), parent);
  buildArm(from, taken, label, callSite(), body);
  const rest: WhenChain & { else(): never } = {
    elseWhen: (next, nextBody) => chain(from, skipped, 'elseWhen()', next, nextBody),
    otherwise: (lastBody) => buildArm(from, skipped, 'otherwise()', callSite(), lastBody),
    else: () => fail('when() has no .else(). Write .otherwise(), or .elseWhen() for a further condition.'),
  };
  return rest;
}

/** Makes the assignments, writes and properties in `body` apply only while `condition` holds. */
export function when(condition: Condition, body: () => void): WhenChain {
  const from = builder('when()');
  return chain(from, from.branch, 'when()', condition, body);
}

/** The bodies of a `match`, by the member or number that selects each. */
export type Cases<K extends string | number> = { readonly [Key in K]?: () => void };

/**
 * Builds the case that `subject` selects, or `otherwise` for any other value. When the cases name every member
 * or number, the last one also takes any code that is no member, so no wire is left unassigned.
 */
export function match<M extends string>(
  subject: Typed<EnumType<M>>,
  cases: Cases<NoInfer<M>>,
  otherwise?: () => void,
): void;
export function match(
  subject: Typed<UIntType | SIntType>,
  cases: Cases<number>,
  otherwise?: () => void,
): void;
export function match(subject: Typed, cases: Cases<string>, otherwise?: () => void): void {
  const [from, site, type] = [builder('match()'), callSite(), typeOf(subject)];
  if (!isScalarType(type)) fail(`match() needs an integer or an enumeration, but got ${describe(subject)}.`);
  if (typeof cases !== 'object')
    fail(`match() takes its cases as an object, as in { 0: () => x.set(1) }, but got ${describe(cases)}.`);
  const node = nodeOf(subject as ScalarParts);
  const entries = Object.entries(cases).filter(
    (entry): entry is [string, () => void] => entry[1] !== undefined,
  );
  const complete =
    !otherwise && entries.length === (type.kind === 'enum' ? type.members.length : 2 ** type.width);

  const arm = (
    branch: Branch | undefined,
    label: string,
    members: readonly string[],
    body: () => void,
  ): void => {
    if (node.op === 'signal') from.matching.set(node, members);
    buildArm(from, branch, label, site, body);
    if (node.op === 'signal') from.matching.delete(node);
  };
  let rest = from.branch;
  entries.forEach(([key, body], i) => {
    const bits = scalarBits(type, type.kind !== 'enum' && /^-?\d+$/.test(key) ? BigInt(key) : key);
    if (typeof bits === 'string')
      fail(`a case of match() on ${quotedName(subject) ?? 'this value'}: ${bits}.`);
    let taken = rest;
    if (!complete || i < entries.length - 1) [taken, rest] = sidesOf(equals(node, bits), rest);
    arm(taken, `case ${key}`, [key], body);
  });
  const others = type.kind === 'enum' ? type.members.filter((member) => !cases[member]) : [];
  if (otherwise) arm(rest, 'the default case', others, otherwise);
}

/**
 * A state register with named states, which resets to the first. Describe it with `match` and `.set()`.
 * Coverage counts its states and transitions.
 */
export function fsm<const M extends string>(
  states: readonly M[] | EnumType<M>,
  options: RegisterOptions = {},
): Signal<EnumType<M>> {
  if (typeof states !== 'object' || (isType(states) && (states as Type).kind !== 'enum'))
    fail(
      `fsm() takes a list of states, as in fsm(['idle', 'busy']), or an enumeration, but got ${describe(states)}.`,
    );
  const type = 'kind' in states ? states : enumeration(states);
  const state = reg(type, type.members[0] as M, options);
  const node = nodeOf(state as Typed as ScalarParts);
  if (node.op === 'signal') builder('fsm()').module.machines.push({ state: node, transitions: [] });
  return state;
}
