// From a name with selects after it to the place that it stands for.
import type { Node } from '../../netlist/netlist.js';
import * as logic from '../circuit/logic.js';
import { isConstant, isZero, number, resize } from '../circuit/logic.js';
import { parseConstant } from './constants.js';
import { Unsupported, type Block } from './context.js';
import { Bits, Joined, Value, Words, type Place } from './places.js';
import { BLOCKING } from './store.js';
import { addressOf, nameOf, type Expression, type ExpressionOf, type Member } from './tree.js';
import { asArray, isUnpacked, lengthOf, type Range, type SvType } from './types.js';
import { automaticVariable, type Variable } from './variables.js';

/** A variable of the running function or block. It starts at 0, or at its initial value. */
export function localAt(block: Block, address: number, type: string): Variable {
  let variable = block.frame.locals.get(address);
  if (!variable) block.frame.locals.set(address, (variable = automaticVariable(block.design.types.of(type))));
  return variable;
}

/** What a static variable of a function kept from the call before. It matters only if it is read before it is assigned. */
function keptValue(block: Block, { addr, name, type = '', at }: Member): Node {
  const { sharedNodes } = block.design;
  const what = `the static variable '${name}', which keeps its value from one call to the next. Assign it first, or make it automatic`;
  const kept = sharedNodes.get(`kept ${addr}`) ?? block.unknown({ kind: 'EmptyArgument', type, at }, what);
  sharedNodes.set(`kept ${addr}`, kept);
  return kept;
}

export function initialiseLocal(block: Block, address: number): void {
  const member = block.design.members.get(address) as Member;
  const variable = localAt(block, address, member.type ?? '');
  if (variable.type.kind === 'other') return;
  let value: Node = logic.zeros(variable.type.width);
  if (member.lifetime === 'Static' && block.design.assignedInSubroutines.has(address))
    value = keptValue(block, member);
  else if (member.initializer) value = block.value(member.initializer);
  block.store.write(variable, 0, value, BLOCKING);
}

function namedPlace(block: Block, expression: ExpressionOf<'NamedValue' | 'HierarchicalValue'>): Place {
  const { design, store } = block;
  const address = addressOf(expression.symbol);
  const type = block.typeOf(expression);
  if (type.kind === 'other')
    return new Value(
      block.unknown(
        expression,
        `'${nameOf(expression.symbol)}', whose type cannot be simulated (${type.text})`,
      ),
    );
  const variable = block.frame.locals.get(address) ?? design.variableAt(address);
  if (variable) return 'memory' in variable ? new Words(store, variable) : new Bits(store, variable);

  const member = design.members.get(address);
  if (member?.explicitConnection) return block.place(member.explicitConnection);
  const value = member?.value === undefined ? undefined : parseConstant(member.value, type);
  if (value) return new Value(value);
  // A package's constant.
  if (member?.flags?.includes('const') && member.initializer)
    return new Value(block.value(member.initializer));
  const what = member?.kind === 'ClockVar' ? 'a signal of a clocking block' : 'a variable outside any module';
  return new Value(block.unknown(expression, `'${nameOf(expression.symbol)}', ${what}`));
}

/** How far an index is from the least significant element, less `back`. It is signed, and wide enough not to wrap. */
function positionOf(block: Block, selector: Expression, { left, right }: Range, back = 0): Node {
  const { signed } = block.typeOf(selector);
  const given = block.value(selector);
  const index = isConstant(given)
    ? given
    : signed && !isZero(logic.signOf(given))
      ? given
      : logic.withoutLeadingZeros(given);
  const isSigned = signed && index === given;
  const width = Math.max(index.width, Math.ceil(Math.log2(Math.abs(left) + Math.abs(right) + back + 2))) + 3;
  const extended = resize(index, width, isSigned);
  if (left >= right) return logic.sub(extended, number(width, right + back));
  return logic.sub(number(width, right - back), extended);
}

