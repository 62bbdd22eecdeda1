// What a clock edge does, as effects: register updates, memory writes, and calls for attention.
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { Check, Clock, MemoryNetlist, MemoryWrite, Signal } from '../../hdl/netlist/netlist.js';
import { bytesFor, kindOf, type Span } from './block.js';
import { ATTENTION } from './layout.js';
import { limbCount, limbWidth, type Limbs } from './limbs.js';
import type { UnitLogic } from './unit-logic.js';
import { Op, type Word } from './words.js';

/** A write to a memory outside the banks. Logic leaves it here, and it happens once every read is done. */
export interface PendingWrite {
  readonly offset: number;
  readonly stride: number;
  readonly extent: Span;
  readonly isPaged: boolean;
  readonly flag: number;
  readonly index: number;
  readonly data: number;
  readonly mask?: number;
}

/** An effect, for the flat node `source`. */
export interface Effect {
  readonly word: Word;
  readonly source: number;
  /** What it leaves for the commit: bytes of a bank, or a write to a memory. */
  readonly banked?: Span;
  readonly pending?: PendingWrite;
}

/** Stands for a whole instance, as the source of what has no node of its own. */
export const lastNodeOf = ({ base, module }: Scope): number => base + module.nodes.length - 1;

/** How far into a register's muxes to look for a path on which it holds its value. */
const DEEPEST_HOLD = 32;

export class EdgeEffects {
  readonly effects: Effect[] = [];

  constructor(
    private readonly unit: UnitLogic,
    clock: Clock,
  ) {
    const { lowering, layout } = unit;
    const { graph } = lowering;
    const { running } = layout;
    for (const scope of unit.scopes) {
      const { signals, memories, checks, prints } = scope.module;
      const runs = (item: Signal | Check): boolean =>
        item.clock?.name === clock.name && running.includes(scope, item);
      for (const signal of signals)
        if (signal.kind === 'register' && runs(signal)) this.updateRegister(scope, signal);
      for (const memory of memories.filter((item) => running.includes(scope, item))) {
        for (const write of memory.writes)
          if ((write.clock ?? memory.clock).name === clock.name) this.writeMemory(scope, memory, write);
      }
      const alarms = [
        ...checks.filter((check) => check.kind !== 'cover' && runs(check)).map(({ fires }) => fires),
        ...prints
          .filter((print) => running.checks && print.clock.name === clock.name)
          .map(({ enable }) => enable),
      ];
      const alarm = alarms.reduce((any, node) => graph.or(any, lowering.bit(scope, node)), graph.zero);
      if (alarm === graph.zero) continue;
      const callForAttention = graph.store(
        0,
        32,
        graph.one,
        unit.pointer(() => ATTENTION),
      );
      this.add({ word: graph.when(alarm, callForAttention, 0, 0), source: lastNodeOf(scope) });
      this.stayAwake(alarm, lastNodeOf(scope));
    }
  }

  add(effect: Effect): void {
    this.unit.lowering.attribute(effect.source);
    if (effect.word) this.effects.push(effect);
  }

  /** After an edge that reports or counts something, the next must run too, even if nothing changes. */
  stayAwake(condition: Word, source: number): void {
    const { graph } = this.unit.lowering;
    this.add({ word: graph.when(condition, graph.make(Op.Wake, 0, 0), 0, 0), source });
  }

  private updateRegister(scope: Scope, register: Signal): void {
    const { lowering, block } = this.unit;
    const { graph, math } = lowering;
    const { width, reset } = register;
    const offset = this.unit.offsetOf(scope, register);
    let next = lowering.limbs(scope, scope.drivers.get(register) ?? register);
    if (reset) next = math.mux(lowering.bit(scope, reset.condition), math.constant(reset.value, width), next);

    const stored = lowering.stored(offset, width);
    const visible = lowering.limbs(scope, register);
    next.forEach((limb, i) => {
      const store = (value: Word): Word =>
        graph.store(offset + block.banked + 8 * i, limbWidth(width, i), value);
      const seen = new Set<Word>();
      // The effect that stores `value` except where the register would keep what it has, or nothing if it never would.
      const unlessHeld = (value: Word, depth: number): Word | undefined => {
        if (value === stored[i] || value === visible[i]) return 0;
        if (graph.op(value) !== Op.Mux || depth === DEEPEST_HOLD || seen.has(value)) return undefined;
        seen.add(value);
        const yes = unlessHeld(graph.b(value), depth + 1);
        const no = unlessHeld(graph.c(value), depth + 1);
        if (yes === undefined && no === undefined) return undefined;
        return graph.when(
          graph.a(value),
          yes ?? store(graph.b(value)),
          no ?? store(graph.c(value)),
          scope.index,
        );
      };
      const banked = { start: offset + 8 * i, end: offset + 8 * i + bytesFor(limbWidth(width, i)) };
      this.add({ word: unlessHeld(limb, 0) ?? store(limb), source: scope.base + register.id, banked });
    });
  }

