// Makes nodes for imported logic. Source code computes the same thing many times and moves bits about without
// changing them, so equal operations share one node, and whatever is plain at once is folded.
import type { Constant, ModuleNetlist, Node, Operation, Operator } from '../../netlist/netlist.js';
import { constant, FALSE, isConstant, operation, TRUE } from '../../netlist/nodes.js';
import { ones } from '../../netlist/semantics.js';

export { constant, FALSE, isConstant, TRUE };

export const zeros = (width: number): Constant => constant(width, 0n);
export const allOnes = (width: number): Constant => constant(width, ones(width));
export const number = (width: number, value: number | bigint): Constant =>
  constant(width, BigInt.asUintN(width, BigInt(value)));
export const isZero = (node: Node): boolean => node.op === 'const' && node.value === 0n;
export const isAllOnes = (node: Node): boolean => node.op === 'const' && node.value === ones(node.width);
export const same = (a: Node, b: Node): boolean =>
  a === b || (a.op === 'const' && b.op === 'const' && a.value === b.value && a.width === b.width);

const shared = new WeakMap<ModuleNetlist, Map<string, Node>>();

function make(op: Operator, width: number, args: readonly Node[], low = 0): Node {
  const owner = args.find((arg) => arg.op !== 'const')?.owner;
  if (!owner) return operation(op, width, args, low);
  let nodes = shared.get(owner);
  if (!nodes) shared.set(owner, (nodes = new Map<string, Node>()));
  let key = `${op} ${width} ${low}`;
  for (const arg of args)
    key += arg.op === 'const' ? ` ${arg.width}'${arg.value.toString(32)}` : ` ${arg.id}`;
  let node = nodes.get(key);
  if (!node) nodes.set(key, (node = operation(op, width, args, low)));
  return node;
}

export const not = (node: Node): Node => (node.op === 'not' ? node.args[0] : make('not', node.width, [node]));

export function and(a: Node, b: Node): Node {
  if (isZero(a) || isAllOnes(b) || a === b) return a;
  return isZero(b) || isAllOnes(a) ? b : make('and', a.width, [a, b]);
}

export function or(a: Node, b: Node): Node {
  if (isZero(b) || isAllOnes(a) || a === b) return a;
  return isZero(a) || isAllOnes(b) ? b : make('or', a.width, [a, b]);
}

export function xor(a: Node, b: Node): Node {
  if (isZero(b)) return a;
  return isZero(a) ? b : make('xor', a.width, [a, b]);
}

export function add(a: Node, b: Node): Node {
  if (isZero(b)) return a;
  return isZero(a) ? b : make('add', a.width, [a, b]);
}

export const sub = (a: Node, b: Node): Node => (isZero(b) ? a : make('sub', a.width, [a, b]));
export const negate = (node: Node): Node => sub(zeros(node.width), node);

/** High if any bit is. */
export function any(node: Node): Node {
  if (node.width <= 1) return node.width === 0 ? FALSE : node;
  if (node.op === 'sext') return any(node.args[0]);
  if (node.op === 'cat' && node.args.some(isConstant)) {
    const isSet = node.args.some((part) => isConstant(part) && part.value !== 0n);
    return isSet ? TRUE : any(cat(node.args.filter((part) => !isConstant(part))));
  }
  return make('orR', 1, [node]);
}

export function equal(a: Node, b: Node): Node {
  if (a === b) return TRUE;
  if (isConstant(a) && !isConstant(b)) return equal(b, a);
  if (isConstant(b) && a.op === 'cat' && isConstant(a.args[0])) {
    const rest = a.width - a.args[0].width;
    const canMatch = b.value >> BigInt(rest) === a.args[0].value;
    return canMatch ? equal(slice(a, 0, rest), slice(b, 0, rest)) : FALSE;
  }
  if (a.width === 1 && isConstant(b)) return b.value === 1n ? a : not(a);
  return make('eq', 1, [a, b]);
}

