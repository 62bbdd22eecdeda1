// The value of an expression, as logic.
import type { Constant, Node } from '../../netlist/netlist.js';
import { textOfBits } from '../../netlist/format.js';
import * as logic from '../circuit/logic.js';
import {
  and,
  cat,
  constant,
  isConstant,
  isZero,
  mux,
  not,
  or,
  resize,
  slice,
  zeros,
} from '../circuit/logic.js';
import { bitsOfText, numberOf, parseConstant, realConstant } from './constants.js';
import { Unsupported, type Block } from './context.js';
import { isInside, matches, operandOf, unknownBits } from './matching.js';
import { BINARY, REAL_BINARY, UNARY } from './operators.js';
import { patternValue, streamed, unstreamed } from './patterns.js';
import { wholeOf } from './selects.js';
import { BLOCKING, type Writing } from './store.js';
import { callSubroutine } from './subroutines.js';
import { callSystem } from './system-functions.js';
import type { Expression, ExpressionOf } from './tree.js';

export const DELAYS_IGNORED =
  'the delays in assignments are ignored, since the simulator goes cycle by cycle.';

const parsed = new WeakMap<Expression, Constant | undefined>();

function constantOf(block: Block, expression: Expression, text: string): Constant | undefined {
  let value = parsed.get(expression);
  if (!value) parsed.set(expression, (value = parseConstant(text, block.typeOf(expression))));
  return value;
}

export function valueOf(block: Block, expression: Expression): Node {
  const known =
    expression.constant === undefined ? undefined : constantOf(block, expression, expression.constant);
  if (known) return known;
  switch (expression.kind) {
    case 'NamedValue':
    case 'HierarchicalValue':
    case 'ElementSelect':
    case 'RangeSelect':
    case 'MemberAccess':
      return wholeOf(
        block,
        expression.constant === undefined ? expression : { ...expression, constant: undefined },
      ).read();
    case 'Conversion':
      return converted(block, expression);
    case 'UnaryOp':
      return unary(block, expression);
    case 'BinaryOp':
      return binary(block, expression);
    case 'ConditionalOp':
      return conditional(block, expression);
    case 'Concatenation':
      return concatenation(block, expression);
    case 'Replication': {
      const count = block.value(expression.count);
      if (isZero(count)) return zeros(0);
      if (!isConstant(count) || block.typeOf(expression).kind === 'string')
        return block.unknown(expression, 'a repeated string');
      return logic.repeat(block.value(expression.concat), Number(count.value));
    }
    case 'Inside': {
      const subject = operandOf(block, expression.left);
      const { signed } = block.typeOf(expression.left);
      return (expression.rangeList ?? [])
        .map((item) => isInside(block, subject, signed, item))
        .reduce(or, logic.FALSE);
    }
    case 'Streaming':
      return streamed(
        cat(streamsOf(expression).map((operand) => block.value(operand))),
        expression.sliceSize,
      );
    case 'SimpleAssignmentPattern':
    case 'StructuredAssignmentPattern':
    case 'ReplicatedAssignmentPattern':
      if (block.typeOf(expression).kind === 'other') return block.unknown(expression, 'a queue');
      return patternValue(block, expression, block.typeOf(expression));
    case 'Assignment':
      return assign(block, expression);
    case 'Call':
      return /^\d/.test(expression.subroutine)
        ? callSubroutine(block, expression)
        : callSystem(block, expression);
    case 'Invalid':
      throw new Unsupported(
        'an expression with a faulty part, such as a reversed range, that slang gives no type',
        expression,
      );
    case 'MinTypMax':
      return block.value(expression.selected);
    case 'LValueReference':
    case 'EmptyArgument':
      return block.implicit?.() ?? block.unknown(expression, 'an empty argument');
    default:
      return block.unknown(expression, `an expression that cannot be simulated (${expression.kind})`);
  }
}

export function truthOf(block: Block, expression: Expression): Node {
  const value = block.value(expression);
  // Negative zero is false too.
  return logic.any(block.typeOf(expression).kind === 'real' ? slice(value, 0, 63) : value);
}

