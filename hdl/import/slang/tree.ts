// The parts of slang's elaborated syntax tree that import reads, as its ASTSerializer writes them. slang has already
// resolved names and parameters, unrolled generate loops, and made each change of width an explicit conversion.

/** An address, a space and a name. */
export type Link = string;
export const addressOf = (link: Link): number => parseInt(link, 10);
export const nameOf = (link: Link): string => link.slice(link.indexOf(' ') + 1);

export interface Located {
  /** "file:line:column", with the file's index. */
  readonly at?: string;
  readonly attributes?: readonly { readonly name: string; readonly value: string }[];
}

export const hasAttribute = ({ attributes }: Located, name: string): boolean =>
  attributes?.some((attribute) => attribute.name === name) ?? false;

interface Setter {
  readonly expr: Expression;
}

interface Conditions {
  readonly conditions: readonly { readonly expr: Expression; readonly pattern?: unknown }[];
}

interface ExpressionFields {
  IntegerLiteral: { value: string };
  UnbasedUnsizedIntegerLiteral: { value: string };
  StringLiteral: { literal: string };
  NamedValue: { symbol: Link };
  HierarchicalValue: { symbol: Link };
  ArbitrarySymbol: { symbol: Link };
  UnaryOp: { op: string; operand: Expression };
  BinaryOp: { op: string; left: Expression; right: Expression };
  ConditionalOp: Conditions & { left: Expression; right: Expression };
  Inside: { left: Expression; rangeList?: readonly Expression[] };
  ValueRange: { left: Expression; right: Expression; rangeKind: string };
  Assignment: {
    left: Expression;
    right: Expression;
    isNonBlocking: boolean;
    op?: string;
    timingControl?: Timing;
  };
  Concatenation: { operands?: readonly Expression[] };
  Replication: { count: Expression; concat: Expression };
  Streaming: { sliceSize: number; streams?: readonly { operand: Expression; withExpr?: unknown }[] };
  ElementSelect: { value: Expression; selector: Expression };
  RangeSelect: { selectionKind: string; value: Expression; left: Expression; right: Expression };
  MemberAccess: { member: Link; value: Expression };
  Call: { subroutine: string; arguments?: readonly Expression[]; iterExpr?: unknown };
  Conversion: { operand: Expression; propagated?: true };
  MinTypMax: { selected: Expression };
  SimpleAssignmentPattern: { elements?: readonly Expression[] };
  ReplicatedAssignmentPattern: { elements?: readonly Expression[] };
  StructuredAssignmentPattern: {
    defaultSetter?: Expression;
    memberSetters?: readonly (Setter & { member: Link })[];
    typeSetters?: readonly (Setter & { type: string })[];
    indexSetters?: readonly (Setter & { index: Expression })[];
  };
  AssertionInstance: { body: PropertyTree; isRecursiveProperty: boolean; localVars: readonly unknown[] };
  ClockingEvent: { timingControl: Timing };
  Invalid: { child?: Expression };
  /** The left side, inside the right side of `a += b`. */
  LValueReference: object;
  /** The value that an output port or argument gives. */
  EmptyArgument: object;
  UnboundedLiteral: object;
}

type Kinds<Fields, Common> = {
  [K in keyof Fields]: Readonly<Common & { kind: K } & Fields[K]>;
}[keyof Fields];

export type Expression = Kinds<ExpressionFields, Located & { type: string; constant?: string }>;
export type ExpressionOf<K extends Expression['kind']> = Extract<Expression, { kind: K }>;

interface TimingFields {
  SignalEvent: { expr: Expression; edge: 'None' | 'PosEdge' | 'NegEdge' | 'BothEdges'; iff?: Expression };
  EventList: { events: readonly Timing[] };
  ImplicitEvent: object;
  Delay: { expr: Expression };
}
export type Timing = Kinds<TimingFields, Located>;
export type SignalEvent = Extract<Timing, { kind: 'SignalEvent' }>;

interface Actions {
  readonly assertionKind: 'Assert' | 'Assume' | 'CoverProperty' | 'CoverSequence' | 'Restrict' | 'Expect';
  readonly ifTrue?: Statement;
  readonly ifFalse?: Statement;
}

interface StatementFields {
  Empty: object;
  List: { list: readonly Statement[] };
  Block: { blockKind: string; block?: Link; body: Statement };
  ExpressionStatement: { expr: Expression };
  VariableDeclaration: { symbol: Link };
  Conditional: Conditions & { check: string; ifTrue: Statement; ifFalse?: Statement };
  Case: {
    condition: 'Normal' | 'WildcardXOrZ' | 'WildcardJustZ' | 'Inside';
    check: string;
    expr: Expression;
    items: readonly { expressions: readonly Expression[]; stmt: Statement }[];
    defaultCase?: Statement;
  };
  ForLoop: {
    initializers: readonly Expression[];
    stopExpr?: Expression;
    steps: readonly Expression[];
    body: Statement;
  };
  RepeatLoop: { count: Expression; body: Statement };
  ForeachLoop: { loopDims: readonly { range: string; var?: Member }[]; body: Statement };
  WhileLoop: { cond: Expression; body: Statement };
  DoWhileLoop: { cond: Expression; body: Statement };
  ForeverLoop: { body: Statement };
  Return: { expr?: Expression };
  Break: object;
  Continue: object;
  Disable: { target: Expression };
  Timed: { timing: Timing; stmt: Statement };
  ImmediateAssertion: Actions & { cond: Expression };
  ConcurrentAssertion: Actions & { propertySpec: PropertyTree };
}
export type Statement = Kinds<StatementFields, Located>;
export type StatementOf<K extends Statement['kind']> = Extract<Statement, { kind: K }>;

