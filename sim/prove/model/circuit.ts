// One step of a design as gates, as `sim/interpreter.ts` defines it: logic settles, asynchronous resets take hold,
// the clocks that tick load their registers, and asynchronous resets take hold again.
import type { Design } from '../../../hdl/netlist/design.js';
import type { Scope } from '../../../hdl/netlist/flatten.js';
import type { MemoryNetlist, Node, Signal } from '../../../hdl/netlist/netlist.js';
import type { PlacedState } from '../../fuzz/start-state.js';
import type { Bit, Word } from './aig.js';
import { constantWord, type Arithmetic } from './arithmetic.js';
import type { Environment } from './environment.js';
import {
  ExactMemory,
  FollowedMemory,
  MOST_EXACT_BITS,
  ReadOnlyMemory,
  WORDS_FOLLOWED,
  type MemoryModel,
} from './memories.js';
import { ByState, type StartState, type Stored } from './start-state.js';

export interface Point {
  readonly scope: Scope;
  readonly node: Node;
}

/** By flat id. */
type Values = (Word | undefined)[];

const wordIn = (values: Values, scope: Scope, node: Node): Word =>
  node.op === 'const' ? constantWord(node.width, node.value) : (values[scope.base + node.id] as Word);

export class Circuit {
  /** The memories that are not modelled word by word. */
  readonly followed: (PlacedState<MemoryNetlist> & { readonly model: FollowedMemory })[] = [];
  private readonly registers = new Map<number, PlacedState<Signal> & Stored>();
  readonly memories: PlacedState<MemoryNetlist>[] = [];
  private readonly models = new ByState<MemoryModel>();
  private readonly values: Values;

  /** Only what `roots` depend on, in any cycle, is built. */
  constructor(
    private readonly design: Design,
    private readonly math: Arithmetic,
    private readonly environment: Environment,
    private readonly start: StartState,
    roots: readonly Point[],
  ) {
    const needed = this.addState(roots);
    this.values = this.settle(needed, (id) => this.registers.get(id)?.value as Word);

    const loaded = new Map([...this.registers].map(([id, register]) => [id, this.afterEdge(register)]));
    for (const memory of this.memories) this.write(memory);

    // A reset that the edge starts takes hold at once, under the inputs of this step.
    const asynchronous = [...this.registers].filter(([, { item }]) => item.reset?.async).map(([id]) => id);
    const afterwards = this.settle(design.flat.cone(asynchronous), (id) => loaded.get(id) as Word);
    for (const [id, { load }] of this.registers) load(afterwards[id] ?? (loaded.get(id) as Word));
    for (const memory of this.memories) this.models.get(memory)?.endStep();
  }

  bit(scope: Scope, node: Node): Bit {
    return this.word(scope, node)[0];
  }

  word(scope: Scope, node: Node): Word {
    return wordIn(this.values, scope, node);
  }

  /** Makes the registers and memories behind `roots`, and gives the flat ids of all that is behind them. */
  private addState(roots: readonly Point[]): Set<number> {
    const { flat } = this.design;
    const needed = new Set<number>();
    const need = (scope: Scope, ...nodes: (Node | undefined)[]): void => {
      for (const node of nodes) if (node && node.op !== 'const') needed.add(scope.base + node.id);
    };
    for (const { scope, node } of roots) need(scope, node);
    for (const id of needed) {
      for (let nth = 0, operand; (operand = flat.dependency(id, nth)) !== undefined; nth++)
        if (operand >= 0) needed.add(operand);
      const scope = flat.scopeOf(id);
      const node = flat.nodeOf(id);
      if (node.op === 'signal' && node.kind === 'register') {
        this.registers.set(id, { scope, item: node, ...this.start.store({ scope, item: node }) });
        need(scope, scope.drivers.get(node), node.reset?.condition);
      } else if (node.op === 'read' && !this.models.get({ scope, item: node.memory })) {
        this.addMemory({ scope, item: node.memory });
        for (const { address, data, mask, enable } of node.memory.writes)
          need(scope, address, data, mask, enable);
      }
    }
    return needed;
  }

  private addMemory(place: PlacedState<MemoryNetlist>): void {
    const { math, environment, start } = this;
    const { writes, width, depth } = place.item;
    this.memories.push(place);
    if (writes.length === 0 && !start.isUnknown(place))
      return this.models.set(place, new ReadOnlyMemory(math, place.item));
    if (width * depth <= MOST_EXACT_BITS || depth <= WORDS_FOLLOWED)
      return this.models.set(place, new ExactMemory(math, start, place));
    const model = new FollowedMemory(math, environment, start, place);
    this.models.set(place, model);
    this.followed.push({ ...place, model });
  }

  /** The values of the `needed` nodes, given what each register holds. */
  private settle(needed: ReadonlySet<number>, held: (id: number) => Word): Values {
    const { flat, order } = this.design;
    const values: Values = new Array<Word | undefined>(flat.size);
    const valueOf = (id: number): Word => {
      const scope = flat.scopeOf(id);
      const node = flat.nodeOf(id);
      if (node.op !== 'signal') {
        const operands = node.args.map((arg) => wordIn(values, scope, arg));
        if (node.op !== 'read') return this.math.operate(node, operands);
        return (this.models.get({ scope, item: node.memory }) as MemoryModel).read(operands[0]);
      }
      if (node.kind === 'register')
        return node.reset?.async ? this.underReset(values, scope, node, held(id)) : held(id);
      const source = flat.sourceOf(scope, node);
      return source ? wordIn(values, source.scope, source.node) : (this.environment.inputs.get(node) as Word);
    };
    for (const id of order) if (needed.has(id)) values[id] = valueOf(id);
    return values;
  }

  private underReset(values: Values, scope: Scope, { reset, width }: Signal, otherwise: Word): Word {
    if (!reset) return otherwise;
    const [resets] = wordIn(values, scope, reset.condition);
    return this.math.mux(resets, constantWord(width, reset.value), otherwise);
  }

  private afterEdge({ scope, item: register }: PlacedState<Signal>): Word {
    const driven = this.word(scope, scope.drivers.get(register) ?? register);
    const ticks = this.environment.ticks(register.clock ?? scope.module.home);
    return this.math.mux(
      ticks,
      this.underReset(this.values, scope, register, driven),
      this.word(scope, register),
    );
  }

  private write(place: PlacedState<MemoryNetlist>): void {
    const { aig } = this.math;
    const { scope, item: memory } = place;
    for (const { address, data, mask, enable, clock = memory.clock } of memory.writes) {
      const happens = aig.and(this.environment.ticks(clock), this.bit(scope, enable));
      const lanes = mask ? this.word(scope, mask).map((lane) => aig.and(happens, lane)) : [happens];
      const laneWidth = memory.width / lanes.length;
      const enables = Array.from({ length: memory.width }, (_, i) => lanes[Math.floor(i / laneWidth)]);
      this.models.get(place)?.write(this.word(scope, address), this.word(scope, data), enables);
    }
  }
}