function streamsOf(expression: ExpressionOf<'Streaming'>): Expression[] {
  const { streams = [] } = expression;
  if (streams.some(({ withExpr }) => withExpr !== undefined))
    throw new Unsupported("a stream with a 'with' range", expression);
  return streams.map(({ operand }) => operand);
}

function converted(block: Block, expression: ExpressionOf<'Conversion'>): Node {
  const { operand, propagated } = expression;
  const from = block.typeOf(operand);
  const to = block.typeOf(expression);
  const value = block.value(operand);
  if (operand.kind === 'Streaming' && to.kind !== 'other')
    return value.width < to.width
      ? cat([value, zeros(to.width - value.width)])
      : slice(value, value.width - to.width, to.width);
  if (from.kind === 'other' || to.kind === 'other') return block.unknown(expression, 'a queue or an object');
  if ((from.kind === 'real') === (to.kind === 'real'))
    return resize(value, to.width, propagated ? to.signed : from.signed);

  const real = numberOf(value, from);
  if (real === undefined) return block.unknown(expression, 'a real number that is not constant');
  if (to.kind === 'real') return realConstant(real);
  // Halves round away from zero.
  return logic.number(to.width, Number.isFinite(real) ? Math.sign(real) * Math.round(Math.abs(real)) : 0);
}

function unary(block: Block, expression: ExpressionOf<'UnaryOp'>): Node {
  const { op, operand } = expression;
  if (op === 'LogicalNot') return not(block.truth(operand));
  const isReal = block.typeOf(operand).kind === 'real';
  const operator = UNARY[op];
  if (operator && !isReal) return operator(block.value(operand));
  if (operator) return logic.xor(block.value(operand), op === 'Minus' ? realConstant(-0) : zeros(64));
  if (isReal) throw new Unsupported('++ or -- on a real number', expression);

  const place = block.place(operand);
  const before = place.read();
  const after = logic.add(before, logic.number(before.width, op.endsWith('increment') ? 1 : -1));
  place.write(after, BLOCKING);
  return op.startsWith('Pre') ? after : before;
}

/** Evaluates something that may assign or check, where `condition` holds. */
function where<R>(block: Block, condition: Node, expression: Expression, evaluate: () => R): R {
  if (isConstant(condition) || !canHaveEffects(expression)) return evaluate();
  let result: R | undefined;
  block.state.branch([{ condition, body: () => void (result = evaluate()) }], () => undefined);
  return result as R;
}

const effects = new WeakMap<object, boolean>();

function canHaveEffects(node: object): boolean {
  let has = effects.get(node);
  if (has === undefined) {
    const { kind, op = '', subroutine = '' } = node as { kind?: string; op?: string; subroutine?: string };
    const isOwn = kind === 'Assignment' || op.endsWith('crement') || /^\d/.test(subroutine);
    has =
      isOwn ||
      Object.values(node).some((child) => typeof child === 'object' && canHaveEffects(child as object));
    effects.set(node, has);
  }
  return has;
}

function logical(block: Block, { op, left, right }: ExpressionOf<'BinaryOp'>): Node {
  const first = block.truth(left);
  if (op === 'LogicalEquivalence') return logic.equal(first, block.truth(right));
  const goesOn = op === 'LogicalOr' ? not(first) : first;
  const second = isZero(goesOn) ? logic.FALSE : where(block, goesOn, right, () => block.truth(right));
  return op === 'LogicalAnd' ? and(first, second) : or(not(goesOn), second);
}

function binary(block: Block, expression: ExpressionOf<'BinaryOp'>): Node {
  const { op, left, right } = expression;
  if (/^Logical(?!Shift)/.test(op)) return logical(block, expression);
  const leftType = block.typeOf(left);
  const rightType = block.typeOf(right);
  if (leftType.kind === 'other') return block.unknown(expression, 'a queue or an object');
  if (leftType.kind === 'real' || rightType.kind === 'real') return realBinary(block, expression);
  const operator = BINARY[op];
  if (operator) {
    const isOrdering = leftType.kind === 'string' && !op.endsWith('quality');
    if (isOrdering) return block.unknown(expression, 'the order of strings');
    return operator(block.value(left), block.value(right), leftType.signed, rightType.signed);
  }
  const isWild = op.startsWith('Wildcard');
  const first = isWild ? { value: block.value(left), x: 0n, z: 0n } : operandOf(block, left);
  const same = matches(block, first, operandOf(block, right), isWild ? 'xz' : 'none');
  return op.endsWith('Inequality') ? not(same) : same;
}

