// Copies a hierarchy, so that a pass can change it while the elaborated modules stay shared and untouched.
import { emptyModule, modulesOf } from './netlist.js';
import type {
  Branch,
  Decision,
  InstanceNetlist,
  MemoryNetlist,
  ModuleNetlist,
  Node,
  OwnedNode,
  Print,
  Signal,
} from './netlist.js';

/** Changes made while copying. */
export interface Edits {
  /** Runs on each copied node. Its result takes the node's place for everything that reads it. */
  node?(original: OwnedNode, copy: OwnedNode): Node;
  condition?(original: Decision, condition: Node): Node;
}

export class HierarchyCopy {
  readonly top: ModuleNetlist;
  private readonly modules = new Map<ModuleNetlist, ModuleNetlist>();
  private readonly signals = new Map<Signal, Signal>();

  constructor(
    top: ModuleNetlist,
    private readonly edits: Edits = {},
  ) {
    for (const module of modulesOf(top)) this.modules.set(module, this.copyModule(module));
    this.top = this.module(top);
  }

  module(original: ModuleNetlist): ModuleNetlist {
    return this.modules.get(original) as ModuleNetlist;
  }

  signal(original: Signal): Signal {
    return this.signals.get(original) as Signal;
  }

  private copyModule(from: ModuleNetlist): ModuleNetlist {
    const to = emptyModule(from.name, from.home);
    to.external = from.external;
    to.checksLeft = from.checksLeft;
    const nodes: Node[] = [];
    const node = (original: Node): Node => (original.op === 'const' ? original : nodes[original.id]);
    const optional = (original?: Node): Node | undefined => original && node(original);
    const branch = this.branchCopier(node);
    const memories = new Map(
      from.memories.map((old): [MemoryNetlist, MemoryNetlist] => [old, { ...old, writes: [] }]),
    );
    const instances = new Map(
      from.instances.map((old): [InstanceNetlist, InstanceNetlist] => [
        old,
        { ...old, module: this.module(old.module), ports: [] },
      ]),
    );

    for (const old of from.nodes) {
      const place = { id: to.nodes.length, owner: to };
      let copy: OwnedNode;
      if (old.op === 'signal') {
        copy = {
          ...old,
          ...place,
          scope: branch(old.scope),
          reset: old.reset && { ...old.reset, condition: node(old.reset.condition) },
          instance: old.instance && instances.get(old.instance),
          port: old.port && this.signal(old.port),
        };
        this.signals.set(old, copy);
        to.signals.push(copy);
      } else if (old.op === 'read') {
        copy = {
          ...old,
          ...place,
          args: [node(old.args[0])],
          memory: memories.get(old.memory) as MemoryNetlist,
        };
      } else copy = { ...old, ...place, args: old.args.map(node) };
      to.nodes.push(copy);
      nodes.push(this.edits.node?.(old, copy) ?? copy);
    }

    for (const port of from.ports) to.ports.push(this.signal(port));
    for (const [name, clock] of from.clocks) to.clocks.set(name, clock);
    for (const [name, reset] of from.resets) to.resets.set(name, this.signal(reset));
    for (const old of from.assignments) {
      to.assignments.push({
        ...old,
        target: this.signal(old.target),
        value: node(old.value),
        branch: branch(old.branch),
      });
    }
    for (const [old, copy] of memories) {
      for (const { address, data, mask, enable, ...rest } of old.writes) {
        copy.writes.push({
          address: node(address),
          data: node(data),
          mask: optional(mask),
          enable: node(enable),
          ...rest,
        });
      }
      to.memories.push(copy);
    }
    for (const [old, copy] of instances) {
      for (const port of old.ports) copy.ports.push(this.signal(port));
      to.instances.push(copy);
    }
    for (const monitor of from.portMonitors) to.portMonitors.push(monitor);
    for (const old of from.arms) to.arms.push({ ...old, active: node(old.active) });
    for (const old of from.machines) to.machines.push({ ...old, state: this.signal(old.state) });
    const text = (parts: Print['parts']): Print['parts'] =>
      parts.map((part) => (typeof part === 'string' ? part : { ...part, node: node(part.node) }));
    for (const old of from.checks) {
      const values = old.values.map((shown) => ({ ...shown, node: node(shown.node) }));
      const message = old.message && text(old.message);
      to.checks.push({ ...old, fires: node(old.fires), triggered: optional(old.triggered), values, message });
    }
    for (const old of from.prints)
      to.prints.push({ ...old, enable: node(old.enable), parts: text(old.parts) });
    to.notices.push(...from.notices);
    return to;
  }

  private branchCopier(node: (original: Node) => Node): (original?: Branch) => Branch | undefined {
    const branches = new Map<Branch | undefined, Branch>();
    const decisions = new Map<Decision, Decision>();
    return (original) => {
      const missing: Branch[] = [];
      for (let at = original; at && !branches.has(at); at = at.decision.parent) missing.push(at);
      for (const old of missing.reverse()) {
        let decision = decisions.get(old.decision);
        if (!decision) {
          const condition = node(old.decision.condition);
          const parent = branches.get(old.decision.parent);
          decision = { condition: this.edits.condition?.(old.decision, condition) ?? condition, parent };
          decisions.set(old.decision, decision);
        }
        branches.set(old, { ...old, decision });
      }
      return branches.get(original);
    };
  }
}
