// Draws transactions from fast-check arbitraries, each from a seed of its own.
import { createRequire } from 'node:module';
import { isDeepStrictEqual } from 'node:util';
import type * as FastCheck from 'fast-check';
import type { Random } from '../random.js';
import type { TransactionLane } from './case.js';

/**
 * A fast-check arbitrary. It is given by its shape, because a CommonJS project gets another build of fast-check than
 * ours, and the classes of the two do not mix.
 */
export interface Arbitrary<T> {
  generate(random: object, bias: number | undefined): Drawn<T>;
  shrink(value: T, context: unknown): Iterable<Drawn<T>> & { take(count: number): Iterable<Drawn<T>> };
  canShrinkWithoutContext(value: unknown): boolean;
}

/** A value with what fast-check needs to shrink it. */
interface Drawn<T> {
  readonly value: T;
  readonly context: unknown;
}

export type Items = Arbitrary<unknown>;

// A simulation that never fuzzes should not wait for fast-check to load.
let fastCheck: typeof FastCheck | undefined;

/** SplitMix32, in the shape that fast-check takes. */
class SeedStream {
  constructor(private state: number) {}

  next(): number {
    let mixed = (this.state = (this.state + 0x9e3779b9) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return mixed ^ (mixed >>> 15);
  }

  jump(): void {
    this.state = this.next();
  }

  clone(): SeedStream {
    return new SeedStream(this.state);
  }

  getState(): readonly number[] {
    return [this.state];
  }
}

/** One seed in four leans toward small and extreme values. */
export function generate(items: Items, origin: number): Drawn<unknown> {
  fastCheck ??= createRequire(import.meta.url)('fast-check') as typeof FastCheck;
  return items.generate(new fastCheck.Random(new SeedStream(origin)), origin % 4 === 0 ? 2 : undefined);
}

export function generateLane(items: Items, count: number, random: Random): TransactionLane {
  const origins: number[] = [];
  for (let i = 0; i < count; i++) origins.push(random.uint32() >>> 2);
  return { items: origins.map((origin) => generate(items, origin).value), origins };
}

/** An item that can be shrunk. The origin recovers its context even through `map` and `chain`. */
export function shrinkable(items: Items, value: unknown, origin: number): Drawn<unknown> | undefined {
  const regenerated = origin >= 0 ? generate(items, origin) : undefined;
  if (regenerated && isDeepStrictEqual(plain(regenerated.value), plain(value))) return regenerated;
  return items.canShrinkWithoutContext(value) ? { value, context: undefined } : undefined;
}

/** Drops the difference between objects with and without a prototype. */
const plain = (value: unknown): unknown => structuredClone(value);
