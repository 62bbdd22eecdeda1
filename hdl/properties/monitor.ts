// Builds the circuit that follows every attempt of a property. Each distinct remainder of the property is one
// flip-flop, which is set while any attempt is in that state.
import type { Node } from '../netlist/netlist.js';
import { and, FALSE, not, or } from '../netlist/nodes.js';
import type { Monitor, MonitorRequest } from './checks.js';
import { MOST_STATES, tooComplex, type Term } from './terms.js';
import type { Syntax } from './syntax.js';
import { Translation, type Hardware, type State } from './translate.js';

const MOST_TRANSITIONS = 100_000;

/** High in each cycle in which some attempt of `root` fails. */
function failureOf(
  { terms, conditions, hardware }: Translation,
  root: Term,
  start: Node,
  disable: Node,
): Node {
  const states = new Map<Term, { register: State; entered: Node }>();
  let fails: Node = FALSE;
  let transitions = 0;

  const enter = (term: Term, taken: Node): void => {
    if (term === terms.failed) fails = or(fails, taken);
    // The parts of a conjunction can fail on their own, so they need no joint state.
    else if (term.kind === 'all') for (const part of term.parts) enter(part, taken);
    else {
      const state = states.get(term) ?? { register: hardware.state(), entered: FALSE };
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
  for (const [term, { register }] of states) explore(term, register.value, new Map());
  const enabled = not(disable);
  for (const { register, entered } of states.values()) register.set(and(enabled, entered));
  return and(enabled, fails);
}

export function buildMonitor(
  syntax: Syntax,
  { start, disable: inReset, cover }: MonitorRequest,
  hardware: Hardware,
): Monitor {
  const translation = new Translation(hardware);
  const { terms, conditions } = translation;
  const body = syntax.kind === 'disable' ? syntax.right : syntax;
  const property = translation.property(body, cover);
  const disable =
    syntax.kind === 'disable' ? or(inReset, conditions[translation.condition(syntax.left)]) : inReset;

  const fires = failureOf(translation, cover ? terms.not(property) : property, start, disable);
  const isImplication = !cover && (body.kind === '|->' || body.kind === '|=>');
  const triggered = isImplication
    ? failureOf(translation, terms.implies(translation.sequence(body.left), terms.failed), start, disable)
    : undefined;
  return { fires, triggered, reads: conditions };
}
