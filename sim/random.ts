/** A fast seeded generator (sfc32). The same seed gives the same sequence in every release. */
export class Random {
  private readonly state = new Int32Array(4);

  constructor(seed: number, stream = 0) {
    this.state.set([seed | 0, (seed / 2 ** 32) | 0, stream | 0, 1]);
    for (let i = 0; i < 12; i++) this.uint32();
  }

  uint32(): number {
    const { state } = this;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result >>> 0;
  }

  /** A whole number from 0 up to, but not including, `bound`, which is at most 2^32. */
  below(bound: number): number {
    return Math.floor((this.uint32() / 2 ** 32) * bound);
  }

  /** True with the given probability. */
  chance(probability: number): boolean {
    return this.uint32() < probability * 2 ** 32;
  }

  /** From 1 to `most`, with each doubling about as likely as the next. */
  scale(most: number): number {
    return Math.floor((most + 1) ** (this.uint32() / 2 ** 32));
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  bits(width: number): bigint {
    let value = 0n;
    for (let filled = 0; filled < width; filled += 32) value = (value << 32n) | BigInt(this.uint32());
    return BigInt.asUintN(width, value);
  }
}
