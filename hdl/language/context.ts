// The state of the elaboration in progress. It lives on `globalThis`, since a loader may give the user's file
// its own copy of this package.
import { ElaborationError } from '../errors.js';
import { heapShortage } from '../limits.js';
import type { Branch, Clock, ModuleNetlist, Node, Signal } from '../netlist/netlist.js';
import { TRUE, and, not } from '../netlist/nodes.js';
import { callSite, type CallSite } from '../source/call-site.js';
import type { Declaration } from './names.js';

/** A clock with the reset that applies: its own, unless `reset` replaces it. */
export interface Clocking {
  readonly clock: Clock;
  readonly reset?: Node;
}

export interface Builder {
  readonly module: ModuleNetlist;
  readonly depth: number;
  readonly declarations: Declaration[];
  /** Work that needs the whole body, such as a read that must see every write. */
  readonly deferred: (() => void)[];
  /** Work that needs the final names. */
  readonly finally: (() => void)[];
  readonly conditions: Map<Branch, Node>;
  /** For each state register, the states of the `match` arm being built. */
  readonly matching: Map<Signal, readonly string[]>;
  branch?: Branch;
  clocking: Clocking;
  monitor: boolean;
  /** Goes before every name declared now. */
  prefix: string;
}

const STATE = Symbol.for('tickwire.elaboration');
const shared = globalThis as { [STATE]?: { current?: Builder; steps: number } };
const state = (shared[STATE] ??= { steps: 0 });

/** Refuses the design, at the line of the user's code that is running. */
export function fail(problem: string, site: CallSite = callSite()): never {
  throw new ElaborationError(problem, site.location);
}

export const currentBuilder = (): Builder | undefined => state.current;

export function builder(what: string): Builder {
  return (
    state.current ?? fail(`${what} builds hardware, so it must be used inside the body of defineModule().`)
  );
}

export function building<R>(next: Builder, body: () => R): R {
  const previous = state.current;
  state.current = next;
  try {
    return body();
  } finally {
    state.current = previous;
  }
}

/** Runs `body` with some of the builder's settings changed. */
export function scoped<R>(from: Builder, changes: Partial<Builder>, body: () => R): R {
  const { branch, clocking, monitor, prefix } = from;
  Object.assign(from, changes);
  try {
    return body();
  } finally {
    Object.assign(from, { branch, clocking, monitor, prefix });
  }
}

/** Called for each value made, so that a runaway loop ends in a message. */
export function watchMemory(): void {
  if (++state.steps % 8192 !== 0) return;
  const shortage = heapShortage();
  if (shortage) fail(shortage);
}

export function sidesOf(condition: Node, parent: Branch | undefined): [taken: Branch, skipped: Branch] {
  const decision = { condition, parent };
  const depth = (parent?.depth ?? 0) + 1;
  return [
    { decision, taken: true, depth },
    { decision, taken: false, depth },
  ];
}

/** High when every condition around the code being built holds. */
export function activeCondition({ branch, conditions }: Builder): Node {
  const missing: Branch[] = [];
  let at = branch;
  for (; at && !conditions.has(at); at = at.decision.parent) missing.push(at);
  let active = (at && conditions.get(at)) ?? TRUE;
  for (const step of missing.reverse()) {
    const { condition } = step.decision;
    conditions.set(step, (active = and(active, step.taken ? condition : not(condition))));
  }
  return active;
}
