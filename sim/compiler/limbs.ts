// Arithmetic on values of any width, held as 64-bit limbs with the least significant first.
import { Helper } from './helpers.js';
import { Op, type Word, type WordGraph } from './words.js';

export type Limbs = readonly Word[];

export const limbCount = (width: number): number => Math.ceil(width / 64);
export const limbWidth = (width: number, limb: number): number => Math.min(64, width - 64 * limb);

/** Past this many limbs, a product is a loop in a helper and no longer straight code. */
const LONGEST_INLINE_PRODUCT = 4;

export class LimbMath {
  constructor(
    private readonly g: WordGraph,
    /** Gives the offset of some scratch memory. */
    private readonly allocate: (bytes: number) => number,
  ) {}

  each(width: number, make: (limb: number, width: number) => Word): Word[] {
    const limbs: Word[] = [];
    for (let i = 0; 64 * i < width; i++) limbs.push(make(i, limbWidth(width, i)));
    return limbs;
  }

  constant(value: bigint, width: number): Limbs {
    return this.each(width, (i) => this.g.constant(BigInt.asUintN(64, value >> BigInt(64 * i))));
  }

  mux(condition: Word, ifTrue: Limbs, ifFalse: Limbs): Limbs {
    return ifTrue.map((limb, i) => this.g.mux(condition, limb, ifFalse[i]));
  }

  /** Every bit a copy of `bit`. */
  fill(bit: Word, width: number): Limbs {
    return this.each(width, (_, size) => (size === 1 ? bit : this.g.sub(this.g.zero, bit, size)));
  }

  xor(a: Limbs, b: Limbs): Limbs {
    return a.map((limb, i) => this.g.xor(limb, b[i]));
  }

  sign(a: Limbs, width: number): Word {
    return this.g.shr(a[a.length - 1], (width - 1) % 64);
  }

  isZero(a: Limbs): Word {
    return this.g.isZero(a.reduce((any, limb) => this.g.or(any, limb), this.g.zero));
  }

  eq(a: Limbs, b: Limbs): Word {
    return a.length === 1 ? this.g.eq(a[0], b[0]) : this.isZero(this.xor(a, b));
  }

  less(a: Limbs, b: Limbs): Word {
    const { g } = this;
    return a.reduce((lower, limb, i) => g.or(g.less(limb, b[i]), g.and(lower, g.eq(limb, b[i]))), g.zero);
  }

  lessSigned(a: Limbs, b: Limbs, width: number): Word {
    const top = this.constant(1n << BigInt(width - 1), width);
    return this.less(this.xor(a, top), this.xor(b, top));
  }

  add(a: Limbs, b: Limbs, width: number): Limbs {
    const { g } = this;
    let carry = g.zero;
    return this.each(width, (i, size) => {
      const partial = g.add(a[i], b[i], size);
      const sum = g.add(partial, carry, size);
      if (i < a.length - 1) carry = g.or(g.less(partial, a[i]), g.less(sum, partial));
      return sum;
    });
  }

  sub(a: Limbs, b: Limbs, width: number): Limbs {
    const { g } = this;
    let borrow = g.zero;
    return this.each(width, (i, size) => {
      const partial = g.sub(a[i], b[i], size);
      const difference = g.sub(partial, borrow, size);
      if (i < a.length - 1) borrow = g.or(g.less(a[i], b[i]), g.less(partial, borrow));
      return difference;
    });
  }

  private negateIf(condition: Word, a: Limbs, width: number): Limbs {
    return this.mux(condition, this.sub(this.constant(0n, width), a, width), a);
  }

  mul(a: Limbs, b: Limbs, width: number): Limbs {
    const { g } = this;
    if (a.length > LONGEST_INLINE_PRODUCT) return this.call(Helper.Multiply, a, b, width)[0];
    let total = this.constant(0n, width);
    a.forEach((factor, shift) => {
      const low = this.each(width, (i, size) => (i < shift ? g.zero : g.mul(factor, b[i - shift], size)));
      const high = this.each(width, (i, size) =>
        i <= shift ? g.zero : g.truncate(this.highProduct(factor, b[i - shift - 1]), size),
      );
      total = this.add(this.add(total, low, width), high, width);
    });
    return total;
  }

