// Expressions, as `{ text, width }` with the width that each has by itself. None can give X.
import { times } from './scope.js';
import { selectFrom, someBits } from './selects.js';

/** Verilator multiplies and divides only so wide. */
const WIDEST = 128;

const flag = (text) => ({ text, width: 1 });
const widest = (...parts) => Math.max(...parts.map(({ width }) => width));

export function sizedLiteral(scope, width = scope.width()) {
  const top = 1n << BigInt(width - 1);
  const value = scope.chance(0.3) ? scope.pick(0n, 1n, top, 2n * top - 1n) : scope.random.bits(width);
  const [letter, radix] = scope.pick(['h', 16], ['d', 10], width < 12 ? ['b', 2] : ['o', 8]);
  return { text: `${width}'${scope.signed() ? 's' : ''}${letter}${value.toString(radix)}`, width };
}

function literal(scope) {
  const unsized = (text) => ({ text, width: 32 });
  if (scope.inConcatenation) return sizedLiteral(scope);
  return scope.choose(
    [8, () => sizedLiteral(scope)],
    [6, () => unsized(String(scope.random.below(scope.pick(4, 20, 300))))],
    [2, () => unsized(`(-${scope.between(1, 130)})`)],
    [1, () => unsized(`'h${scope.random.below(4096).toString(16)}`)],
    [2 * scope.isFull, () => flag(scope.pick("'0", "'1"))],
  );
}

/** A pattern for `casez`, `==?` or `inside`. */
export function wildcard(scope, width) {
  return `${width}'b${times(width, () => scope.pick('0', '1', '?')).join('')}`;
}

/** A member of a set of values of this width. */
export function setMember(scope, width) {
  const [low, high] = times(2, () => scope.random.below(2 ** width)).sort((a, b) => a - b);
  // Verilator cannot work out a range while it elaborates.
  const range = scope.inConstantFunction ? high : `[${width}'d${low}:${width}'d${high}]`;
  return scope.pick(`${width}'d${low}`, range, wildcard(scope, width));
}

function operand(scope) {
  const { variables, readers } = scope;
  return scope.choose(
    [2, () => literal(scope)],
    [8 * (variables.length > 0), () => selectFrom(scope, scope.pick(...variables))],
    [4 * (readers.length > 0), () => scope.pick(...readers)(scope.inner({ readers: [] }))],
  );
}

/** An expression that may stand between braces. */
export function sizedExpression(scope, depth) {
  return expression(scope.inner({ inConcatenation: true }), depth);
}

/** One bit that is often true and often false. */
export function condition(scope, depth = 1) {
  const compare = (operator, make) => `(${make()} ${operator} ${make()})`;
  const width = scope.between(2, 4);
  const set = () => times(scope.between(1, 3), () => setMember(scope, width)).join(', ');
  return scope.choose(
    [4, () => someBits(scope, 1)],
    [5, () => compare(scope.pick('<', '<=', '>', '>='), () => expression(scope, depth).text)],
    [2, () => compare(scope.pick('==', '!=', '===', '!=='), () => someBits(scope, scope.between(1, 3)))],
    [1, () => compare(scope.pick('==', '!='), () => expression(scope, depth).text)],
    [2, () => `(${scope.pick('&', '|', '^', '~&', '~|', '~^', '!')}${expression(scope, depth).text})`],
    [2 * (depth > 0), () => compare(scope.pick('&&', '||'), () => condition(scope, depth - 1))],
    [2 * scope.isFull, () => `(${someBits(scope, width)} inside {${set()}})`],
    [scope.isFull, () => `(${someBits(scope, width)} ${scope.pick('==?', '!=?')} ${wildcard(scope, width)})`],
  );
}

function binary(scope, depth) {
  const left = expression(scope, depth);
  const right = expression(scope, depth);
  const operator = scope.pick('+', '+', '+', '-', '-', '*', '&', '|', '^', '^', '~^');
  return { text: `(${left.text} ${operator} ${right.text})`, width: widest(left, right) };
}

