// Yosys's combinational word-level cells, after their definitions in its simlib.v. Where those give X, this gives 0.
import type { Node, Operator } from '../../netlist/netlist.js';
import * as logic from '../circuit/logic.js';
import {
  and,
  any,
  cat,
  constant,
  FALSE,
  mux,
  negate,
  not,
  or,
  resize,
  slice,
  zeros as zero,
} from '../circuit/logic.js';
import { parameterOf, type YosysCell } from './yosys-json.js';

const signOf = (node: Node): Node => (node.width === 0 ? FALSE : logic.signOf(node));
const binary = (op: Operator, a: Node, b: Node): Node => logic.apply(op, a.width, [a, b]);
const chunks = (node: Node, width: number): Node[] =>
  Array.from({ length: node.width / width }, (_, i) => slice(node, i * width, width));
const bitsOf = (node: Node): Node[] =>
  node.op === 'cat' ? node.args.toReversed().flatMap(bitsOf) : chunks(node, 1);

/** The operands of one cell. */
class Operands {
  readonly aSigned: boolean;
  readonly bSigned: boolean;
  /** An operation is signed only if both operands are. */
  readonly signed: boolean;
  readonly width: number;

  constructor(
    readonly cell: YosysCell,
    readonly port: (name: string) => Node,
  ) {
    [this.aSigned, this.bSigned] = [parameterOf(cell, 'A_SIGNED') === 1, parameterOf(cell, 'B_SIGNED') === 1];
    this.signed = this.aSigned && this.bSigned;
    this.width = cell.connections.Y.length;
  }

  /** A alone, at least as wide as the result. */
  get a(): Node {
    return resize(this.port('A'), Math.max(this.width, this.port('A').width), this.aSigned);
  }

  /** A and B at one width: the given one, or at least that and enough for both. */
  pair(width: number, exactly = false): [Node, Node] {
    const [a, b] = [this.port('A'), this.port('B')];
    const size = exactly ? width : Math.max(width, a.width, b.width);
    return [resize(a, size, this.signed), resize(b, size, this.signed)];
  }
}

type Builder = (operands: Operands) => Node;

const wrapping =
  (op: Operator): Builder =>
  (o) =>
    binary(op, ...o.pair(o.width, true));
const equal: Builder = (o) => logic.apply('eq', 1, o.pair(1));
const less =
  (swap: boolean): Builder =>
  (o) =>
    logic.apply(o.signed ? 'lts' : 'ltu', 1, swap ? o.pair(1).reverse() : o.pair(1));
const inverse =
  (build: Builder): Builder =>
  (o) =>
    not(build(o));
const reduce =
  (op: Operator): Builder =>
  (o) =>
    logic.apply(op, 1, [o.port('A')]);

const divide =
  (wanted: 'quotient' | 'remainder', floor: boolean): Builder =>
  (o) => {
    const [a, b] = o.pair(o.width + Number(floor));
    const remainder = binary(o.signed ? 'rems' : 'remu', a, b);
    let result = wanted === 'quotient' ? binary(o.signed ? 'divs' : 'divu', a, b) : remainder;
    if (floor && o.signed) {
      const roundedUp = and(any(remainder), binary('xor', signOf(a), signOf(b)));
      result = mux(
        roundedUp,
        wanted === 'quotient' ? binary('sub', result, constant(a.width, 1n)) : binary('add', result, b),
        result,
      );
    }
    return mux(any(b), result, zero(a.width));
  };

/** A negative amount shifts the other way. */
function shiftEitherWay(value: Node, { port, bSigned }: Operands): Node {
  const amount = port('B');
  const right = binary('shr', value, amount);
  return bSigned ? mux(signOf(amount), binary('shl', value, negate(amount)), right) : right;
}

const BUILDERS: Record<string, Builder | undefined> = {
  $pos: (o) => o.a,
  $buf: (o) => o.a,
  $not: (o) => not(o.a),
  $neg: (o) => negate(o.a),
  $and: wrapping('and'),
  $or: wrapping('or'),
  $xor: wrapping('xor'),
  $xnor: inverse(wrapping('xor')),
  $add: wrapping('add'),
  $sub: wrapping('sub'),
  $mul: wrapping('mul'),
  $div: divide('quotient', false),
  $mod: divide('remainder', false),
  $divfloor: divide('quotient', true),
  $modfloor: divide('remainder', true),
  $pow: (o) => logic.power(o.a, o.aSigned, o.port('B'), o.bSigned),
  $reduce_and: reduce('andR'),
  $reduce_or: (o) => any(o.port('A')),
  $reduce_bool: (o) => any(o.port('A')),
  $reduce_xor: reduce('xorR'),
  $reduce_xnor: inverse(reduce('xorR')),
  $logic_not: (o) => not(any(o.port('A'))),
  $logic_and: (o) => and(any(o.port('A')), any(o.port('B'))),
  $logic_or: (o) => or(any(o.port('A')), any(o.port('B'))),
  $eq: equal,
  $eqx: equal,
  $ne: inverse(equal),
  $nex: inverse(equal),
  $lt: less(false),
  $gt: less(true),
  $ge: inverse(less(false)),
  $le: inverse(less(true)),
  $shl: (o) => binary('shl', o.a, o.port('B')),
  $sshl: (o) => binary('shl', o.a, o.port('B')),
  $shr: (o) => binary('shr', o.a, o.port('B')),
  $sshr: (o) => binary(o.aSigned ? 'sra' : 'shr', o.a, o.port('B')),
  $shift: (o) => shiftEitherWay(o.a, o),
  $shiftx: (o) => shiftEitherWay(resize(o.port('A'), o.a.width), o),
  $mux: ({ port }) => mux(port('S'), port('B'), port('A')),
  // Yosys lists the cases of a `case` last to first, so the highest select has priority.
  $pmux: ({ port, width }) => {
    const selects = bitsOf(port('S'));
    return chunks(port('B'), width).reduce((rest, option, i) => mux(selects[i], option, rest), port('A'));
  },
  $bmux: ({ port, width }) => logic.select(port('S'), chunks(port('A'), width)),
  $demux: ({ port }) =>
    cat(
      Array.from({ length: 2 ** port('S').width }, (_, i) =>
        mux(logic.equal(port('S'), logic.number(port('S').width, i)), port('A'), zero(port('A').width)),
      ).reverse(),
    ),
  $bwmux: ({ port }) =>
    binary('or', binary('and', port('B'), port('S')), binary('and', port('A'), not(port('S')))),
  $bweqx: ({ port }) => not(binary('xor', port('A'), port('B'))),
  $concat: ({ port }) => cat([port('B'), port('A')]),
  $slice: ({ port, cell, width }) => slice(port('A'), parameterOf(cell, 'OFFSET'), width),
};

export const isCombinational = ({ type }: YosysCell): boolean => Object.hasOwn(BUILDERS, type);

/** The value of a combinational cell's output. */
export function cellValue(cell: YosysCell, port: (name: string) => Node): Node {
  const ports = new Map<string, Node>();
  const operands = new Operands(
    cell,
    (name) => ports.get(name) ?? (ports.set(name, port(name)).get(name) as Node),
  );
  return resize((BUILDERS[cell.type] as Builder)(operands), operands.width);
}
