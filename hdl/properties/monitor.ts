// Builds the circuit that follows every attempt of a property. Each distinct remainder of the property is one
// flip-flop, which is set while any attempt is in that state.
import { conditionNode } from '../language/operands.js';
import { boolValue } from '../language/scalar.js';
import { reg } from '../language/signals.js';
import { bool } from '../language/types.js';
import type { Signal, UIntType } from '../language/typing.js';
import type { Node } from '../netlist/netlist.js';
import { and, FALSE, not, or } from '../netlist/nodes.js';
import { MOST_STATES, tooComplex, type Term } from './terms.js';
import type { Translation } from './translate.js';

const MOST_TRANSITIONS = 100_000;

/** High in each cycle in which some attempt of `root` fails. */
export function failureOf({ terms, conditions }: Translation, root: Term, start: Node, disable: Node): Node {
  const states = new Map<Term, { register: Signal<UIntType<1>>; entered: Node }>();
  let fails: Node = FALSE;
  let transitions = 0;

  const enter = (term: Term, taken: Node): void => {
    if (term === terms.failed) fails = or(fails, taken);
    // The parts of a conjunction can fail on their own, so they need no joint state.
    else if (term.kind === 'all') for (const part of term.parts) enter(part, taken);
    else {
      const state = states.get(term) ?? { register: reg(bool, undefined, { name: 'state' }), entered: FALSE };
      states.set(term, { ...state, entered: or(state.entered, taken) });
    }
  };

  // Steps with the conditions decided so far, and splits on the first one that is not.
  const explore = (term: Term, active: Node, decided: ReadonlyMap<number, boolean>): void => {
    if (states.size > MOST_STATES || ++transitions > MOST_TRANSITIONS) tooComplex();
    let open: number | undefined;
    const next = terms.step(term, (condition) => {
      if (!decided.has(condition)) open ??= condition;
      return decided.get(condition) ?? false;
    });
    if (open === undefined) return enter(next, active);
    explore(term, and(active, conditions[open]), new Map(decided).set(open, true));
    explore(term, and(active, not(conditions[open])), new Map(decided).set(open, false));
  };

  for (const part of root.kind === 'all' ? root.parts : [root]) explore(part, start, new Map());
  for (const [term, { register }] of states) explore(term, conditionNode(register, 'a property'), new Map());
  const enabled = not(disable);
  for (const { register, entered } of states.values()) register.set(boolValue(and(enabled, entered)));
  return and(enabled, fails);
}