function division(scope, depth) {
  const left = expression(scope, depth);
  const right = expression(scope, 0);
  const divisor = scope.pick(`(${right.text} | 3'sd2)`, `5'sd${scope.between(1, 15)}`, "4'd10", "(-5'sd3)");
  return {
    text: `(${left.text} ${scope.pick('/', '%')} ${divisor})`,
    width: Math.max(widest(left, right), 5),
  };
}

function shift(scope, depth) {
  const { text, width } = expression(scope, depth);
  const amount = scope.choose(
    [4, () => scope.between(0, Math.min(width, 9))],
    [4, () => someBits(scope, scope.between(1, 4))],
    [1, () => `$signed(${someBits(scope, 3)})`],
    [1, () => `(${someBits(scope, 2)} + ${someBits(scope, 2)})`],
    [1, () => someBits(scope, 7)],
  );
  return { text: `(${text} ${scope.pick('<<', '>>', '>>>', '>>>', '<<<')} ${amount})`, width };
}

function power(scope) {
  const base = sizedExpression(scope, 0);
  return scope.choose(
    [1, () => ({ text: `(8'd2 ** ${someBits(scope, 3)})`, width: 8 })],
    [1, () => ({ text: `(${base.text} ** 3'sd${scope.between(2, 3)})`, width: base.width })],
  );
}

function conditional(scope, depth) {
  const test = scope.chance(0.85) ? condition(scope, depth) : expression(scope, 0).text;
  const yes = expression(scope, depth);
  const no = expression(scope, depth);
  return { text: `(${test} ? ${yes.text} : ${no.text})`, width: widest(yes, no) };
}

function concatenation(scope, depth) {
  const parts = times(scope.between(1, 3), () => sizedExpression(scope, depth));
  const text = `{${parts.map((part) => part.text).join(', ')}}`;
  const width = parts.reduce((sum, part) => sum + part.width, 0);
  const copies = scope.pick(1, 1, 2, 3);
  if (width * copies > WIDEST) return parts[0];
  return { text: copies === 1 ? text : `{${copies}${text}}`, width: width * copies };
}

function cast(scope, depth) {
  const { text, width } = sizedExpression(scope, depth);
  const size = scope.width();
  const [type, typeWidth] = scope.pick(['int', 32], ['byte', 8], ['shortint', 16], ['longint', 64]);
  return scope.choose(
    [4, () => ({ text: `${scope.pick('$signed', '$signed', '$unsigned')}(${text})`, width })],
    [4 * scope.isFull, () => ({ text: `${size}'(${text})`, width: size })],
    [2 * scope.isFull, () => ({ text: `${scope.pick('signed', 'unsigned')}'(${text})`, width })],
    [2 * scope.isFull, () => ({ text: `${type}'(${text})`, width: typeWidth })],
  );
}

function systemFunction(scope) {
  const bits = someBits(scope, scope.between(2, 9));
  const integer = (text) => ({ text, width: 32 });
  return scope.choose(
    [1, () => integer(`$clog2(${scope.between(1, 70)})`)],
    [scope.isFull, () => integer(`$bits(${sizedExpression(scope, 1).text})`)],
    [2 * scope.isFull, () => integer(`$countones(${bits})`)],
    [2 * scope.isFull, () => flag(`${scope.pick('$onehot', '$onehot0')}(${bits})`)],
  );
}

export function expression(scope, depth = 2) {
  if (depth === 0) return operand(scope);
  const unary = () => {
    const { text, width } = expression(scope, depth - 1);
    return { text: `(${scope.pick('-', '~', '~', '+')}${text})`, width };
  };
  return scope.choose(
    [8, () => operand(scope)],
    [20, () => binary(scope, depth - 1)],
    [4, unary],
    [2, () => division(scope, depth - 1)],
    [7, () => shift(scope, depth - 1)],
    [1, () => power(scope)],
    [5, () => conditional(scope, depth - 1)],
    [5, () => concatenation(scope, depth - 1)],
    [3, () => flag(condition(scope, depth - 1))],
    [6, () => cast(scope, depth - 1)],
    [2, () => systemFunction(scope)],
  );
}
