// Lowers netlist nodes to machine words, on demand: logic that nothing asks for is never visited.
import type { FlatDesign, Scope } from '../../hdl/netlist/flatten.js';
import type { MemoryNetlist, Node, Operation, Signal } from '../../hdl/netlist/netlist.js';
import { bytesFor, type Span } from './block.js';
import { LimbMath, type Limbs } from './limbs.js';
import { fromLimbs, PieceMath, type Pieces } from './pieces.js';
import { Op, WordGraph, type Word } from './words.js';

/** Where state lives, and where lowering stops. */
export interface Surroundings {
  /** Whether the signal's value is given, so that what drives it does not matter. */
  isEntry(scope: Scope, signal: Signal): boolean;
  /** That value, if so. */
  entering(scope: Scope, signal: Signal): Limbs | undefined;
  offsetOf(scope: Scope, register: Signal): number;
  /** A memory starts at `offset`, plus the value of `pointer` if there is one. */
  memoryAt(scope: Scope, memory: MemoryNetlist): { offset: number; pointer?: Word };
  allocateScratch(bytes: number): number;
}

export class Lowering {
  readonly graph = new WordGraph();
  readonly math: LimbMath;
  /** The flat node that each word was first made for. */
  readonly sources: number[] = [];
  /** For what logic sees of a register with an asynchronous reset, what the register holds. */
  readonly beforeReset = new Map<Word, Word>();
  private readonly pieces = new PieceMath(this.graph);
  private readonly lowered = new Map<number, Pieces>();

  constructor(
    readonly flat: FlatDesign,
    private readonly surroundings: Surroundings,
  ) {
    this.math = new LimbMath(this.graph, (bytes) => surroundings.allocateScratch(bytes));
  }

  limbs(scope: Scope, node: Node): Limbs {
    if (node.op !== 'const' && !this.lowered.has(scope.base + node.id)) this.lowerCone(scope.base + node.id);
    return this.limbsOf(scope, node);
  }

  bit(scope: Scope, node: Node): Word {
    return this.limbs(scope, node)[0];
  }

  /** What a register or input holds, before any asynchronous reset. */
  stored(offset: number, width: number): Limbs {
    return this.math.each(width, (i, size) => this.graph.load(offset + 8 * i, size));
  }

  /** A word is at `offset + index`, which is safe to use even when the address is out of range. */
  address(
    scope: Scope,
    memory: MemoryNetlist,
    address: Node,
  ): { offset: number; index: Word; inRange: Word; extent: Span } {
    const { graph } = this;
    const { offset, pointer = graph.zero } = this.surroundings.memoryAt(scope, memory);
    const { index, inRange } = this.index(this.limbs(scope, address), memory.depth, bytesFor(memory.width));
    // A memory outside the block is known by its pointer.
    const extent = graph.stateRead(pointer) ?? {
      start: offset,
      end: offset + memory.depth * bytesFor(memory.width),
    };
    return { offset, index: graph.add(index, pointer, 32), inRange, extent };
  }

  /** Says which flat node the words made since the last call are for. */
  attribute(source: number): void {
    while (this.sources.length < this.graph.size) this.sources.push(source);
  }

  private index(address: Limbs, count: number, stride: number): { index: Word; inRange: Word } {
    const g = this.graph;
    const word = this.math.saturate(address, count);
    const inRange = g.less(word, g.number(count));
    return { index: g.mul(g.mux(inRange, word, g.zero), g.number(stride), 32), inRange };
  }

  private lowerCone(root: number): void {
    const { flat, lowered } = this;
    const path = [root];
    const cursors = [0];
    while (path.length > 0 && !lowered.has(root)) {
      const id = path[path.length - 1];
      const node = flat.nodeOf(id);
      const isGiven = node.op === 'signal' && this.surroundings.isEntry(flat.scopeOf(id), node);
      const next = isGiven ? undefined : flat.dependency(id, cursors[cursors.length - 1]++);
      if (next === undefined) {
        lowered.set(id, this.lower(id));
        this.attribute(id);
        path.pop();
        cursors.pop();
      } else if (next >= 0 && !lowered.has(next)) {
        path.push(next);
        cursors.push(0);
      }
    }
  }

  private piecesOf(scope: Scope, node: Node): Pieces {
    if (node.op === 'const') return fromLimbs(this.math.constant(node.value, node.width), node.width);
    return this.lowered.get(scope.base + node.id) as Pieces;
  }

  private limbsOf(scope: Scope, node: Node): Limbs {
    return this.pieces.pack(this.piecesOf(scope, node), node.width);
  }

  private lower(id: number): Pieces {
    const { graph: g, math, pieces } = this;
    const scope = this.flat.scopeOf(id);
    const node = this.flat.nodeOf(id);
    const { width } = node;
    if (node.op === 'signal') return this.lowerSignal(scope, node);
    if (node.op === 'read') {
      const { offset, index, inRange, extent } = this.address(scope, node.memory, node.args[0]);
      return fromLimbs(
        math.each(width, (i, size) => g.mux(inRange, g.loadAt(offset + 8 * i, index, size, extent), g.zero)),
        width,
      );
    }

    const first = this.piecesOf(scope, node.args[0]);
    const filled = (bit: Word, size: number): Pieces => fromLimbs(math.fill(bit, size), size);
    const sign = (): Word => pieces.alone(pieces.slice(first, node.args[0].width - 1, 1)[0]);
    if (node.op === 'slice') return pieces.slice(first, node.low, width);
    if (node.op === 'cat')
      return pieces.join(node.args.map((arg) => this.piecesOf(scope, arg)).reverse(), width);
    if (node.op === 'sext' && node.args[0].width === 1) return filled(sign(), width);
    if (node.op === 'sext') return pieces.join([first, filled(sign(), width - node.args[0].width)], width);
    if ((node.op === 'shl' || node.op === 'shr' || node.op === 'sra') && node.args[1].op === 'const') {
      const amount = Math.min(width, Number(node.args[1].value));
      if (node.op === 'shl')
        return pieces.join([filled(g.zero, amount), pieces.slice(first, 0, width - amount)], width);
      return pieces.join(
        [pieces.slice(first, amount, width - amount), filled(node.op === 'sra' ? sign() : g.zero, amount)],
        width,
      );
    }
    return (
      this.computeUnpacked(scope, node) ??
      pieces.of(
        this.compute(
          node,
          node.args.map((arg) => this.limbsOf(scope, arg)),
        ),
        width,
      )
    );
  }

