// The compiler's own graph: operations on machine words of up to 64 bits. Building a word folds constants and
// shares equal subexpressions, so neither needs a pass of its own.
import { bytesFor, type Span } from './block.js';

export enum Op {
  None,
  Const,
  /** A value from another unit. It becomes a load once that unit has its place. */
  Input,
  /** Reads state at `imm` from the unit's base. State holds still while logic runs, so this can be repeated freely. */
  Load,
  /** The same, from another unit: `a` loads the distance to it. */
  LoadFar,
  /** Reads state at `imm + a`. */
  LoadAt,
  /** Reads a table of constants at the address `imm + a`. */
  Lookup,
  And,
  Or,
  Xor,
  /** These four wrap to the word's width. */
  Add,
  Sub,
  Mul,
  Shl,
  /** Shift amounts are below the machine width, and divisors are never 0. */
  Shr,
  Div,
  Rem,
  Eq,
  Less,
  PopCount,
  /** `a ? b : c` */
  Mux,
  /** A helper call: each `Argument` stores `a` at `imm` after argument `b`; `Result` reads `imm` after call `a`. */
  Argument,
  Call,
  Result,
  /** Writes `a` at `imm`, and gives the bits that this changed. */
  Exchange,
  /** Effects, at `imm + b`. `Store` writes `a`; `Count` adds it to 32 bits, and `Mark` ORs it in. */
  Store,
  Count,
  Mark,
  /** Keeps awake the partition that it is in, or with an `imm` of 1 wakes the whole unit. It becomes a `Mark` or a `Fill`. */
  Wake,
  /** Sets every bit of `a` bytes at `imm`. */
  Fill,
  /** Effect `b` if `a`, else effect `c`. Those with one condition and one `imm` share a branch. */
  If,
}

/** An index into the graph. Operands have lower indices than their users, and 0 is no word. */
export type Word = number;

const FIELDS = 6;
const MASKS = Array.from({ length: 65 }, (_, width) => (1n << BigInt(width)) - 1n);
const bitLength = (value: bigint): number => (value === 0n ? 0 : value.toString(2).length);

export class WordGraph {
  size = 1;
  /** For each word: op, width, a, b, c, imm. Typed arrays keep millions of words off the garbage collector. */
  private fields: Int32Array;
  private table: Int32Array;
  private readonly values: bigint[] = [];
  private readonly constants = new Map<bigint, Word>();
  private readonly extents = new Map<Word, Span>();
  readonly zero: Word;
  readonly one: Word;

  /** It grows past `expectedSize` words if it has to. */
  constructor(expectedSize = 0) {
    const capacity = 2 ** Math.ceil(Math.log2(expectedSize + 16));
    this.fields = new Int32Array(FIELDS * capacity);
    this.table = new Int32Array(2 * capacity);
    this.zero = this.constant(0n);
    this.one = this.constant(1n);
  }

  op(word: Word): Op {
    return this.fields[word * FIELDS];
  }
  /** Bits above this many are 0. */
  width(word: Word): number {
    return this.fields[word * FIELDS + 1];
  }
  a(word: Word): Word {
    return this.fields[word * FIELDS + 2];
  }
  b(word: Word): Word {
    return this.fields[word * FIELDS + 3];
  }
  c(word: Word): Word {
    return this.fields[word * FIELDS + 4];
  }
  imm(word: Word): number {
    return this.fields[word * FIELDS + 5];
  }

  /** The value of a constant, and nothing for any other word. */
  value(word: Word): bigint | undefined {
    return this.op(word) === Op.Const ? this.values[this.imm(word)] : undefined;
  }

  /** Costs nothing to compute again, so it is never scheduled. */
  isLeaf(word: Word): boolean {
    return this.op(word) <= Op.LoadFar;
  }

  make(op: Op, width: number, a: Word, b: Word = 0, c: Word = 0, imm = 0): Word {
    const slot = this.find(op, width, a, b, c, imm | 0);
    // Two equal effects under different conditions must stay two.
    if (this.table[slot] && op < Op.Store) return this.table[slot];
    const word = this.size++;
    const { fields } = this;
    const at = word * FIELDS;
    fields[at] = op;
    fields[at + 1] = width;
    fields[at + 2] = a;
    fields[at + 3] = b;
    fields[at + 4] = c;
    fields[at + 5] = imm;
    this.table[slot] = word;
    if (this.size * FIELDS === fields.length) this.grow();
    return word;
  }

