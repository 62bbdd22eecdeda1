// Writes the steps of one function as WebAssembly.
import { I32, I64, type Code, type INTEGER } from './assembler.js';
import { bytesFor } from './block.js';
import { Step } from './schedule.js';
import type { Split } from './split.js';
import { Op, type Word, type WordGraph } from './words.js';

const INSTRUCTIONS: Partial<Record<Op, keyof typeof INTEGER>> = {
  [Op.And]: 'and',
  [Op.Or]: 'or',
  [Op.Xor]: 'xor',
  [Op.Add]: 'add',
  [Op.Sub]: 'sub',
  [Op.Mul]: 'mul',
  [Op.Shl]: 'shl',
  [Op.Shr]: 'shr',
  [Op.Div]: 'div',
  [Op.Rem]: 'rem',
  [Op.Eq]: 'eq',
  [Op.Less]: 'less',
  [Op.Count]: 'add',
  [Op.Mark]: 'or',
};

const OPPOSITES: Partial<Record<Op, keyof typeof INTEGER>> = { [Op.Eq]: 'ne', [Op.Less]: 'atLeast' };

export class FunctionWriter {
  private readonly locals = new Map<Word, number>();
  /** For each open branch, the locals in which it has left the addresses of other units. */
  private readonly pointers = [new Map<Word, number>()];
  /** The state that has been read since the last branch. V8 would read it again each time. */
  private readonly loaded = new Map<Word, number>();
  private readonly temporaries: (number | undefined)[] = [];
  private readonly touched: Word[] = [];

  constructor(
    private readonly code: Code,
    private readonly graph: WordGraph,
    private readonly inlined: Uint8Array,
    private readonly parts: Split,
    private readonly index: number,
    private readonly spillOf: (word: Word) => number,
    private readonly base: number | undefined,
  ) {}

  write(): void {
    const { code } = this;
    const steps: Step[] = this.parts.functions[this.index];
    const { lastUse } = this.parts;
    for (let at = 0; at < steps.length; at += 3) {
      const word: Word = steps[at + 1];
      const source: Word = steps[at + 2];
      switch (steps[at]) {
        case Step.Define:
          if (
            this.graph.op(word) < Op.Store &&
            this.graph.op(word) !== Op.Argument &&
            this.graph.op(word) !== Op.Call
          )
            this.keep(word, 0);
          else this.perform(word);
          break;
        case Step.Move:
          this.keep(word, source);
          break;
        case Step.If:
          this.push(source, false);
          code.open('if');
          this.forget(this.loaded);
          this.pointers.push(new Map());
          break;
        case Step.Else:
          if (steps[at + 3] !== Step.End) code.op('else');
          this.leaveBranch();
          break;
        case Step.End:
          code.op('end');
          this.leaveBranch();
          this.pointers.pop();
      }
      for (let used = this.touched.pop(); used !== undefined; used = this.touched.pop()) {
        const local = this.locals.get(used);
        if (local === undefined || lastUse[used] > at) continue;
        code.release(local);
        this.locals.delete(used);
      }
    }
  }

  private leaveBranch(): void {
    this.forget(this.loaded);
    this.forget(this.pointers[this.pointers.length - 1]);
  }

  private forget(known: Map<Word, number>): void {
    if (known.size === 0) return;
    for (const local of known.values()) this.code.release(local);
    known.clear();
  }

  private isWide(word: Word): boolean {
    return this.graph.width(word) > 32;
  }

  private localOf(word: Word): number {
    let local = this.locals.get(word);
    const wide = this.isWide(word);
    if (local === undefined) this.locals.set(word, (local = this.code.local(wide ? I64 : I32)));
    this.touched.push(word);
    return local;
  }

  /** Computes a word, or copies it from `source`, and keeps it for its users. */
  private keep(word: Word, source: Word): void {
    const { code } = this;
    const spilled = this.parts.spilled[word];
    if (spilled) code.i32(0);
    if (source) this.push(source, this.isWide(word));
    else this.compute(word, this.isWide(word));
    if (spilled) code.tee(this.localOf(word)).store(bytesFor(this.graph.width(word)), this.spillOf(word));
    else code.set(this.localOf(word));
  }

  private convert(fromWide: boolean, toWide: boolean): void {
    if (fromWide !== toWide) this.code.op(toWide ? 'extend' : 'wrap');
  }

  /** Leaves a word on the stack as an i64 if `wide`, and otherwise as an i32. */
  private push(word: Word, wide: boolean): void {
    const { graph, code } = this;
    if (graph.isLeaf(word) && graph.op(word) !== Op.Const) {
      let local = this.loaded.get(word);
      if (local === undefined) {
        this.compute(word, this.isWide(word));
        this.loaded.set(word, (local = code.local(this.isWide(word) ? I64 : I32)));
        code.tee(local);
      } else code.get(local);
      return this.convert(this.isWide(word), wide);
    }
    if (graph.isLeaf(word) || this.inlined[word]) return this.compute(word, wide);
    if (this.parts.home[word] === this.index) code.get(this.localOf(word));
    else code.i32(0).load(bytesFor(graph.width(word)), this.spillOf(word));
    this.convert(this.isWide(word), wide);
  }

