// States that no path of transitions leads to.
import { driversOf } from '../../netlist/design.js';
import type { Drivers } from '../../netlist/drivers.js';
import type { ModuleNetlist, Node, Signal } from '../../netlist/netlist.js';
import { evaluate } from '../../netlist/semantics.js';
import { finding, listNames, type LintFinding } from '../findings.js';
import { Tally } from './tally.js';

/** A condition that is nested deeper than this may go either way. */
const DEEPEST = 40;
/** The search takes time in the square of this. */
const MOST_STATES = 1024;

interface Unreachable {
  readonly register: Signal;
  readonly state: string;
}

export function findUnreachableStates(modules: readonly ModuleNetlist[]): LintFinding[] {
  const tally = new Tally<Unreachable>();
  for (const module of modules) {
    const machines = new Set(module.machines.map(({ state }) => state));
    const tested = testedCodes(module);
    for (const register of module.signals) {
      const { members } = register.encoding;
      if (register.kind !== 'register' || register.monitor || !members || members.size > MOST_STATES)
        continue;
      const reached = reachedCodes(register, driversOf(module));
      for (const [state, code] of members) {
        // Any other register of an enumeration may have use for only some members.
        const isExpected = machines.has(register) || tested.get(register)?.has(code) === true;
        const isDead = isExpected && reached !== undefined && !reached.has(code);
        tally.add(register.site, state, isDead ? { register, state } : undefined);
      }
    }
  }
  return tally.dead().map(about);
}

/** The constants that each signal is compared with. */
function testedCodes({ nodes }: ModuleNetlist): Map<Node, Set<bigint>> {
  const tested = new Map<Node, Set<bigint>>();
  for (const node of nodes) {
    if (node.op !== 'eq') continue;
    const [subject, code] = node.args;
    if (subject.op === 'signal' && subject.encoding.members && code.op === 'const')
      tested.set(subject, (tested.get(subject) ?? new Set<bigint>()).add(code.value));
  }
  return tested;
}

/** Nothing if the register is ever loaded with something that is not known here. */
function reachedCodes(register: Signal, drivers: Drivers): Set<bigint> | undefined {
  // Without a reset it may start anywhere.
  if (!register.reset) return undefined;
  const reached = new Set([register.reset.value]);
  for (const code of reached) {
    const known = valuesGiven(register, code, drivers);
    const options = new Set([drivers.get(register)]);
    for (const option of options) {
      if (option === register) continue;
      if (option?.op === 'const') reached.add(option.value);
      else if (option?.op === 'signal' && option.kind === 'wire') options.add(drivers.get(option));
      else if (option?.op === 'select') option.args.slice(1).forEach((each) => options.add(each));
      else if (option?.op === 'mux') {
        const [condition, ifTrue, ifFalse] = option.args;
        if (known(condition) !== 0n) options.add(ifTrue);
        if (known(condition) !== 1n) options.add(ifFalse);
      } else return undefined;
    }
  }
  return reached;
}

/** Gives the value of any node that the register's value alone decides. */
function valuesGiven(register: Signal, code: bigint, drivers: Drivers): (node: Node) => bigint | undefined {
  const values = new Map<Node, bigint | undefined>([[register, code]]);
  const compute = (node: Node, depth: number): bigint | undefined => {
    if (node.op === 'const') return node.value;
    if (node.op === 'read' || depth > DEEPEST) return undefined;
    if (node.op === 'signal') {
      const driver = node.kind === 'wire' || node.kind === 'output' ? drivers.get(node) : undefined;
      return driver && valueOf(driver, depth + 1);
    }
    const operands = node.args.map((operand) => valueOf(operand, depth + 1));
    if (node.op === 'and' && operands.includes(0n)) return 0n;
    if (node.op === 'or' && node.width === 1 && operands.includes(1n)) return 1n;
    if (operands.includes(undefined)) return undefined;
    return evaluate(node.op, node.width, node.low, operands as bigint[], node.args);
  };
  const valueOf = (node: Node, depth = 0): bigint | undefined => {
    if (!values.has(node)) values.set(node, compute(node, depth));
    return values.get(node);
  };
  return valueOf;
}

function about(unreachable: Unreachable[]): LintFinding {
  const [{ register, state }] = unreachable;
  const states = listNames(unreachable.map((each) => each.state));
  return finding(
    'unreachable-state',
    register.site.location,
    `'${register.name}' never reaches the ${unreachable.length === 1 ? 'state' : 'states'} ${states}.`,
    `Add a transition, as in .set('${state}'), from a state that is reached, or take the state out.`,
  );
}
