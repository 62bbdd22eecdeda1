// The Boolean layer: builds hardware from an expression with the language's own operators and width rules.
import { ElaborationError } from '../errors.js';
import { equal, lit, mux, toBits } from '../language/aggregate.js';
import { fail } from '../language/context.js';
import { cat, popCount, range } from '../language/helpers.js';
import { conditionNode } from '../language/operands.js';
import { boolValue } from '../language/scalar.js';
import { delayed } from '../language/signals.js';
import { bool, checkCount, describe, isScalarType, isTyped, typeOf } from '../language/types.js';
import type { Typed } from '../language/typing.js';
import type { Bool, UInt } from '../language/values.js';
import { pointAt, type Syntax } from './syntax.js';

type Plain = (a: bigint, b: bigint) => bigint | boolean;

/** The method for each operator, and what it does to two plain numbers. */
const BINARY: Record<
  string,
  [method: 'add' | 'sub' | 'mul' | 'div' | 'rem' | 'and' | 'or' | 'xor' | 'lt' | 'le' | 'gt' | 'ge', Plain]
> = {
  '+': ['add', (a, b) => a + b],
  '-': ['sub', (a, b) => a - b],
  '*': ['mul', (a, b) => a * b],
  '/': ['div', (a, b) => (b === 0n ? fail('a plain number is divided by 0.') : a / b)],
  '%': ['rem', (a, b) => (b === 0n ? a : a % b)],
  '&': ['and', (a, b) => a & b],
  '|': ['or', (a, b) => a | b],
  '^': ['xor', (a, b) => a ^ b],
  '<': ['lt', (a, b) => a < b],
  '<=': ['le', (a, b) => a <= b],
  '>': ['gt', (a, b) => a > b],
  '>=': ['ge', (a, b) => a >= b],
};
const UNARY: Record<string, 'not' | 'neg' | 'andR' | 'orR' | 'xorR'> = {
  '~': 'not',
  '-': 'neg',
  '&': 'andR',
  '|': 'orR',
  '^': 'xorR',
};

const isNumber = (value: unknown): value is number | bigint =>
  typeof value === 'bigint' || Number.isSafeInteger(value);
const truth = (value: unknown, where: string): Bool => boolValue(conditionNode(value, where));
const count = (value: unknown): unknown => (typeof value === 'bigint' ? Number(value) : value);

function integer(value: unknown, operator: string): UInt {
  if (isTyped(value) && isScalarType(typeOf(value))) return value as Typed as UInt;
  return fail(`'${operator}' needs an integer signal, but got ${describe(value)}.`);
}

/** A hardware value, or a plain one that has not met a type yet. */
export function evaluateExpression(syntax: Syntax): unknown {
  if (syntax.kind === 'value') return syntax.value;
  if (syntax.kind !== 'apply') {
    const operator = syntax.kind === 'delay' ? '##' : syntax.kind;
    return fail(
      `error ${pointAt(syntax.at, `'${operator}' makes a sequence or property, and a plain value is needed here.`)}`,
    );
  }
  const operands = syntax.operands.map(evaluateExpression);
  return locating(syntax, () =>
    syntax.operator.startsWith('$') ? call(syntax.operator, operands) : apply(syntax.operator, operands),
  );
}

export function evaluateCondition(syntax: Syntax): Bool {
  const value = evaluateExpression(syntax);
  return locating(syntax, () => truth(value, 'a property'));
}

/** Adds the place in the template to an error. */
function locating<R>({ at }: Syntax, build: () => R): R {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof ElaborationError)) throw error;
    return fail(`error ${pointAt(at, error.problem)}`);
  }
}

