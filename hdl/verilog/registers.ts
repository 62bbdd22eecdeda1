// Writes registers as `always` blocks that keep the shape of the user's `when` statements.
import type { Drivers } from '../netlist/drivers.js';
import type { Assignment, Branch, Clock, Decision, ModuleNetlist, Node, Signal } from '../netlist/netlist.js';
import { constant } from '../netlist/nodes.js';
import { grouped, valueFor, type Names } from './expressions.js';
import type { Use } from './nets.js';
import { indent, partSelect } from './syntax.js';

/** Parsers recurse on nested `if`, so anything deeper is written as plain logic. */
const DEEPEST_IF = 64;

interface If {
  readonly decision: Decision;
  readonly sides: [otherwise: Statement[], then: Statement[]];
}
type Statement = Assignment | If;

/** Registers that share a clock and a reset. */
export interface RegisterBlock {
  readonly clock: Clock;
  readonly reset?: { readonly signal: Node; readonly activeLow: boolean; readonly async: boolean };
  readonly monitor: boolean;
  readonly registers: Signal[];
  readonly statements: Statement[];
  readonly uses: Use[];
}

export function registerBlocks(module: ModuleNetlist, drivers: Drivers): RegisterBlock[] {
  const blocks = new Map<string, RegisterBlock>();
  const blockOf = new Map<Signal, RegisterBlock>();
  for (const register of module.signals) {
    const { kind, clock, monitor } = register;
    if (kind !== 'register' || !clock) continue;
    const reset = resetOf(register);
    const source = reset?.signal.op === 'const' ? `=${reset.signal.value}` : reset?.signal.id;
    const key = [clock.name, monitor, source, reset?.activeLow, reset?.async].join();
    let block = blocks.get(key);
    if (!block) {
      const uses = reset ? [{ node: reset.signal, purpose: 'reset', monitor, named: reset.async }] : [];
      blocks.set(key, (block = { clock, reset, monitor, registers: [], statements: [], uses }));
    }
    block.registers.push(register);
    blockOf.set(register, block);
  }

  const tooDeep = new Set(
    module.assignments.filter(({ branch }) => (branch?.depth ?? 0) > DEEPEST_IF).map(({ target }) => target),
  );
  for (const assignment of module.assignments) {
    const block = blockOf.get(assignment.target);
    if (block && !tooDeep.has(assignment.target)) place(block, assignment);
  }
  for (const target of tooDeep) {
    const block = blockOf.get(target);
    if (block) place(block, { target, low: 0, value: drivers.get(target) ?? target, site: target.site });
  }
  return [...blocks.values()];
}

function resetOf({ reset }: Signal): RegisterBlock['reset'] {
  if (!reset) return undefined;
  const { condition } = reset;
  const async = reset.async && condition.op !== 'const';
  return condition.op === 'not'
    ? { signal: condition.args[0], activeLow: true, async }
    : { signal: condition, activeLow: false, async };
}

function place({ statements, uses, monitor }: RegisterBlock, assignment: Assignment): void {
  const purpose = assignment.target.name;
  const path: Branch[] = [];
  for (let at = assignment.branch; at; at = at.decision.parent) path.unshift(at);
  let list = statements;
  for (const { decision, taken } of path) {
    let last = list.at(-1);
    if (!last || !('decision' in last) || last.decision !== decision) {
      list.push((last = { decision, sides: [[], []] }));
      uses.push({ node: decision.condition, purpose, monitor });
    }
    list = last.sides[Number(taken)];
  }
  list.push(assignment);
  uses.push({ node: assignment.value, purpose, monitor });
}

export function writeRegisterBlock(block: RegisterBlock, clockName: string, names: Names): string[] {
  const { reset, registers } = block;
  const start = (register: Signal): string =>
    valueFor(register, constant(register.width, register.reset?.value ?? 0n), names).text;
  const name = (register: Signal): string => names.of(register).text;

  let body = writeStatements(block.statements, names);
  let events = `posedge ${clockName}`;
  if (reset) {
    const signal = names.of(reset.signal);
    if (reset.async) events += ` or ${reset.activeLow ? 'negedge' : 'posedge'} ${signal.text}`;
    const resets = registers.map((register) => `${name(register)} <= ${start(register)};`);
    const otherwise = body.length > 0 ? ['end else begin', ...indent(body)] : [];
    body = [
      `if (${reset.activeLow ? `!${grouped(signal)}` : signal.text}) begin`,
      ...indent(resets),
      ...otherwise,
      'end',
    ];
  }
  const initial = [
    'initial begin',
    ...indent(registers.map((register) => `${name(register)} = ${start(register)};`)),
    'end',
  ];
  if (body.length === 0) body = registers.map((register) => `${name(register)} <= ${name(register)};`);
  return [...initial, '', `always @(${events}) begin`, ...indent(body), 'end'];
}

function writeStatements(statements: readonly Statement[], names: Names): string[] {
  return statements.flatMap((statement) => {
    if (!('decision' in statement)) {
      const { target, low, value } = statement;
      return [
        `${partSelect(names.of(target).text, target.width, low, value.width)} <= ${valueFor(target, value, names).text};`,
      ];
    }
    const condition = names.of(statement.decision.condition);
    const [otherwise, then] = statement.sides.map((side) => writeStatements(side, names));
    if (then.length === 0) return [`if (!(${condition.text})) begin`, ...indent(otherwise), 'end'];
    const head = [`if (${condition.text}) begin`, ...indent(then)];
    if (otherwise.length === 0) return [...head, 'end'];
    const isChain = statement.sides[0].length === 1 && 'decision' in statement.sides[0][0];
    return isChain
      ? [...head, `end else ${otherwise[0]}`, ...otherwise.slice(1)]
      : [...head, 'end else begin', ...indent(otherwise), 'end'];
  });
}
