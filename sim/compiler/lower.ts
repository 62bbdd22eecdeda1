// Lowers netlist nodes to machine words, on demand: logic that nothing asks for is never visited.
import type { FlatDesign, Scope } from '../../hdl/netlist/flatten.js';
import type { MemoryNetlist, Node, Operation, Signal } from '../../hdl/netlist/netlist.js';
import { bytesFor } from './block.js';
import { LimbMath, limbCount, limbWidth, type Limbs } from './limbs.js';
import { Op, WordGraph, type Word } from './words.js';

/**
 * A value as pairs of a word and its width, least significant first. Joining and slicing only rearrange the
 * pairs, so a struct that is packed and unpacked again costs nothing.
 */
type Pieces = readonly number[];

const MOST_LOOSE_PIECES = 64;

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
  ): { offset: number; index: Word; inRange: Word } {
    const { offset, pointer = this.graph.zero } = this.surroundings.memoryAt(scope, memory);
    const { index, inRange } = this.index(this.limbs(scope, address), memory.depth, bytesFor(memory.width));
    return { offset, index: this.graph.add(index, pointer, 32), inRange };
  }

  private index(address: Limbs, count: number, stride: number): { index: Word; inRange: Word } {
    const g = this.graph;
    const word = this.math.saturate(address, count);
    const inRange = g.less(word, g.number(count));
    return { index: g.mul(g.mux(inRange, word, g.zero), g.number(stride), 32), inRange };
  }

  private lowerCone(root: number): void {
    const { flat, lowered } = this;
    const [path, cursors] = [[root], [0]];
    while (path.length > 0 && !lowered.has(root)) {
      const id = path[path.length - 1];
      const node = flat.nodeOf(id);
      const isGiven = node.op === 'signal' && this.surroundings.isEntry(flat.scopeOf(id), node);
      const next = isGiven ? undefined : flat.dependency(id, cursors[cursors.length - 1]++);
      if (next === undefined) {
        lowered.set(id, this.lower(id));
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
    return this.pack(this.piecesOf(scope, node), node.width);
  }

  private pack(pieces: Pieces, width: number): Limbs {
    if (pieces.length === 2) return [pieces[0]];
    const g = this.graph;
    const limbs = new Array<Word>(limbCount(width)).fill(g.zero);
    for (let i = 0, at = 0; i < pieces.length; at += pieces[i + 1], i += 2) {
      const [limb, shift] = [at >> 6, at & 63];
      limbs[limb] = g.or(limbs[limb], g.shl(pieces[i], shift, 64));
      if (shift + pieces[i + 1] > 64) limbs[limb + 1] = g.shr(pieces[i], 64 - shift);
    }
    return limbs;
  }

  private slice(pieces: Pieces, low: number, width: number): number[] {
    const g = this.graph;
    const result: number[] = [];
    for (let i = 0, at = 0; i < pieces.length && at < low + width; at += pieces[i + 1], i += 2) {
      const [from, to] = [Math.max(low, at), Math.min(low + width, at + pieces[i + 1])];
      if (from < to) result.push(g.truncate(g.shr(pieces[i], from - at), to - from), to - from);
    }
    return result;
  }

  /** Least significant first. */
  private join(parts: readonly Pieces[], width: number): Pieces {
    const pieces = parts.flat();
    return pieces.length > 2 * (MOST_LOOSE_PIECES + limbCount(width))
      ? fromLimbs(this.pack(pieces, width), width)
      : pieces;
  }

  private lower(id: number): Pieces {
    const { graph: g, math } = this;
    const [scope, node] = [this.flat.scopeOf(id), this.flat.nodeOf(id)];
    const { width } = node;
    if (node.op === 'signal') return this.lowerSignal(scope, node);
    if (node.op === 'read') {
      const { offset, index, inRange } = this.address(scope, node.memory, node.args[0]);
      return fromLimbs(
        math.each(width, (i, size) => g.mux(inRange, g.loadAt(offset + 8 * i, index, size), g.zero)),
        width,
      );
    }

    const first = this.piecesOf(scope, node.args[0]);
    const filled = (bit: Word, size: number): Pieces => fromLimbs(math.fill(bit, size), size);
    const sign = (): Word => this.slice(first, node.args[0].width - 1, 1)[0];
    if (node.op === 'slice') return this.slice(first, node.low, width);
    if (node.op === 'cat')
      return this.join(node.args.map((arg) => this.piecesOf(scope, arg)).reverse(), width);
    if (node.op === 'sext') return this.join([first, filled(sign(), width - node.args[0].width)], width);
    if ((node.op === 'shl' || node.op === 'shr' || node.op === 'sra') && node.args[1].op === 'const') {
      const amount = Math.min(width, Number(node.args[1].value));
      if (node.op === 'shl')
        return this.join([filled(g.zero, amount), this.slice(first, 0, width - amount)], width);
      return this.join(
        [this.slice(first, amount, width - amount), filled(node.op === 'sra' ? sign() : g.zero, amount)],
        width,
      );
    }
    return fromLimbs(
      this.compute(
        node,
        node.args.map((arg) => this.limbsOf(scope, arg)),
      ),
      width,
    );
  }

  private lowerSignal(scope: Scope, signal: Signal): Pieces {
    const given = this.surroundings.entering(scope, signal);
    if (given) return fromLimbs(given, signal.width);
    const source = this.flat.sourceOf(scope, signal);
    if (signal.kind !== 'register' && source) return this.piecesOf(source.scope, source.node);
    let limbs = this.stored(this.surroundings.offsetOf(scope, signal), signal.width);
    if (source && signal.reset) {
      limbs = this.math.mux(
        this.limbsOf(scope, source.node)[0],
        this.math.constant(signal.reset.value, signal.width),
        limbs,
      );
    }
    return fromLimbs(limbs, signal.width);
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
      case 'orR': return [g.not(math.isZero(a))];
      case 'andR': return [math.eq(a, math.fill(g.one, operandWidth))];
      case 'xorR': return [g.parity(a.reduce((sum, limb) => g.xor(sum, limb)))];
      case 'mux': return math.mux(a[0], b, operands[2]);
      default: return math.each(width, (i) => this.select(a, operands.slice(1).map((option) => option[i])));
    }
  }

  private select(address: Limbs, options: Word[]): Word {
    const g = this.graph;
    // Registers at even distances are a table, which one load reads.
    const [start, size] = [g.imm(options[0]), g.width(options[0])];
    const stride = options.length > 2 ? g.imm(options[1]) - start : 0;
    if (
      stride > 0 &&
      options.every(
        (word, i) => g.op(word) === Op.Load && g.width(word) === size && g.imm(word) === start + i * stride,
      )
    ) {
      const { index, inRange } = this.index(address, options.length, stride);
      return g.mux(inRange, g.loadAt(start, index, size), g.zero);
    }
    const index = this.math.saturate(address, options.length);
    let level = options;
    for (let bit = 0; level.length > 1; bit++) {
      const [below, odd] = [level, g.truncate(g.shr(index, bit), 1)];
      level = Array.from({ length: Math.ceil(below.length / 2) }, (_, i) =>
        g.mux(odd, below[2 * i + 1] ?? below[2 * i], below[2 * i]),
      );
    }
    return g.mux(g.less(index, g.number(options.length)), level[0], g.zero);
  }
}

function fromLimbs(limbs: Limbs, width: number): Pieces {
  return limbs.length === 1 ? [limbs[0], width] : limbs.flatMap((limb, i) => [limb, limbWidth(width, i)]);
}