function apply(operator: string, operands: unknown[]): unknown {
  const [a, b, c] = operands;
  if (operator === '{') return cat(...(operands as Typed[]));
  if (operator === '?') return mux(truth(a, "'?'"), b as Typed, c);
  if (operator === '!') return truth(a, "'!'").not();
  if (operator === '&&') return truth(a, "'&&'").and(truth(b, "'&&'"));
  if (operator === '||') return truth(a, "'||'").or(truth(b, "'||'"));
  if (operator === '[') {
    if (Array.isArray(a) && isTyped(a) && operands.length === 2) return a.at(count(b) as number) as unknown;
    return operands.length === 2
      ? integer(a, '[]').bit(count(b) as number)
      : integer(a, '[]').slice(count(b) as number, count(c) as number);
  }
  if (operands.length === 1)
    return operator === '-' && isNumber(a) ? -BigInt(a) : integer(a, operator)[UNARY[operator]]();
  if (operator === '==' || operator === '!=') {
    const plainlySame = isNumber(a) && isNumber(b) ? BigInt(a) === BigInt(b) : a === b;
    const same = isTyped(a)
      ? equal<never>(a as never, b as never)
      : isTyped(b)
        ? equal<never>(b as never, a as never)
        : lit(bool, plainlySame);
    return operator === '==' ? same : same.not();
  }
  if (/^(<<|>>)/.test(operator)) return shift(operator, a, b);

  const [method, plain] = BINARY[operator];
  if (isNumber(a) && isNumber(b)) return plain(BigInt(a), BigInt(b));
  const left = integer(
    isTyped(a) || !isTyped(b) ? a : lit(typeOf(integer(b, operator)), a as number),
    operator,
  );
  return (left[method] as (other: unknown) => UInt).call(left, b);
}

/** As in SystemVerilog, `>>` fills with zeros, and `>>>` with the sign of a signed value. */
function shift(operator: string, value: unknown, amount: unknown): unknown {
  if (isNumber(value) && isNumber(amount)) {
    const distance = BigInt(checkCount(count(amount), 'a shift amount', 2 ** 20));
    return operator.startsWith('<') ? BigInt(value) << distance : BigInt(value) >> distance;
  }
  const [bits, by] = [integer(value, operator), amount as number];
  if (operator.startsWith('<')) return bits.shl(by);
  const isSigned = (typeOf(bits).kind as string) === 'sint';
  return operator === '>>' && isSigned ? bits.asUnsigned().shr(by).asSigned() : bits.shr(by);
}

function call(name: string, operands: unknown[]): unknown {
  const [value, cycles = 1] = operands;
  const past = <V extends Typed>(of: V): V => delayed(of, undefined, { name: 'past' }) as V;
  const functions: Record<string, (of: Typed) => unknown> = {
    $past: (of) =>
      range(checkCount(count(cycles), 'the number of cycles in $past', 4096, 1)).reduce(past, of),
    $rose: (of) =>
      toBits(of)
        .bit(0)
        .and(past(toBits(of).bit(0)).not()),
    $fell: (of) =>
      toBits(of)
        .bit(0)
        .not()
        .and(past(toBits(of).bit(0))),
    $stable: (of) => equal(of, past(of)),
    $changed: (of) => equal(of, past(of)).not(),
    $countones: (of) => popCount(toBits(of)),
    $onehot: (of) =>
      toBits(of)
        .orR()
        .and(atMostOne(toBits(of))),
    $onehot0: (of) => atMostOne(toBits(of)),
    $signed: (of) => toBits(of).asSigned(),
    $unsigned: toBits,
  };
  if (!Object.hasOwn(functions, name))
    fail(`the function '${name}' is not supported. There are ${Object.keys(functions).join(', ')}.`);
  if (operands.length > (name === '$past' ? 2 : 1)) fail(`${name} has too many arguments.`);
  return isTyped(value)
    ? functions[name](value)
    : fail(`${name} needs a signal, but got ${describe(value)}.`);
}

const atMostOne = (bits: UInt): Bool => (bits.width === 0 ? lit(bool, 1) : bits.and(bits.sub(1)).eq(0));
