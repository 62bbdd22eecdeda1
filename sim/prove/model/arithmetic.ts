// The netlist's operators as gates. `hdl/netlist/semantics.ts` says what each must give.
import type { Operation } from '../../../hdl/netlist/netlist.js';
import { HIGH, LOW, not, type Aig, type Bit, type Word } from './aig.js';

export function constantWord(width: number, value: bigint): Word {
  const digits = value.toString(2);
  return Array.from({ length: width }, (_, i) => (digits[digits.length - 1 - i] === '1' ? HIGH : LOW));
}

/** The bits that can tell `count` things apart. */
export const bitsToCount = (count: number): number => (count <= 1 ? 0 : 32 - Math.clz32(count - 1));

const filled = (width: number, bit: Bit): Word => new Array<Bit>(width).fill(bit);
const signOf = (word: Word): Bit => word[word.length - 1];
const withSignFlipped = (word: Word): Word => [...word.slice(0, -1), not(signOf(word))];

export class Arithmetic {
  constructor(readonly aig: Aig) {}

  operate({ op, width, low }: Operation, operands: readonly Word[]): Word {
    const { aig } = this;
    const [a, b, c] = operands;

    // prettier-ignore
    switch (op) {
      case 'not': return a.map(not);
      case 'and': return a.map((bit, i) => aig.and(bit, b[i]));
      case 'or': return a.map((bit, i) => aig.or(bit, b[i]));
      case 'xor': return a.map((bit, i) => aig.xor(bit, b[i]));
      case 'add': return this.add(a, b, LOW);
      case 'sub': return this.add(a, b.map(not), HIGH);
      case 'mul': return this.multiply(a, b);
      case 'divu': return this.divide(a, b).quotient;
      case 'remu': return this.divide(a, b).remainder;
      case 'divs': return this.divideSigned(a, b).quotient;
      case 'rems': return this.divideSigned(a, b).remainder;
      case 'shl': return this.shiftRight(a.toReversed(), b, LOW).toReversed();
      case 'shr': return this.shiftRight(a, b, LOW);
      case 'sra': return this.shiftRight(a, b, signOf(a));
      case 'eq': return [this.equal(a, b)];
      case 'ltu': return [this.less(a, b)];
      case 'lts': return [this.less(withSignFlipped(a), withSignFlipped(b))];
      case 'orR': return [aig.any(a)];
      case 'andR': return [aig.all(a)];
      case 'xorR': return [a.reduce((parity, bit) => aig.xor(parity, bit), LOW)];
      case 'slice': return a.slice(low, low + width);
      case 'cat': return operands.toReversed().flat();
      case 'sext': return [...a, ...filled(width - a.length, signOf(a))];
      case 'mux': return this.mux(a[0], b, c);
      case 'select': return this.select(a, operands.slice(1), width);
    }
  }

  mux(condition: Bit, ifHigh: Word, ifLow: Word): Word {
    return ifHigh.map((bit, i) => this.aig.mux(condition, bit, ifLow[i]));
  }

  /** Unsigned, so the words may differ in width. */
  equal(a: Word, b: Word): Bit {
    const [wider, narrower] = a.length >= b.length ? [a, b] : [b, a];
    return this.aig.all(wider.map((bit, i) => not(this.aig.xor(bit, narrower[i] ?? LOW))));
  }

  is(word: Word, value: number): Bit {
    return this.equal(word, constantWord(bitsToCount(value + 1), BigInt(value)));
  }

  /** Unsigned, so the words may differ in width. */
  less(a: Word, b: Word): Bit {
    let isLess = LOW;
    for (let i = 0; i < Math.max(a.length, b.length); i++) {
      const other = b[i] ?? LOW;
      isLess = this.aig.mux(this.aig.xor(a[i] ?? LOW, other), other, isLess);
    }
    return isLess;
  }

