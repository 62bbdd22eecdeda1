// The one class behind every integer and enumeration value. values.ts documents its methods.
import { inspect } from 'node:util';
import type { Node, Operator } from '../netlist/netlist.js';
import * as nodes from '../netlist/nodes.js';
import { noteComparison, type Comparison } from './comparisons.js';
import { fail, watchMemory } from './context.js';
import { nodeOf, operandNode, quotedName, unsignedNode, type Place, type ScalarParts } from './operands.js';
import { assign, indexedPlace, offsetPlace } from './places.js';
import { bool, checkCount, checkType, describe, isTyped, sint, typeName, uint } from './types.js';
import { TYPE, type ScalarType, type Type, type Writable } from './typing.js';
import type { Bool, UInt } from './values.js';
import { LIMITS } from '../limits.js';

export class ScalarValue implements ScalarParts {
  readonly [TYPE]: ScalarType;

  constructor(
    type: ScalarType,
    readonly node: Node,
    readonly place?: Place,
  ) {
    this[TYPE] = type;
    watchMemory();
  }

  get width(): number {
    return this.node.width;
  }

  /** A slip that comes from testbenches, where handles have one. */
  get value(): never {
    return fail(
      `${quotedName(this) ?? 'a signal'} has no .value while hardware is built. Use the signal itself, as in x.eq(3).`,
    );
  }

  set value(_: unknown) {
    fail(`${quotedName(this) ?? 'a signal'} has no .value while hardware is built. Drive it with .set().`);
  }

  /** A slip that comes from other languages, and would quietly do nothing. */
  set next(_: unknown) {
    fail(`${quotedName(this) ?? 'a signal'} has no .next. Drive it with .set().`);
  }

  set(value: unknown): void {
    assign(this as object as Writable, value);
  }

  as(type: Type): ScalarValue {
    operandNode(checkType(type, 'as()') as ScalarType, this, () => 'as()');
    return this;
  }

  eq(other: unknown): ScalarValue {
    return new ScalarValue(bool, nodes.operation('eq', 1, [nodeOf(this), this.compared('eq', other)]));
  }

  ne(other: unknown): ScalarValue {
    return new ScalarValue(
      bool,
      nodes.not(nodes.operation('eq', 1, [nodeOf(this), this.compared('ne', other)])),
    );
  }

  is(...members: unknown[]): ScalarValue {
    const matches = members.map((member) =>
      nodes.operation('eq', 1, [nodeOf(this), this.operand('is', member)]),
    );
    return new ScalarValue(bool, matches.reduce(nodes.or, nodes.FALSE));
  }

  add(other: unknown): ScalarValue {
    return this.binary('add', 'add', other);
  }
  sub(other: unknown): ScalarValue {
    return this.binary('sub', 'sub', other);
  }
  and(other: unknown): ScalarValue {
    return this.binary('and', 'and', other);
  }
  or(other: unknown): ScalarValue {
    return this.binary('or', 'or', other);
  }
  xor(other: unknown): ScalarValue {
    return this.binary('xor', 'xor', other);
  }
  div(other: unknown): ScalarValue {
    return this.binary('div', this.signed ? 'divs' : 'divu', other);
  }
  rem(other: unknown): ScalarValue {
    return this.binary('rem', this.signed ? 'rems' : 'remu', other);
  }
  not(): ScalarValue {
    return this.like(nodes.not(this.integer('not')));
  }
  neg(): ScalarValue {
    return this.like(
      nodes.operation('sub', this.width, [nodes.constant(this.width, 0n), this.integer('neg')]),
    );
  }
  shl(amount: unknown): ScalarValue {
    return this.shift('shl', amount);
  }
  shr(amount: unknown): ScalarValue {
    return this.shift(this.signed ? 'sra' : 'shr', amount);
  }
  lt(other: unknown): ScalarValue {
    return this.less(this.integer('lt'), this.compared('lt', other));
  }
  gt(other: unknown): ScalarValue {
    return this.less(this.compared('gt', other), this.integer('gt'));
  }
  le(other: unknown): ScalarValue {
    return this.less(this.compared('le', other), this.integer('le')).not();
  }
  ge(other: unknown): ScalarValue {
    return this.less(this.integer('ge'), this.compared('ge', other)).not();
  }
  orR(): ScalarValue {
    return this.reduce('orR');
  }
  andR(): ScalarValue {
    return this.reduce('andR');
  }
  xorR(): ScalarValue {
    return this.reduce('xorR');
  }
  zext(width: number): ScalarValue {
    return this.widen('zext', width);
  }
  sext(width: number): ScalarValue {
    return this.widen('sext', width);
  }
  asSigned(): ScalarValue {
    return new ScalarValue(sint(this.width), this.integer('asSigned'));
  }
  asUnsigned(): ScalarValue {
    return new ScalarValue(uint(this.width), this.integer('asUnsigned'));
  }

  addWide(other: unknown): ScalarValue {
    return this.widened('add', this.width + 1, this.integer('addWide'), this.operand('addWide', other));
  }

  mul(other: unknown): ScalarValue {
    const type = isTyped(other) ? this.typeOfWidth(other[TYPE].width) : this[TYPE];
    const factor = operandNode(type, other, () => this.purpose('mul'));
    return this.widened('mul', this.width + factor.width, this.integer('mul'), factor);
  }

