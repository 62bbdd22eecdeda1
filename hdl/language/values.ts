// What can be done with each kind of hardware value. scalar.ts and aggregate.ts implement these.
import type {
  Condition,
  EnumType,
  Operand,
  Signal,
  SIntType,
  Type,
  Typed,
  UIntType,
  Value,
  Writable,
} from './typing.js';
import type { Span, Sum } from './widths.js';

/** One bit. */
export type Bool = UInt<1>;

/** Operations on any single value of type `T`. */
export interface Scalar<T extends Type> extends Typed<T> {
  /** The number of bits. */
  readonly width: number;
  eq(other: Operand<T>): Bool;
  ne(other: Operand<T>): Bool;
  /** The same value under a type that the checker cannot prove equal, such as a generic width. Checked at elaboration. */
  as<U extends Type>(type: U): Value<U>;
}

/** Operations that unsigned and signed integers share. `Self` is the integer, and `T` its type. */
export interface Integer<T extends Type, Self> extends Scalar<T> {
  /** The sum, wrapped to the same width. */
  add(other: Operand<T>): Self;
  /** The difference, wrapped to the same width. */
  sub(other: Operand<T>): Self;
  /** The two's complement, wrapped to the same width. */
  neg(): Self;
  /** The quotient, rounded toward zero. `x / 0` is all ones, and the most negative value over -1 is itself. */
  div(other: Operand<T>): Self;
  /** The remainder, with the sign of this value. `x % 0` is `x`. */
  rem(other: Operand<T>): Self;
  and(other: Operand<T>): Self;
  or(other: Operand<T>): Self;
  xor(other: Operand<T>): Self;
  not(): Self;
  /** Shifts left within the same width. A shift by the width or more gives 0. */
  shl(amount: number | UInt): Self;
  /** Shifts right, filling with zeros, or with the sign if signed. A shift by the width or more leaves only the fill. */
  shr(amount: number | UInt): Self;
  lt(other: Operand<T>): Bool;
  le(other: Operand<T>): Bool;
  gt(other: Operand<T>): Bool;
  ge(other: Operand<T>): Bool;
  /** Whether any bit is set. 0 for no bits. */
  orR(): Bool;
  /** Whether every bit is set. 1 for no bits. */
  andR(): Bool;
  /** Whether an odd number of bits is set. */
  xorR(): Bool;
  /** One bit, counted from the least significant. A signal index out of range reads 0. */
  bit(index: number | UInt): Bool;
  /** Every bit, least significant first. */
  bits(): Bool[];
  /** Bits `high` down to `low`, both included, as unsigned. `slice(n - 1, n)` has no bits. */
  slice<H extends number, L extends number>(high: H, low: L): UInt<Span<H, L>>;
}

/** An unsigned integer of `W` bits. */
export interface UInt<W extends number = number> extends Integer<UIntType<W>, UInt<W>> {
  /** The sum with its carry: one bit wider. */
  addWide<A extends number>(this: Typed<UIntType<A>>, other: Operand<UIntType<W>>): UInt<Sum<A, 1>>;
  /** The whole product: as wide as both operands together. */
  mul<A extends number, B extends number = A>(
    this: Typed<UIntType<A>>,
    other: Operand<UIntType<B>>,
  ): UInt<Sum<A, B>>;
  /** Widens with zeros. */
  zext<N extends number>(width: N): UInt<N>;
  /** Widens with copies of the top bit. */
  sext<N extends number>(width: N): UInt<N>;
  /** Keeps the low bits. */
  trunc<N extends number>(width: N): UInt<N>;
  /** The same bits, read as two's complement. */
  asSigned(): SInt<W>;
  asUnsigned(): UInt<W>;
}

/** A two's-complement integer of `W` bits. */
export interface SInt<W extends number = number> extends Integer<SIntType<W>, SInt<W>> {
  /** The sum without overflow: one bit wider. */
  addWide<A extends number>(this: Typed<SIntType<A>>, other: Operand<SIntType<W>>): SInt<Sum<A, 1>>;
  /** The whole product: as wide as both operands together. */
  mul<A extends number, B extends number = A>(
    this: Typed<SIntType<A>>,
    other: Operand<SIntType<B>>,
  ): SInt<Sum<A, B>>;
  /** Widens with zeros, so a negative value turns positive. */
  zext<N extends number>(width: N): SInt<N>;
  /** Widens with copies of the sign, which keeps the value. */
  sext<N extends number>(width: N): SInt<N>;
  /** Keeps the low bits. */
  trunc<N extends number>(width: N): SInt<N>;
  asSigned(): SInt<W>;
  /** The same bits, read as unsigned. */
  asUnsigned(): UInt<W>;
}

/** A value of an enumeration with the members `M`. */
export interface Enum<M extends string = string> extends Scalar<EnumType<M>> {
  /** Whether the value is any of these members. */
  is(...members: M[]): Bool;
}

/** A single value that can be assigned to. */
export interface Settable<T extends Type> extends Writable<T> {
  /** Drives a wire or port, or gives a register its next value. The last assignment that applies wins. */
  set(value: Operand<T>): void;
}

/** An integer whose bits can be assigned to one by one. */
export interface SettableBits {
  /** One bit. Setting it at a signal index out of range does nothing. */
  bit(index: number | UInt): Signal<UIntType<1>>;
  /** Every bit, least significant first. */
  bits(): Signal<UIntType<1>>[];
  /** Bits `high` down to `low`, both included, as unsigned. */
  slice<H extends number, L extends number>(high: H, low: L): Signal<UIntType<Span<H, L>>>;
}

/** What an unsigned wire, register or output has beyond its value. */
export interface UIntSignal<W extends number> extends Settable<UIntType<W>>, SettableBits {}
/** What a signed wire, register or output has beyond its value. */
export interface SIntSignal<W extends number> extends Settable<SIntType<W>>, SettableBits {}
/** A wire, register or output of an enumeration. */
export type EnumSignal<M extends string> = Settable<EnumType<M>>;

/** The elements of a vector: an array that a signal can index too. */
export interface Elements<E> extends Omit<readonly E[], 'at'> {
  /** The element at `index`. With a signal out of range, it reads 0 and ignores writes. */
  at(index: number | UInt): E;
}

/** The value of a vector. */
export type Vec<T extends Type> = Elements<Value<T>>;

/** A wire, register or output of a vector. */
export interface VecSignal<T extends Type> extends Elements<Signal<T>> {
  /** Assigns every element. */
  set(values: readonly Operand<T>[] | Vec<T>): void;
}

/** The result of `when`, to which further cases can be chained. */
export interface WhenChain {
  /** Applies when no earlier condition of the chain holds and this one does. */
  elseWhen(condition: Condition, body: () => void): WhenChain;
  /** Applies when no condition of the chain holds. */
  otherwise(body: () => void): void;
}
