// Goes through the hierarchy, declares every instance and variable, and lists the work that gives them values.
import { ElaborationError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { Node } from '../../netlist/netlist.js';
import { CallSite, UNKNOWN_SITE } from '../../source/call-site.js';
import { formatLocation } from '../../source/location.js';
import { pathOnDisk } from '../../yosys/disk-paths.js';
import { Circuit, type Instance } from '../circuit/circuit.js';
import { pathName } from '../names.js';
import { parseNumber } from './constants.js';
import { warningAbout } from './diagnostics.js';
import { MemoryChoice } from './memory-choice.js';
import { assignedIn } from './targets.js';
import { addressOf, hasAttribute } from './tree.js';
import type { Expression, InstanceMember, Located, Member, Timing, Tree } from './tree.js';
import { isTwoState, isUnpacked, parseRange, Types } from './types.js';
import { staticVariable, wordOf, type MemoryVariable, type Variable } from './variables.js';

/** A module's body, a generate block or a named block. */
export interface Scope {
  readonly instance: Instance;
  /** Its path inside the instance, as Verilog writes it, with a dot after it. */
  readonly prefix: string;
  readonly defaultClock?: Timing;
  readonly defaultDisable?: Expression;
}

export interface Placed {
  readonly member: Member;
  readonly scope: Scope;
}

const WORK = new Set([
  'ProceduralBlock',
  'ContinuousAssign',
  'PrimitiveInstance',
  'Instance',
  'CheckerInstance',
  'NetAlias',
]);
const TYPES = new Set(['TypeAlias', 'EnumType', 'TypeParameter']);

/** The name of each member of an array of instances or generate blocks. */
function elementNames({ kind, name, range, members = [] }: Member): [Member, string][] {
  if (kind === 'InstanceArray') {
    const { left, right } = parseRange(range ?? '[0:0]');
    return members.map((member, i) => [member, `${name}[${Math.min(left, right) + i}]`]);
  }
  const blocks = members.filter((member) => member.kind === 'GenerateBlock');
  const indexOf = (block: Member): bigint =>
    BigInt.asIntN(32, parseNumber(block.members?.[0].value ?? '0').bits);
  return blocks.map((block) => [block, `${name}[${indexOf(block)}]`]);
}

export class Design {
  readonly circuit = new Circuit();
  readonly types = new Types();
  readonly work: Placed[] = [];
  /** Every symbol, by its address. */
  readonly members = new Map<number, Member>();
  readonly statics: Placed[] = [];
  /** Those that stand for the top's interface ports. An array of ports has one for each element. */
  readonly interfaces: { readonly port: string; readonly name: string; readonly body: Member }[] = [];
  /** Hidden registers that many statements share, by what they hold. */
  readonly sharedNodes = new Map<string, Node>();
  /** The addresses of the variables that some function or task assigns. */
  readonly assignedInSubroutines = new Set<number>();
  private readonly variables = new Map<number, Variable | MemoryVariable>();
  private readonly subroutines: Member[] = [];
  private readonly sites = new Map<string, CallSite>();

  /** `beside` are interfaces that stand for the top's interface ports. */
  constructor(
    private readonly tree: Tree,
    readonly top: InstanceMember,
    beside: readonly Member[],
    /** Where `$readmemh` looks, after the source's own folder. */
    readonly folders: readonly string[],
  ) {
    const instance = this.addInstance(top, top.body.name);
    const units = (tree.root.members ?? []).filter(({ kind }) => kind === 'CompilationUnit');
    for (const unit of units) this.enter(unit, { instance, prefix: '' }, true);
    for (const member of beside) this.addInterface(member, member.name, member.name);
    this.enter(top.body, { instance, prefix: '' }, false);
    this.addVariables();
  }

  siteOf({ at }: Located): CallSite {
    if (at === undefined) return UNKNOWN_SITE;
    let site = this.sites.get(at);
    if (!site) {
      const [index, line, column] = at.split(':').map(Number);
      const file = this.tree.files[index];
      this.sites.set(at, (site = new CallSite({ file: pathOnDisk(file) ?? file, line, column })));
    }
    return site;
  }

  /** A modport's port stands for a variable of its interface. */
  readonly resolve = (address: number): number => {
    const { kind, internalSymbol } = this.members.get(address) ?? {};
    return kind === 'ModportPort' && internalSymbol !== undefined ? addressOf(internalSymbol) : address;
  };

  variableAt(address: number): Variable | MemoryVariable | undefined {
    return this.variables.get(this.resolve(address));
  }

  /** Its signals become the top's own. */
  private addInterface(member: Member, port: string, name: string): void {
    if (member.kind === 'InstanceArray') {
      for (const [element, elementName] of elementNames({ ...member, name }))
        this.addInterface(element, port, elementName);
      return;
    }
    const { body } = member as InstanceMember;
    this.interfaces.push({ port, name, body });
    this.enter(body, { instance: this.circuit.top, prefix: `${name}.` }, false);
  }

  private addInstance({ body, ...member }: InstanceMember, name: string, parent?: Instance): Instance {
    const instance = {
      name: pathName(name),
      moduleName: body.name,
      parent,
      site: this.siteOf(parent ? member : body),
    };
    this.circuit.instances.push(instance);
    return instance;
  }

  /** `isLocal` holds in subroutines and packages, whose variables are no signals. */
  private enter({ members = [] }: Member, outer: Scope, isLocal: boolean): void {
    const scope: Scope = {
      ...outer,
      defaultClock: members.find(({ isDefault }) => isDefault)?.event ?? outer.defaultClock,
      defaultDisable: members.find(({ kind }) => kind === 'defaultDisable')?.expr ?? outer.defaultDisable,
    };
    // In `output reg q = 1`, slang leaves the value with the port.
    const outputs = members.filter(
      ({ kind, direction, initializer }) =>
        kind === 'Port' && direction === 'Out' && initializer !== undefined,
    );
    const initializers = new Map(
      outputs.map((port) => [addressOf(port.internalSymbol ?? ''), port.initializer]),
    );
    for (const member of members) {
      const initializer = initializers.get(member.addr);
      this.declare(initializer ? { ...member, initializer } : member, member.name, scope, isLocal);
    }
  }

  private declare(member: Member, name: string, scope: Scope, isLocal: boolean): void {
    const { kind } = member;
    const below = (): Scope => ({ ...scope, prefix: name === '' ? scope.prefix : `${scope.prefix}${name}.` });
    this.members.set(member.addr, member);
    const warning = warningAbout(member);
    if (warning) this.circuit.notices.add(`${formatLocation(this.siteOf(member).location)}: ${warning}`);
    if (TYPES.has(kind)) this.types.declare(member);
    if (WORK.has(kind)) this.work.push({ member, scope });

    if (kind === 'Net' || (kind === 'Variable' && member.lifetime === 'Static' && !isLocal))
      this.statics.push({ member, scope });
    else if (kind === 'Instance') {
      const instance = this.addInstance(member as InstanceMember, scope.prefix + name, scope.instance);
      this.enter((member as InstanceMember).body, { instance, prefix: '' }, false);
    } else if (kind === 'InstanceArray' || kind === 'GenerateBlockArray') {
      for (const [element, elementName] of elementNames({ ...member, name }))
        this.declare(element, elementName, scope, isLocal);
    } else if (kind === 'Subroutine') {
      this.subroutines.push(member);
      for (const address of assignedIn(member)) this.assignedInSubroutines.add(address);
      this.enter(member, below(), true);
    } else if (kind === 'Package') {
      this.enter(member, below(), true);
    } else if (kind !== 'ClassType' && kind !== 'CovergroupType' && member.members)
      this.enter(member, below(), isLocal);
  }

  private addVariables(): void {
    const arrays = this.statics.filter(({ member }) => {
      const type = this.types.of(member.type ?? '');
      return (
        member.kind === 'Variable' &&
        type.kind === 'array' &&
        isUnpacked(type) &&
        wordOf(type).kind !== 'string' &&
        !isUnpacked(wordOf(type))
      );
    });
    const choice = new MemoryChoice(
      arrays.map(({ member }) => member.addr),
      this.resolve,
    );
    for (const member of [...this.work.map((placed) => placed.member), ...this.subroutines])
      choice.study(member);
    for (const { addr } of this.interfaces.flatMap(({ body }) => body.members ?? []))
      choice.keepAsSignals(addr);
    for (const member of this.members.values()) {
      if (member.kind === 'Port' && member.internalSymbol !== undefined)
        choice.keepAsSignals(addressOf(member.internalSymbol));
      if (hasAttribute(member, 'mem2reg')) choice.keepAsSignals(member.addr);
    }

    for (const { member, scope } of this.statics) {
      const { instance } = scope;
      const type = this.types.of(member.type ?? '');
      const name = pathName(scope.prefix + member.name);
      const site = this.siteOf(member);
      const { width } = wordOf(type);
      const depth = type.width / width;
      const isMemory = choice.isMemory(member.addr, depth);
      if (isMemory && type.width > LIMITS.memoryBits)
        throw new ElaborationError(
          `the memory '${name}' is over the limit of ${LIMITS.memoryBits / 2 ** 23} MiB.`,
          site.location,
        );
      if (!isMemory && depth > LIMITS.scalarsPerType)
        throw new ElaborationError(
          `'${name}' cannot be a memory, and is over the limit of ${LIMITS.scalarsPerType} signals.`,
          site.location,
        );
      const variable = isMemory
        ? { type, memory: this.circuit.addMemory({ name, width, depth, site }, instance) }
        : staticVariable(this.circuit, { name, type, instance, site });
      if ('memory' in variable && isTwoState(type)) variable.memory.netlist.init.push(0n);
      this.variables.set(member.addr, variable);
    }
  }
}