  private find(op: number, width: number, a: Word, b: Word, c: Word, imm: number): number {
    const { fields, table } = this;
    let hash =
      Math.imul(a, 0x9e3779b1) ^
      Math.imul(b, 0x85ebca6b) ^
      Math.imul(c, 0xc2b2ae35) ^
      Math.imul(imm, 0x27d4eb2f) ^
      (op * 131 + width);
    hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
    for (let slot = hash ^ (hash >>> 13); ; slot++) {
      slot &= table.length - 1;
      const at = table[slot] * FIELDS;
      if (at === 0) return slot;
      const sameOperands = fields[at + 2] === a && fields[at + 3] === b && fields[at + 4] === c;
      if (sameOperands && fields[at] === op && fields[at + 1] === width && fields[at + 5] === imm)
        return slot;
    }
  }

  private grow(): void {
    const fields = new Int32Array(this.fields.length * 2);
    fields.set(this.fields);
    this.fields = fields;
    this.table = new Int32Array(this.table.length * 2);
    for (let word = 1, at = FIELDS; word < this.size; word++, at += FIELDS) {
      this.table[
        this.find(fields[at], fields[at + 1], fields[at + 2], fields[at + 3], fields[at + 4], fields[at + 5])
      ] = word;
    }
  }

  constant(value: bigint): Word {
    let word = this.constants.get(value);
    if (word === undefined) {
      word = this.make(Op.Const, bitLength(value), 0, 0, 0, this.values.push(value) - 1);
      this.constants.set(value, word);
    }
    return word;
  }

  number(value: number): Word {
    return this.constant(BigInt(value));
  }
  ones(width: number): Word {
    return this.constant(MASKS[width]);
  }
  load(offset: number, width: number): Word {
    return this.make(Op.Load, width, 0, 0, 0, offset);
  }

  /** `extent` is all the state that it can reach. */
  loadAt(offset: number, index: Word, width: number, extent: Span): Word {
    const known = this.value(index);
    if (known !== undefined) return this.load(offset + Number(known), width);
    const word = this.make(Op.LoadAt, width, index, 0, 0, offset);
    if (extent.end > (this.extents.get(word)?.end ?? 0)) this.extents.set(word, extent);
    return word;
  }

  /** The state that a word reads, if it is a load. */
  stateRead(word: Word): Span | undefined {
    if (this.op(word) !== Op.Load) return this.extents.get(word);
    return { start: this.imm(word), end: this.imm(word) + bytesFor(this.width(word)) };
  }

  /** It counts as at least two bits wide, so that no rule for single bits can make its write conditional. */
  exchange(offset: number, width: number, value: Word): Word {
    return this.make(Op.Exchange, Math.max(2, width), value, 0, 0, offset);
  }

  /** Orders the operands of a commutative operation: a constant last, and otherwise the older first. */
  private swaps(a: Word, b: Word): boolean {
    const aConstant = this.op(a) === Op.Const;
    const bConstant = this.op(b) === Op.Const;
    return aConstant === bConstant ? a > b : aConstant;
  }

  and(a: Word, b: Word): Word {
    if (this.swaps(a, b)) return this.and(b, a);
    const x = this.value(a);
    const y = this.value(b);
    if (y !== undefined) {
      if (x !== undefined) return this.constant(x & y);
      const possible = MASKS[this.width(a)];
      if ((y & possible) === possible) return a;
      if ((y & possible) === 0n) return this.zero;
      if (this.op(a) === Op.And && this.op(this.b(a)) === Op.Const)
        return this.and(this.a(a), this.and(this.b(a), b));
    }
    if (this.isInverse(a, b)) return this.zero;
    if (a !== b && this.isZeroTest(a) && this.isZeroTest(b))
      return this.isZero(this.or(this.a(a), this.a(b)));
    return a === b ? a : this.make(Op.And, Math.min(this.width(a), this.width(b)), a, b);
  }

  or(a: Word, b: Word): Word {
    if (this.swaps(a, b)) return this.or(b, a);
    const x = this.value(a);
    const y = this.value(b);
    if (x !== undefined && y !== undefined) return this.constant(x | y);
    if (y === 0n || a === b) return a;
    if (y !== undefined && (y | MASKS[this.width(a)]) === y) return b;
    return this.make(Op.Or, Math.max(this.width(a), this.width(b)), a, b);
  }

