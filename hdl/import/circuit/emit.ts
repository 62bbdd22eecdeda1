// Turns a settled circuit into netlist: a module for each instance. A value that one instance takes from another,
// by an interface or a dotted name, gets hidden ports on its way.
import { emptyModule } from '../../netlist/netlist.js';
import type {
  Clock,
  InstanceNetlist,
  MemoryNetlist,
  ModuleNetlist,
  Node,
  OwnedNode,
  Print,
  Shown,
  Signal,
} from '../../netlist/netlist.js';
import { addSignal, constant, operation, readMemory } from '../../netlist/nodes.js';
import type { CallSite } from '../../source/call-site.js';
import { driverOf, instancePath } from './circuit.js';
import type { Circuit, CircuitCheck, Edge, Instance, Memory, Net, RegisterSource } from './circuit.js';
import { combinationalInputs, inputsFirst } from './walk.js';

const MOST_VALUES_SHOWN = 16;

type SignalFields = Pick<Signal, 'name' | 'width' | 'kind' | 'site'> & Partial<Signal>;

/** One instance's module while it is filled. */
class Room {
  readonly depth: number;
  readonly placed?: InstanceNetlist;
  /** This module's node for each of the circuit's. */
  readonly copies = new Map<Node, Node>();
  /** Its node for each one of another module's that has been brought here. */
  readonly arrivals = new Map<Node, Node>();
  private readonly names: Set<string>;

  constructor(
    readonly instance: Instance,
    readonly module: ModuleNetlist,
    readonly parent?: Room,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.names = new Set([...module.ports.map(({ name }) => name), ...module.clocks.keys()]);
    if (!parent) return;
    this.placed = { name: instance.name, module, ports: [], monitor: false, site: instance.site };
    parent.module.instances.push(this.placed);
  }

  /** Whether the name was still free. */
  claim(name: string): boolean {
    return !this.names.has(name) && Boolean(this.names.add(name));
  }

  add(fields: SignalFields): Signal {
    return addSignal(this.module, { encoding: {}, monitor: false, ...fields });
  }

  assign(target: Signal, value: Node, site: CallSite): void {
    this.module.assignments.push({ target, low: 0, value, site });
  }

  /** Adds a port, and gives both of its sides. */
  addPort(fields: SignalFields): { inner: Signal; outer: Signal } {
    const inner = this.add(fields);
    const kind = fields.kind === 'input' ? 'instanceInput' : 'instanceOutput';
    const outer = (this.parent as Room).add({ ...fields, kind, instance: this.placed, port: inner });
    this.module.ports.push(inner);
    this.placed?.ports.push(outer);
    return { inner, outer };
  }

  useClock(clock: Clock): Clock {
    if (!this.module.clocks.has(clock.name)) this.parent?.useClock(clock);
    this.module.clocks.set(clock.name, clock);
    return clock;
  }
}

export interface Surroundings {
  /** The top's module, which has its ports already. */
  readonly module: ModuleNetlist;
  /** The value of each input's net. */
  readonly inputs: ReadonlyMap<Net, Node>;
  readonly home: Clock;
  readonly clockOf: (edge?: Edge) => Clock;
  readonly isUnknown: (node: Node) => boolean;
}

export class Emitter {
  private readonly rooms = new Map<Instance, Room>();
  private readonly roomsByModule = new Map<ModuleNetlist, Room>();
  private readonly signals = new Map<Net, Signal>();
  private readonly memories = new Map<Memory, MemoryNetlist>();
  /** Drivers are copied from a queue, since one net leads to the next without end. */
  private readonly pending: (() => void)[] = [];

  constructor(
    private readonly circuit: Circuit,
    private readonly around: Surroundings,
  ) {
    for (const instance of circuit.instances) {
      const parent = instance.parent && this.roomOf(instance.parent);
      const module = parent ? emptyModule(instance.moduleName, around.home) : around.module;
      const room = new Room(instance, module, parent);
      this.rooms.set(instance, room);
      this.roomsByModule.set(module, room);
    }
  }

