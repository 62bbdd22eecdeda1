// Small circuits that most designs need.
import { LIMITS } from '../limits.js';
import * as nodes from '../netlist/nodes.js';
import { assemble, commonType, listOf, lit, mux, packedNode } from './aggregate.js';
import { fail } from './context.js';
import { conditionNode, operandNodes, unsignedNode } from './operands.js';
import { boolValue, unsignedValue } from './scalar.js';
import { checkCount, describe, isTyped, leavesOf, uint } from './types.js';
import {
  TYPE,
  type Condition,
  type SIntType,
  type Type,
  type Typed,
  type UIntType,
  type Value,
} from './typing.js';
import type { Bool, UInt } from './values.js';
import type { Sum } from './widths.js';
import type { Node } from '../netlist/netlist.js';

type WidthOf<V> = V extends Typed<UIntType<infer W>> ? W : V extends Typed<SIntType<infer W>> ? W : number;

/** The sum of the widths of some values. */
export type TotalWidth<Parts, Total extends number = 0> = Parts extends readonly []
  ? Total
  : Parts extends readonly [infer First, ...infer Rest]
    ? TotalWidth<Rest, Sum<Total, WidthOf<First>>>
    : number;

/** A set of flags: the bits of an integer from bit 0 up, or a list. */
export type Flags = UInt | Iterable<Condition>;

function flagNodes(flags: Flags, where: string): Node[] {
  const list =
    isTyped(flags) && !Array.isArray(flags) ? flags.bits() : listOf(flags as Iterable<Condition>, where);
  return list.map((flag) => conditionNode(flag, where));
}

/** Combines neighbours pairwise, so the depth is logarithmic. */
export function reduceTree<E>(items: Iterable<E>, combine: (lower: E, higher: E) => E): E {
  let level = listOf(items, 'reduceTree()');
  if (level.length === 0) fail('reduceTree() needs at least one item.');
  while (level.length > 1) {
    const below = level;
    level = range(Math.ceil(below.length / 2)).map((i) =>
      2 * i + 1 < below.length ? combine(below[2 * i], below[2 * i + 1]) : below[2 * i],
    );
  }
  return level[0];
}

/** The numbers from 0 up to, but not including, `count`. */
export function range(count: number): number[] {
  checkCount(count, 'the count in range()', 2 ** 24);
  const numbers: number[] = [];
  for (let i = 0; i < count; i++) numbers.push(i);
  return numbers;
}

/** The bits needed to index `count` things: 0 for 1, 2 for 3 or 4. */
export function log2Ceil(count: number): number {
  checkCount(count, 'the argument of log2Ceil()', Number.MAX_VALUE);
  return count <= 1 ? 0 : (BigInt(count) - 1n).toString(2).length;
}

/** The position of the highest set bit of a number from 1 up. */
export function log2Floor(count: number): number {
  return BigInt(checkCount(count, 'the argument of log2Floor()', Number.MAX_VALUE, 1)).toString(2).length - 1;
}

/** The narrowest unsigned type that holds every value from 0 to `most`. */
export const uintUpTo = (most: number): UIntType => uint(log2Ceil(most + 1));

/** The narrowest unsigned type that indexes `count` things. */
export const indexType = (count: number): UIntType => uint(log2Ceil(count));

/** Joins the bits of some values, the most significant first. */
export function cat<Parts extends readonly Typed[]>(...parts: Parts): UInt<TotalWidth<Parts>> {
  return unsignedValue(joined(parts, 'cat()'));
}

/** Joins the bits of a list of values, with element 0 the least significant. */
export function pack(parts: Iterable<Typed>): UInt {
  return unsignedValue(joined(listOf(parts, 'pack()').reverse(), 'pack()'));
}

function joined(parts: readonly unknown[], where: string): Node {
  const packed = parts.map((part) =>
    isTyped(part)
      ? packedNode(part[TYPE], part, () => where)
      : fail(
          `${where} needs values with a width, but got ${describe(part)}. ${Array.isArray(part) ? 'Spread it with three dots.' : 'Write a number as lit(uint(width), value).'}`,
        ),
  );
  checkCount(
    packed.reduce((sum, part) => sum + part.width, 0),
    `the width of ${where}`,
    LIMITS.width,
  );
  return nodes.cat(packed);
}

