// Continuous assignments, port connections, gates and the initial values in declarations.
import type { Node } from '../../netlist/netlist.js';
import type { Net } from '../circuit/circuit.js';
import { allOnes, and, not, or, slice, xor, zeros } from '../circuit/logic.js';
import { SymbolicRun } from './block.js';
import { commitCombinational, commitInitial } from './commit.js';
import { Unsupported, type Block } from './context.js';
import type { Design, Scope } from './design.js';
import { DELAYS_IGNORED } from './expressions.js';
import { makeFree } from '../circuit/free-values.js';
import { targetsOf } from './targets.js';
import { wholeOf } from './selects.js';
import { BLOCKING } from './store.js';
import { giveOutput } from './subroutines.js';
import { addressOf, hasAttribute, nameOf } from './tree.js';
import type { Expression, GateMember, InstanceMember, Link, Member } from './tree.js';

function combinational(design: Design, scope: Scope, member: Member, body: (block: Block) => void): void {
  const block = new SymbolicRun(design, scope, 'combinational', member);
  if (member.delay !== undefined) block.notice({}, DELAYS_IGNORED);
  body(block);
  commitCombinational(block);
}

const nameFor = (symbol: Link, type = ''): Expression => ({ kind: 'NamedValue', symbol, type });

export function netsOf(design: Design, address: number): Net[] {
  const variable = design.variableAt(address);
  return variable && 'cells' in variable ? variable.cells.flatMap(({ net }) => net ?? []) : [];
}

export function runAssignment(design: Design, scope: Scope, member: Member): void {
  combinational(design, scope, member, (block) => member.assignment && block.value(member.assignment));
}

/** Gives a net or a variable what its declaration says. */
export function runDeclaration(design: Design, scope: Scope, member: Member): void {
  const { kind, addr, name, type, initializer, netType } = member;
  const own = nameFor(`${addr} ${name}`, type);
  if (hasAttribute(member, 'anyconst') || hasAttribute(member, 'anyseq'))
    return netsOf(design, addr).forEach((net) =>
      makeFree(design.circuit, net, hasAttribute(member, 'anyconst')),
    );
  if (hasAttribute(member, 'allconst') || hasAttribute(member, 'allseq'))
    throw new Unsupported('allconst or allseq', member);
  if (netType?.name.startsWith('supply')) {
    const fill = netType.name === 'supply1' ? allOnes : zeros;
    return netsOf(design, addr).forEach((net) =>
      design.circuit.drive(net, { kind: 'logic', value: fill(net.width) }),
    );
  }
  // Such a net has this value wherever nothing drives it.
  if (netType?.name === 'tri0' || netType?.name === 'tri1')
    for (const net of netsOf(design, addr))
      net.initial = { bits: netType.name === 'tri1' ? allOnes(net.width).value : 0n, known: -1n };
  if (!initializer) return;

  const assign = (block: Block): void => wholeOf(block, own).write(block.value(initializer), BLOCKING);
  if (kind === 'Net') return combinational(design, scope, member, assign);
  const block = new SymbolicRun(design, scope, 'initial', member);
  assign(block);
  commitInitial(block);
}

export function runConnections(design: Design, scope: Scope, instance: InstanceMember): void {
  for (const { port, expr } of instance.connections) {
    const { internalSymbol, direction, type, name } = port;
    if (internalSymbol === undefined) continue;
    const address = addressOf(internalSymbol);
    const inner = nameFor(internalSymbol, design.members.get(address)?.type);
    const isWhole = design.types.of(inner.type).width === design.types.of(type ?? '').width;
    if (direction === 'In' || direction === 'Out')
      for (const net of netsOf(design, address)) net.direction = direction === 'In' ? 'input' : 'output';
    if (!expr) continue;

    const where = { ...instance, at: expr.at ?? instance.at };
    if (isWhole && direction === 'In')
      combinational(design, scope, where, (block) =>
        wholeOf(block, inner).write(block.value(expr), BLOCKING),
      );
    else if (isWhole && direction === 'Out')
      combinational(design, scope, where, (block) => giveOutput(block, expr, block.value(inner)));
    else {
      const problem = isWhole
        ? `is an inout port, and tri-states cannot be simulated. Split it into an input, an output and an enable`
        : 'is a port that is only part of a variable';
      for (const net of [address, ...targetsOf(expr).map((target) => target.address)].flatMap((each) =>
        netsOf(design, each),
      ))
        design.circuit.drive(
          net,
          { kind: 'unknown', describe: () => `'${name}' ${problem}` },
          scope.instance,
          design.siteOf(port),
        );
    }
  }
}

const GATES: Record<string, ((a: Node, b: Node) => Node) | undefined> = {
  and,
  or,
  xor,
  nand: and,
  nor: or,
  xnor: xor,
};

export function runGate(design: Design, scope: Scope, gate: GateMember): void {
  const name = nameOf(gate.primitiveType);
  const join = GATES[name];
  if (!join && name !== 'buf' && name !== 'not') throw new Unsupported(`the primitive '${name}'`, gate);
  combinational(design, scope, gate, (block) => {
    const inputs = gate.ports
      .filter(({ kind }) => kind !== 'Assignment')
      .map((port) => slice(block.value(port), 0, 1));
    const joined = join ? inputs.reduce((a, b) => join(a, b)) : inputs[0];
    const value = /^(n|xn)/.test(name) ? not(joined) : joined;
    for (const port of gate.ports)
      if (port.kind === 'Assignment') block.place(port.left).part(0, 1).write(value, BLOCKING);
  });
}
