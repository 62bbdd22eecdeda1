// Divides a design into units. A unit is an instance together with the smaller instances inside it, and all units
// of one kind share their code.
import type { FlatDesign, Scope } from '../../hdl/netlist/flatten.js';
import { modulesOf, type ModuleNetlist, type Signal } from '../../hdl/netlist/netlist.js';
import type { Running } from './running.js';

/**
 * Code runs slower across a boundary, but repeated code is slow to compile and to fetch. So a module heads units
 * if it has this many `operations`, and sharing its code saves `saved` of them.
 */
export const UNIT_SIZE = { operations: 500, saved: 10_000 };

export interface Unit {
  readonly index: number;
  readonly kind: UnitKind;
  /** Its own instance first. The units of one kind list theirs in the same order. */
  readonly scopes: readonly Scope[];
}

export interface UnitKind {
  /** The first is compiled, and stands for all. */
  readonly units: Unit[];
}

/** A signal of a unit, in terms that hold for every unit of its kind. */
export interface Terminal {
  readonly position: number;
  readonly signal: Signal;
}

/** Where a value comes from: a signal that some unit computes, or with no unit an input of the top. */
export interface Origin extends Terminal {
  readonly unit?: Unit;
}

export class Units {
  readonly all: Unit[] = [];
  readonly kinds: UnitKind[] = [];
  private readonly places: { unit: Unit; position: number }[] = [];
  private readonly heads: ReadonlySet<ModuleNetlist>;

  constructor(
    readonly flat: FlatDesign,
    running: Running,
  ) {
    this.heads = chooseHeads(flat);
    const kinds = new Map<ModuleNetlist, Map<string, UnitKind>>();
    for (const head of flat.scopes.filter(({ module }) => this.heads.has(module))) {
      const scopes = [head];
      for (const scope of scopes)
        for (const child of scope.children.values()) if (!this.heads.has(child.module)) scopes.push(child);
      scopes.sort((a, b) => a.index - b.index);
      const variants = kinds.get(head.module) ?? new Map<string, UnitKind>();
      const key = scopes.map((scope) => running.signature(scope)).join();
      const kind = variants.get(key) ?? { units: [] };
      if (kind.units.length === 0) this.kinds.push(kind);
      kinds.set(head.module, variants.set(key, kind));

      const unit = { index: this.all.length, kind, scopes };
      kind.units.push(unit);
      this.all.push(unit);
      scopes.forEach((scope, position) => (this.places[scope.index] = { unit, position }));
    }
  }

  placeOf(scope: Scope): { unit: Unit; position: number } {
    return this.places[scope.index];
  }

  /** Whether a signal enters its unit from outside. */
  isEntry({ kind, owner, instance }: Signal): boolean {
    return kind === 'input'
      ? this.heads.has(owner)
      : kind === 'instanceOutput' && instance !== undefined && this.heads.has(instance.module);
  }

  /** Whether a signal leaves its unit. */
  isExit({ kind, owner, instance }: Signal): boolean {
    return kind === 'output'
      ? this.heads.has(owner)
      : kind === 'instanceInput' && instance !== undefined && this.heads.has(instance.module);
  }

  /** The exit behind an entry or an exit, past every unit that merely passes the value on. */
  originOf(start: Scope, signal: Signal): Origin {
    let scope = start;
    let node = signal;
    let exit: [Scope, Signal] = [scope, node];
    while (node.kind !== 'register') {
      if (this.isExit(node)) exit = [scope, node];
      const source = this.flat.sourceOf(scope, node);
      if (!source) return { position: 0, signal: node };
      if (source.node.op !== 'signal') break;
      [scope, node] = [source.scope, source.node];
    }
    return { signal: exit[1], ...this.placeOf(exit[0]) };
  }
}

function chooseHeads(flat: FlatDesign): Set<ModuleNetlist> {
  const top = flat.top.module;
  const copies = new Map<ModuleNetlist, number>();
  for (const { module } of flat.scopes) copies.set(module, (copies.get(module) ?? 0) + 1);
  const heads = new Set([top]);
  const weights = new Map<ModuleNetlist, number>();
  for (const module of modulesOf(top)) {
    const own = module.nodes.filter((node) =>
      node.op === 'signal' ? node.kind === 'register' : node.op !== 'slice',
    ).length;
    const weight = module.instances.reduce(
      (sum, child) => sum + (heads.has(child.module) ? 0 : (weights.get(child.module) ?? 0)),
      own,
    );
    weights.set(module, weight);
    const saved = weight * ((copies.get(module) ?? 1) - 1);
    if (weight >= UNIT_SIZE.operations && saved >= UNIT_SIZE.saved) heads.add(module);
  }
  return heads;
}