function realBinary(block: Block, expression: ExpressionOf<'BinaryOp'>): Node {
  const [a, b] = [expression.left, expression.right].map((operand) =>
    numberOf(block.value(operand), block.typeOf(operand)),
  );
  const result =
    a === undefined || b === undefined ? undefined : REAL_BINARY[expression.op.replace(/^Case/, '')]?.(a, b);
  if (result === undefined) return block.unknown(expression, 'a real number that is not constant');
  return typeof result === 'boolean' ? constant(1, BigInt(result)) : realConstant(result);
}

export function conditionOf(
  block: Block,
  node: Pick<ExpressionOf<'ConditionalOp'>, 'conditions' | 'at'>,
): Node {
  if (node.conditions.some(({ pattern }) => pattern !== undefined)) throw new Unsupported("'matches'", node);
  return node.conditions.map(({ expr }) => block.truth(expr)).reduce(and);
}

function conditional(block: Block, expression: ExpressionOf<'ConditionalOp'>): Node {
  const condition = conditionOf(block, expression);
  if (isConstant(condition)) return block.value(isZero(condition) ? expression.right : expression.left);
  const arm = (taken: Node, operand: Expression): Node => {
    if (unknownBits(block, operand).z !== 0n)
      return block.unknown(expression, 'a tri-state driver, and the simulator has only 0 and 1');
    return where(block, taken, operand, () => block.value(operand));
  };
  return mux(condition, arm(condition, expression.left), arm(not(condition), expression.right));
}

function concatenation(block: Block, expression: ExpressionOf<'Concatenation'>): Node {
  const type = block.typeOf(expression);
  const parts = (expression.operands ?? []).map((operand) => block.value(operand));
  if (type.kind !== 'string' && type.kind !== 'other') return cat(parts);
  if (type.kind === 'other' || !parts.every(isConstant))
    return block.unknown(expression, 'a string or a queue that is not constant');
  return logic.number(type.width, bitsOfText(parts.map(({ value }) => textOfBits(value)).join('')));
}

/** Gives a value to the left side of an assignment. */
function assignTo(block: Block, left: Expression, value: Node, how: Writing): void {
  if (left.kind === 'SimpleAssignmentPattern')
    throw new Unsupported('a pattern on the left of an assignment', left);
  if (left.kind !== 'Streaming')
    return block.typeOf(left).kind === 'other' ? undefined : wholeOf(block, left).write(value, how);
  const widthOf = (target: Expression): number =>
    target.kind === 'Streaming'
      ? streamsOf(target).reduce((sum, inner) => sum + widthOf(inner), 0)
      : block.typeOf(target).width;
  const targets = streamsOf(left);
  const widths = targets.map(widthOf);
  let low = widths.reduce((sum, width) => sum + width, 0);
  const bits = unstreamed(slice(value, value.width - low, low), left.sliceSize);
  targets.forEach((target, i) => assignTo(block, target, slice(bits, (low -= widths[i]), widths[i]), how));
}

/** `given` is the value of the output that this assignment connects. */
export function assign(block: Block, expression: ExpressionOf<'Assignment'>, given?: () => Node): Node {
  const { left, right, isNonBlocking, op, timingControl } = expression;
  if (timingControl && timingControl.kind !== 'Delay')
    throw new Unsupported('an assignment that waits for an event', expression);
  if (timingControl) block.notice({}, DELAYS_IGNORED);
  // In `a[i++] += b`, the left side is worked out once.
  const place = op === undefined ? undefined : wholeOf(block, left);
  const outer = block.implicit;
  block.implicit = place ? () => place.read() : (given ?? outer);
  const value = block.value(right);
  block.implicit = outer;

  const how = isNonBlocking ? { isBlocking: false, condition: logic.TRUE } : BLOCKING;
  if (place) place.write(value, how);
  else assignTo(block, left, value, how);
  return value;
}