/** The bits of `value`, `count` times over. */
export function repeat(value: Typed, count: number): UInt {
  const once = joined([value], 'repeat()');
  checkCount(
    checkCount(count, 'the count in repeat()', LIMITS.width) * once.width,
    'the width of repeat()',
    LIMITS.width,
  );
  return unsignedValue(
    once.width === 1 && count > 0 ? nodes.extend(once, count, true) : nodes.cat(range(count).map(() => once)),
  );
}

/** The same bits in the opposite order. */
export function reverse<W extends number>(value: UInt<W>): UInt<W> {
  return unsignedValue(nodes.cat(flagNodes(value, 'reverse()')));
}

/** Whether every condition holds. True for none. */
export function all(...conditions: Condition[]): Bool {
  return boolValue(flagNodes(conditions, 'all()').reduce(nodes.and, nodes.TRUE));
}

/** Whether some condition holds. False for none. */
export function any(...conditions: Condition[]): Bool {
  return boolValue(flagNodes(conditions, 'any()').reduce(nodes.or, nodes.FALSE));
}

/** How many flags are set, in just enough bits. */
export function popCount(flags: Flags): UInt {
  const bits = flagNodes(flags, 'popCount()');
  const width = log2Ceil(bits.length + 1);
  const add = (a: Node, b: Node): Node => {
    const wider = Math.min(width, Math.max(a.width, b.width) + 1);
    return nodes.operation('add', wider, [nodes.extend(a, wider), nodes.extend(b, wider)]);
  };
  return unsignedValue(
    bits.length === 0 ? nodes.constant(0, 0n) : nodes.extend(reduceTree(bits, add), width),
  );
}

/** `width` bits of which only bit `index` is set. None is set if it is out of range. */
export function oneHot<W extends number>(index: UInt, width: W): UInt<W> {
  const one = nodes.constant(uint(width).width, width > 0 ? 1n : 0n);
  return unsignedValue(nodes.operation('shl', width, [one, unsignedNode(index, 'the index of oneHot()')]));
}

/** The index of the lowest flag that is set, or of the last flag if none is. */
export function priorityEncode(flags: Flags): UInt {
  const bits = flagNodes(flags, 'priorityEncode()').map(boolValue);
  return priorityMux(
    bits,
    bits.map((_, i) => lit(indexType(bits.length), i)),
  );
}

function selections<T extends Type>(
  flags: Flags,
  options: Iterable<Typed<T>>,
  where: string,
): [Node[], Typed<T>[], T] {
  const [bits, list] = [flagNodes(flags, where), listOf(options, where)];
  if (bits.length !== list.length || list.length === 0) {
    fail(
      `${where} needs one option for each flag, and at least one, but got ${bits.length} flags and ${list.length} options.`,
    );
  }
  return [bits, list, commonType(list, where) as T];
}

/** The option of the lowest flag that is set, or the last option if none is. */
export function priorityMux<T extends Type>(flags: Flags, options: Iterable<Typed<T>>): Value<T> {
  const [bits, list, type] = selections(flags, options, 'priorityMux()');
  const last = lit(type, list[list.length - 1]);
  return list
    .slice(0, -1)
    .reduceRight<Value<T>>((rest, option, i) => mux(boolValue(bits[i]), option, rest), last);
}

/** The option whose flag is set. It is all zeros if none is, and the OR of the options if several are. */
export function oneHotMux<T extends Type>(flags: Flags, options: Iterable<Typed<T>>): Value<T> {
  const [bits, list, type] = selections(flags, options, 'oneHotMux()');
  const scalars = list.map((option) => operandNodes(type, option, () => 'oneHotMux()'));
  const merged = leavesOf(type).map(({ type: { width } }, leaf) => {
    const gated = scalars.map((option, i) => nodes.mux(bits[i], option[leaf], nodes.constant(width, 0n)));
    return reduceTree(gated, (a, b) => nodes.operation('or', width, [a, b]));
  });
  return assemble(type, merged);
}
