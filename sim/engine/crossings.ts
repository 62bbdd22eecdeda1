// Finds the registers that sample another clock domain. It goes by the logic, and not by what was declared,
// since Verilog declares nothing.
import type { Design } from '../../hdl/netlist/design.js';
import type { FlatDesign, Scope } from '../../hdl/netlist/flatten.js';
import type { Signal } from '../../hdl/netlist/netlist.js';

/** A register, or an input of the top, and the name of its clock. */
export interface Clocked {
  readonly scope: Scope;
  readonly node: Signal;
  readonly clock: string;
}

export interface Crossing {
  readonly receiver: Clocked;
  /** What its next value depends on in other domains. */
  readonly sources: readonly Clocked[];
  /** The other domains whose reset ports act on it. */
  readonly resets: readonly string[];
}

/** Marks a node that several clocks reach. */
const MIXED = '';

/** The state or input that a node is, if it is one. */
function clockedAt(flat: FlatDesign, id: number): Clocked | undefined {
  const scope = flat.scopeOf(id);
  const node = flat.nodeOf(id);
  if (node.op !== 'signal') return undefined;
  const isLeaf = node.kind === 'register' || (node.kind === 'input' && !scope.parent);
  return isLeaf ? { scope, node, clock: (node.clock ?? flat.top.module.home).name } : undefined;
}

function dependenciesOf(flat: FlatDesign, id: number): number[] {
  const found: number[] = [];
  for (let nth = 0, next; (next = flat.dependency(id, nth)) !== undefined; nth++)
    if (next >= 0) found.push(next);
  return found;
}

export function findCrossings({ flat, order }: Design): Crossing[] {
  const { clocks, resets } = flat.top.module;
  if (clocks.size < 2) return [];

  const reachedBy = new Array<string | undefined>(flat.size);
  for (const id of order) {
    const leaf = clockedAt(flat, id);
    const from = leaf ? [leaf.clock] : dependenciesOf(flat, id).flatMap((other) => reachedBy[other] ?? []);
    reachedBy[id] = from.every((clock) => clock === from[0]) ? from[0] : MIXED;
  }
  const foreignLeaves = (roots: number[], clock: string): Clocked[] => {
    const leaves: Clocked[] = [];
    const cone = new Set(roots);
    for (const id of cone) {
      if ((reachedBy[id] ?? clock) === clock) continue;
      const leaf = clockedAt(flat, id);
      if (leaf) leaves.push(leaf);
      else for (const other of dependenciesOf(flat, id)) cone.add(other);
    }
    return leaves;
  };

  const isReset = ({ node, clock }: Clocked): boolean => resets.get(clock) === node;
  return flat.scopes.flatMap((scope) =>
    scope.module.signals.flatMap((node): Crossing | [] => {
      if (node.kind !== 'register' || node.monitor || !node.clock) return [];
      const inputs = [scope.drivers.get(node), node.reset?.condition];
      const roots = inputs.flatMap((input) => (!input || input.op === 'const' ? [] : scope.base + input.id));
      // Verilog does not say which clock an input belongs to, so one that nobody has placed may well be this register's.
      const leaves = foreignLeaves(roots, node.clock.name).filter(
        (leaf) => leaf.node.clock !== undefined || !node.imported,
      );
      if (leaves.length === 0) return [];
      return {
        receiver: { scope, node, clock: node.clock.name },
        sources: leaves.filter((leaf) => !isReset(leaf)),
        resets: leaves.filter(isReset).map(({ clock }) => clock),
      };
    }),
  );
}