/** slang numbers the bits of a signed array's element from 0, whatever their range. The array's own type has it. */
function typeToSelectFrom(block: Block, value: Expression): SvType {
  const type = block.typeOf(value);
  const whole = value.kind === 'ElementSelect' ? typeToSelectFrom(block, value.value) : undefined;
  if (whole?.kind !== 'array' || !whole.signed || whole.element.kind !== 'array') return type;
  if (whole.element.element.width > 1)
    throw new Unsupported('a signed packed array of more than two dimensions', value);
  return whole.element;
}

function elementPlace(block: Block, { value, selector }: ExpressionOf<'ElementSelect'>): Place {
  const type = typeToSelectFrom(block, value);
  const { element, range } = asArray(type);
  const whole = block.place(value);
  if (element.width === 1 && !isUnpacked(type)) return whole.window(positionOf(block, selector, range), 1);
  const ascends = range.left < range.right;
  // As an unsigned number, a negative position is out of range.
  const position = positionOf(block, selector, ascends ? { left: range.right, right: range.left } : range);
  // A memory's word 0 is its lowest index, whichever way the range runs.
  const isMemory = whole instanceof Words && isUnpacked(type);
  return whole.element(logic.withoutLeadingZeros(position), element.width, ascends && !isMemory);
}

function rangePlace(block: Block, expression: ExpressionOf<'RangeSelect'>): Place {
  const { selectionKind, value, left, right } = expression;
  const { element, range } = asArray(typeToSelectFrom(block, value));
  const { width } = block.typeOf(expression);
  const count = width / element.width;
  const startsAtTop = (selectionKind === 'IndexedDown') === range.left >= range.right;
  const position =
    selectionKind === 'Simple'
      ? positionOf(block, right, range)
      : positionOf(block, left, range, startsAtTop ? count - 1 : 0);
  const whole = wholeOf(block, value);
  if (element.width === 1) return whole.window(position, width);
  const size = position.width + Math.ceil(Math.log2(element.width));
  return whole.window(
    logic.apply('mul', size, [resize(position, size, true), number(size, element.width)]),
    width,
  );
}

/** The place of a whole value, with its leftmost element the most significant. A memory may have them the other way. */
export function wholeOf(block: Block, expression: Expression): Place {
  const inOrder = (place: Place, type = block.typeOf(expression)): Place => {
    if (!(place instanceof Words) || type.kind !== 'array' || type.packed) return place;
    const { element, range } = type;
    const elements = Array.from({ length: lengthOf(range) }, (_, i) =>
      inOrder(place.part(i * element.width, element.width), element),
    );
    return new Joined(range.left < range.right ? elements : elements.reverse());
  };
  return inOrder(block.place(expression));
}

export function placeOf(block: Block, expression: Expression): Place {
  if (expression.constant !== undefined) return new Value(block.value(expression));
  switch (expression.kind) {
    case 'NamedValue':
    case 'HierarchicalValue':
      return namedPlace(block, expression);
    case 'ElementSelect':
    case 'RangeSelect':
    case 'MemberAccess':
      return selectedPlace(block, expression);
    case 'Concatenation':
      return new Joined((expression.operands ?? []).map((operand) => wholeOf(block, operand)));
    default:
      return new Value(block.value(expression), block.typeOf(expression).kind === 'struct');
  }
}

function selectedPlace(
  block: Block,
  expression: ExpressionOf<'ElementSelect' | 'RangeSelect' | 'MemberAccess'>,
): Place {
  const type = block.typeOf(expression.value);
  if (type.kind === 'other' || type.kind === 'string')
    return new Value(block.unknown(expression, 'part of a string, a queue or an object'));
  if (expression.kind === 'ElementSelect') return elementPlace(block, expression);
  if (expression.kind === 'RangeSelect') return rangePlace(block, expression);
  const field =
    'fields' in type ? type.fields.find(({ name }) => name === nameOf(expression.member)) : undefined;
  if (!field) throw new Unsupported(`the member '${nameOf(expression.member)}'`, expression);
  return block.place(expression.value).part(field.low, field.type.width);
}