  /** The upper 64 bits of a product, which WebAssembly has no instruction for. */
  private highProduct(a: Word, b: Word): Word {
    const { g } = this;
    if (g.width(a) + g.width(b) <= 64) return g.zero;
    const aLow = g.truncate(a, 32);
    const aHigh = g.shr(a, 32);
    const bLow = g.truncate(b, 32);
    const bHigh = g.shr(b, 32);
    const first = g.add(g.mul(aHigh, bLow, 64), g.shr(g.mul(aLow, bLow, 64), 32), 64);
    const second = g.add(g.mul(aLow, bHigh, 64), g.truncate(first, 32), 64);
    return g.add(g.add(g.mul(aHigh, bHigh, 64), g.shr(first, 32), 64), g.shr(second, 32), 64);
  }

  divide(a: Limbs, b: Limbs, width: number, signed: boolean): [quotient: Limbs, remainder: Limbs] {
    const { g } = this;
    const [aSign, bSign] = [a, b].map((value) => (signed ? this.sign(value, width) : g.zero));
    const x = this.negateIf(aSign, a, width);
    const y = this.negateIf(bSign, b, width);
    const [quotient, remainder] =
      width <= 64 ? g.divide(x[0], y[0]).map((word) => [word]) : this.call(Helper.Divide, x, y, width);
    const byZero = this.isZero(b);
    return [
      this.mux(byZero, this.fill(g.one, width), this.negateIf(g.xor(aSign, bSign), quotient, width)),
      this.mux(byZero, a, this.negateIf(aSign, remainder, width)),
    ];
  }

  private call(helper: Helper, a: Limbs, b: Limbs, width: number): Limbs[] {
    const { g } = this;
    const bytes = 8 * a.length;
    const area = this.allocate(4 * bytes + 8);
    const last = [...a, ...b].reduce(
      (previous, limb, i) => g.make(Op.Argument, 1, limb, previous, 0, area + 8 * i),
      0,
    );
    const call = g.make(Op.Call, 1, last, g.number(area), g.number(bytes), helper);
    return [2, 3].map((part) =>
      this.each(width, (i, size) =>
        g.truncate(g.make(Op.Result, 64, call, 0, 0, area + part * bytes + 8 * i), size),
      ),
    );
  }

  /** A value as one word: itself if it is below `bound`, and otherwise something that is not. */
  saturate(a: Limbs, bound: number): Word {
    const { g } = this;
    return a.length <= 1 ? (a[0] ?? g.zero) : g.mux(this.isZero(a.slice(1)), a[0], g.number(bound));
  }

  shift(a: Limbs, by: Limbs, width: number, left: boolean): Limbs {
    const { g } = this;
    const amount = this.saturate(by, width);
    if (width <= 64) return [left ? g.shlBy(a[0], amount, width) : g.shrBy(a[0], amount)];

    // Whole limbs move first, by a barrel of muxes, and then bits between neighbours.
    const step = left ? -1 : 1;
    let limbs = a;
    for (let bit = 0; 2 ** bit < a.length; bit++) {
      const before = limbs;
      const moved = before.map((_, i) => before[i + step * 2 ** bit] ?? g.zero);
      limbs = this.mux(g.truncate(g.shr(amount, 6 + bit), 1), moved, before);
    }
    const near = g.truncate(amount, 6);
    const far = g.not(near, 6);
    const inRange = g.less(amount, g.number(width));
    return this.each(width, (i, size) => {
      const neighbour = limbs[i + step] ?? g.zero;
      const merged = left
        ? g.or(g.shlBy(limbs[i], near, 64), g.shrBy(g.shr(neighbour, 1), far))
        : g.or(g.shrBy(limbs[i], near), g.shlBy(g.shl(neighbour, 1, 64), far, 64));
      return g.mux(inRange, g.truncate(merged, size), g.zero);
    });
  }
}
