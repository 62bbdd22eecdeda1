// Turns the words of a flat design into gates, as they are asked for.
import type { FlatDesign, Scope } from '../../netlist/flatten.js';
import type { Node, Operation } from '../../netlist/netlist.js';
import { evaluate } from '../../netlist/semantics.js';
import {
  and,
  bitsOfValue,
  choice,
  HIGH,
  isConstant,
  logic,
  LOW,
  mux,
  not,
  or,
  xor,
  type Gate,
} from './gates.js';

export class Blaster {
  private readonly words = new Map<number, Gate[]>();

  constructor(
    private readonly flat: FlatDesign,
    /** The clocks of a register or of an input of the top, and nothing for any other node. */
    private readonly clocksOfLeaf: (id: number) => bigint | undefined,
  ) {}

  /** Least significant first. */
  bitsOf(scope: Scope, node: Node): Gate[] {
    if (node.op === 'const') return bitsOfValue(node.width, node.value);
    const pending = [scope.base + node.id];
    for (let id; (id = pending.at(-1)) !== undefined;) {
      const missing = this.words.has(id) ? [] : this.missingOperands(id);
      for (const operand of missing) pending.push(operand);
      if (missing.length > 0) continue;
      pending.pop();
      if (!this.words.has(id)) this.words.set(id, this.blast(id));
    }
    return this.words.get(scope.base + node.id) ?? [];
  }

  private missingOperands(id: number): number[] {
    const missing: number[] = [];
    if (this.clocksOfLeaf(id) !== undefined) return missing;
    for (let nth = 0, from; (from = this.flat.dependency(id, nth)) !== undefined; nth++) {
      if (from >= 0 && !this.words.has(from)) missing.push(from);
    }
    return missing;
  }

  private blast(id: number): Gate[] {
    const scope = this.flat.scopeOf(id);
    const node = this.flat.nodeOf(id);
    const clocks = this.clocksOfLeaf(id);
    if (clocks !== undefined)
      return each(node.width, (bit) => ({ kind: 'leaf', inputs: [], clocks, id, bit }));
    if (node.op === 'signal') {
      const source = this.flat.sourceOf(scope, node);
      return source ? this.bitsOf(source.scope, source.node) : bitsOfValue(node.width, 0n);
    }
    const operands = node.args.map((operand) => this.bitsOf(scope, operand));
    // A memory is how a FIFO's data crosses, so only the address counts.
    return node.op === 'read' ? fill(node.width, logic(operands[0])) : operate(node, operands);
  }
}

const each = (width: number, make: (bit: number) => Gate): Gate[] =>
  Array.from({ length: width }, (_, bit) => make(bit));

const fill = (width: number, gate: Gate): Gate[] => new Array<Gate>(width).fill(gate);

/** The number that some bits make, if those that are not constant are all `rest`. */
function valueOf(bits: readonly Gate[], rest = LOW): bigint {
  const digits = bits.map((bit) => ((isConstant(bit) ? bit : rest) === HIGH ? '1' : '0'));
  return BigInt(`0b0${digits.reverse().join('')}`);
}

function operate(node: Operation, operands: Gate[][]): Gate[] {
  const { op, width } = node;
  const [a, b, c] = operands;
  const sign = op === 'sra' || op === 'sext' ? a[a.length - 1] : LOW;
  // prettier-ignore
  switch (op) {
    case 'not': return a.map(not);
    case 'and': return each(width, (i) => and(a[i], b[i]));
    case 'or': return each(width, (i) => or(a[i], b[i]));
    case 'xor': return each(width, (i) => xor(a[i], b[i]));
    case 'orR': return [a.reduce(or, LOW)];
    case 'andR': return [a.reduce(and, HIGH)];
    case 'slice': return a.slice(node.low, node.low + width);
    case 'cat': return operands.toReversed().flat();
    case 'sext': return each(width, (i) => a[i] ?? sign);
    case 'mux': return each(width, (i) => mux(a[0], b[i], c[i]));
    case 'select': return selection(width, a, operands.slice(1));
    case 'shl': return shift(a, b, -1, sign);
    case 'shr': case 'sra': return shift(a, b, 1, sign);
    default: return anyFunction(node, operands);
  }
}

function selection(width: number, index: Gate[], options: Gate[][]): Gate[] {
  if (index.every(isConstant)) return options[Number(valueOf(index))] ?? fill(width, LOW);
  const select = logic(index);
  return each(width, (i) =>
    choice(
      select,
      options.map((option) => option[i]),
    ),
  );
}

function shift(bits: Gate[], amount: Gate[], direction: 1 | -1, filler: Gate): Gate[] {
  if (!amount.every(isConstant)) return fill(bits.length, choice(logic(amount), [logic(bits)]));
  const offset = direction * Number(valueOf(amount));
  return each(bits.length, (i) => bits[i + offset] ?? filler);
}

/** A function of one bit, such as `x == 1`, is that bit, its opposite or a constant. */
function anyFunction(node: Operation, operands: Gate[][]): Gate[] {
  const whole = logic(operands.flat());
  if (whole.inputs.length > 1) return fill(node.width, whole);
  const resultIf = (level: Gate): Gate[] => {
    const values = operands.map((bits) => valueOf(bits, level));
    return bitsOfValue(node.width, evaluate(node.op, node.width, node.low, values, node.args));
  };
  const ifHigh = resultIf(HIGH);
  const ifLow = resultIf(LOW);
  return each(node.width, (i) => mux(whole.inputs[0] ?? LOW, ifHigh[i], ifLow[i]));
}
