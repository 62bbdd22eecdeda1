// SystemVerilog's operators on bits. slang has given the operands the width and sign that the standard asks for.
import type { Node } from '../../netlist/netlist.js';
import * as logic from '../circuit/logic.js';
import { any, apply, less, not } from '../circuit/logic.js';

type Unary = (a: Node) => Node;

const reduceAnd: Unary = (a) => apply('andR', 1, [a]);
const reduceXor: Unary = (a) => apply('xorR', 1, [a]);

export const UNARY: Record<string, Unary | undefined> = {
  Plus: (a) => a,
  Minus: logic.negate,
  BitwiseNot: not,
  BitwiseAnd: reduceAnd,
  BitwiseOr: any,
  BitwiseXor: reduceXor,
  BitwiseNand: (a) => not(reduceAnd(a)),
  BitwiseNor: (a) => not(any(a)),
  BitwiseXnor: (a) => not(reduceXor(a)),
};

type Binary = (a: Node, b: Node, aSigned: boolean, bSigned: boolean) => Node;

export const BINARY: Record<string, Binary | undefined> = {
  Add: logic.add,
  Subtract: logic.sub,
  Multiply: (a, b) => apply('mul', a.width, [a, b]),
  Divide: (a, b, signed) => logic.divide(signed ? 'divs' : 'divu', a, b),
  Mod: (a, b, signed) => logic.divide(signed ? 'rems' : 'remu', a, b),
  Power: (a, b, aSigned, bSigned) => logic.power(a, aSigned, b, bSigned),
  BinaryAnd: logic.and,
  BinaryOr: logic.or,
  BinaryXor: logic.xor,
  BinaryXnor: (a, b) => not(logic.xor(a, b)),
  Equality: logic.equal,
  Inequality: (a, b) => not(logic.equal(a, b)),
  LessThan: (a, b, signed) => less(a, b, signed),
  LessThanEqual: (a, b, signed) => not(less(b, a, signed)),
  GreaterThan: (a, b, signed) => less(b, a, signed),
  GreaterThanEqual: (a, b, signed) => not(less(a, b, signed)),
  LogicalShiftLeft: (a, b) => logic.shift('shl', a, b),
  ArithmeticShiftLeft: (a, b) => logic.shift('shl', a, b),
  LogicalShiftRight: (a, b) => logic.shift('shr', a, b),
  ArithmeticShiftRight: (a, b, signed) => logic.shift(signed ? 'sra' : 'shr', a, b),
};

/** On constant reals, as initial blocks compute tables with. */
export const REAL_BINARY: Record<string, ((a: number, b: number) => number | boolean) | undefined> = {
  Add: (a, b) => a + b,
  Subtract: (a, b) => a - b,
  Multiply: (a, b) => a * b,
  Divide: (a, b) => a / b,
  Power: (a, b) => a ** b,
  Equality: (a, b) => a === b,
  Inequality: (a, b) => a !== b,
  LessThan: (a, b) => a < b,
  LessThanEqual: (a, b) => a <= b,
  GreaterThan: (a, b) => a > b,
  GreaterThanEqual: (a, b) => a >= b,
};
