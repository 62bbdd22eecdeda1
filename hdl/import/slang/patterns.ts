// Assignment patterns, and streaming concatenations.
import type { Node } from '../../netlist/netlist.js';
import { cat, isConstant, repeat, resize, slice } from '../circuit/logic.js';
import { numberOf } from './constants.js';
import { Unsupported, type Block } from './context.js';
import { nameOf, type Expression, type ExpressionOf } from './tree.js';
import { indicesOf, isIntegral, type SvType } from './types.js';

type Structured = ExpressionOf<'StructuredAssignmentPattern'>;
export type Pattern = Structured | ExpressionOf<'SimpleAssignmentPattern' | 'ReplicatedAssignmentPattern'>;

/** The fields or elements of a type, the most significant first. */
function partsOf(type: SvType): { key: string | number; type: SvType }[] {
  if (type.kind === 'struct') return type.fields.map((field) => ({ key: field.name, type: field.type }));
  if (type.kind === 'array')
    return indicesOf(type.range)
      .reverse()
      .map((key) => ({ key, type: type.element }));
  const bit: SvType = { kind: 'bits', width: 1, signed: false };
  return indicesOf({ left: type.width - 1, right: 0 })
    .reverse()
    .map((key) => ({ key, type: bit }));
}

const isVectorOfBits = (type: SvType): boolean =>
  type.kind === 'bits' ||
  (type.kind === 'array' && type.packed && type.element.kind === 'bits' && type.element.width === 1);

/** Types that slang prints alike are one object. Arrays that are written out anew match by their shape. */
const isSameType = (a: SvType, b: SvType): boolean =>
  a === b ||
  (a.kind === 'bits' && b.kind === 'bits' && a.width === b.width && a.signed === b.signed) ||
  (a.kind === 'array' &&
    b.kind === 'array' &&
    a.packed === b.packed &&
    a.width === b.width &&
    isSameType(a.element, b.element)) ||
  (a.kind === 'enum' && b.kind === 'enum' && [...a.members.keys()][0] === [...b.members.keys()][0]);

/** slang gives a pattern's default, and whatever is nested in it, no type of its own. It takes each element's. */
function assigned(block: Block, given: Expression, type: SvType): Node {
  const expression = given.kind === 'Invalid' && given.child ? given.child : given;
  if (expression.kind.endsWith('AssignmentPattern')) return patternValue(block, expression as Pattern, type);
  const value = block.value(expression);
  if (expression.kind === 'UnbasedUnsizedIntegerLiteral') return repeat(slice(value, 0, 1), type.width);
  const own = block.typeOf(expression);
  const growsWithContext =
    /^(Unary|Binary|Conditional)Op$/.test(expression.kind) && !(own.signed && isConstant(value));
  if ((growsWithContext && value.width < type.width) || (!isIntegral(own) && !isSameType(own, type)))
    throw new Unsupported(
      "a pattern's default that is narrower than its element. Cast it to the element's width",
      given,
    );
  return resize(value, type.width, own.signed);
}

/** The value of a part that the pattern does not name. */
function defaultFor(block: Block, pattern: Structured, type: SvType): Node {
  const byType = pattern.typeSetters?.findLast((setter) => isSameType(block.typeOf(setter), type));
  if (byType) return assigned(block, byType.expr, type);
  const { defaultSetter } = pattern;
  const isWhole = (setter: Expression): boolean =>
    setter.kind === 'Invalid' || isVectorOfBits(type) || isSameType(block.typeOf(setter), type);
  const hasParts = type.kind === 'struct' || type.kind === 'array';
  if (defaultSetter && (!hasParts || isWhole(defaultSetter))) return assigned(block, defaultSetter, type);
  if (!hasParts) throw new Unsupported('a pattern that sets a field by its type', pattern);
  return cat(partsOf(type).map((part) => defaultFor(block, pattern, part.type)));
}

export function patternValue(block: Block, pattern: Pattern, type: SvType): Node {
  const parts = partsOf(type);
  if (pattern.kind !== 'StructuredAssignmentPattern') {
    const { elements = [] } = pattern;
    return cat(parts.map((part, i) => fitted(block, elements[i % elements.length], part.type)));
  }
  const setters = new Map<string | number, Expression>();
  for (const { member, expr } of pattern.memberSetters ?? []) setters.set(nameOf(member), expr);
  for (const { index, expr } of pattern.indexSetters ?? []) {
    setters.set(numberOf(block.value(index), block.typeOf(index)) ?? NaN, expr);
  }
  const valueOf = (part: (typeof parts)[0]): Node => {
    const setter = setters.get(part.key);
    return setter ? fitted(block, setter, part.type) : defaultFor(block, pattern, part.type);
  };
  return cat(parts.map(valueOf));
}

function fitted(block: Block, expression: Expression, type: SvType): Node {
  const isTyped = expression.type !== '<error>' && block.typeOf(expression).width === type.width;
  return isTyped ? block.value(expression) : assigned(block, expression, type);
}

/** `{<< size {...}}` takes slices from the right, and puts the first of them leftmost. */
export function streamed(value: Node, size: number): Node {
  if (size === 0) return value;
  const sliceAt = (_: unknown, i: number): Node =>
    slice(value, i * size, Math.min(size, value.width - i * size));
  return cat(Array.from({ length: Math.ceil(value.width / size) }, sliceAt));
}

/** What `streamed` would turn into `value`. */
export function unstreamed(value: Node, size: number): Node {
  if (size === 0) return value;
  const slices: Node[] = [];
  for (let top = value.width; top > 0; top -= size)
    slices.push(slice(value, Math.max(0, top - size), Math.min(size, top)));
  return cat(slices.reverse());
}