  trunc(width: number): ScalarValue {
    if (checkCount(width, 'the width in trunc()', LIMITS.width) > this.width) {
      fail(`trunc(${width}) cannot widen ${this.label()}. Use .zext(${width}) or .sext(${width}).`);
    }
    return this.like(nodes.slice(this.integer('trunc'), 0, width));
  }

  slice(high: number, low: number): ScalarValue {
    if (
      !Number.isInteger(high) ||
      !Number.isInteger(low) ||
      low < 0 ||
      high < low - 1 ||
      high >= this.width
    ) {
      const hint = high < low ? 'The high bit comes first.' : `Its bits are ${this.width - 1} down to 0.`;
      fail(`slice(${describe(high)}, ${describe(low)}) is out of range for ${this.label()}. ${hint}`);
    }
    const width = high - low + 1;
    return new ScalarValue(
      uint(width),
      nodes.slice(this.integer('slice'), low, width),
      offsetPlace(this.place, low),
    );
  }

  bit(index: unknown): ScalarValue {
    const [whole, at] = [this.integer('bit'), unsignedNode(index, 'the index of a bit')];
    if (typeof index === 'number') {
      if (index >= this.width) fail(`bit(${index}) is out of range for ${this.label()}.`);
      return this.slice(index, index);
    }
    const place = indexedPlace(at, this.width, (i) => offsetPlace(this.place, i));
    const read =
      this.width === 0 ? nodes.FALSE : nodes.slice(nodes.operation('shr', this.width, [whole, at]), 0, 1);
    return new ScalarValue(bool, read, place);
  }

  bits(): ScalarValue[] {
    return Array.from({ length: this.width }, (_, i) => this.slice(i, i));
  }

  /** `a + b` and `a < b` would quietly compute nonsense. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return this.label();
    return fail(
      `JavaScript's operators do not work on ${this.label()}. Use methods such as .add(), .lt() and .and(), or expr\`...\`.`,
    );
  }

  /** Without it, `console.log` prints the netlist. */
  [inspect.custom](): string {
    return `<${this.label()}>`;
  }

  private get signed(): boolean {
    return this[TYPE].kind === 'sint';
  }

  private label(): string {
    const name = quotedName(this);
    return name ? `${name}, a ${typeName(this[TYPE])}` : `a ${typeName(this[TYPE])} value`;
  }

  private purpose(method: string): string {
    return `${method}() on ${quotedName(this) ?? 'this value'}`;
  }

  private operand(method: string, other: unknown): Node {
    return operandNode(this[TYPE], other, () => this.purpose(method));
  }

  private compared(method: Comparison, other: unknown): Node {
    const node = this.operand(method, other);
    noteComparison(method, this, node);
    return node;
  }

  private integer(method: string): Node {
    if (this[TYPE].kind === 'enum')
      fail(`${this.purpose(method)}: an enumeration is not a number. Use toBits() to get its code.`);
    return nodeOf(this);
  }

  private typeOfWidth(width: number): ScalarType {
    return this.signed ? sint(width) : uint(width);
  }

  private like(node: Node): ScalarValue {
    return new ScalarValue(this.typeOfWidth(node.width), node);
  }

  private binary(method: string, operator: Operator, other: unknown): ScalarValue {
    const [a, b] = [this.integer(method), this.operand(method, other)];
    if (this.width === 1 && (operator === 'and' || operator === 'or'))
      return this.like(nodes[operator](a, b));
    return this.like(nodes.operation(operator, this.width, [a, b]));
  }

  private widened(operator: Operator, width: number, a: Node, b: Node): ScalarValue {
    return this.like(
      nodes.operation(
        operator,
        width,
        [a, b].map((node) => nodes.extend(node, width, this.signed)),
      ),
    );
  }

  private shift(operator: Operator, amount: unknown): ScalarValue {
    return this.like(
      nodes.operation(operator, this.width, [this.integer(operator), unsignedNode(amount, 'a shift amount')]),
    );
  }

  private less(a: Node, b: Node): ScalarValue {
    return new ScalarValue(bool, nodes.operation(this.signed ? 'lts' : 'ltu', 1, [a, b]));
  }

  private reduce(operator: Operator): ScalarValue {
    const node = this.integer(operator);
    return new ScalarValue(bool, node.width === 1 ? node : nodes.operation(operator, 1, [node]));
  }

  private widen(method: 'zext' | 'sext', width: number): ScalarValue {
    if (checkCount(width, `the width in ${method}()`, LIMITS.width) < this.width) {
      fail(`${method}(${width}) cannot narrow ${this.label()}. Use .trunc(${width}).`);
    }
    return this.like(nodes.extend(this.integer(method), width, method === 'sext'));
  }
}

/** A node as an unsigned value. The interfaces in values.ts narrow the class's methods by type, hence the cast. */
export const unsignedValue = <W extends number>(node: Node): UInt<W> =>
  new ScalarValue(uint(node.width), node) as unknown as UInt<W>;

export const boolValue = (node: Node): Bool => unsignedValue(node);

// `x[3]` is Verilog's habit, and would quietly be undefined.
Object.setPrototypeOf(
  ScalarValue.prototype,
  new Proxy(
    {},
    {
      get: (target, key, value): unknown =>
        typeof key === 'string' && /^\d+$/.test(key)
          ? fail(
              `a signal cannot be indexed with [${key}]. Take a bit with .bit(${key}), or several with .slice(high, low).`,
            )
          : Reflect.get(target, key, value),
    },
  ),
);
