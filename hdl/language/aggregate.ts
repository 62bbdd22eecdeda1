// Structs and vectors, and the functions that work on a whole value of any type.
import { LIMITS } from '../limits.js';
import type { Node } from '../netlist/netlist.js';
import * as nodes from '../netlist/nodes.js';
import { fail } from './context.js';
import {
  conditionNode,
  nodeOf,
  operandNode,
  operandNodes,
  scalarsOf,
  unsignedNode,
  type Place,
  type Purpose,
} from './operands.js';
import { assign, indexedPlace } from './places.js';
import { boolValue, ScalarValue, unsignedValue } from './scalar.js';
import {
  checkCount,
  checkType,
  describe,
  isScalarType,
  isTyped,
  leavesOf,
  partsOf,
  typeOf,
  uint,
} from './types.js';
import { TYPE } from './typing.js';
import type {
  Condition,
  Operand,
  Signal,
  StructType,
  Type,
  Typed,
  UIntType,
  Value,
  VecType,
  Writable,
} from './typing.js';
import type { Bool, UInt } from './values.js';

/** A value of `type` from one node for each of its scalars. With places, it can be assigned to. */
export function assemble<T extends Type>(
  type: T,
  scalars: readonly Node[],
  places: readonly (Place | undefined)[] = [],
): Signal<T> {
  let next = 0;
  const build = (part: Type): Typed => {
    if (isScalarType(part)) return new ScalarValue(part, scalars[next], places[next++]);
    const aggregate = part as StructType | VecType;
    const entries = partsOf(aggregate).map(({ key, type }) => [key, build(type)] as const);
    const value =
      aggregate.kind === 'vec'
        ? vectorOf(
            aggregate,
            entries.map(([, element]) => element),
          )
        : Object.fromEntries(entries);
    return Object.freeze(Object.defineProperty(value, TYPE, { value: part })) as Typed;
  };
  return build(type) as Signal<T>;
}

function vectorOf(type: VecType, elements: Typed[]): object {
  const at = (index: unknown): Typed => {
    const node = unsignedNode(index, 'the index of an element');
    if (typeof index === 'number')
      return elements[index] ?? fail(`at(${index}) is out of range for a vector of ${type.length}.`);
    const scalars = elements.map((element) => scalarsOf(element));
    const leaves = leavesOf(type.element);
    return assemble(
      type.element,
      leaves.map((leaf, i) =>
        nodes.select(
          node,
          scalars.map((element) => nodeOf(element[i])),
          leaf.type.width,
        ),
      ),
      leaves.map((_, i) => indexedPlace(node, type.length, (element) => scalars[element][i].place)),
    );
  };
  const set = (values: unknown): void => assign(elements as object as Writable, values);
  return Object.defineProperties(elements, { at: { value: at }, set: { value: set } });
}

/** The bits of an operand as one node. */
export function packedNode(type: Type, operand: unknown, purpose: Purpose): Node {
  checkCount(type.width, 'the width of this value as bits', LIMITS.width);
  const scalars = operandNodes(type, operand, purpose);
  const placed = leavesOf(type).map(({ low }, i) => ({ low, node: scalars[i] }));
  return nodes.cat(placed.sort((a, b) => b.low - a.low).map(({ node }) => node));
}

export function unpack<T extends Type>(type: T, bits: Node): Value<T> {
  return assemble(
    type,
    leavesOf(type).map((leaf) => nodes.slice(bits, leaf.low, leaf.type.width)),
  );
}

/** The type of the first of `operands` that is a hardware value. */
export function commonType(operands: readonly unknown[], where: string): Type {
  const typed = operands.find(isTyped);
  return (
    typed?.[TYPE] ??
    fail(`${where} cannot tell the type from plain values alone. Write one as lit(type, value).`)
  );
}

/** A value of `type`: a constant, or a struct or vector gathered from signals. */
export function lit<T extends Type>(type: T, value: NoInfer<Operand<T>>): Value<T> {
  return assemble(
    type,
    operandNodes(checkType(type, 'lit(type, value)'), value, () => 'lit()'),
  );
}

/** The value of `type` whose bits are all 0. */
export function zero<T extends Type>(type: T): Value<T> {
  return assemble(
    type,
    leavesOf(checkType(type, 'zero()')).map((leaf) => nodes.constant(leaf.type.width, 0n)),
  );
}

/** The bits of any value. A struct's first field is the most significant, and a vector's element 0 the least. */
export function toBits(value: Typed): UInt {
  return unsignedValue(packedNode(typeOf(value), value, () => 'toBits()'));
}

/** Reads bits as a value of `type`, which must be exactly as wide. */
export function fromBits<T extends Type>(type: T, bits: Operand<UIntType>): Value<T> {
  return unpack(
    type,
    operandNode(uint(checkType(type, 'fromBits(type, bits)').width), bits, () => 'fromBits()'),
  );
}

/** Whether two values of any one type are the same. */
export function equal<T extends Type>(a: Typed<T>, b: NoInfer<Operand<T>>): Bool {
  const [left, right] = [a, b].map((operand) => operandNodes(typeOf(a), operand, () => 'equal()'));
  return boolValue(
    left.map((node, i) => nodes.operation('eq', 1, [node, right[i]])).reduce(nodes.and, nodes.TRUE),
  );
}

/** `ifTrue` when the condition holds, and `ifFalse` otherwise. They have one type, of any kind. */
export function mux<T extends Type>(
  condition: Condition,
  ifTrue: Typed<T>,
  ifFalse: NoInfer<Operand<T>>,
): Value<T>;
export function mux<T extends Type>(
  condition: Condition,
  ifTrue: NoInfer<T['$literal']>,
  ifFalse: Typed<T>,
): Value<T>;
export function mux(condition: Condition, ifTrue: unknown, ifFalse: unknown): Typed {
  const test = conditionNode(condition, 'mux()');
  const type = commonType([ifTrue, ifFalse], 'mux()');
  const [yes, no] = [ifTrue, ifFalse].map((operand) => operandNodes(type, operand, () => 'mux()'));
  return assemble(
    type,
    yes.map((node, i) => nodes.mux(test, node, no[i])),
  );
}

/** The option at `index`, or all zeros when it is out of range. */
export function select<T extends Type>(index: UInt, options: Iterable<Typed<T>>): Value<T> {
  const node = unsignedNode(index, 'the index of select()');
  const list = listOf(options, 'select()');
  const type = commonType(list, 'select()') as T;
  const scalars = list.map((option) => operandNodes(type, option, () => 'select()'));
  return assemble(
    type,
    leavesOf(type).map((leaf, i) =>
      nodes.select(
        node,
        scalars.map((option) => option[i]),
        leaf.type.width,
      ),
    ),
  );
}

/** A copy of a struct with some fields replaced. */
export function withFields<T extends Type & { readonly fields: object }>(
  value: Typed<T>,
  changes: NoInfer<Partial<T['$literal']>>,
): Value<T> {
  const type = typeOf(value);
  if (type.kind !== 'struct') fail(`withFields() needs a struct, but got ${describe(value)}.`);
  return assemble(
    type,
    operandNodes(type, { ...value, ...changes }, () => 'withFields()'),
  );
}

export function listOf<E>(items: Iterable<E>, where: string): E[] {
  if (typeof items !== 'object' || !(Symbol.iterator in items))
    fail(`${where} needs an array, but got ${describe(items)}.`);
  return [...items];
}