  /** The operations that can spare their operands the shifts of being packed into limbs. */
  private computeUnpacked(scope: Scope, { op, width, args }: Operation): Pieces | undefined {
    const { graph: g, pieces } = this;
    const operands = args.map((arg) => this.piecesOf(scope, arg));
    const selector = (): Limbs => this.limbsOf(scope, args[0]);
    const testsForZero = op === 'eq' && args[1].op === 'const' && args[1].value === 0n;
    if (testsForZero && operands[0].length > 1) return fromLimbs([pieces.isZero(operands[0])], 1);
    // prettier-ignore
    switch (op) {
      case 'orR': return fromLimbs([g.not(pieces.isZero(operands[0]))], 1);
      case 'and': case 'or': case 'xor': return pieces.alike(operands, width, ([a, b]) => g[op](a, b));
      case 'mux': return pieces.alike(operands.slice(1), width, ([a, b]) => g.mux(selector()[0], a, b));
      case 'select': return pieces.alike(operands.slice(1), width, (options) => this.select(selector(), options));
      default: return undefined;
    }
  }

  private lowerSignal(scope: Scope, signal: Signal): Pieces {
    const given = this.surroundings.entering(scope, signal);
    if (given) return fromLimbs(given, signal.width);
    const source = this.flat.sourceOf(scope, signal);
    if (signal.kind !== 'register' && source) return this.piecesOf(source.scope, source.node);
    const stored = this.stored(this.surroundings.offsetOf(scope, signal), signal.width);
    if (!source || !signal.reset) return fromLimbs(stored, signal.width);
    const active = this.limbsOf(scope, source.node)[0];
    const visible = this.math.mux(active, this.math.constant(signal.reset.value, signal.width), stored);
    visible.forEach((word, i) => this.graph.op(word) === Op.Mux && this.beforeReset.set(word, stored[i]));
    return fromLimbs(visible, signal.width);
  }

  private compute({ op, width, args }: Operation, operands: Limbs[]): Limbs {
    const { graph: g, math } = this;
    const [a, b] = operands;
    const operandWidth = args[0].width;
    // prettier-ignore
    switch (op) {
      case 'not': return math.each(width, (i, size) => g.not(a[i], size));
      case 'and': return a.map((limb, i) => g.and(limb, b[i]));
      case 'or': return a.map((limb, i) => g.or(limb, b[i]));
      case 'xor': return math.xor(a, b);
      case 'add': return math.add(a, b, width);
      case 'sub': return math.sub(a, b, width);
      case 'mul': return math.mul(a, b, width);
      case 'divu': case 'divs': return math.divide(a, b, width, op === 'divs')[0];
      case 'remu': case 'rems': return math.divide(a, b, width, op === 'rems')[1];
      case 'shl': case 'shr': return math.shift(a, b, width, op === 'shl');
      case 'sra': {
        const sign = math.fill(math.sign(a, width), width);
        return math.xor(math.shift(math.xor(a, sign), b, width, false), sign);
      }
      case 'eq': return [math.eq(a, b)];
      case 'ltu': return [math.less(a, b)];
      case 'lts': return [math.lessSigned(a, b, operandWidth)];
      case 'andR': return [math.eq(a, math.fill(g.one, operandWidth))];
      case 'xorR': return [g.parity(a.reduce((sum, limb) => g.xor(sum, limb)))];
      case 'mux': return math.mux(a[0], b, operands[2]);
      default: return math.each(width, (i) => this.select(a, operands.slice(1).map((option) => option[i])));
    }
  }

  private select(address: Limbs, options: Word[]): Word {
    const g = this.graph;
    // Registers at even distances are a table, which one load reads.
    const start = g.imm(options[0]);
    const size = g.width(options[0]);
    const stride = options.length > 2 ? g.imm(options[1]) - start : 0;
    if (
      stride > 0 &&
      options.every(
        (word, i) => g.op(word) === Op.Load && g.width(word) === size && g.imm(word) === start + i * stride,
      )
    ) {
      const { index, inRange } = this.index(address, options.length, stride);
      const end = start + (options.length - 1) * stride + bytesFor(size);
      return g.mux(inRange, g.loadAt(start, index, size, { start, end }), g.zero);
    }
    const index = this.math.saturate(address, options.length);
    let level = options;
    for (let bit = 0; level.length > 1; bit++) {
      const below = level;
      const odd = g.truncate(g.shr(index, bit), 1);
      level = Array.from({ length: Math.ceil(below.length / 2) }, (_, i) =>
        g.mux(odd, below[2 * i + 1] ?? below[2 * i], below[2 * i]),
      );
    }
    return g.mux(g.less(index, g.number(options.length)), level[0], g.zero);
  }
}
