// What a design holds at power-up, before its reset has acted.
import type { Design } from '../../hdl/netlist/design.js';
import { pathOf, type FlatDesign, type Scope } from '../../hdl/netlist/flatten.js';
import type { MemoryNetlist, Node, Signal } from '../../hdl/netlist/netlist.js';
import { bytesFor } from '../compiler/block.js';
import { Random } from '../random.js';
import type { Engine } from './engine.js';
import { Observer } from './machine.js';

/** A register or a memory of one instance. */
export interface PlacedState<Item = Signal | MemoryNetlist> {
  readonly scope: Scope;
  readonly item: Item;
}

/** Long enough for a reset to pass through any synchroniser. */
const CYCLES_TO_REACH = 16;
/** Filling more of a memory than this would cost more than a case does. */
const MOST_RANDOM_BYTES = 2 ** 18;
/** How many different fillings a memory can get. */
const FILLINGS = 4096;

export const registersOf = ({ scopes }: FlatDesign): PlacedState<Signal>[] =>
  scopes.flatMap((scope) =>
    scope.module.signals.filter(({ kind }) => kind === 'register').map((item) => ({ scope, item })),
  );

export const memoriesOf = ({ scopes }: FlatDesign): PlacedState<MemoryNetlist>[] =>
  scopes.flatMap((scope) => scope.module.memories.map((item) => ({ scope, item })));

export const mayStartAnywhere = ({ item }: PlacedState<Signal>): boolean =>
  !item.monitor && item.initial === undefined;

export const uninitialisedMemories = (flat: FlatDesign): PlacedState<MemoryNetlist>[] =>
  memoriesOf(flat).filter(({ item }) => !item.monitor && item.init.length === 0 && item.writes.length > 0);

/** Whether a condition is a reset port of the top, at the level at which it resets. */
function isTopReset(flat: FlatDesign, scope: Scope, condition: Node): boolean {
  let at: { scope: Scope; node: Node } | undefined = { scope, node: condition };
  let inverted = false;
  while (at) {
    const node: Node = at.node;
    if (node.op === 'not') {
      inverted = !inverted;
      at = { scope: at.scope, node: node.args[0] };
    } else if (node.op !== 'signal' || node.kind === 'register') return false;
    else if (!at.scope.parent && node.kind === 'input')
      return (
        at.scope.module.resets.get(node.clock?.name ?? '') === node && inverted === node.clock?.activeLowReset
      );
    else at = flat.sourceOf(at.scope, node);
  }
  return false;
}

/** The registers that have a reset which the resets of the top never raise. The engine is left as it was. */
export function registersOutOfReach({ flat }: Design, engineOf: () => Engine): PlacedState<Signal>[] {
  const doubtful = registersOf(flat)
    .filter(mayStartAnywhere)
    .flatMap(({ scope, item }) => (item.reset ? { scope, item, node: item.reset.condition } : []))
    .filter(({ scope, node }) => !isTopReset(flat, scope, node));
  if (doubtful.length === 0) return [];

  const engine = engineOf();
  const conditions = new Observer(engine.machine, doubtful);
  const reached = new Set<number>();
  const record = (): void => doubtful.forEach((_, i) => conditions.read(i) === 1n && reached.add(i));
  engine.tryOut({ from: 0, to: Infinity, record }, () => engine.reset(CYCLES_TO_REACH));
  return doubtful.filter((_, i) => !reached.has(i));
}

/** Gives random bits to the state that `Machine.randomize` leaves alone. Make it while the engine is at its start. */
export class RandomStart {
  readonly registers: readonly PlacedState<Signal>[];
  readonly memories: readonly PlacedState<MemoryNetlist>[];
  private readonly pools = new Map<number, Uint8Array>();

  constructor(private readonly engine: Engine) {
    const { design } = engine.machine.program;
    this.registers = registersOutOfReach(design, () => engine);
    this.memories = uninitialisedMemories(design.flat);
  }

  get notices(): string[] {
    return this.memories
      .filter(({ item }) => wordsFilled(item.width) < item.depth)
      .map(
        ({ scope, item }) =>
          `only the first ${wordsFilled(item.width)} words of '${pathOf(scope, item.name)}' started at random bits. The rest started at 0.`,
      );
  }

  fillRegisters(seed: number): void {
    const random = new Random(seed);
    for (const { scope, item } of this.registers)
      this.engine.machine.writeState(scope, item, 0, [random.bits(item.width)]);
  }

  fillMemories(seed: number): void {
    const random = new Random(seed);
    for (const { scope, item } of this.memories) {
      const stride = bytesFor(item.width);
      const first = random.below(Math.min(FILLINGS, wordsFilled(item.width)));
      const end = first + Math.min(item.depth, wordsFilled(item.width));
      this.engine.machine.writeBytes(
        scope,
        item,
        this.pool(item.width).subarray(first * stride, end * stride),
      );
    }
  }

  /** Random words, made once, of which each filling copies a stretch. */
  private pool(width: number): Uint8Array {
    let pool = this.pools.get(width);
    if (pool) return pool;
    const random = new Random(width);
    const stride = bytesFor(width);
    pool = new Uint8Array(stride * (wordsFilled(width) + Math.min(FILLINGS, wordsFilled(width))));
    for (let at = 0; at < pool.length; at++) {
      const bits = Math.min(8, width - 8 * (at % stride));
      if (bits > 0) pool[at] = random.uint32() >>> (32 - bits);
    }
    this.pools.set(width, pool);
    return pool;
  }
}

const wordsFilled = (width: number): number => Math.ceil(MOST_RANDOM_BYTES / bytesFor(width));