  /** Pushes the part of an address that varies, and returns the rest. Distances wrap around, so they may be negative. */
  private address(index: Word, offset: number): number {
    const { code, base } = this;
    if (base !== undefined && index === 0) {
      code.i32(0);
      return (base + offset) >>> 0;
    }
    const known = this.pointers.find((open) => open.has(index))?.get(index);
    if (known !== undefined) code.get(known);
    else if (base === undefined) code.get(0);
    else code.i32(base);
    if (index !== 0 && known === undefined) {
      this.push(index, false);
      code.int('add');
      if (this.graph.op(index) === Op.Load) {
        const local = code.local(I32);
        code.tee(local);
        this.pointers[this.pointers.length - 1].set(index, local);
      }
    }
    if (offset < 0) code.i32(offset).int('add');
    return Math.max(0, offset);
  }

  private constant(value: bigint, wide: boolean): void {
    if (wide) this.code.i64(value);
    else this.code.i32(Number(BigInt.asIntN(32, value)));
  }

  private compute(word: Word, wanted: boolean): void {
    const { graph, code } = this;
    const op = graph.op(word);
    const width = graph.width(word);
    const a = graph.a(word);
    const b = graph.b(word);
    let wide = width > 32;
    const opposite = graph.isNegation(word) && this.inlined[a] ? OPPOSITES[graph.op(a)] : undefined;
    if (opposite) {
      wide = this.isWide(graph.a(a)) || this.isWide(graph.b(a));
      this.push(graph.a(a), wide);
      this.push(graph.b(a), wide);
      code.int(opposite, wide);
      return this.convert(false, wanted);
    }
    switch (op) {
      case Op.Const:
        return this.constant(graph.value(word) ?? 0n, wanted);
      case Op.Load:
      case Op.Result:
      case Op.LoadFar:
      case Op.LoadAt:
        code.load(bytesFor(width), this.address(op === Op.Result ? 0 : a, graph.imm(word)));
        break;
      case Op.Lookup:
        this.push(a, false);
        code.load(bytesFor(width), graph.imm(word) >>> 0);
        break;
      case Op.Exchange: {
        code.load(bytesFor(width), this.address(0, graph.imm(word)));
        const offset = this.address(0, graph.imm(word));
        this.push(a, wide);
        const value = (this.temporaries[Number(wide)] ??= code.local(wide ? I64 : I32));
        code.tee(value).store(bytesFor(width), offset).get(value).int('xor', wide);
        break;
      }
      case Op.Mux:
        this.choose(a, b, graph.c(word), width);
        break;
      case Op.PopCount:
        wide = this.isWide(a);
        this.push(a, wide);
        code.int('popCount', wide);
        break;
      default: {
        // Upper operand bits reach the low bits of these results, so they work at the operands' width.
        if (op >= Op.Shr) wide ||= this.isWide(a) || this.isWide(b);
        this.push(a, wide);
        this.push(b, wide);
        code.int(INSTRUCTIONS[op] ?? 'and', wide);
        if (op === Op.Eq || op === Op.Less) wide = false;
        if (
          op >= Op.Add &&
          op <= Op.Shl &&
          width !== 32 &&
          width !== 64 &&
          graph.naturalWidth(op, a, b) > width
        ) {
          this.constant((1n << BigInt(width)) - 1n, wide);
          code.int('and', wide);
        }
      }
    }
    this.convert(wide, wanted);
  }

  private choose(condition: Word, ifTrue: Word, ifFalse: Word, width: number): void {
    const { graph, code } = this;
    const isGate = width === 1 && (graph.op(ifTrue) === Op.Const || graph.op(ifFalse) === Op.Const);
    if (isGate) {
      const [constant, other] = graph.op(ifTrue) === Op.Const ? [ifTrue, ifFalse] : [ifFalse, ifTrue];
      this.push(other, false);
      this.push(condition, false);
      if ((constant === ifTrue) !== (constant === graph.one)) code.i32(1).int('xor');
      code.int(constant === graph.one ? 'or' : 'and');
      return;
    }
    this.push(ifTrue, width > 32);
    this.push(ifFalse, width > 32);
    this.push(condition, false);
    code.op('select');
  }

  private perform(effect: Word): void {
    const { graph, code } = this;
    const op = graph.op(effect);
    const a = graph.a(effect);
    const b = graph.b(effect);
    const offset = graph.imm(effect);
    if (op === Op.Call) {
      code.i32(this.address(b, 0)).int('add');
      this.push(graph.c(effect), false);
      code.call(offset);
    } else if (op === Op.Fill) {
      code.i32(this.address(0, offset)).int('add').i32(0xff);
      this.push(a, false);
      code.bulk('fill');
    } else if (op === Op.Count || op === Op.Mark) {
      const rest = this.address(b, offset);
      const at = (this.temporaries[0] ??= code.local(I32));
      code.tee(at).get(at).load(4, rest);
      this.push(a, false);
      code.int(INSTRUCTIONS[op] ?? 'add').store(4, rest);
    } else {
      const width = op === Op.Argument ? 64 : graph.width(effect);
      const rest = this.address(op === Op.Store ? b : 0, offset);
      this.push(a, width > 32);
      code.store(bytesFor(width), rest);
    }
  }
}