  below(word: Word, bound: number): Bit {
    return this.less(word, constantWord(bitsToCount(bound + 1), BigInt(bound)));
  }

  add(a: Word, b: Word, carry: Bit): Word {
    const { aig } = this;
    return a.map((bit, i) => {
      const differ = aig.xor(bit, b[i]);
      const sum = aig.xor(differ, carry);
      carry = aig.or(aig.and(bit, b[i]), aig.and(differ, carry));
      return sum;
    });
  }

  /** Latches that count the steps with `up`, stop at `most`, and go back to 0 after a step with `clear`. */
  counter(most: number): { value: Word; drive: (up: Bit, clear: Bit) => void } {
    const { aig } = this;
    const value = aig.latches(bitsToCount(most + 1));
    const drive = (up: Bit, clear: Bit): void => {
      const next = this.add(value, filled(value.length, LOW), aig.and(up, this.below(value, most)));
      value.forEach((latch, i) => aig.setNext(latch, aig.and(next[i], not(clear))));
    };
    return { value, drive };
  }

  /** 0 when the index is out of range. */
  select(index: Word, options: readonly Word[], width: number): Word {
    const zero = filled(width, LOW);
    const levels = Math.min(index.length, bitsToCount(options.length));
    let layer = options.slice(0, 2 ** levels);
    for (const bit of index.slice(0, levels)) {
      const pairs = layer;
      layer = Array.from({ length: Math.ceil(pairs.length / 2) }, (_, i) =>
        this.mux(bit, pairs[2 * i + 1] ?? zero, pairs[2 * i]),
      );
    }
    return this.mux(this.aig.any(index.slice(levels)), zero, layer.at(0) ?? zero);
  }

  private multiply(first: Word, second: Word): Word {
    // In one order, so that a * b and b * a are the same gates. No solver sees that by itself.
    const differing = first.findIndex((bit, i) => bit !== second[i]);
    const [a, b] = differing >= 0 && first[differing] < second[differing] ? [second, first] : [first, second];
    let product = filled(a.length, LOW);
    b.forEach((selector, shift) => {
      if (selector === LOW) return;
      const row = a.slice(0, a.length - shift).map((bit) => this.aig.and(bit, selector));
      product = [...product.slice(0, shift), ...this.add(product.slice(shift), row, LOW)];
    });
    return product;
  }

  /** Long division. By 0 it gives all ones, and leaves the dividend. */
  private divide(a: Word, b: Word): { quotient: Word; remainder: Word } {
    const quotient: Bit[] = [];
    let remainder: Word = [];
    for (const bit of a.toReversed()) {
      const partial = [bit, ...remainder];
      const fits = not(this.less(partial, b));
      remainder = this.mux(fits, this.add(partial, b.map(not), HIGH), partial);
      quotient.push(fits);
    }
    return { quotient: quotient.reverse(), remainder };
  }

  private divideSigned(a: Word, b: Word): { quotient: Word; remainder: Word } {
    const { aig } = this;
    const { quotient, remainder } = this.divide(this.negateIf(signOf(a), a), this.negateIf(signOf(b), b));
    const isNegative = aig.and(aig.xor(signOf(a), signOf(b)), aig.any(b));
    return { quotient: this.negateIf(isNegative, quotient), remainder: this.negateIf(signOf(a), remainder) };
  }

  private negateIf(condition: Bit, word: Word): Word {
    const flipped = word.map((bit) => this.aig.xor(bit, condition));
    return this.add(flipped, filled(word.length, LOW), condition);
  }

  private shiftRight(word: Word, amount: Word, fill: Bit): Word {
    const stages = bitsToCount(word.length);
    let result = word;
    amount.slice(0, stages).forEach((bit, stage) => {
      const shifted = result.map((_, i, all) => all[i + 2 ** stage] ?? fill);
      result = this.mux(bit, shifted, result);
    });
    return this.mux(this.aig.any(amount.slice(stages)), filled(word.length, fill), result);
  }
}
