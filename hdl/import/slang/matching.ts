// Comparisons in which a constant's X and Z bits mean something: `===`, `==?`, `inside` and the kinds of `case`.
import type { Node } from '../../netlist/netlist.js';
import { ones } from '../../netlist/semantics.js';
import { and, constant, equal, FALSE, less, not, or, resize, slice, TRUE } from '../circuit/logic.js';
import { parseNumber } from './constants.js';
import { Unsupported, type Block } from './context.js';
import type { Expression } from './tree.js';
import { isUnpacked, lengthOf, type SvType } from './types.js';

/** Which bits of a constant match anything. */
export type Wildcards = 'none' | 'z' | 'xz';

export interface Operand {
  readonly value: Node;
  readonly x: bigint;
  readonly z: bigint;
}

/** The X and Z bits of a constant, or of the constant parts of a concatenation. */
export function unknownBits(block: Block, expression: Expression): { x: bigint; z: bigint } {
  const { constant: text } = expression;
  if (text !== undefined) return /^\d+'\w*[xz]/i.test(text) ? parseNumber(text) : { x: 0n, z: 0n };
  const parts =
    expression.kind === 'Concatenation'
      ? expression.operands
      : expression.kind === 'Conversion'
        ? [expression.operand]
        : [];
  let x = 0n;
  let z = 0n;
  for (const part of parts ?? []) {
    const width = BigInt(part.type === 'void' ? 0 : block.typeOf(part).width);
    const inner = unknownBits(block, part);
    x = (x << width) | inner.x;
    z = (z << width) | inner.z;
  }
  return { x, z };
}

export function operandOf(block: Block, expression: Expression): Operand {
  const { x, z } = unknownBits(block, expression);
  return { value: block.value(expression), x, z };
}

/** The bits that a comparison looks at. */
export function comparedBits(a: Operand, b: Operand, wildcards: Wildcards): bigint {
  const ignored = wildcards === 'none' ? 0n : wildcards === 'z' ? a.z | b.z : a.z | b.z | a.x | b.x;
  return ones(a.value.width) & ~ignored;
}

/** No signal is ever X or Z here, so such a bit that is no wildcard matches only its like. */
export function matches(block: Block, a: Operand, b: Operand, wildcards: Wildcards): Node {
  const compared = comparedBits(a, b, wildcards);
  if ((((a.x ^ b.x) | (a.z ^ b.z)) & compared) !== 0n) {
    block.lookedForX = true;
    return FALSE;
  }
  const mask = constant(a.value.width, compared);
  return equal(and(a.value, mask), and(b.value, mask));
}

const isUnbounded = (expression: Expression): boolean =>
  expression.kind === 'UnboundedLiteral' ||
  (expression.kind === 'Conversion' && isUnbounded(expression.operand));

function elementsOf(value: Node, type: SvType): { value: Node; signed: boolean }[] {
  if (type.kind !== 'array' || !isUnpacked(type)) return [{ value, signed: type.signed }];
  const { element, range } = type;
  const elementAt = (_: unknown, i: number): Node => slice(value, i * element.width, element.width);
  return Array.from({ length: lengthOf(range) }, elementAt).flatMap((each) => elementsOf(each, element));
}

/** Whether a value is in one item of an `inside` list. */
export function isInside(block: Block, subject: Operand, signed: boolean, item: Expression): Node {
  const { value } = subject;
  if (item.kind === 'ValueRange') {
    if (item.rangeKind !== 'Simple') throw new Unsupported('a range with a tolerance', item);
    const fromLow = isUnbounded(item.left) ? TRUE : not(less(value, block.value(item.left), signed));
    const toHigh = isUnbounded(item.right) ? TRUE : not(less(block.value(item.right), value, signed));
    return and(fromLow, toHigh);
  }
  const type = block.typeOf(item);
  if (type.kind === 'other') return slice(block.unknown(item, 'a queue in an inside list'), 0, 1);
  if (!isUnpacked(type)) return matches(block, { value, x: 0n, z: 0n }, operandOf(block, item), 'xz');
  const elements = elementsOf(block.value(item), type);
  return elements
    .map((element) => equal(value, resize(element.value, value.width, signed && element.signed)))
    .reduce(or);
}
