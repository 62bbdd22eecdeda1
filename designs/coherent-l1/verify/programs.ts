// Programs for the cores: random accesses to a few blocks, and increments of a shared counter.
import { CheckFailure, Random } from '../../../sim/index.js';
import {
  accessTo,
  BLOCK_BYTES,
  blockOf,
  OPS,
  scramble,
  type Access,
  type FlatMemory,
  type Op,
} from './access.js';
import type { Core, Step } from './core.js';

export function* idle(cycles: number): Generator<Step> {
  for (let i = 0; i < cycles; i++) yield 'idle';
}

/** One attempt may meet a waiting command, and one the end of an earlier window. Then a miss opens a fresh one. */
const MOST_FAILURES = 3;

/** A word that only LR/SC increments change. */
export class AtomicCounter {
  increments = 0;
  failures = 0;
  private readonly start: bigint;

  constructor(
    readonly address: number,
    private readonly memory: FlatMemory,
  ) {
    this.start = memory.word(address);
  }

  /** The store-conditional follows the load's result after `gap` cycles. Progress needs that to fit the window. */
  *increment(core: Core, gap: number): Generator<Step> {
    yield 'wait';
    core.hurries = true;
    for (let failed = 0; ; failed++, this.failures++) {
      if (failed > MOST_FAILURES)
        throw new CheckFailure('LR/SC makes progress', { detail: `an increment has failed ${failed} times` });
      const load = accessTo('loadReserved', this.address);
      yield* [load, 'wait', ...idle(gap)];
      const store = accessTo('storeConditional', this.address, BigInt.asUintN(64, (load.result ?? 0n) + 1n));
      yield* [store, 'wait'];
      if (store.result === 0n) break;
    }
    core.hurries = false;
    this.increments++;
  }

  check(): void {
    const rise = BigInt.asUintN(64, this.memory.word(this.address) - this.start);
    if (rise !== BigInt(this.increments))
      throw new CheckFailure('no increment is lost', {
        detail: `${this.increments} raised the counter by ${rise}`,
      });
  }
}

export const BURST_KINDS = [
  'mixed',
  'word',
  'loads',
  'sweep',
  'atomic',
  'increment',
  'uncached',
  'illegal',
] as const;

export interface Burst {
  readonly kind: (typeof BURST_KINDS)[number];
  /** Which of the blocks in play it starts at. */
  readonly block: number;
  readonly count: number;
  readonly seed: number;
}

const BLOCK_BITS = 33;
/** More than a set holds. */
const RIVALS = 12;

/** Makes the accesses of bursts. Every store has a value of its own. */
export class Workload {
  readonly counter: AtomicCounter;
  /** The first twelve share a set. Each differs from block 0 in one bit, so every bit of a comparison matters. */
  private readonly blocks: number[];
  private stores = 0;

  constructor(
    sets: number,
    private readonly hold: number,
    seed: number,
    memory: FlatMemory,
  ) {
    const random = new Random(seed);
    const [setBits, base] = [Math.log2(sets), random.bits(BLOCK_BITS)];
    const firstBit = random.below(BLOCK_BITS);
    const flipped = (bit: number): number => Number(base ^ (1n << BigInt(bit)));
    this.blocks = [
      Number(base),
      ...Array.from({ length: RIVALS - 1 }, (_, i) =>
        flipped(setBits + ((firstBit + i) % (BLOCK_BITS - setBits))),
      ),
      ...Array.from({ length: setBits }, (_, bit) => flipped(bit)),
    ];
    this.counter = new AtomicCounter(this.blocks[0] * BLOCK_BYTES + 8 * random.below(8), memory);
  }

  private access(random: Random, op: Op, block: number, word = random.below(8)): Access {
    const isAtomic = op === 'loadReserved' || op === 'storeConditional';
    const bytes = 2 ** (isAtomic ? 2 + random.below(2) : random.below(4));
    let address = this.blocks[block % this.blocks.length] * BLOCK_BYTES + 8 * word;
    if (address === this.counter.address && op.startsWith('store')) address += word === 0 ? 8 : -8;
    const access = accessTo(op, address + bytes * random.below(8 / bytes), scramble(this.stores++), bytes);
    if (random.chance(0.05)) access.tlbMisses = 1;
    if (random.chance(0.03)) access.abandoned = true;
    return access;
  }

  *steps(core: Core, id: number, { kind, block, count, seed }: Burst): Generator<Step> {
    const random = new Random(seed, id);
    const word = seed % 8;
    const plain = (): Op => (random.chance(0.5) ? 'store' : OPS[random.below(2)]);
    const nearby = (): number => (random.chance(0.7) ? block : random.pick([0, block + 1, RIVALS + block]));
    for (let i = 0; i < count; i++) {
      if (kind === 'mixed')
        yield* [
          ...idle(random.below(3)),
          this.access(random, random.chance(0.8) ? plain() : OPS[3 + random.below(2)], nearby()),
        ];
      else if (kind === 'word')
        for (let j = 0; j < 3; j++) yield this.access(random, plain(), nearby(), word);
      else if (kind === 'loads')
        for (let j = 0; j < 8; j++) yield this.access(random, j < seed % 3 ? 'store' : 'load', block);
      else if (kind === 'sweep')
        for (let j = 0; j < 2; j++) yield this.access(random, plain(), (block + 2 * i + j) % RIVALS);
      else if (kind === 'increment') yield* this.counter.increment(core, random.below(this.hold - 2));
      else if (kind === 'atomic') yield* this.atomic(random, block, nearby());
      else if (kind === 'uncached')
        yield* this.uncached(random, this.access(random, plain(), nearby(), word));
      else yield this.illegal(random, this.access(random, random.pick(OPS), nearby(), word));
    }
  }

  /** A reservation that is left open for a while, perhaps across another access to its block. */
  private *atomic(random: Random, block: number, other: number): Generator<Step> {
    yield this.access(random, 'loadReserved', block);
    if (random.chance(0.5)) yield* idle(random.below(2 * this.hold));
    if (random.chance(0.6)) yield this.access(random, random.pick(['store', 'load', 'loadReserved']), other);
    yield this.access(random, 'storeConditional', random.chance(0.8) ? block : other);
  }

  /** Sometimes the first of two like accesses is abandoned, and the second must not pass for its replay. */
  private *uncached(random: Random, cached: Access): Generator<Step> {
    // Devices stand far from the cached blocks, since uncached accesses are not coherent with them.
    const address =
      (2 ** BLOCK_BITS - 1 - blockOf(cached.address)) * BLOCK_BYTES + (cached.address % BLOCK_BYTES);
    const access = { ...cached, address, uncached: true };
    if (random.chance(0.3)) {
      const changes = [
        {},
        { bytes: 1 },
        { data: access.data ^ 1n },
        { op: 'load' },
        { address: access.address + 8 * 2 ** random.below(36) },
      ] as const;
      const earlier = { ...access, ...random.pick(changes), abandoned: true };
      yield { ...earlier, address: earlier.address % 2 ** 39 };
    }
    yield access;
  }

  /** Misaligned, too narrow for LR/SC, or uncached LR/SC, if the access allows it. */
  private illegal(random: Random, access: Access): Access {
    const { op, bytes, address } = access;
    if ((op === 'loadReserved' || op === 'storeConditional') && random.chance(0.6))
      return random.chance(0.5) ? { ...access, uncached: true } : { ...access, bytes: 1 + random.below(2) };
    return bytes === 1 ? access : { ...access, address: address + 1 + random.below(bytes - 1) };
  }
}
