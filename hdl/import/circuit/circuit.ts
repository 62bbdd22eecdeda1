// Imported Verilog as one flat graph, which either front end can fill. Clocks are still ordinary values here, and a
// net may be a latch or have no known value. Later passes settle that, and give the design its hierarchy back.
import type { Type } from '../../language/typing.js';
import { defaultDomain } from '../../language/clocks.js';
import { emptyModule } from '../../netlist/netlist.js';
import type { Check, Encoding, MemoryNetlist, Node, Print, Signal } from '../../netlist/netlist.js';
import { addSignal, readMemory } from '../../netlist/nodes.js';
import type { CallSite } from '../../source/call-site.js';

export interface Instance {
  readonly name: string;
  readonly moduleName: string;
  readonly parent?: Instance;
  readonly site: CallSite;
}

/** Why something cannot be simulated. `text` is a sentence without its full stop. */
export interface Problem {
  readonly text: string;
  readonly site: CallSite;
}

export interface Edge {
  readonly clock: Node;
  readonly rising: boolean;
}

export interface RegisterSource {
  readonly kind: 'register';
  readonly next: Node;
  /** Absent for the design's main clock. */
  readonly edge?: Edge;
  /** Asynchronous. */
  readonly reset?: { readonly active: Node; readonly value: Node };
  /** Serves checks alone. */
  readonly monitor?: boolean;
  /** Does not take part in the reset that a simulation starts from. */
  readonly ignoresReset?: boolean;
}

export type Source =
  | RegisterSource
  | { readonly kind: 'logic'; readonly value: Node }
  | { readonly kind: 'latch'; readonly open: Node; readonly value: Node }
  /** `describe` gets the name of the net, in quotes. */
  | { readonly kind: 'unknown'; readonly describe: (name: string) => string }
  | { readonly kind: 'input' }
  | { readonly kind: 'undriven' };

/** What gives some bits of a net their value. `instance` is where it is written. */
export interface Driver {
  readonly low: number;
  readonly width: number;
  readonly source: Source;
  readonly instance: Instance;
  readonly site: CallSite;
}

export interface NetOptions {
  readonly name: string;
  readonly width: number;
  readonly instance: Instance;
  readonly site: CallSite;
  readonly encoding?: Encoding;
  /** As a register, it starts at 0 unless it is given another value. */
  readonly twoState?: boolean;
  /** Its name is only a hint. */
  readonly hidden?: boolean;
  /** Another name that probes find it by. */
  readonly alias?: string;
}

export interface Net extends NetOptions {
  readonly signal: Signal;
  readonly drivers: Driver[];
  direction?: 'input' | 'output';
  /** Its bits at power-up, and a mask of those that the source gives. */
  initial?: { readonly bits: bigint; readonly known: bigint };
}

export interface Memory {
  readonly netlist: MemoryNetlist & { readonly init: bigint[] };
  readonly instance: Instance;
  readonly writes: { address: Node; data: Node; mask?: Node; enable: Node; edge: Edge; site: CallSite }[];
  problem?: Problem;
}

interface Statement {
  /** Absent outside a clocked block, and then it is the design's main clock. */
  readonly edge?: Edge;
  readonly instance: Instance;
  readonly site: CallSite;
}

export interface CircuitCheck
  extends Statement, Pick<Check, 'kind' | 'name' | 'fires' | 'triggered' | 'message'> {
  /** The values that it tests, for a failure to show. */
  readonly reads: readonly Node[];
  /** It asks whether something is X, and so says nothing if that is all that it asks. */
  readonly looksForX?: boolean;
  /** It stands in an initial block. */
  readonly atStart?: boolean;
}

export interface CircuitPrint extends Statement, Pick<Print, 'enable' | 'parts'> {}

export interface TopPort {
  readonly name: string;
  readonly direction: 'input' | 'output';
  /** Least significant first. */
  readonly nets: readonly Net[];
  readonly signed: boolean;
  readonly type?: Type;
  readonly packed?: boolean;
  /** Of an interface port. */
  readonly isMember?: boolean;
}

export interface LeftCheck {
  readonly name: string;
  readonly site: CallSite;
  /** Follows "since". */
  readonly reason: string;
}

export class Circuit {
  /** Owns every node. */
  readonly graph = emptyModule('imported', defaultDomain);
  readonly instances: Instance[] = [];
  readonly nets: Net[] = [];
  readonly memories: Memory[] = [];
  readonly ports: TopPort[] = [];
  /** The top's parameters that are whole numbers. Those of an interface port are named `bus.NAME`. */
  readonly parameters = new Map<string, number>();
  readonly checks: CircuitCheck[] = [];
  readonly prints: CircuitPrint[] = [];
  readonly leftChecks: LeftCheck[] = [];
  /** It was read as for synthesis, so there may be checks that are on no list. */
  mayLackChecks = false;
  /** Checks that were decided, and held, when the design was read. */
  settledChecks = 0;
  readonly notices = new Set<string>();
  private readonly netsById: Net[] = [];
  private readonly memoriesByNetlist = new Map<MemoryNetlist, Memory>();

  get top(): Instance {
    return this.instances[0];
  }

  /** The nets of the top's outputs. */
  get outputs(): Net[] {
    return this.ports.flatMap(({ direction, nets }) => (direction === 'output' ? nets : []));
  }

  addNet(options: NetOptions): Net {
    const { name, width, instance, site, encoding = {}, hidden, alias, twoState } = options;
    const signal = addSignal(this.graph, { name, width, kind: 'wire', encoding, site, monitor: false });
    const net: Net = { name, width, instance, site, encoding, hidden, alias, twoState, signal, drivers: [] };
    this.nets.push(net);
    this.netsById[signal.id] = net;
    return net;
  }

  netOf(signal: Signal): Net {
    return this.netsById[signal.id];
  }

  /** Drives the whole of a net. */
  drive(net: Net, source: Source, instance = net.instance, site = net.site): void {
    net.drivers.push({ low: 0, width: net.width, source, instance, site });
  }

  /** A value that cannot be simulated. That matters only if it reaches an output or a check. */
  unknown(width: number, instance: Instance, { text, site }: Problem): Node {
    const net = this.addNet({ name: 'logic', width, instance, site, hidden: true });
    this.drive(net, { kind: 'unknown', describe: () => text });
    return net.signal;
  }

  addMemory(fields: Pick<MemoryNetlist, 'name' | 'width' | 'depth' | 'site'>, instance: Instance): Memory {
    const netlist = { ...fields, init: [], clock: defaultDomain, crossing: true, monitor: false, writes: [] };
    const memory: Memory = { netlist, instance, writes: [] };
    this.memories.push(memory);
    this.memoriesByNetlist.set(netlist, memory);
    return memory;
  }

  memoryOf(netlist: MemoryNetlist): Memory {
    return this.memoriesByNetlist.get(netlist) as Memory;
  }

  read(memory: Memory, address: Node): Node {
    return readMemory(this.graph, memory.netlist, address);
  }
}

/** After `joinDrivers`, each net has exactly one. */
export const driverOf = (net: Net): Driver => net.drivers[0];
export const sourceOf = (net: Net): Source => net.drivers[0].source;

export function instancePath({ name, parent }: Instance): string {
  return parent?.parent ? `${instancePath(parent)}.${name}` : parent ? name : '';
}