  xor(a: Word, b: Word): Word {
    if (this.swaps(a, b)) return this.xor(b, a);
    const x = this.value(a);
    const y = this.value(b);
    if (x !== undefined && y !== undefined) return this.constant(x ^ y);
    if (y === 0n) return a;
    if (a === b) return this.zero;
    if (this.op(b) === Op.Xor && this.a(b) === a) return this.b(b);
    if (this.op(b) === Op.Xor && this.b(b) === a) return this.a(b);
    if (y !== undefined && this.op(a) === Op.Xor && this.op(this.b(a)) === Op.Const)
      return this.xor(this.a(a), this.xor(this.b(a), b));
    return this.make(Op.Xor, Math.max(this.width(a), this.width(b)), a, b);
  }

  not(a: Word, width = 1): Word {
    return this.xor(a, this.ones(width));
  }
  truncate(a: Word, width: number): Word {
    return this.width(a) <= width ? a : this.and(a, this.ones(width));
  }

  /** Whether a word is a single bit, inverted. */
  isNegation(word: Word): boolean {
    return this.op(word) === Op.Xor && this.width(word) === 1 && this.b(word) === this.one;
  }

  private isZeroTest(word: Word): boolean {
    return this.op(word) === Op.Eq && this.b(word) === this.zero;
  }

  private isInverse(a: Word, b: Word): boolean {
    return this.isNegation(b) && this.a(b) === a;
  }

  add(a: Word, b: Word, width: number): Word {
    if (this.swaps(a, b)) return this.add(b, a, width);
    const x = this.value(a);
    const y = this.value(b);
    if (x !== undefined && y !== undefined) return this.constant((x + y) & MASKS[width]);
    if (y === 0n) return this.truncate(a, width);
    return width === 1 ? this.truncate(this.xor(a, b), 1) : this.wrapping(Op.Add, a, b, width);
  }

  sub(a: Word, b: Word, width: number): Word {
    const x = this.value(a);
    const y = this.value(b);
    if (x !== undefined && y !== undefined) return this.constant((x - y) & MASKS[width]);
    if (y === 0n) return this.truncate(a, width);
    return a === b ? this.zero : this.wrapping(Op.Sub, a, b, width);
  }

  mul(a: Word, b: Word, width: number): Word {
    if (this.swaps(a, b)) return this.mul(b, a, width);
    const x = this.value(a);
    const y = this.value(b);
    if (x !== undefined && y !== undefined) return this.constant((x * y) & MASKS[width]);
    if (y === 0n) return b;
    if (y !== undefined && (y & (y - 1n)) === 0n) return this.shl(a, bitLength(y) - 1, width);
    return this.wrapping(Op.Mul, a, b, width);
  }

  /** The bits that an operation can produce before it wraps. */
  naturalWidth(op: Op, a: Word, b: Word): number {
    if (op === Op.Add) return Math.max(this.width(a), this.width(b)) + 1;
    if (op === Op.Mul) return this.width(a) + this.width(b);
    const amount = op === Op.Shl ? this.value(b) : undefined;
    return amount === undefined ? Infinity : this.width(a) + Number(amount);
  }

  private wrapping(op: Op, a: Word, b: Word, width: number): Word {
    return this.make(op, Math.min(width, this.naturalWidth(op, a, b)), a, b);
  }

  shl(a: Word, amount: number, width: number): Word {
    if (amount >= width) return this.zero;
    const x = this.value(a);
    if (x !== undefined) return this.constant((x << BigInt(amount)) & MASKS[width]);
    // A full machine word drops its upper bits by itself.
    const masksOverflow = this.op(a) === Op.And && this.value(this.b(a)) === MASKS[width - amount];
    if (masksOverflow && amount > 0 && width % 32 === 0) a = this.a(a);
    return amount === 0 ? this.truncate(a, width) : this.wrapping(Op.Shl, a, this.number(amount), width);
  }

  shr(a: Word, amount: number): Word {
    if (amount >= this.width(a)) return this.zero;
    const x = this.value(a);
    if (x !== undefined) return this.constant(x >> BigInt(amount));
    const earlier = this.op(a) === Op.Shr ? this.value(this.b(a)) : undefined;
    if (earlier !== undefined) return this.shr(this.a(a), Number(earlier) + amount);
    return amount === 0 ? a : this.make(Op.Shr, this.width(a) - amount, a, this.number(amount));
  }

