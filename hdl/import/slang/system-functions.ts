// System functions and tasks, and the methods of enumerations and arrays.
import type { Node } from '../../netlist/netlist.js';
import { makeFree } from '../circuit/free-values.js';
import * as logic from '../circuit/logic.js';
import { any, constant, isConstant, not, number, resize, slice, zeros } from '../circuit/logic.js';
import { bitsOfText, numberOf, realConstant } from './constants.js';
import { Unsupported, type Block } from './context.js';
import { loadMemory } from './memory-files.js';
import { constantText, formatArguments, isMessageTask, runMessageTask } from './messages.js';
import { atStart, callSampled, isSampledFunction } from './sampled.js';
import { foreignCall, giveOutput } from './subroutines.js';
import type { Expression, ExpressionOf } from './tree.js';
import { lengthOf } from './types.js';

type Call = ExpressionOf<'Call'>;

function countOnes(value: Node): Node {
  if (value.width === 1) return value;
  const half = value.width >> 1;
  const width = value.width.toString(2).length;
  const counts = [slice(value, 0, half), slice(value, half, value.width - half)].map(countOnes);
  return logic.add(resize(counts[0], width), resize(counts[1], width));
}

const lessOne = (value: Node): Node => logic.sub(value, number(value.width, 1));
const atMostOne = (value: Node): Node => not(any(logic.and(value, lessOne(value))));

function ceilLog2(value: Node): Node {
  const below = lessOne(value);
  let result: Node = zeros(32);
  for (let bit = 0; bit < value.width; bit++)
    result = logic.mux(slice(below, bit, 1), number(32, bit + 1), result);
  return logic.mux(any(value), result, zeros(32));
}

const OF_BITS: Record<string, ((value: Node) => Node) | undefined> = {
  $signed: (value) => value,
  $unsigned: (value) => value,
  $realtobits: (value) => value,
  $bitstoreal: (value) => value,
  $clog2: ceilLog2,
  $countones: countOnes,
  $onehot: (value) => logic.and(any(value), atMostOne(value)),
  $onehot0: atMostOne,
};

// prettier-ignore
const OF_REALS: Record<string, ((...values: number[]) => number) | undefined> = {
  $sin: Math.sin, $cos: Math.cos, $tan: Math.tan,
  $asin: Math.asin, $acos: Math.acos, $atan: Math.atan, $atan2: Math.atan2,
  $sinh: Math.sinh, $cosh: Math.cosh, $tanh: Math.tanh,
  $asinh: Math.asinh, $acosh: Math.acosh, $atanh: Math.atanh,
  $exp: Math.exp, $ln: Math.log, $log10: Math.log10, $pow: Math.pow, $sqrt: Math.sqrt, $hypot: Math.hypot,
  $floor: Math.floor, $ceil: Math.ceil, $rtoi: Math.trunc, $itor: Number,
};

const REDUCTIONS: Record<string, ((a: Node, b: Node) => Node) | undefined> = {
  sum: logic.add,
  product: (a, b) => logic.apply('mul', a.width, [a, b]),
  and: logic.and,
  or: logic.or,
  xor: logic.xor,
};

/** They steer a simulator's own output, and change no value. */
const WITHOUT_EFFECT = /^\$(dump\w*|timeformat|printtimescale|fflush|fclose|monitoro(n|ff))$/;

function realFunction(block: Block, call: Call, compute: (...values: number[]) => number): Node {
  const values = (call.arguments ?? []).map(
    (argument) => numberOf(block.value(argument), block.typeOf(argument)) ?? NaN,
  );
  if (values.some(Number.isNaN)) return block.unknown(call, 'a real number that is not constant');
  const result = compute(...values);
  const type = block.typeOf(call);
  return type.kind === 'real'
    ? realConstant(result)
    : number(type.width, Number.isFinite(result) ? result : 0);
}

function countBits(block: Block, [subject, ...states]: readonly Expression[]): Node {
  const value = block.value(subject);
  const counts = (wanted: string): boolean => states.some(({ constant: text = '' }) => text.endsWith(wanted));
  const ones = resize(countOnes(value), 32);
  return logic.add(
    counts('1') ? ones : zeros(32),
    counts('0') ? logic.sub(number(32, value.width), ones) : zeros(32),
  );
}

function method(block: Block, call: Call): Node | undefined {
  const [subject, step] = call.arguments ?? [];
  const type = call.arguments && call.iterExpr === undefined ? block.typeOf(subject) : undefined;
  const reduce = REDUCTIONS[call.subroutine];
  if (type?.kind === 'array' && reduce) {
    const value = block.value(subject);
    const { width } = type.element;
    return Array.from({ length: lengthOf(type.range) }, (_, i) => slice(value, i * width, width)).reduce(
      (a, b) => reduce(a, b),
    );
  }
  const distance = (step as Expression | undefined) ? block.value(step) : logic.TRUE;
  if (type?.kind !== 'enum' || !/^(next|prev)$/.test(call.subroutine) || !isConstant(distance))
    return undefined;
  const codes = [...type.members.values()].map((code) => constant(type.width, code));
  const offset = (call.subroutine === 'next' ? 1 : -1) * Number(distance.value % BigInt(codes.length));
  const value = block.value(subject);
  const neighbour = (i: number): Node => codes[(i + offset + codes.length) % codes.length];
  return codes.reduce<Node>(
    (rest, code, i) => logic.mux(logic.equal(value, code), neighbour(i), rest),
    zeros(type.width),
  );
}

function formatted(block: Block, call: Call, parts: readonly Expression[], width: number): Node {
  const text = constantText(formatArguments(block, parts));
  return text === undefined
    ? resize(block.unknown(call, 'a string that is not constant'), width)
    : number(width, bitsOfText(text));
}

function freeValue(block: Block, name: string, width: number): Node {
  const net = block.circuit.addNet({
    name,
    width,
    instance: block.scope.instance,
    site: block.siteOf(block.current),
    hidden: true,
  });
  makeFree(block.circuit, net, name === 'anyconst');
  return net.signal;
}

export function callSystem(block: Block, call: Call): Node {
  const { subroutine: name, arguments: given = [] } = call;
  const { width } = block.typeOf(call);
  const ofBits = OF_BITS[name];
  const ofReals = OF_REALS[name];
  if (ofBits) return resize(ofBits(block.value(given[0])), width);
  if (ofReals) return realFunction(block, call, ofReals);
  if (isSampledFunction(name)) return callSampled(block, call);

  switch (name) {
    case '$isunknown':
      block.lookedForX = true;
      return logic.FALSE;
    case '$countbits':
      return countBits(block, given);
    case '$sformatf':
    case '$psprintf':
      return formatted(block, call, given, width);
    case '$sformat':
    case '$swrite':
      giveOutput(block, given[0], formatted(block, call, given.slice(1), block.typeOf(given[0]).width));
      return zeros(width);
    case '$test$plusargs':
    case '$value$plusargs':
      block.notice({}, 'the source asks for plus-arguments, and is given none.');
      return zeros(width);
    case '$initstate':
      return atStart(block);
    case '$anyconst':
    case '$anyseq':
      return freeValue(block, name.slice(1), width);
    case '$readmemh':
    case '$readmemb':
      loadMemory(block, call);
      return zeros(width);
    case '$cast':
      throw new Unsupported('$cast', call);
  }
  if (isMessageTask(name)) runMessageTask(block, call);
  else if (!WITHOUT_EFFECT.test(name)) return method(block, call) ?? foreignCall(block, call, name);
  return zeros(width);
}
