// Follows whole words forwards through a flat design.
import type { FlatDesign, Scope } from '../../netlist/flatten.js';
import type { Node, Signal } from '../../netlist/netlist.js';

export const isRegister = (node: Node): node is Signal => node.op === 'signal' && node.kind === 'register';

/** The flat ids of those that are not constants. */
export const idsOf = (scope: Scope, nodes: readonly (Node | undefined)[]): number[] =>
  nodes.flatMap((node) => (node && node.op !== 'const' ? scope.base + node.id : []));

export class Reach {
  /** Linked lists of each node's readers, for which arrays of arrays would take too much memory. */
  private readonly firstEdge: Int32Array;
  private readonly nextEdge: number[] = [];
  private readonly reader: number[] = [];

  constructor(private readonly flat: FlatDesign) {
    this.firstEdge = new Int32Array(flat.size).fill(-1);
    for (const scope of flat.scopes) {
      for (const node of scope.module.nodes) {
        const id = scope.base + node.id;
        if (isRegister(node)) {
          for (const from of idsOf(scope, [scope.drivers.get(node), node.reset?.condition]))
            this.link(from, id);
          continue;
        }
        for (let nth = 0, from; (from = flat.dependency(id, nth)) !== undefined; nth++) {
          if (from >= 0) this.link(from, id);
        }
      }
    }
  }

  private link(from: number, to: number): void {
    this.nextEdge.push(this.firstEdge[from]);
    this.firstEdge[from] = this.reader.push(to) - 1;
  }

  /**
   * All that reads the seeds within a cycle, up to and including registers. It goes on through the registers of the
   * clock `through`, if one is given. A seed is among the results only if it is reached.
   */
  from(seeds: Iterable<number>, through?: string): Set<number> {
    const reached = new Set<number>();
    const pending = [...seeds];
    for (let id; (id = pending.pop()) !== undefined;) {
      for (let edge = this.firstEdge[id]; edge >= 0; edge = this.nextEdge[edge]) {
        const next = this.reader[edge];
        if (reached.has(next)) continue;
        reached.add(next);
        const node = this.flat.nodeOf(next);
        if (!isRegister(node) || (through !== undefined && node.clock?.name === through)) pending.push(next);
      }
    }
    return reached;
  }
}
