// The things that can be assigned to, and the checks on assigning.
import { localName, type Node, type Signal } from '../netlist/netlist.js';
import { equals } from '../netlist/nodes.js';
import { callSite } from '../source/call-site.js';
import { builder, fail, scoped, sidesOf } from './context.js';
import { operandNodes, quotedName, scalarsOf, type Place } from './operands.js';
import { memberName } from '../netlist/semantics.js';
import { describe, isTyped } from './types.js';
import { TYPE, type Operand, type Type, type Writable } from './typing.js';

export function signalPlace(target: Signal): Place {
  return (low, value, site) => {
    const name = localName(target);
    const { module, branch, matching } = builder(`assigning to '${name}'`);
    if (target.owner !== module) {
      fail(
        `'${name}' belongs to module ${target.owner.name}, so ${module.name} cannot drive it. Pass it through a port.`,
      );
    }
    if (target.kind === 'input') {
      fail(
        `'${name}' is an input of ${module.name}, so it cannot be driven from inside. Declare it with output(), or set a wire.`,
      );
    }
    if (target.kind === 'instanceOutput') {
      fail(
        `'${name}' is an output of the instance, which drives it. Read it here, and drive only the instance's inputs.`,
      );
    }
    if (value.width === 0) return;
    module.assignments.push({ target, low, value, branch, site });

    const to = value.op === 'const' ? memberName(target.encoding, value.value) : undefined;
    if (to === undefined) return;
    const machine = module.machines.find(({ state }) => state === target);
    for (const from of matching.get(target) ?? [])
      if (from !== to) machine?.transitions.push({ from, to, site });
  };
}

/** A signal of width 0 takes any assignment and keeps nothing. */
export const NOWHERE: Place = () => undefined;

export function offsetPlace(place: Place | undefined, offset: number): Place | undefined {
  return place && ((low, value, site) => place(offset + low, value, site));
}

/** Whichever of the places `index` selects. */
export function indexedPlace(
  index: Node,
  count: number,
  placeAt: (index: number) => Place | undefined,
): Place | undefined {
  if (count > 0 && !placeAt(0)) return undefined;
  return (low, value, site) => {
    const from = builder('assigning');
    for (let i = 0; i < Math.min(count, 2 ** index.width); i++) {
      const [branch] = sidesOf(equals(index, BigInt(i)), from.branch);
      scoped(from, { branch }, () => placeAt(i)?.(low, value, site));
    }
  };
}

/** Assigns a whole value of any type. The last assignment that applies wins. */
export function assign<T extends Type>(target: Writable<T>, value: NoInfer<Operand<T>>): void {
  if (!isTyped(target)) {
    fail(
      `assign() needs a wire, register or port, but got ${describe(target)}. To join two interfaces, use connect().`,
    );
  }
  const site = callSite();
  const scalars = scalarsOf(target);
  if (scalars.some(({ place }) => !place)) {
    fail(
      'this is a computed value, so it cannot be assigned to. Declare a wire() or reg() to hold the result.',
    );
  }
  const nodes = operandNodes(
    target[TYPE],
    value,
    () => `the assignment to ${quotedName(target) ?? 'this signal'}`,
  );
  scalars.forEach(({ place }, i) => place?.(0, nodes[i], site));
}
