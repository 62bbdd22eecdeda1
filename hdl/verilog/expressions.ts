// Writes nodes as Verilog expressions. Operands always have matching widths and stay unsigned, so Verilog's
// rules for sizing by context never change a value.
import type { MemoryNetlist, Node, Operation, OwnedNode, MemoryRead, Signal } from '../netlist/netlist.js';
import { memberName, ones } from '../netlist/semantics.js';
import { concatenation, literal, partSelect } from './syntax.js';

/** `top` is the outermost operator, or nothing for text that never needs parentheses. */
export interface Text {
  readonly text: string;
  readonly top?: string;
}

export interface Names {
  /** The text of a node that has been written already. */
  of(node: Node): Text;
  memory(memory: MemoryNetlist): string;
  /** The name of the constant for an enumeration's member. */
  member(signal: Signal, member: string): string;
}

const INFIX = { and: '&', or: '|', xor: '^', add: '+', sub: '-', mul: '*' } as const;
const REDUCTION = { orR: '|', andR: '&', xorR: '^' } as const;
const CHAINS = new Set(['&', '|', '^', '+']);
/** Simulators disagree on shift amounts that do not fit in an integer. */
const WIDEST_AMOUNT = 30;

export const addressWidth = ({ depth }: MemoryNetlist): number => Math.max(1, Math.ceil(Math.log2(depth)));

/** The operands that the node's text repeats or takes bits of, and that therefore need a name. */
export function namedOperands(node: Operation | MemoryRead): readonly Node[] {
  switch (node.op) {
    case 'slice':
    case 'sext':
    case 'select':
      return [node.args[0]];
    case 'divu':
    case 'divs':
    case 'remu':
    case 'rems':
      return node.args;
    case 'shl':
    case 'shr':
    case 'sra':
      return node.args[1].width > WIDEST_AMOUNT ? [node.args[1]] : [];
    case 'read':
      return needsAddressCheck(node.memory, node.args[0]) ? node.args : [];
    default:
      return [];
  }
}

export const needsAddressCheck = (memory: MemoryNetlist, address: Node): boolean =>
  2 ** address.width > memory.depth;

export const grouped = ({ text, top }: Text): string =>
  top === undefined || top === '~' ? text : `(${text})`;
const atom = ({ text, top }: Text): string => (top === undefined ? text : `(${text})`);

/** A memory word, and the test that its address is in range if it might not be. */
export function memoryWord(
  memory: MemoryNetlist,
  address: Node,
  names: Names,
): { word: string; inRange?: string } {
  const width = addressWidth(memory);
  const at = (index: string): string => `${names.memory(memory)}[${index}]`;
  if (address.op === 'const') {
    return address.value < memory.depth
      ? { word: at(literal(width, address.value)) }
      : { word: at(literal(width, 0n)), inRange: "1'b0" };
  }
  const { text } = names.of(address);
  const index =
    address.width < width
      ? `{${literal(width - address.width, 0n)}, ${text}}`
      : partSelect(text, address.width, 0, width);
  const inRange = needsAddressCheck(memory, address)
    ? `${text} < ${literal(address.width, BigInt(memory.depth))}`
    : undefined;
  // Inside an index, an operator would be free to carry into further bits.
  return {
    word: at(names.of(address).top !== undefined && address.width === width ? `{${index}}` : index),
    inRange,
  };
}

/** A value that is compared with or assigned to `peer`, whose member names it borrows. */
export function valueFor(peer: Node, value: Node, names: Names): Text {
  const member =
    peer.op === 'signal' &&
    value.op === 'const' &&
    value.width === peer.width &&
    memberName(peer.encoding, value.value);
  return typeof member === 'string' && peer.op === 'signal'
    ? { text: names.member(peer, member) }
    : names.of(value);
}