export interface Bounds {
  readonly min: number;
  readonly max: number | '$';
}
export interface Repetition extends Bounds {
  readonly kind: 'Consecutive' | 'Nonconsecutive' | 'GoTo';
}

interface PropertyFields {
  Simple: { expr: Expression; repetition?: Repetition };
  SequenceConcat: { elements: readonly (Bounds & { sequence: PropertyTree })[] };
  SequenceWithMatch: { expr: PropertyTree; repetition?: Repetition; matchItems: readonly unknown[] };
  Unary: Partial<Bounds> & { op: string; expr: PropertyTree };
  Binary: { op: string; left: PropertyTree; right: PropertyTree };
  FirstMatch: { seq: PropertyTree; matchItems: readonly unknown[] };
  Clocking: { clocking: Timing; expr: PropertyTree };
  StrongWeak: { expr: PropertyTree; strength: 'strong' | 'weak' };
  Conditional: { condition: Expression; if: PropertyTree; else?: PropertyTree };
  DisableIff: { condition: Expression; expr: PropertyTree };
}
export type PropertyTree = Kinds<PropertyFields, Located>;

export type Direction = 'In' | 'Out' | 'InOut' | 'Ref';

/** Any symbol. Which fields it has depends on its kind. */
export interface Member extends Located {
  readonly kind: string;
  readonly name: string;
  readonly addr: number;
  readonly members?: readonly Member[];
  readonly type?: string;
  readonly initializer?: Expression;
  readonly lifetime?: 'Static' | 'Automatic';
  readonly flags?: string;
  /** Of a parameter or an enumeration's member. */
  readonly value?: string;
  readonly isLocal?: boolean;
  /** Of a type parameter: the link by which types name it. */
  readonly isBody?: Link | boolean;
  readonly target?: string;
  readonly baseType?: string;
  readonly range?: string;
  readonly direction?: Direction;
  readonly internalSymbol?: Link;
  readonly explicitConnection?: Expression;
  readonly netType?: { readonly name: string };
  readonly delay?: unknown;
  readonly interfaceDef?: string;
  readonly modport?: string;
  readonly event?: Timing;
  readonly isDefault?: boolean;
  /** Of a task such as `$warning` that stands outside any block. The message starts with a colon. */
  readonly taskKind?: string;
  readonly message?: string;
  /** Of a default `disable iff`. */
  readonly expr?: Expression;
  /** Of an `alias`. */
  readonly netReferences?: readonly Expression[];
  readonly assignment?: ExpressionOf<'Assignment'>;
}

export interface InstanceMember extends Member {
  readonly body: Member;
  readonly connections: readonly { readonly port: Member; readonly expr?: Expression }[];
}

export interface ProcessMember extends Member {
  readonly procedureKind: 'Initial' | 'Final' | 'Always' | 'AlwaysComb' | 'AlwaysLatch' | 'AlwaysFF';
  readonly body: Statement;
}

export interface SubroutineMember extends Member {
  readonly returnType: string;
  readonly body: Statement;
  readonly arguments: readonly Member[];
}

export interface GateMember extends Member {
  readonly primitiveType: Link;
  readonly ports: readonly Expression[];
}

export interface Tree {
  readonly root: Member;
  /** As Yosys names them. */
  readonly files: readonly string[];
}

/**
 * slang forgives a fault in a branch that the parameters rule out, but marks each statement around it as invalid.
 * This takes those marks off. The faulty expression keeps its own.
 */
export function parseTree(json: Buffer): Tree {
  const tree = JSON.parse(json.toString()) as Tree;
  const unmark = (node: { kind: string; type?: string; child?: object }): void => {
    while (node.kind === 'Invalid' && node.type === undefined && node.child) {
      const { child } = node;
      delete node.child;
      Object.assign(node, child);
    }
  };
  if (json.includes('"Invalid"')) visitAll(tree, unmark);
  return tree;
}

/** Calls `visit` on every node below and including `root`, parents first. It looks inside unless told `false`. */
export function visitAll(root: object, visit: (node: Expression | Statement) => boolean | void): void {
  const pending: object[] = [root];
  for (let item: object | undefined; (item = pending.pop());) {
    if (!Array.isArray(item) && visit(item as Expression) === false) continue;
    const children = Object.values(item).filter((child): child is object => typeof child === 'object');
    for (const child of children.reverse()) pending.push(child);
  }
}

const kindsInside = new WeakMap<Statement, Set<string>>();

/** Whether a statement has one of some kind in it. */
export function holds(statement: Statement, kind: Statement['kind']): boolean {
  if (!kindsInside.has(statement)) {
    const kinds = new Set<string>();
    visitAll(statement, (node) => void kinds.add(node.kind));
    kindsInside.set(statement, kinds);
  }
  return kindsInside.get(statement)?.has(kind) ?? false;
}
