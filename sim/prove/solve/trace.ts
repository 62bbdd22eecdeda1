// Runs the graph itself, to check a solver's trace and to read values off it.
import { nodeOf, type Aig, type Bit, type Cone, type Word } from '../model/aig.js';
import type { System } from './aiger.js';

/** For each step, the input nodes that are high. */
export type Trace = readonly (readonly number[])[];

export const LANES = 32;
export const ALL_LANES = -1;

/** Runs the logic behind some bits, 32 runs at a time: one in each bit of a number. */
export class Player {
  private readonly cone: Cone;
  private readonly values: Int32Array;
  private readonly next: Int32Array;

  constructor(
    private readonly aig: Aig,
    roots: Word,
  ) {
    this.cone = aig.cone(roots);
    this.values = new Int32Array(aig.size);
    this.next = new Int32Array(this.cone.latches.length);
  }

  restart(): void {
    this.next.fill(0);
  }

  /** `lanesOf` says in which runs an input of `high` is high. */
  step(high: readonly number[], lanesOf: (node: number) => number = () => ALL_LANES): void {
    const { values, next, cone } = this;
    const { left, right } = this.aig;
    for (const node of cone.inputs) values[node] = 0;
    for (const node of high) values[node] = lanesOf(node);
    cone.latches.forEach((node, i) => (values[node] = next[i]));
    for (const node of cone.gates) values[node] = this.lanes(left[node]) & this.lanes(right[node]);
    cone.latches.forEach((node, i) => (next[i] = this.lanes(right[node])));
  }

  /** The runs in which the bit is high in this step. */
  lanes(bit: Bit): number {
    return this.values[nodeOf(bit)] ^ -(bit & 1);
  }

  isHigh(bit: Bit): boolean {
    return (this.lanes(bit) & 1) === 1;
  }

  read(word: Word): bigint {
    const digits = word.map((bit) => (this.isHigh(bit) ? '1' : '0'));
    return BigInt(`0b0${digits.reverse().join('')}`);
  }
}

/** For each target, the start of the trace that first raises it while it is still legal, if there is one. */
export function tracesTo({ aig, legal }: System, targets: Word, trace: Trace): (Trace | undefined)[] {
  const player = new Player(aig, [legal, ...targets]);
  const found = new Array<Trace | undefined>(targets.length).fill(undefined);
  for (const [step, high] of trace.entries()) {
    player.step(high);
    if (!player.isHigh(legal)) break;
    targets.forEach((target, i) => {
      if (player.isHigh(target)) found[i] ??= trace.slice(0, step + 1);
    });
  }
  return found;
}
