// What the bench does to the unit and its hosts.
import fc from 'fast-check';
import { Random, type Stalls } from '../../../sim/index.js';

/** Every field is taken modulo what the design allows. */
export interface Step {
  /** An allocation for the unit. For a host, the set is then filled with new lines. */
  readonly alloc: boolean;
  readonly set: number;
  /** For a host, which of the set's lines. */
  readonly way: number;
  /** The invalid ways for the unit. A cache invalidates if there are any. */
  readonly holes: number;
  /** Seeds the sharers. 0 is none. */
  readonly sharers: number;
  readonly times: number;
  /** Written in the cycle in which the request is first offered. */
  readonly config: { readonly mask: number; readonly method: number } | null;
}

const rarely = <T>(usual: T, rare: fc.Arbitrary<T>, odds: number): fc.Arbitrary<T> =>
  fc.oneof({ arbitrary: fc.constant(usual), weight: odds }, { arbitrary: rare, weight: 1 });

export const step: fc.Arbitrary<Step> = fc.record({
  alloc: fc.boolean(),
  set: rarely(0, fc.nat(7), 1),
  way: fc.nat(31),
  holes: rarely(0, fc.nat(0xffff), 6),
  sharers: fc.nat(999),
  times: rarely(1, fc.integer({ min: 1, max: 36 }), 5),
  config: rarely<Step['config']>(null, fc.record({ mask: fc.nat(511), method: fc.nat(3) }), 4),
});

/** Sparse, so that counts and distances often tie, but now and then nearly every tile. */
export function sharersFrom(seed: number, way: number, tiles: number): bigint {
  if (seed === 0 || tiles === 0) return 0n;
  const random = new Random(seed, way);
  const few = random.bits(tiles) & random.bits(tiles) & random.bits(tiles);
  return random.chance(0.2) ? BigInt.asUintN(tiles, ~few) : few;
}

export interface Stimulus {
  readonly steps: Iterator<Step, undefined>;
  readonly stalls: (name: string) => Stalls;
  readonly cover: (name: string) => () => void;
}

export function* randomSteps(random: Random): Generator<Step, undefined> {
  for (;;)
    yield {
      alloc: random.chance(0.4),
      set: random.below(2 ** 20),
      way: random.below(32),
      holes: random.chance(0.05) ? random.below(0x10000) : 0,
      sharers: random.below(1000),
      times: 1,
      config: random.chance(0.02) ? { mask: random.below(512), method: random.below(3) } : null,
    };
}