  /** Builds everything, and gives the top's values of `outputs`. */
  emit(outputs: readonly Node[]): Node[] {
    const { circuit } = this;
    for (const net of circuit.nets) if (!net.hidden && !this.around.isUnknown(net.signal)) this.signalOf(net);
    for (const memory of circuit.memories) if (!memory.problem) this.emitMemory(memory);
    for (const check of circuit.checks) this.emitCheck(check);
    for (const { enable, parts, edge, instance } of circuit.prints) {
      const room = this.roomOf(instance);
      const clock = room.useClock(this.around.clockOf(edge));
      room.module.prints.push({ enable: this.copy(enable, room), parts: this.copyText(parts, room), clock });
    }
    const values = outputs.map((output) => this.copy(output, this.roomOf(circuit.top)));
    for (const step of this.pending) step();
    return values;
  }

  private roomOf(instance: Instance): Room {
    return this.rooms.get(instance) as Room;
  }

  private signalOf(net: Net): Signal {
    let signal = this.signals.get(net);
    if (!signal) this.signals.set(net, (signal = this.declare(net)));
    return signal;
  }

  private declare(net: Net): Signal {
    const { name, alias, width, encoding, direction } = net;
    const { source, instance, site } = driverOf(net);
    const room = this.roomOf(net.instance);
    const hidden = net.hidden === true || !room.claim(name);
    const fields = { name, alias, width, encoding, hidden, site: net.site };
    const writer = this.roomOf(instance);
    const valueIn = (to: Room): Node => {
      if (source.kind === 'logic') return this.bring(this.copy(source.value, writer), to);
      return this.around.inputs.get(net) ?? constant(width, 0n);
    };

    if (direction === 'input' && room.parent === writer) {
      const { inner, outer } = room.addPort({ ...fields, kind: 'input' });
      this.pending.push(() => writer.assign(outer, valueIn(writer), site));
      return inner;
    }
    const isOutput = direction === 'output' && room.parent !== undefined;
    const register =
      source.kind === 'register'
        ? this.declareRegister(net, source, { ...fields, hidden: hidden || isOutput })
        : undefined;
    if (register && !isOutput) return register;

    const port = isOutput ? room.addPort({ ...fields, kind: 'output' }) : undefined;
    const signal = port?.inner ?? room.add({ ...fields, kind: 'wire' });
    if (port) room.parent?.arrivals.set(signal, port.outer);
    this.pending.push(() => room.assign(signal, register ?? valueIn(room), site));
    return signal;
  }

  private declareRegister(net: Net, source: RegisterSource, fields: Omit<SignalFields, 'kind'>): Signal {
    const { instance, site } = driverOf(net);
    const room = this.roomOf(net.instance);
    const valueOf = (node: Node): Node => this.bring(this.copy(node, this.roomOf(instance)), room);
    const { reset, monitor = false } = source;
    // The reset's own logic may not be there yet, so a wire stands in for it.
    const condition =
      reset && room.add({ name: 'reset', width: 1, kind: 'wire', site, hidden: true, monitor });
    const resetValue = reset?.value.op === 'const' ? reset.value.value : 0n;
    const register = room.add({
      ...fields,
      kind: 'register',
      clock: room.useClock(this.around.clockOf(source.edge)),
      reset: condition && { condition, value: resetValue, async: true },
      initial: net.initial?.bits,
      crossing: true,
      imported: !source.ignoresReset,
      monitor,
    });
    this.pending.push(() => {
      room.assign(register, valueOf(source.next), site);
      if (reset && condition) room.assign(condition, valueOf(reset.active), site);
    });
    return register;
  }

  private emitMemory(memory: Memory): void {
    const room = this.roomOf(memory.instance);
    const clocks = memory.writes.map(({ edge }) => room.useClock(this.around.clockOf(edge)));
    const init = Array.from(memory.netlist.init, (word?: bigint) => word ?? 0n);
    const netlist = { ...memory.netlist, init, clock: clocks.at(0) ?? this.around.home, writes: [] };
    room.module.memories.push(netlist);
    this.memories.set(memory, netlist);
    this.pending.push(() =>
      memory.writes.forEach(({ address, data, mask, enable, site }, i) =>
        this.memories.get(memory)?.writes.push({
          address: this.copy(address, room),
          data: this.copy(data, room),
          mask: mask && this.copy(mask, room),
          enable: this.copy(enable, room),
          clock: clocks[i],
          site,
        }),
      ),
    );
  }

