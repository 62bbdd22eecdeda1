// What the parts of the symbolic run share. One `Block` runs one always block, initial block or assignment.
import type { Node, Print } from '../../netlist/netlist.js';
import type { CallSite } from '../../source/call-site.js';
import type { Circuit, CircuitCheck, CircuitPrint, Edge, LeftCheck } from '../circuit/circuit.js';
import type { Design, Scope } from './design.js';
import type { Place } from './places.js';
import type { Exit, State } from './state.js';
import type { Store } from './store.js';
import type { Expression, Located, Statement } from './tree.js';
import type { SvType } from './types.js';
import type { Variable } from './variables.js';

/** The block cannot be run. What it assigns has no known value, and its checks are left out. */
export class Unsupported extends Error {
  constructor(
    /** Follows "uses". */
    readonly what: string,
    readonly node: Located,
  ) {
    super(what);
  }
}

/** A call of a function or task, or the block itself. */
export interface Frame {
  readonly locals: Map<number, Variable>;
  result?: Variable;
  onReturn?: Exit;
  onBreak?: Exit;
  onContinue?: Exit;
  /** The named blocks that `disable` can leave, by address. */
  readonly named: Map<number, Exit>;
}

/** The clock that `$past` and its kin sample on. */
export interface Sampling {
  readonly edge?: Edge;
  /** From an `iff` on the clock. */
  readonly enable: Node;
  /** Inside an assertion. */
  readonly monitor: boolean;
}

export interface Block {
  readonly design: Design;
  readonly circuit: Circuit;
  readonly scope: Scope;
  readonly store: Store;
  readonly state: State;
  /** Kept apart until the whole block has been run. */
  readonly made: { checks: CircuitCheck[]; prints: CircuitPrint[]; left: LeftCheck[]; settled: number };
  frame: Frame;
  /** How many calls deep the run is. */
  depth: number;
  /** Passes of loops so far. */
  passes: number;
  sampling: Sampling;
  /** The statement that is being run. */
  current: Located;
  /** What `LValueReference` and `EmptyArgument` stand for. */
  implicit?: () => Node;
  /** Inside an assertion's `else`, this takes the text that would be printed. */
  onMessage?: (parts: Print['parts']) => void;
  /** Set when an expression asks whether something is X. */
  lookedForX: boolean;

  value(expression: Expression): Node;
  /** High if the value is not 0. */
  truth(expression: Expression): Node;
  place(expression: Expression): Place;
  run(statement: Statement): void;
  typeOf(expression: { readonly type: string }): SvType;
  siteOf(node: Located): CallSite;
  /** A value that cannot be simulated. `what` follows "uses". */
  unknown(node: Expression, what: string): Node;
  notice(node: Located, text: string): void;
}