export const less = (a: Node, b: Node, signed: boolean): Node => make(signed ? 'lts' : 'ltu', 1, [a, b]);

export function mux(condition: Node, ifTrue: Node, ifFalse: Node): Node {
  if (isConstant(condition)) return condition.value === 1n ? ifTrue : ifFalse;
  if (same(ifTrue, ifFalse)) return ifTrue;
  if (condition.op === 'not') return mux(condition.args[0], ifFalse, ifTrue);
  if (ifTrue.op === 'mux' && ifTrue.args[0] === condition) return mux(condition, ifTrue.args[1], ifFalse);
  if (ifFalse.op === 'mux' && ifFalse.args[0] === condition) return mux(condition, ifTrue, ifFalse.args[2]);
  if (ifTrue.width === 1 && isConstant(ifTrue) && isConstant(ifFalse))
    return ifTrue.value === 1n ? condition : not(condition);
  return make('mux', ifTrue.width, [condition, ifTrue, ifFalse]);
}

/** 0 when the index is out of range. */
export function select(index: Node, options: readonly Node[]): Node {
  const { width } = options[0];
  if (isConstant(index)) return options[Number(index.value)] ?? zeros(width);
  if (index.width === 1) return mux(index, options[1] ?? zeros(width), options[0]);
  return make('select', width, [index, ...options.slice(0, 2 ** index.width)]);
}

export function shift(op: 'shl' | 'shr' | 'sra', value: Node, amount: Node): Node {
  const { width } = value;
  if (!isConstant(amount))
    return isZero(value) ? value : make(op, width, [value, withoutLeadingZeros(amount)]);
  const distance = amount.value > width ? width : Number(amount.value);
  if (op === 'shl') return cat([slice(value, 0, width - distance), zeros(distance)]);
  const dropped = op === 'sra' ? Math.min(distance, width - 1) : distance;
  return resize(slice(value, dropped, width - dropped), width, op === 'sra');
}

export function withoutLeadingZeros(node: Node): Node {
  return node.op === 'cat' && isZero(node.args[0]) ? slice(node, 0, node.width - node.args[0].width) : node;
}

export function resize(node: Node, width: number, signed = false): Node {
  if (width <= node.width) return slice(node, 0, width);
  if (!signed || node.width === 0 || isZero(signOf(node))) return cat([zeros(width - node.width), node]);
  return make('sext', width, [node.op === 'sext' ? node.args[0] : node]);
}

export const signOf = (node: Node): Node => slice(node, node.width - 1, 1);

export function slice(node: Node, low: number, width: number): Node {
  if (width === node.width) return node;
  if (width === 0) return zeros(0);
  if (node.op === 'const') return constant(width, BigInt.asUintN(width, node.value >> BigInt(low)));
  if (node.op === 'slice') return slice(node.args[0], node.low + low, width);
  if (node.op === 'cat') return sliceOfParts(node, low, width);
  if (node.op === 'sext') {
    const [inner] = node.args;
    const start = Math.min(low, inner.width - 1);
    return resize(slice(inner, start, Math.min(width, inner.width - start)), width, true);
  }
  return make('slice', width, [node], low);
}

/** The lowest bit of each part of a concatenation. */
const partStarts = new WeakMap<Node, number[]>();

function sliceOfParts(node: Operation, low: number, width: number): Node {
  let starts = partStarts.get(node);
  if (!starts) {
    let next = node.width;
    partStarts.set(node, (starts = node.args.map((part) => (next -= part.width))));
  }
  const end = low + width;
  const parts: Node[] = [];
  for (let i = firstWhere(starts.length, (at) => starts[at] < end); i < starts.length; i++) {
    const from = Math.max(low, starts[i]);
    const to = Math.min(end, starts[i] + node.args[i].width);
    if (to <= from) break;
    parts.push(slice(node.args[i], from - starts[i], to - from));
  }
  return cat(parts);
}