  private emitCheck({
    kind,
    name,
    fires,
    triggered,
    message,
    reads,
    edge,
    instance,
    site,
  }: CircuitCheck): void {
    const room = this.roomOf(instance);
    room.module.checks.push({
      kind,
      name,
      fires: this.copy(fires, room),
      triggered: triggered && this.copy(triggered, room),
      message: message && this.copyText(message, room),
      values: this.namedBehind(reads).map((net) => this.shown(net, room)),
      clock: room.useClock(this.around.clockOf(edge)),
      site,
    });
  }

  /** The nearest nets that the user named, and that some values are computed from. */
  private namedBehind(roots: readonly Node[]): Net[] {
    const found: Net[] = [];
    inputsFirst(roots, (node) => {
      if (found.length === MOST_VALUES_SHOWN) return [];
      if (node.op !== 'signal') return node.args;
      const net = this.circuit.netOf(node);
      const { source } = driverOf(net);
      if (net.hidden)
        return source.kind === 'register' ? [source.next] : combinationalInputs(this.circuit, node);
      if (!this.around.isUnknown(node)) found.push(net);
      return [];
    });
    return found;
  }

  private shown(net: Net, room: Room): Shown {
    const here = instancePath(room.instance);
    const path = [instancePath(net.instance), net.name].filter(Boolean).join('.');
    const label = here !== '' && path.startsWith(`${here}.`) ? path.slice(here.length + 1) : path;
    return { label, node: this.copy(net.signal, room), encoding: net.encoding ?? {} };
  }

  private copyText(parts: Print['parts'], room: Room): Print['parts'] {
    return parts.map((part) =>
      typeof part === 'string' ? part : { ...part, node: this.copy(part.node, room) },
    );
  }

  private copy(root: Node, room: Room): Node {
    const { copies } = room;
    const copyOf = (node: Node): Node => copies.get(node) ?? node;
    if (root.op === 'const' || copies.has(root)) return copyOf(root);
    const missing = (node: OwnedNode): readonly Node[] =>
      node.op === 'signal' ? [] : node.args.filter((arg) => !copies.has(arg));
    for (const node of inputsFirst([root], missing)) {
      if (node.op === 'signal') copies.set(node, this.bring(this.signalOf(this.circuit.netOf(node)), room));
      else if (node.op === 'read')
        copies.set(node, this.read(this.circuit.memoryOf(node.memory), copyOf(node.args[0]), room));
      else copies.set(node, operation(node.op, node.width, node.args.map(copyOf), node.low));
    }
    return copyOf(root);
  }

  private read(memory: Memory, address: Node, room: Room): Node {
    const home = this.roomOf(memory.instance);
    const word = readMemory(
      home.module,
      this.memories.get(memory) as MemoryNetlist,
      this.bring(address, home),
    );
    return this.bring(word, room);
  }

  /** A node of any module, as `to` sees it. */
  private bring(node: Node, to: Room): Node {
    if (node.op === 'const' || node.owner === to.module) return node;
    let arrived = to.arrivals.get(node);
    if (arrived) return arrived;

    let below: Room | undefined = this.roomsByModule.get(node.owner);
    while (below && below.depth > to.depth + 1) below = below.parent;
    const { site } = to.instance;
    const fields = {
      name: node.op === 'signal' ? node.name : 'logic',
      width: node.width,
      hidden: true,
      site,
    };
    if (below?.parent === to) {
      const { inner, outer } = below.addPort({ ...fields, kind: 'output' });
      below.assign(inner, this.bring(node, below), site);
      arrived = outer;
    } else {
      const parent = to.parent as Room;
      const { inner, outer } = to.addPort({ ...fields, kind: 'input' });
      parent.assign(outer, this.bring(node, parent), site);
      arrived = inner;
    }
    to.arrivals.set(node, arrived);
    return arrived;
  }
}
