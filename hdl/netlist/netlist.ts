// The one netlist. A module is a graph of nodes, plus assignments that keep the `when` structure they were
// written in. Values are unsigned bit patterns; signedness lives in the operator.
import type { CallSite } from '../source/call-site.js';

/** Operands have the result's width, except for comparisons, reductions, shift amounts and selectors. */
export type Operator =
  | 'not'
  | 'and'
  | 'or'
  | 'xor'
  | 'add'
  | 'sub'
  | 'mul'
  | 'divu'
  | 'divs'
  | 'remu'
  | 'rems'
  | 'shl'
  | 'shr'
  | 'sra'
  | 'eq'
  | 'ltu'
  | 'lts'
  | 'orR'
  | 'andR'
  | 'xorR'
  | 'slice' // from bit `low` up
  | 'cat' // most significant first
  | 'sext'
  | 'mux' // condition, if true, if false
  | 'select'; // index, then the options; 0 when out of range

/** Constants belong to no module, and every value of width 0 is one. */
export interface Constant {
  readonly op: 'const';
  readonly width: number;
  readonly value: bigint;
}

interface Numbered {
  /** Counts up within the module, so operands come before their users. */
  readonly id: number;
  readonly owner: ModuleNetlist;
  readonly width: number;
}

export interface Operation extends Numbered {
  readonly op: Operator;
  readonly args: readonly Node[];
  readonly low: number;
}

export interface MemoryRead extends Numbered {
  readonly op: 'read';
  readonly args: readonly [address: Node];
  readonly memory: MemoryNetlist;
}

/** How a person reads a bit pattern. */
export interface Encoding {
  readonly signed?: boolean;
  readonly members?: ReadonlyMap<string, bigint>;
}

export type SignalKind = 'input' | 'output' | 'wire' | 'register' | 'instanceInput' | 'instanceOutput';

export interface Signal extends Numbered {
  readonly op: 'signal';
  readonly kind: SignalKind;
  /** Dotted for struct fields and nested ports. An instance's ports leave out the instance's name. */
  name: string;
  readonly encoding: Encoding;
  readonly site: CallSite;
  /** The branch it was declared in. A wire needs a value only on the paths below it. */
  readonly scope?: Branch;
  /** Serves properties alone, and is left out of synthesis. */
  readonly monitor: boolean;
  /** Of a register, or of a port that names one. */
  readonly clock?: Clock;
  readonly reset?: { readonly condition: Node; readonly value: bigint; readonly async: boolean };
  /** A register that may sample another clock domain. */
  readonly crossing?: boolean;
  /** What a register holds at power-up, even at a random start. */
  readonly initial?: bigint;
  /** A register from Verilog, whose synchronous reset is part of its logic. */
  readonly imported?: boolean;
  /** Another name that probes find it by. */
  readonly alias?: string;
  /** Made by a pass or by Yosys. Its name is only a hint, and probes and waveforms pass it over. */
  readonly hidden?: boolean;
  /** For an instance's port: the instance, and the same port as its module sees it. */
  readonly instance?: InstanceNetlist;
  readonly port?: Signal;
}

export type Node = Constant | Operation | MemoryRead | Signal;
export type OwnedNode = Exclude<Node, Constant>;

/** A clock and its reset. Two with one name are the same clock. */
export interface Clock {
  readonly name: string;
  readonly period: number;
  readonly resetName: string;
  readonly asyncReset: boolean;
  readonly activeLowReset: boolean;
}

/** One test of a `when`, `elseWhen` or `match`. */
export interface Decision {
  readonly condition: Node;
  readonly parent?: Branch;
}

/** One side of a decision. */
export interface Branch {
  readonly decision: Decision;
  readonly taken: boolean;
  readonly depth: number;
}

export interface Assignment {
  readonly target: Signal;
  readonly low: number;
  readonly value: Node;
  readonly branch?: Branch;
  readonly site: CallSite;
}

export interface MemoryWrite {
  readonly address: Node;
  readonly data: Node;
  /** One bit for each equal lane of the word. */
  readonly mask?: Node;
  readonly enable: Node;
  /** Imported memories may have a clock for each port. */
  readonly clock?: Clock;
  readonly site: CallSite;
}

export interface MemoryNetlist {
  name: string;
  readonly width: number;
  readonly depth: number;
  readonly init: readonly bigint[];
  readonly clock: Clock;
  readonly crossing: boolean;
  readonly monitor: boolean;
  /** Of two writes to one word, the later wins. */
  readonly writes: MemoryWrite[];
  readonly site: CallSite;
}

export interface InstanceNetlist {
  name: string;
  readonly module: ModuleNetlist;
  /** The parent's side of each port, in the order of `module.ports`. */
  readonly ports: Signal[];
  readonly monitor: boolean;
  readonly site: CallSite;
}