export function expression(node: Exclude<OwnedNode, Signal>, names: Names): Text {
  const { op, width, args } = node;
  const [a, b] = args.map((arg) => names.of(arg));
  const zero = literal(width, 0n);
  const infix = (symbol: string, left: string, right: string): Text => ({
    text: `${left} ${symbol} ${right}`,
    top: symbol,
  });
  const choice = (test: string, yes: string, no: string): Text => ({
    text: `${test} ? ${yes} : ${no}`,
    top: '?',
  });
  const signed = (symbol: string): string => `$unsigned($signed(${a.text}) ${symbol} $signed(${b.text}))`;
  const allOnes = (): string => literal(width, ones(width));

  // Icarus 11 gives 0 for some values of over 64 bits that are divided by 1.
  const unlessByOne = (quotient: string): string =>
    width > 64 ? `${b.text} == ${width}'d1 ? ${a.text} : ${quotient}` : quotient;
  switch (op) {
    case 'sub':
    case 'and':
    case 'or':
    case 'xor':
    case 'add':
    case 'mul': {
      const symbol = INFIX[op];
      return infix(symbol, a.top === symbol && CHAINS.has(symbol) ? a.text : grouped(a), grouped(b));
    }
    case 'not':
      return { text: `~${atom(a)}`, top: '~' };
    case 'eq':
      return infix('==', grouped(a), grouped(valueFor(args[0], args[1], names)));
    case 'ltu':
      return infix('<', grouped(a), grouped(b));
    case 'lts':
      return infix('<', `$signed(${a.text})`, `$signed(${b.text})`);
    case 'orR':
    case 'andR':
    case 'xorR':
      return { text: `${REDUCTION[op]}${atom(a)}`, top: 'reduce' };
    case 'divu':
      return choice(`${b.text} == ${zero}`, allOnes(), unlessByOne(`${a.text} / ${b.text}`));
    case 'remu':
      return choice(`${b.text} == ${zero}`, a.text, `${a.text} % ${b.text}`);
    // Dividing the most negative value by -1 overflows in simulators that use the host's division.
    case 'divs':
      return choice(
        `${b.text} == ${zero}`,
        allOnes(),
        `${b.text} == ${allOnes()} ? ${zero} - ${a.text} : ${unlessByOne(signed('/'))}`,
      );
    case 'rems':
      return choice(`${b.text} == ${zero}`, a.text, `${b.text} == ${allOnes()} ? ${zero} : ${signed('%')}`);
    case 'shl':
    case 'shr':
    case 'sra': {
      const amount = shiftAmount(args[1], b, width);
      return op === 'sra'
        ? { text: `$unsigned($signed(${a.text}) >>> ${amount})` }
        : infix(op === 'shl' ? '<<' : '>>', grouped(a), amount);
    }
    case 'slice':
      return { text: partSelect(a.text, args[0].width, node.low, width) };
    case 'cat':
      return { text: concatenation(args.map((arg) => names.of(arg).text)) };
    case 'sext':
      return { text: signExtension(a.text, args[0].width, width) };
    case 'mux': {
      const otherwise = names.of(args[2]);
      return choice(grouped(a), grouped(b), otherwise.top === '?' ? otherwise.text : grouped(otherwise));
    }
    case 'select':
      return {
        text: selection(
          a.text,
          args[0].width,
          args.slice(1).map((arg) => grouped(names.of(arg))),
          zero,
        ),
        top: '?',
      };
    case 'read': {
      const { word, inRange } = memoryWord(node.memory, args[0], names);
      return inRange ? choice(inRange, word, zero) : { text: word };
    }
  }
}

function shiftAmount(amount: Node, written: Text, width: number): string {
  if (amount.op === 'const') return String(amount.value < width ? amount.value : width);
  if (amount.width <= WIDEST_AMOUNT) return grouped(written);
  const low = partSelect(written.text, amount.width, 0, WIDEST_AMOUNT - 1);
  return `{|${partSelect(written.text, amount.width, WIDEST_AMOUNT - 1, amount.width - WIDEST_AMOUNT + 1)}, ${low}}`;
}

function signExtension(name: string, from: number, to: number): string {
  const sign = partSelect(name, from, from - 1, 1);
  const copies: string[] = [];
  // Verilator takes a longer replication for a mistake.
  for (let left = from === 1 ? to : to - from; left > 0; left -= 8192)
    copies.push(`{${Math.min(left, 8192)}{${sign}}}`);
  return from === 1 && copies.length === 1
    ? copies[0]
    : concatenation(from === 1 ? copies : [...copies, name]);
}

/** A chain of tests for a few options, and a tree over the index's ranges for many. */
function selection(index: string, indexWidth: number, options: readonly string[], zero: string): string {
  const number = (value: number): string => literal(indexWidth, BigInt(value));
  const choose = (first: number, end: number, fallback?: string): string => {
    if (end - first > 32) {
      const middle = (first + end) >> 1;
      return `${index} < ${number(middle)} ? (${choose(first, middle)}) :\n    (${choose(middle, end, fallback)})`;
    }
    const tested = options.slice(first, fallback === undefined ? end - 1 : end);
    const cases = tested.map((option, i) => `${index} == ${number(first + i)} ? ${option} :`);
    return [...cases, fallback ?? options[end - 1]].join(cases.length > 1 ? '\n    ' : ' ');
  };
  return choose(0, options.length, options.length < 2 ** indexWidth ? zero : undefined);
}
