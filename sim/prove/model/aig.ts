// An and-inverter graph: inputs, latches that start at 0, and two-input AND gates. Equal gates are made once.
import { TickwireError } from '../../../hdl/errors.js';

/** Twice a node's number, plus 1 if it is inverted, as in the AIGER format. */
export type Bit = number;
/** Least significant first. */
export type Word = readonly Bit[];

export const LOW: Bit = 0;
export const HIGH: Bit = 1;
export const MOST_NODES = 8_000_000;

export const not = (bit: Bit): Bit => bit ^ 1;
export const nodeOf = (bit: Bit): number => bit >> 1;

/** The nodes that some bits depend on, in any cycle. Each list is in rising order, so a gate follows its operands. */
export interface Cone {
  readonly inputs: readonly number[];
  readonly latches: readonly number[];
  readonly gates: readonly number[];
}

const INPUT = -1;
const LATCH = -2;

export class Aig {
  /** A gate's first operand, or what else the node is. Node 0 is the constant. */
  readonly left: number[] = [LOW];
  /** A gate's second operand, or a latch's next value. */
  readonly right: number[] = [LOW];
  /** The gates, hashed by their operands. A Map takes several times the memory. */
  private table = new Int32Array(1024);

  get size(): number {
    return this.left.length;
  }

  input(): Bit {
    return this.add(INPUT, LOW);
  }

  inputs(width: number): Word {
    return Array.from({ length: width }, () => this.input());
  }

  latch(): Bit {
    return this.add(LATCH, LOW);
  }

  latches(width: number): Word {
    return Array.from({ length: width }, () => this.latch());
  }

  /** The latch may be an inverted one, which starts at 1. */
  setNext(latch: Bit, next: Bit): void {
    this.right[nodeOf(latch)] = next ^ (latch & 1);
  }

  /** What `bit` was one step ago, and 0 at first. */
  previous(bit: Bit): Bit {
    const latch = this.latch();
    this.setNext(latch, bit);
    return latch;
  }

  and(a: Bit, b: Bit): Bit {
    const larger = Math.max(a, b);
    const smaller = Math.min(a, b);
    if (smaller === LOW || smaller === not(larger)) return LOW;
    if (smaller === HIGH || smaller === larger) return larger;
    if (2 * this.size > this.table.length) this.growTable();
    const slot = this.slotOf(larger, smaller);
    if (this.table[slot] === 0) this.table[slot] = nodeOf(this.add(larger, smaller));
    return 2 * this.table[slot];
  }

  or(a: Bit, b: Bit): Bit {
    return not(this.and(not(a), not(b)));
  }

  xor(a: Bit, b: Bit): Bit {
    return this.or(this.and(a, not(b)), this.and(not(a), b));
  }

  mux(condition: Bit, ifHigh: Bit, ifLow: Bit): Bit {
    if (ifHigh === ifLow) return ifHigh;
    if (ifHigh === HIGH) return this.or(condition, ifLow);
    if (ifLow === HIGH) return this.or(not(condition), ifHigh);
    return this.or(this.and(condition, ifHigh), this.and(not(condition), ifLow));
  }

  /** As a balanced tree, since ABC recurses over the depth of the logic. */
  all(bits: Word): Bit {
    if (bits.length <= 1) return bits.at(0) ?? HIGH;
    const half = bits.length >> 1;
    return this.and(this.all(bits.slice(0, half)), this.all(bits.slice(half)));
  }

  any(bits: Word): Bit {
    return not(this.all(bits.map(not)));
  }

  cone(roots: Word): Cone {
    const { left, right } = this;
    const seen = new Uint8Array(this.size);
    const pending = roots.map(nodeOf);
    for (let node; (node = pending.pop()) !== undefined;) {
      if (seen[node]) continue;
      seen[node] = 1;
      if (left[node] >= 0) pending.push(nodeOf(left[node]));
      pending.push(nodeOf(right[node]));
    }
    const cone = { inputs: [] as number[], latches: [] as number[], gates: [] as number[] };
    for (let node = 1; node < seen.length; node++) {
      if (!seen[node]) continue;
      if (left[node] === INPUT) cone.inputs.push(node);
      else if (left[node] === LATCH) cone.latches.push(node);
      else cone.gates.push(node);
    }
    return cone;
  }

  private add(left: number, right: number): Bit {
    if (this.size === MOST_NODES) {
      throw new TickwireError(
        `the design is too large to prove: its checks depend on more than ${MOST_NODES / 1e6} million gates. ` +
          'Try smaller parameters, or one module at a time.',
      );
    }
    this.left.push(left);
    this.right.push(right);
    return 2 * (this.size - 1);
  }

  /** Where the gate with these operands is, or else where it belongs. */
  private slotOf(a: Bit, b: Bit): number {
    const { table, left, right } = this;
    const mixed = Math.imul(a, 0x9e3779b1) ^ Math.imul(b, 0x85ebca6b);
    for (let slot = mixed ^ (mixed >>> 15); ; slot++) {
      slot &= table.length - 1;
      const node = table[slot];
      if (node === 0 || (left[node] === a && right[node] === b)) return slot;
    }
  }

  private growTable(): void {
    this.table = new Int32Array(2 ** Math.ceil(Math.log2(4 * this.size)));
    for (let node = 1; node < this.size; node++)
      if (this.left[node] >= 0) this.table[this.slotOf(this.left[node], this.right[node])] = node;
  }
}