  private writeMemory(scope: Scope, memory: MemoryNetlist, write: MemoryWrite): void {
    const { lowering, block } = this.unit;
    const { graph, math } = lowering;
    const { width } = memory;
    const kind = kindOf(memory);
    const stride = bytesFor(width);
    const { offset: start, index, inRange, extent } = lowering.address(scope, memory, write.address);
    const enable = graph.and(lowering.bit(scope, write.enable), inRange);
    const store = (
      offset: number,
      size: number,
      limbs: Limbs,
      at: Word = 0,
      leaves: Partial<Effect> = {},
    ): void =>
      limbs.forEach((limb, i) => {
        const word = graph.when(
          enable,
          graph.store(offset + 8 * i, limbWidth(size, i), limb, at),
          0,
          scope.index,
        );
        this.add({ word, source: lastNodeOf(scope), ...leaves });
      });
    const data = lowering.limbs(scope, write.data);
    const mask = write.mask && this.bitMask(lowering.limbs(scope, write.mask), write.mask.width, width);

    if (kind === 'banked') {
      const merge = (i: number, size: number): Word => {
        const old = graph.loadAt(start + 8 * i, index, size, extent);
        return mask ? graph.xor(old, graph.and(graph.xor(old, data[i]), mask[i])) : data[i];
      };
      return store(start + block.banked, width, math.each(width, merge), index, { banked: extent });
    }
    const word = (): number => block.allocate(stride);
    const pending = {
      offset: start,
      stride,
      extent,
      isPaged: kind === 'paged',
      flag: block.allocate(1),
      index: block.allocate(4),
      data: word(),
      mask: mask && word(),
    };
    store(pending.flag, 1, [graph.one], 0, { pending });
    store(pending.index, 32, [index]);
    store(pending.data, width, data);
    if (mask) store(pending.mask ?? 0, width, mask);
  }

  /** Widens a bit for each lane to a bit for each bit. */
  private bitMask(lanes: Limbs, laneCount: number, width: number): Limbs {
    const { graph } = this.unit.lowering;
    const laneWidth = width / laneCount;
    const mask = new Array<Word>(limbCount(width)).fill(graph.zero);
    if (laneWidth === 1) return lanes;
    for (let at = 0; at < width;) {
      const lane = Math.floor(at / laneWidth);
      const size = Math.min((lane + 1) * laneWidth - at, 64 - (at & 63));
      const enabled = graph.truncate(graph.shr(lanes[lane >> 6], lane & 63), 1);
      mask[at >> 6] = graph.or(
        mask[at >> 6],
        graph.mul(enabled, graph.shl(graph.ones(size), at & 63, 64), 64),
      );
      at += size;
    }
    return mask;
  }
}

/** Effects that put each register whose asynchronous reset is active into its reset state. */
export function asyncResetEffects(unit: UnitLogic): Effect[] {
  const { lowering, block } = unit;
  const { graph, math } = lowering;
  return unit.scopes.flatMap((scope) => {
    const conditions = new Set<Word>();
    const stores = scope.module.signals.flatMap((register) => {
      const { reset, width } = register;
      const offset = unit.offsetOf(scope, register);
      if (!reset?.async || offset >= block.banked) return [];
      const active = lowering.bit(scope, reset.condition);
      conditions.add(active);
      // Writing the bank itself is safe here: while the reset is active, logic sees the reset value anyway.
      return math
        .constant(reset.value, width)
        .flatMap((limb, i) =>
          [0, block.banked].map((copy) =>
            graph.when(active, graph.store(offset + copy + 8 * i, limbWidth(width, i), limb), 0, scope.index),
          ),
        );
    });
    // No commit sees these writes, and the reset may be over before the next edge.
    const wakes = [...conditions].map((active) =>
      graph.when(active, graph.make(Op.Wake, 0, 0, 0, 0, 1), 0, scope.index),
    );
    lowering.attribute(lastNodeOf(scope));
    return [...stores, ...wakes].filter(Boolean).map((word) => ({ word, source: lastNodeOf(scope) }));
  });
}