/** The first index at which a test holds that, once true, stays true. */
export function firstWhere(count: number, holds: (index: number) => boolean): number {
  let low = 0;
  for (let high = count; low < high;) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Most significant first. */
export function cat(given: readonly Node[]): Node {
  if (given.length === 1) return given[0];
  const parts: Node[] = [];
  let width = 0;
  for (const whole of given) {
    width += whole.width;
    for (const part of whole.op === 'cat' ? whole.args : [whole]) {
      if (part.width === 0) continue;
      const joined = parts.length > 0 ? join(parts[parts.length - 1], part) : undefined;
      if (joined) parts[parts.length - 1] = joined;
      else parts.push(part);
    }
  }
  return parts.length > 1 ? make('cat', width, parts) : (parts.at(0) ?? zeros(0));
}

function join(high: Node, low: Node): Node | undefined {
  const width = high.width + low.width;
  if (isConstant(high) && isConstant(low))
    return constant(width, (high.value << BigInt(low.width)) | low.value);
  if (high.op !== 'slice' || low.op !== 'slice') return undefined;
  const areNeighbours = high.args[0] === low.args[0] && high.low === low.low + low.width;
  return areNeighbours ? slice(low.args[0], low.low, width) : undefined;
}

export function repeat(node: Node, count: number): Node {
  if (count === 0) return zeros(0);
  return node.width === 1 ? resize(node, count, true) : cat(new Array<Node>(count).fill(node));
}

const DEEPEST_CHOICE = 40;

/** A slice that is taken before any choice between whole structs, so that one field does not depend on the others. */
export function field(node: Node, low: number, width: number, depth = 0): Node {
  const isChoice = node.op === 'mux' || node.op === 'select';
  if (!isChoice || width === node.width || depth === DEEPEST_CHOICE) return slice(node, low, width);
  const [chooser, ...options] = node.args;
  const fields = options.map((option) => field(option, low, width, depth + 1));
  return node.op === 'mux' ? mux(chooser, fields[0], fields[1]) : select(chooser, fields);
}

/** Any operation, folded like those above. */
export function apply(op: Operator, width: number, args: readonly Node[], low = 0): Node {
  const [a, b, c] = args;
  // prettier-ignore
  switch (op) {
    case 'not': return not(a);
    case 'and': return and(a, b);
    case 'or': return or(a, b);
    case 'xor': return xor(a, b);
    case 'add': return add(a, b);
    case 'sub': return sub(a, b);
    case 'mul': return args.find(isZero) ?? make(op, width, args);
    case 'shl': case 'shr': case 'sra': return shift(op, a, b);
    case 'eq': return equal(a, b);
    case 'orR': return any(a);
    case 'andR': case 'xorR': return a.width === 1 ? a : make(op, 1, args);
    case 'slice': return slice(a, low, width);
    case 'cat': return cat(args);
    case 'sext': return resize(a, width, true);
    case 'mux': return mux(a, b, c);
    case 'select': return select(a, args.slice(1));
    default: return make(op, width, args);
  }
}

/** Verilog's division gives X for a divisor of 0, and so 0 here. */
export function divide(op: 'divu' | 'divs' | 'remu' | 'rems', a: Node, b: Node): Node {
  return mux(any(b), make(op, a.width, [a, b]), zeros(a.width));
}

export function power(base: Node, baseSigned: boolean, exponent: Node, exponentSigned: boolean): Node {
  const one = number(base.width, 1);
  const bits = isConstant(exponent) ? exponent.value.toString(2).length : withoutLeadingZeros(exponent).width;
  let result: Node = one;
  let square = base;
  for (let bit = 0; bit < bits; bit++) {
    result = mux(slice(exponent, bit, 1), apply('mul', base.width, [result, square]), result);
    square = apply('mul', base.width, [square, square]);
  }
  // Only 1 and -1 have a negative power that is not a fraction.
  const isUnit = or(equal(base, one), baseSigned ? apply('andR', 1, [base]) : FALSE);
  return exponentSigned ? mux(and(signOf(exponent), not(isUnit)), zeros(base.width), result) : result;
}
