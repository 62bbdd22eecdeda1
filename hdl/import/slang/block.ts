// One symbolic run. It ties together the files that each know one part of the language.
import type { Node, Print } from '../../netlist/netlist.js';
import type { CallSite } from '../../source/call-site.js';
import { formatLocation } from '../../source/location.js';
import type { Circuit } from '../circuit/circuit.js';
import { TRUE } from '../circuit/logic.js';
import type { Block, Frame, Sampling } from './context.js';
import type { Design, Scope } from './design.js';
import { truthOf, valueOf } from './expressions.js';
import type { Place } from './places.js';
import { placeOf } from './selects.js';
import type { State } from './state.js';
import { runStatement } from './statements.js';
import { Store, type Mode } from './store.js';
import type { Expression, Located, Statement } from './tree.js';
import type { SvType } from './types.js';

export class SymbolicRun implements Block {
  readonly circuit: Circuit;
  readonly store: Store;
  readonly state: State;
  readonly made: Block['made'] = { checks: [], prints: [], left: [], settled: 0 };
  frame: Frame = { locals: new Map(), named: new Map() };
  depth = 0;
  passes = 0;
  sampling: Sampling = { enable: TRUE, monitor: false };
  implicit?: () => Node = undefined;
  onMessage?: (parts: Print['parts']) => void = undefined;
  lookedForX = false;

  constructor(
    readonly design: Design,
    readonly scope: Scope,
    mode: Mode,
    public current: Located,
  ) {
    this.circuit = design.circuit;
    this.store = new Store(design.circuit, mode, () => this.siteOf(this.current));
    this.state = this.store.state;
  }

  value(expression: Expression): Node {
    return valueOf(this, expression);
  }

  truth(expression: Expression): Node {
    return truthOf(this, expression);
  }

  place(expression: Expression): Place {
    return placeOf(this, expression);
  }

  run(statement: Statement): void {
    runStatement(this, statement);
  }

  typeOf({ type }: { readonly type: string }): SvType {
    return this.design.types.of(type);
  }

  siteOf(node: Located): CallSite {
    return this.design.siteOf(node.at === undefined ? this.current : node);
  }

  unknown(node: Expression, what: string): Node {
    return this.circuit.unknown(this.typeOf(node).width, this.scope.instance, {
      text: `this line uses ${what}`,
      site: this.siteOf(node),
    });
  }

  notice(node: Located, text: string): void {
    this.circuit.notices.add(
      node.at === undefined ? text : `${formatLocation(this.siteOf(node).location)}: ${text}`,
    );
  }
}