  /** Shifts by any amount. The machine would take the amount modulo its own width. */
  shlBy(a: Word, amount: Word, width: number): Word {
    const known = this.value(amount);
    if (known !== undefined || a === this.zero) return this.shl(a, Number(known ?? 0n), width);
    return this.mux(
      this.less(amount, this.number(width <= 32 ? 32 : 64)),
      this.wrapping(Op.Shl, a, amount, width),
      this.zero,
    );
  }

  shrBy(a: Word, amount: Word): Word {
    const known = this.value(amount);
    if (known !== undefined || a === this.zero) return this.shr(a, Number(known ?? 0n));
    const width = this.width(a);
    return this.mux(
      this.less(amount, this.number(width <= 32 ? 32 : 64)),
      this.make(Op.Shr, width, a, amount),
      this.zero,
    );
  }

  /** The quotient and remainder, of no particular value for a divisor of 0. */
  divide(a: Word, b: Word): [Word, Word] {
    const divisor = this.or(b, this.isZero(b));
    const x = this.value(a);
    const y = this.value(divisor);
    if (x !== undefined && y !== undefined) return [this.constant(x / y), this.constant(x % y)];
    if (x === 0n) return [a, a];
    return [
      this.make(Op.Div, this.width(a), a, divisor),
      this.make(Op.Rem, Math.min(this.width(a), this.width(divisor)), a, divisor),
    ];
  }

  eq(a: Word, b: Word): Word {
    if (this.swaps(a, b)) return this.eq(b, a);
    if (a === b) return this.one;
    if (this.op(b) === Op.Const && (this.op(a) === Op.Const || this.width(b) > this.width(a)))
      return this.zero;
    if (this.width(a) <= 1 && this.width(b) <= 1) return this.not(this.xor(a, b));
    if (b === this.zero && this.op(a) === Op.Sub && this.a(a) === b && this.width(this.b(a)) <= this.width(a))
      return this.isZero(this.b(a));
    const comparesConstants =
      this.op(a) === Op.Mux && [b, this.b(a), this.c(a)].every((word) => this.op(word) === Op.Const);
    if (comparesConstants) return this.mux(this.a(a), this.eq(this.b(a), b), this.eq(this.c(a), b));
    return this.make(Op.Eq, 1, a, b);
  }

  isZero(a: Word): Word {
    return this.eq(a, this.zero);
  }

  less(a: Word, b: Word): Word {
    const x = this.value(a);
    const y = this.value(b);
    if (x !== undefined && y !== undefined) return x < y ? this.one : this.zero;
    if (a === b || y === 0n || (x !== undefined && x >= MASKS[this.width(b)])) return this.zero;
    return y !== undefined && y > MASKS[this.width(a)] ? this.one : this.make(Op.Less, 1, a, b);
  }

  parity(a: Word): Word {
    const x = this.value(a);
    if (x !== undefined) return this.number(x.toString(2).replaceAll('0', '').length & 1);
    return this.width(a) <= 1 ? a : this.and(this.make(Op.PopCount, 7, a), this.one);
  }

  mux(condition: Word, ifTrue: Word, ifFalse: Word): Word {
    if (this.op(condition) === Op.Const) return condition === this.zero ? ifFalse : ifTrue;
    if (this.isNegation(condition)) return this.mux(this.a(condition), ifFalse, ifTrue);
    if (this.op(ifTrue) === Op.Mux && this.a(ifTrue) === condition) ifTrue = this.b(ifTrue);
    if (this.op(ifFalse) === Op.Mux && this.a(ifFalse) === condition) ifFalse = this.c(ifFalse);
    if (ifTrue === ifFalse) return ifTrue;
    if (ifTrue === this.one && ifFalse === this.zero) return condition;
    if (ifTrue === this.zero && ifFalse === this.one) return this.not(condition);
    return this.make(Op.Mux, Math.max(this.width(ifTrue), this.width(ifFalse)), condition, ifTrue, ifFalse);
  }

  store(offset: number, width: number, value: Word, index: Word = 0): Word {
    return this.make(Op.Store, width, value, index, 0, offset);
  }

  /** Effects with the same `family` may share their test of the condition. */
  when(condition: Word, ifTrue: Word, ifFalse: Word, family: number): Word {
    if (this.op(condition) === Op.Const) return condition === this.zero ? ifFalse : ifTrue;
    if (this.isNegation(condition)) return this.when(this.a(condition), ifFalse, ifTrue, family);
    return ifTrue === ifFalse ? ifTrue : this.make(Op.If, 0, condition, ifTrue, ifFalse, family);
  }
}
