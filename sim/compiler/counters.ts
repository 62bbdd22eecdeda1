// Coverage, counted by the compiled code.
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { Arm, Check, Clock, Signal, StateMachine } from '../../hdl/netlist/netlist.js';
import type { FlatDesign } from '../../hdl/netlist/flatten.js';
import type { ToggleDistances } from './commit.js';
import type { Layout, Span } from './layout.js';
import type { Lowering } from './lower.js';
import { Op, type Word } from './words.js';

/** Something that is counted, in 32 bits. `values` is instead a bit for each value that a small register has held. */
export type Counter = { readonly scope: Scope; readonly clock: Clock } & (
  | { readonly kind: 'cover' | 'trigger'; readonly check: Check }
  | { readonly kind: 'branch'; readonly arm: Arm }
  | { readonly kind: 'state'; readonly machine: StateMachine; readonly state: string }
  | {
      readonly kind: 'transition';
      readonly machine: StateMachine;
      readonly transition: StateMachine['transitions'][number];
    }
  | { readonly kind: 'values'; readonly register: Signal }
);

export interface Counters extends Span {
  /** Counter `i` is at `start + 4 * i`. The toggles follow. */
  readonly list: readonly Counter[];
  readonly toggles?: ToggleDistances;
}

/** Cover points and implications are always counted. `full` adds branches, states, values and toggles. */
export function planCounters(flat: FlatDesign, layout: Layout, full: boolean): Counters {
  const list: Counter[] = [];
  for (const scope of flat.scopes) {
    const { checks, arms, machines, signals } = scope.module;
    for (const check of checks.filter((item) => layout.running.includes(scope, item))) {
      const { clock } = check;
      if (check.kind === 'cover') list.push({ kind: 'cover', scope, clock, check });
      else if (check.triggered && !check.protocol) list.push({ kind: 'trigger', scope, clock, check });
    }
    if (!full) continue;
    for (const arm of arms) list.push({ kind: 'branch', scope, clock: arm.clock, arm });
    for (const machine of machines) {
      const shared = { scope, clock: machine.state.clock as Clock, machine };
      for (const state of machine.state.encoding.members?.keys() ?? [])
        list.push({ kind: 'state', ...shared, state });
      const distinct = new Map(
        machine.transitions.map((transition) => [`${transition.from} ${transition.to}`, transition]),
      );
      for (const transition of distinct.values()) list.push({ kind: 'transition', ...shared, transition });
    }
    for (const register of signals) {
      const isSmallControl =
        register.reset && !register.monitor && register.width >= 2 && register.width <= 5;
      if (isSmallControl && register.clock)
        list.push({ kind: 'values', scope, clock: register.clock, register });
    }
  }
  const start = layout.allocate(4 * list.length, 16);
  const [first, last] = [layout.banks[0].start, layout.banks[layout.banks.length - 1].end];
  const distance = (): number => layout.allocate(last - first, 16) - first;
  const toggles = full ? { rose: distance(), fell: distance() } : undefined;
  return { list, toggles, start, end: layout.allocate(0, 16) };
}

export function counterEffects(lowering: Lowering, { list, start }: Counters, clock: Clock): Word[] {
  const { graph } = lowering;
  return list.flatMap((counter, i) => {
    if (counter.clock.name !== clock.name) return [];
    const amount = amountOf(lowering, counter);
    return amount === graph.zero
      ? []
      : graph.make(counter.kind === 'values' ? Op.Mark : Op.Count, 0, amount, 0, 0, start + 4 * i);
  });
}

function amountOf(lowering: Lowering, counter: Counter): Word {
  const { graph } = lowering;
  const { scope } = counter;
  const is = (state: Signal, member: string, next = false): Word => {
    const value = lowering.bit(scope, (next && scope.drivers.get(state)) || state);
    return graph.eq(value, graph.constant(state.encoding.members?.get(member) ?? 0n));
  };
  switch (counter.kind) {
    case 'cover':
      return lowering.bit(scope, counter.check.fires);
    case 'trigger':
      return lowering.bit(scope, counter.check.triggered ?? counter.check.fires);
    case 'branch':
      return lowering.bit(scope, counter.arm.active);
    case 'state':
      return is(counter.machine.state, counter.state);
    case 'transition': {
      const { state } = counter.machine;
      const running = state.reset ? graph.not(lowering.bit(scope, state.reset.condition)) : graph.one;
      return graph.and(
        running,
        graph.and(is(state, counter.transition.from), is(state, counter.transition.to, true)),
      );
    }
    case 'values':
      return graph.shlBy(graph.one, lowering.bit(scope, counter.register), 32);
  }
}
