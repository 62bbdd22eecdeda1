// Numbers every node of every instance and orders them by dependency. Nothing is copied: a node of the flat
// design is `scope.base + node.id`.
import type { Drivers } from './drivers.js';
import type { InstanceNetlist, ModuleNetlist, Node, OwnedNode, Signal } from './netlist.js';

/** One instance of a module in the design. */
export interface Scope {
  readonly index: number;
  /** Dotted, and empty for the top. */
  readonly path: string;
  readonly module: ModuleNetlist;
  readonly drivers: Drivers;
  readonly base: number;
  readonly parent?: Scope;
  readonly instance?: InstanceNetlist;
  readonly children: Map<InstanceNetlist, Scope>;
}

export const pathOf = (scope: Scope, name: string): string => (scope.path ? `${scope.path}.${name}` : name);

export class FlatDesign {
  readonly scopes: Scope[] = [];
  size = 0;
  private readonly scopeIndex: Int32Array;
  private readonly outerPorts = new Map<InstanceNetlist, Map<Signal | undefined, Signal>>();

  constructor(top: ModuleNetlist, driversOf: (module: ModuleNetlist) => Drivers) {
    const add = (module: ModuleNetlist, parent?: Scope, instance?: InstanceNetlist): Scope => {
      const path = parent && instance ? pathOf(parent, instance.name) : '';
      const drivers = driversOf(module);
      const index = this.scopes.length;
      const scope: Scope = {
        index,
        path,
        module,
        drivers,
        base: this.size,
        parent,
        instance,
        children: new Map(),
      };
      this.scopes.push(scope);
      this.size += module.nodes.length;
      for (const child of module.instances) scope.children.set(child, add(child.module, scope, child));
      return scope;
    };
    add(top);
    this.scopeIndex = new Int32Array(this.size);
    for (const { index, base, module } of this.scopes)
      this.scopeIndex.fill(index, base, base + module.nodes.length);
  }

  get top(): Scope {
    return this.scopes[0];
  }

  scopeOf(id: number): Scope {
    return this.scopes[this.scopeIndex[id]];
  }

  nodeOf(id: number): OwnedNode {
    const scope = this.scopeOf(id);
    return scope.module.nodes[id - scope.base];
  }

  /** What a signal follows within a cycle: its driver, the other side of its port, or its asynchronous reset. */
  sourceOf(scope: Scope, signal: Signal): { scope: Scope; node: Node } | undefined {
    let from: Scope | undefined = scope;
    let node: Node | undefined;
    if (signal.kind === 'register') node = signal.reset?.async ? signal.reset.condition : undefined;
    else if (signal.kind === 'input') [from, node] = [scope.parent, this.outerPort(scope.instance, signal)];
    else if (signal.kind !== 'instanceOutput') node = scope.drivers.get(signal);
    else [from, node] = [signal.instance && scope.children.get(signal.instance), signal.port];
    return from && node && { scope: from, node };
  }

  private outerPort(instance: InstanceNetlist | undefined, port: Signal): Signal | undefined {
    if (!instance) return undefined;
    let ports = this.outerPorts.get(instance);
    if (!ports)
      this.outerPorts.set(instance, (ports = new Map(instance.ports.map((outer) => [outer.port, outer]))));
    return ports.get(port);
  }

  /** The id of a node's `nth` combinational dependency: -1 for a constant, and undefined past the last. */
  dependency(id: number, nth: number): number | undefined {
    const scope = this.scopeOf(id);
    const node = scope.module.nodes[id - scope.base];
    if (node.op !== 'signal') {
      const arg = node.args[nth] as Node | undefined;
      return arg && (arg.op === 'const' ? -1 : scope.base + arg.id);
    }
    const source = nth === 0 ? this.sourceOf(scope, node) : undefined;
    return source && (source.node.op === 'const' ? -1 : source.scope.base + source.node.id);
  }

  /** Tarjan's algorithm without recursion. `order` has dependencies first; `loops` are the cyclic components. */
  sort(): { order: Int32Array; loops: number[][] } {
    const DONE = 0x7fffffff;
    const order = new Int32Array(this.size);
    const visited = new Int32Array(this.size);
    const lowest = new Int32Array(this.size);
    const loops: number[][] = [];
    const [path, cursors, pending]: number[][] = [[], [], []];
    let count = 0;
    let placed = 0;

    const enter = (id: number): void => {
      visited[id] = lowest[id] = ++count;
      path.push(id);
      cursors.push(0);
      pending.push(id);
    };
    for (let root = 0; root < this.size; root++) {
      if (!visited[root]) enter(root);
      while (path.length > 0) {
        const id = path[path.length - 1];
        const next = this.dependency(id, cursors[cursors.length - 1]++);
        if (next === id) loops.push([id]);
        else if (next !== undefined) {
          if (next < 0) continue;
          if (visited[next]) lowest[id] = Math.min(lowest[id], visited[next]);
          else enter(next);
        } else {
          path.pop();
          cursors.pop();
          if (lowest[id] < visited[id]) {
            const user = path[path.length - 1];
            lowest[user] = Math.min(lowest[user], lowest[id]);
            continue;
          }
          const component = pending.splice(pending.lastIndexOf(id));
          for (const member of component) {
            visited[member] = DONE;
            order[placed++] = member;
          }
          if (component.length > 1) loops.push(component);
        }
      }
    }
    return { order, loops };
  }

  /** The flat ids that the given ones depend on within a cycle, themselves included. */
  cone(roots: Iterable<number>): Set<number> {
    const found = new Set(roots);
    for (const id of found) {
      for (let nth = 0, next; (next = this.dependency(id, nth)) !== undefined; nth++)
        if (next >= 0) found.add(next);
    }
    return found;
  }
}
