// Plain data for hardware values: drawing it, comparing it and showing it.
import { inspect } from 'node:util';
import fc, { type Arbitrary } from 'fast-check';
import type { Data, EnumType, StructType, Type, VecType } from '../../hdl/index.js';

/** Any value of a hardware type, as the simulator reads and writes it. */
export function arbitraryOf<T extends Type>(type: T): Arbitrary<Data<T>> {
  return anyValueOf(type) as Arbitrary<Data<T>>;
}

function anyValueOf(type: Type): Arbitrary<unknown> {
  const { kind, width } = type;
  if (kind === 'enum') return fc.constantFrom(...(type as EnumType).members);
  if (kind === 'struct')
    return fc.record(
      Object.fromEntries(
        Object.entries((type as StructType).fields).map(([name, field]) => [name, anyValueOf(field)]),
      ),
    );
  if (kind === 'vec') {
    const { element, length } = type as VecType;
    return fc.array(anyValueOf(element), { minLength: length, maxLength: length });
  }
  const count = 1n << BigInt(width);
  const min = kind === 'sint' ? -(count / 2n) : 0n;
  return width <= 53
    ? fc.integer({ min: Number(min), max: Number(min + count - 1n) })
    : fc.bigInt({ min, max: min + count - 1n });
}

/** A value on one line, for a message. */
export const showData = (item: unknown): string =>
  inspect(structuredClone(item), { breakLength: Infinity, depth: 5, compact: true });

/** Equal as hardware values: 1, 1n and true are the same, and prototypes do not matter. */
export function sameData(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b)
    return typeof a !== 'string' && typeof b !== 'string' && typeof a !== typeof b && a != null && a == b;
  const [left, right] = [a, b] as Record<string, unknown>[];
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => sameData(left[key], right[key]));
}
