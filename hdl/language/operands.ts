// Turns whatever the user passed into netlist nodes of the expected type, or explains why it cannot.
import { localName, type Node } from '../netlist/netlist.js';
import { constant } from '../netlist/nodes.js';
import type { CallSite } from '../source/call-site.js';
import { currentBuilder, fail } from './context.js';
import { scalarBits, shapeProblem } from './data.js';
import { bool, describe, isScalarType, isTyped, partsOf, sameType, typeName } from './types.js';
import {
  TYPE,
  type AnyType,
  type ScalarType,
  type StructType,
  type Type,
  type Typed,
  type VecType,
} from './typing.js';

/** Assigns `value` to the bits from `low` up. */
export type Place = (low: number, value: Node, site: CallSite) => void;

/** The inside of a single value. */
export interface ScalarParts extends Typed<ScalarType> {
  readonly node: Node;
  readonly place?: Place;
}

/** Names the thing being done, for an error. A function, since it is rarely needed. */
export type Purpose = () => string;

export function scalarsOf(value: Typed, found: ScalarParts[] = []): ScalarParts[] {
  if (isScalarType(value[TYPE])) found.push(value as ScalarParts);
  else for (const part of Object.values(value) as Typed[]) scalarsOf(part, found);
  return found;
}

/** A value's node, which must belong to the module being built. */
export function nodeOf({ node }: ScalarParts): Node {
  if (node.op === 'const' || node.owner === currentBuilder()?.module) return node;
  const name = node.op === 'signal' ? `'${localName(node)}'` : 'this value';
  return fail(
    `${name} belongs to module ${node.owner.name}, and cannot be read outside it. Pass it through a port.`,
  );
}

/** The name of a signal or aggregate in quotes, or nothing for a computed value. */
export function quotedName(value: Typed): string | undefined {
  const type = value[TYPE];
  const first = scalarsOf(value).at(0)?.node;
  if (first?.op === 'slice' && first.args[0].op === 'signal' && isScalarType(type)) {
    const bits = first.width === 1 ? first.low : `${first.low + first.width - 1}:${first.low}`;
    return `'${localName(first.args[0])}[${bits}]'`;
  }
  if (first?.op !== 'signal') return undefined;
  const name = localName(first);
  const suffix = firstSuffix(type as AnyType);
  return name.endsWith(suffix) ? `'${name.slice(0, name.length - suffix.length)}'` : undefined;
}

function firstSuffix(type: AnyType): string {
  const part = isScalarType(type) ? undefined : partsOf(type).at(0);
  return part ? part.suffix + firstSuffix(part.type) : '';
}

/** What usually lies behind a missing value, since `x[signal]` is no error in JavaScript. */
export const IF_UNDEFINED =
  'Check its name. A signal indexes a vector with .at(i), and a memory with .read(address).';

/** One node for each scalar of `type`. */
export function operandNodes(type: Type, operand: unknown, purpose: Purpose, found: Node[] = []): Node[] {
  if (isTyped(operand)) {
    if (!sameType(type, operand[TYPE])) fail(mismatch(type, operand, purpose()));
    for (const scalar of scalarsOf(operand)) found.push(nodeOf(scalar));
  } else if (isScalarType(type)) {
    const bits = scalarBits(type, operand);
    if (typeof bits === 'string')
      fail(`${purpose()}: ${bits}.${operand === undefined ? ` ${IF_UNDEFINED}` : ''}`);
    found.push(constant(type.width, bits));
  } else {
    const aggregate = type as StructType | VecType;
    const problem = shapeProblem(aggregate, operand);
    if (problem) fail(`${purpose()}: ${problem}.`);
    for (const part of partsOf(aggregate)) {
      const inner: Purpose = () =>
        `${purpose()}, ${aggregate.kind === 'vec' ? 'element' : 'field'} ${part.key}`;
      operandNodes(part.type, (operand as Record<string | number, unknown>)[part.key], inner, found);
    }
  }
  return found;
}

export const operandNode = (type: ScalarType, operand: unknown, purpose: Purpose): Node =>
  operandNodes(type, operand, purpose)[0];

export function conditionNode(condition: unknown, where: string): Node {
  if (isTyped(condition) && !sameType(bool, condition[TYPE])) {
    fail(
      `the condition of ${where} must be a bool, but ${quotedName(condition) ?? 'it'} is ${typeName(condition[TYPE])}. ` +
        'Compare it with .eq() or .ne(), or use .orR().',
    );
  }
  return operandNode(bool, condition, () => `the condition of ${where}`);
}

/** An index, address or shift amount: unsigned, of any width. */
export function unsignedNode(value: unknown, what: string): Node {
  if (isTyped(value) && value[TYPE].kind === 'uint') return nodeOf(value as ScalarParts);
  if ((typeof value === 'number' && Number.isSafeInteger(value)) || typeof value === 'bigint') {
    if (value >= 0) return constant(value.toString(2).length, BigInt(value));
  }
  return fail(`${what} must be a uint or a whole number from 0 up, but is ${describe(value)}.`);
}

function mismatch(expected: Type, operand: Typed, purpose: string): string {
  const actual = operand[TYPE];
  const isInteger = (type: Type): boolean => type.kind === 'uint' || type.kind === 'sint';
  let [kind, remedy] = [
    'type',
    'Equal width is not enough; to reinterpret the bits, use toBits() and fromBits().',
  ];
  if (isInteger(expected) && isInteger(actual)) {
    if (expected.kind !== actual.kind) {
      [kind, remedy] = [
        'signedness',
        `Convert it with ${expected.kind === 'sint' ? '.asSigned()' : '.asUnsigned()'}.`,
      ];
    } else if (actual.width < expected.width) {
      [kind, remedy] = [
        'width',
        `Widen it with .${actual.kind === 'sint' ? 'sext' : 'zext'}(${expected.width}).`,
      ];
    } else
      [kind, remedy] = [
        'width',
        `Narrow it with .trunc(${expected.width}) or .slice(), or widen the other side.`,
      ];
  }
  const subject = quotedName(operand) ?? 'the value';
  return `${kind} mismatch in ${purpose}: expected ${typeName(expected)}, but ${subject} is ${typeName(actual)}. ${remedy}`;
}