/** A body that the user wrote under a condition, for coverage. */
export interface Arm {
  readonly active: Node;
  readonly clock: Clock;
  readonly site: CallSite;
  readonly label: string;
}

export interface StateMachine {
  readonly state: Signal;
  readonly transitions: { readonly from: string; readonly to: string; readonly site: CallSite }[];
}

/** A value shown to a person, in a failure or a trace line. */
export interface Shown {
  readonly label: string;
  readonly node: Node;
  readonly encoding: Encoding;
}

export interface Check {
  readonly kind: 'assertion' | 'assumption' | 'cover';
  readonly name: string;
  /** High in a cycle in which an assertion or assumption is broken, or a cover point is hit. */
  readonly fires: Node;
  /** For an implication, high when its antecedent matches. */
  readonly triggered?: Node;
  readonly values: readonly Shown[];
  /** What to say when it fails, with the values of that cycle. */
  readonly message?: Print['parts'];
  /** The protocol of the port that it comes with, if the designer did not write it. */
  readonly protocol?: { readonly name: string; readonly driverFile?: string };
  readonly clock: Clock;
  readonly site: CallSite;
}

/** A value inside a line of text. */
export interface Formatted extends Shown {
  /** `text` takes each byte for a character. `cycle` stands for the number of the cycle, whatever the value. */
  readonly radix: 2 | 8 | 10 | 16 | 'text' | 'cycle';
  /** The least number of characters. */
  readonly size?: number;
  readonly padding?: 'spaces' | 'zeros' | 'after';
}

export interface Print {
  readonly enable: Node;
  readonly parts: readonly (string | Formatted)[];
  readonly clock: Clock;
}

/** The checker that came with one port. Everything is given by its index in the module's lists. */
export interface PortMonitor {
  readonly protocol: string;
  readonly flipped: boolean;
  /** The port's signals, and its reset. */
  readonly watches: readonly number[];
  readonly parts: Readonly<
    Record<'signals' | 'memories' | 'instances' | 'checks', readonly [start: number, end: number]>
  >;
}

/** A port of somebody else's Verilog, and the clock or the ports of ours that it connects to. */
export interface ExternalPort {
  readonly name: string;
  readonly clock?: string;
  /** Most significant first. */
  readonly signals?: readonly string[];
  readonly inverted?: boolean;
}

/** The Verilog that a module stands for, and is exported as an instance of. */
export interface ExternalModule {
  readonly name: string;
  /** As Verilog text. */
  readonly parameters: string;
  readonly ports: readonly ExternalPort[];
  /** The names that its modules take up. */
  readonly modules: readonly string[];
  /** A port that Verilog-2005 cannot connect to, such as an interface. */
  readonly unconnectable?: string;
  /** Nothing is known of its behaviour. */
  readonly opaque?: boolean;
}

export interface ModuleNetlist {
  external?: ExternalModule;
  /** How many checks of imported Verilog are not here, other than those that only look for X. 1 if some may not be. */
  checksLeft?: number;
  readonly name: string;
  /** The domain that its registers are in unless they name another. */
  readonly home: Clock;
  readonly nodes: OwnedNode[];
  readonly signals: Signal[];
  /** Resets included. Ports of width 0 do not exist here. */
  readonly ports: Signal[];
  /** Every clock used here or below, by name. */
  readonly clocks: Map<string, Clock>;
  /** The reset input of each clock that needs one, by the clock's name. */
  readonly resets: Map<string, Signal>;
  /** In program order: the last one that applies wins. */
  readonly assignments: Assignment[];
  readonly memories: MemoryNetlist[];
  readonly instances: InstanceNetlist[];
  readonly arms: Arm[];
  readonly machines: StateMachine[];
  readonly checks: Check[];
  readonly prints: Print[];
  readonly portMonitors: PortMonitor[];
  /** Whatever was skipped, guessed or left unchecked when this module was made. */
  readonly notices: string[];
}

export function emptyModule(name: string, home: Clock): ModuleNetlist {
  return {
    name,
    home,
    nodes: [],
    signals: [],
    ports: [],
    clocks: new Map(),
    resets: new Map(),
    assignments: [],
    memories: [],
    instances: [],
    arms: [],
    machines: [],
    checks: [],
    prints: [],
    portMonitors: [],
    notices: [],
  };
}

/** A signal's name as the user of its module writes it. */
export function localName(signal: Signal): string {
  return signal.instance ? `${signal.instance.name}.${signal.name}` : signal.name;
}

/** Every module below and including `top`, once each, children first. */
export function modulesOf(top: ModuleNetlist, found = new Set<ModuleNetlist>()): Set<ModuleNetlist> {
  for (const { module } of top.instances) if (!found.has(module)) modulesOf(module, found);
  return found.add(top);
}
