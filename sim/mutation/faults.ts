// Small faults that can be injected into a netlist.
import { HierarchyCopy } from '../../hdl/netlist/copy.js';
import { checkDesign, type Design } from '../../hdl/netlist/design.js';
import { liveParts } from '../../hdl/netlist/live.js';
import { localName, modulesOf } from '../../hdl/netlist/netlist.js';
import type {
  Assignment,
  Branch,
  Decision,
  ModuleNetlist,
  Node,
  Operator,
} from '../../hdl/netlist/netlist.js';
import { cat, FALSE, not, operandsOf, operation, slice, TRUE } from '../../hdl/netlist/nodes.js';
import type { CallSite } from '../../hdl/source/call-site.js';
import type { Random } from '../random.js';

/** The ways in which `mutate` breaks a design. */
export type FaultKind = 'inverted condition' | 'stuck bit' | 'swapped operator' | 'dropped assignment';

export interface Fault {
  readonly kind: FaultKind;
  readonly module: string;
  readonly description: string;
  readonly site: CallSite;
  /** The design with the fault in every instance of its module. */
  inject(): Design;
}

const SWAPS: Partial<Record<Operator, Operator>> = {
  and: 'or',
  or: 'and',
  xor: 'or',
  add: 'sub',
  sub: 'add',
  mul: 'add',
  shl: 'shr',
  shr: 'shl',
  sra: 'shr',
  orR: 'andR',
  andR: 'orR',
  xorR: 'orR',
  divu: 'remu',
  remu: 'divu',
  divs: 'rems',
  rems: 'divs',
};

/** Every place for a fault in the logic that can reach an output. Checkers are left alone. */
export function listFaults(design: Design, random: Random): Fault[] {
  const top = design.source;
  const live = liveParts(top, false);
  return [...modulesOf(top)].flatMap((module) => {
    const faults: Fault[] = [];
    const add = (kind: FaultKind, description: string, site: CallSite, make: () => HierarchyCopy): void =>
      void faults.push({
        kind,
        module: module.name,
        description,
        site,
        inject: () => checkDesign(make().top, true),
      });
    const edited = (change: (copy: ModuleNetlist) => unknown): HierarchyCopy => {
      const copy = new HierarchyCopy(top);
      change(copy.module(module));
      return copy;
    };

    // A node has no line of its own, so it takes that of the first statement that uses it.
    const seen = new Set<Node | Decision>();
    const addLogic = (root: Node, what: string, site: CallSite): void => {
      for (const pending = [root]; pending.length > 0;) {
        const node = pending.pop() as Node;
        if (node.op === 'const' || node.op === 'signal' || seen.has(node)) continue;
        seen.add(node);
        for (const operand of operandsOf(node)) pending.push(operand);
        const replace = (make: (args: readonly Node[]) => Node): HierarchyCopy =>
          new HierarchyCopy(top, {
            node: (original, copy) => (original === node ? make(operandsOf(copy)) : copy),
          });
        const swap = SWAPS[node.op as Operator];
        if (swap)
          add('swapped operator', `${node.op} becomes ${swap} in ${what}`, site, () =>
            replace((args) => operation(swap, node.width, args)),
          );
        else if (node.op === 'eq')
          add('swapped operator', `== becomes != in ${what}`, site, () =>
            replace((args) => not(operation('eq', 1, args))),
          );
        else if (node.op === 'ltu' || node.op === 'lts') {
          add('swapped operator', `a comparison is off by one in ${what}`, site, () =>
            replace(([a, b]) => not(operation(node.op, 1, [b, a]))),
          );
        } else if (node.op === 'mux') {
          add('inverted condition', `a mux chooses the other way in ${what}`, site, () =>
            replace(([test, a, b]) => operation('mux', node.width, [test, b, a])),
          );
        }
      }
    };

    module.assignments.forEach((assignment, i) => {
      const { target, value, site, low } = assignment;
      if (!live.has(target) || (target.port && [...target.port.owner.resets.values()].includes(target.port)))
        return;
      if (isUnreachable(assignment.branch)) return;
      const name = `'${localName(target)}'`;
      const change = (copy: ModuleNetlist, ...replacement: Assignment[]): unknown =>
        copy.assignments.splice(i, 1, ...replacement);
      // Dropping or forcing what is 0 anyway would change nothing.
      const isPlainZero =
        value.op === 'const' && value.value === 0n && target.kind !== 'register' && !assignment.branch;
      if (!isPlainZero)
        add('dropped assignment', `the assignment to ${name} is dropped`, site, () => edited(change));
      const bit = random.below(value.width);
      const level = value.op === 'const' ? !((value.value >> BigInt(bit)) & 1n) : random.chance(0.5);
      add('stuck bit', `bit ${low + bit} of ${name} is stuck at ${Number(level)}`, site, () =>
        edited((copy) => {
          const old = copy.assignments[i];
          change(copy, {
            ...old,
            value: cat([
              slice(old.value, bit + 1, value.width - bit - 1),
              level ? TRUE : FALSE,
              slice(old.value, 0, bit),
            ]),
          });
        }),
      );
      addLogic(value, `the value of ${name}`, site);
      for (
        let branch = assignment.branch;
        branch && !seen.has(branch.decision);
        branch = branch.decision.parent
      ) {
        const { decision } = branch;
        seen.add(decision);
        if (decision.condition.op === 'const') continue;
        const condition = (original: Decision, copy: Node): Node =>
          original === decision ? not(copy) : copy;
        add(
          'inverted condition',
          `a condition around the assignment to ${name} is inverted`,
          site,
          () => new HierarchyCopy(top, { condition }),
        );
        addLogic(decision.condition, `a condition around ${name}`, site);
      }
    });
    module.memories.forEach((memory, m) => {
      for (const [w, { address, data, enable, site }] of live.has(memory) ? memory.writes.entries() : []) {
        add('dropped assignment', `the write to '${memory.name}' is dropped`, site, () =>
          edited((copy) => copy.memories[m].writes.splice(w, 1)),
        );
        for (const node of [address, data, enable]) addLogic(node, `the write to '${memory.name}'`, site);
      }
    });
    return faults;
  });
}

/** Under a condition that was false at elaboration. */
function isUnreachable(branch: Branch | undefined): boolean {
  for (; branch; branch = branch.decision.parent) {
    const { condition } = branch.decision;
    if (condition.op === 'const' && (condition.value === 1n) !== branch.taken) return true;
  }
  return false;
}
