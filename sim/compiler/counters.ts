// Coverage, counted by the compiled code.
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { Arm, Check, Clock, Signal, StateMachine } from '../../hdl/netlist/netlist.js';
import type { Handshake } from '../handshakes.js';
import type { Span } from './block.js';
import { lastNodeOf, type EdgeEffects } from './effects.js';
import type { Layout } from './layout.js';
import type { Lowering } from './lower.js';
import type { UnitLogic } from './unit-logic.js';
import type { Unit, UnitKind } from './units.js';
import { Op, type Word } from './words.js';

/**
 * Something that is counted, in 32 bits. `values` is instead a bit for each value that a small register has held,
 * and `rule` is 1 once a rule of a protocol has been triggered.
 */
export type Counter = { readonly scope: Scope; readonly clock: Clock } & (
  | { readonly kind: 'cover' | 'trigger' | 'rule'; readonly check: Check }
  | { readonly kind: 'transfer'; readonly handshake: Handshake }
  | { readonly kind: 'branch'; readonly arm: Arm }
  | { readonly kind: 'state'; readonly machine: StateMachine; readonly state: string }
  | {
      readonly kind: 'transition';
      readonly machine: StateMachine;
      readonly transition: StateMachine['transitions'][number];
    }
  | { readonly kind: 'values'; readonly register: Signal }
);

/** What one kind of unit counts. Each unit has its counts, and then the bits of its banks that have risen and fallen. */
export interface CounterPlan {
  readonly list: readonly Counter[];
  /** Table entries that point at the counts, and with full coverage at the toggles. */
  readonly pointer: number;
  readonly togglePointer?: number;
}

export class Counters implements Span {
  start = 0;
  end = 0;
  /** The counter at each word from `start`. The toggles have none. */
  readonly list: (Counter | undefined)[] = [];
  private readonly plans = new Map<UnitKind, CounterPlan>();
  private readonly addresses: { counts: number; toggles: number }[] = [];

  /** Cover points and implications are always counted. `full` adds branches, states, values and toggles. */
  constructor(
    private readonly layout: Layout,
    readonly full: boolean,
    tally?: readonly Handshake[],
  ) {
    for (const kind of layout.units.kinds) {
      const pointerTo = (part: 'counts' | 'toggles'): number =>
        layout.blockOf(kind).constant((unit) => this.addresses[unit.index][part] - layout.baseOf(unit));
      this.plans.set(kind, {
        list: [
          ...listCounters(kind.units[0], layout, full),
          ...(tally ? listTallies(kind.units[0], layout, tally) : []),
        ],
        pointer: pointerTo('counts'),
        togglePointer: full ? pointerTo('toggles') : undefined,
      });
    }
  }

  planOf(kind: UnitKind): CounterPlan {
    return this.plans.get(kind) as CounterPlan;
  }

  place(): void {
    const { layout } = this;
    this.start = layout.allocate(0, 16);
    for (const { index, kind } of layout.units.all) {
      const { list } = this.planOf(kind);
      const counts = layout.allocate(4 * list.length, 4);
      list.forEach((counter, i) => (this.list[(counts - this.start) / 4 + i] = counter));
      this.addresses[index] = {
        counts,
        toggles: layout.allocate(this.full ? 2 * layout.blockOf(kind).banked : 0, 4),
      };
    }
    this.end = layout.allocate(0, 16);
  }

  /** Where the bits of a register that have risen, and those that have fallen, are. */
  togglesOf(scope: Scope, register: Signal): [rose: number, fell: number] {
    const { unit, position } = this.layout.units.placeOf(scope);
    const block = this.layout.blockOf(unit.kind);
    const rose = this.addresses[unit.index].toggles + (block.offsetOf(position, register) ?? 0);
    return [rose, rose + block.banked];
  }
}

function listCounters({ scopes }: Unit, layout: Layout, full: boolean): Counter[] {
  const list: Counter[] = [];
  for (const scope of scopes) {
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
  return list;
}

/** What a verdict rests on. It does not guide the fuzzer. */
function listTallies({ scopes }: Unit, layout: Layout, handshakes: readonly Handshake[]): Counter[] {
  const rules = scopes.flatMap((scope) =>
    scope.module.checks
      .filter((check) => check.kind !== 'cover' && check.triggered && check.protocol !== undefined)
      .filter((check) => layout.running.includes(scope, check))
      .map((check): Counter => ({ kind: 'rule', scope, clock: check.clock, check })),
  );
  const [scope] = scopes;
  const transfers = (scope.parent ? [] : handshakes).map((handshake): Counter => {
    const clock = layout.clocks.find(({ name }) => name === handshake.clock) ?? layout.clocks[0];
    return { kind: 'transfer', scope, clock, handshake };
  });
  return [...rules, ...transfers];
}

export function counterEffects({ lowering, counters }: UnitLogic, clock: Clock, edge: EdgeEffects): void {
  const { graph } = lowering;
  const area = graph.load(counters.pointer, 32);
  const counted = new Map<number, Word>();
  counters.list.forEach((counter, i) => {
    const amount = counter.clock.name === clock.name ? amountOf(lowering, counter) : graph.zero;
    if (amount === graph.zero) return;
    const source = lastNodeOf(counter.scope);
    edge.add({
      word: graph.make(
        counter.kind === 'values' || counter.kind === 'rule' ? Op.Mark : Op.Count,
        0,
        amount,
        area,
        0,
        4 * i,
      ),
      source,
    });
    if (counter.kind === 'cover' || counter.kind === 'trigger' || counter.kind === 'transfer')
      counted.set(source, graph.or(counted.get(source) ?? graph.zero, amount));
  });
  for (const [source, anything] of counted) edge.stayAwake(anything, source);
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
    case 'rule':
      return lowering.bit(scope, counter.check.triggered ?? counter.check.fires);
    case 'transfer': {
      const { ports, resets } = scope.module;
      const reset = resets.get(counter.clock.name);
      const level = reset && lowering.bit(scope, reset);
      const running =
        level === undefined ? graph.one : counter.clock.activeLowReset ? level : graph.not(level);
      return ports
        .filter(({ name }) => counter.handshake.signals.includes(name))
        .reduce((all, port) => graph.and(all, lowering.bit(scope, port)), running);
    }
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
