// Groups a unit's work into stages, which each run at one point in the cycle, and each stage into partitions.
// A word is computed once, and later partitions pick it up from the unit's block.
import type { Design } from '../../hdl/netlist/design.js';
import { bytesFor, type Span } from './block.js';
import type { Effect } from './effects.js';
import { divide, type Root } from './partition.js';
import type { Exit, UnitLogic } from './unit-logic.js';
import type { Units } from './units.js';
import { Op, type Word, type WordGraph } from './words.js';

/** Logic that runs only when its flag is set. */
export class Partition {
  flag = 0;
  readonly exits: Exit[] = [];
  /** What it does to the state, as the design asks for it. */
  readonly updates: Effect[] = [];
  /** Those, and what later passes add to hand values on and wake others. */
  readonly effects: Word[] = [];
  /** Words that an earlier partition has left in the block, with their offsets. */
  readonly given = new Map<Word, number>();
  /** Words that it leaves for later partitions. */
  readonly passed = new Map<Word, { readonly offset: number; readonly readers: Partition[] }>();
  /** The indices of the entries that it reads. */
  readonly entries = new Set<number>();
  /** The state that it reads. */
  readonly reads: Span[] = [];

  constructor(
    /** For each unit of the kind, how many boundaries lie on the longest path to the exits of its stage. */
    readonly levels?: readonly number[],
  ) {}
}

export interface Stage {
  /** Edges and resets have none: they come last. */
  readonly levels?: readonly number[];
  readonly partitions: readonly Partition[];
}

export interface Staging {
  /** Each after those that it takes words from. */
  readonly settle: readonly Stage[];
  readonly asyncResets: Stage;
  /** For each clock. */
  readonly edges: readonly Stage[];
  readonly partitions: readonly Partition[];
}

/** For each flat node, how many exits lie on the longest path to it. */
export function levelsOf({ flat, order }: Design, units: Units): Int32Array {
  const levels = new Int32Array(flat.size);
  for (const id of order) {
    const scope = flat.scopeOf(id);
    const node = flat.nodeOf(id);
    if (node.op !== 'signal') {
      for (const arg of node.args)
        if (arg.op !== 'const') levels[id] = Math.max(levels[id], levels[scope.base + arg.id]);
      continue;
    }
    const source = flat.dependency(id, 0) ?? -1;
    levels[id] = (source < 0 ? 0 : levels[source]) + Number(units.isExit(node));
  }
  return levels;
}

export function stageUnit(logic: UnitLogic, levels: Int32Array): Staging {
  const stager = new Stager(logic);
  const settle = groupExits(logic, levels).map((group) => stager.stage([], group.exits, group.levels));
  const asyncResets = stager.stage(logic.asyncResets);
  const edges = logic.edges.map(({ effects }) => stager.stage(effects));
  const partitions = [...settle, asyncResets, ...edges].flatMap((stage) => stage.partitions);
  partitions.forEach((partition, flag) => (partition.flag = flag));
  return { settle, asyncResets, edges, partitions };
}

/** Exits that are at one level as each other in every unit of the kind, the earliest first. */
function groupExits(logic: UnitLogic, levels: Int32Array): { levels: number[]; exits: Exit[] }[] {
  const { graph } = logic.lowering;
  const groups = new Map<string, { levels: number[]; exits: Exit[] }>();
  for (const exit of logic.exits.flatMap((exits) => [...exits.values()])) {
    if (!exit.limbs) continue;
    const isConstant = exit.limbs.every((limb) => graph.op(limb) === Op.Const);
    const own = logic.kind.units.map(({ scopes }) =>
      isConstant ? 0 : levels[scopes[exit.position].base + exit.signal.id],
    );
    const group = groups.get(own.join()) ?? { levels: own, exits: [] };
    group.exits.push(exit);
    groups.set(own.join(), group);
  }
  const total = (numbers: readonly number[]): number => numbers.reduce((sum, level) => sum + level, 0);
  return [...groups.values()].sort((a, b) => total(a.levels) - total(b.levels));
}

/** Computing fewer words than this again is cheaper than passing them through memory. */
const CHEAP = 3;

class Stager {
  private readonly graph: WordGraph;
  private readonly costs: Uint8Array;
  /** The partition of a settling stage that first computed each word. */
  private readonly owners = new Map<Word, Partition>();

  constructor(private readonly logic: UnitLogic) {
    const graph = (this.graph = logic.lowering.graph);
    const costs = (this.costs = new Uint8Array(graph.size));
    for (let word = 1; word < graph.size; word++) {
      if (!graph.isLeaf(word))
        costs[word] = Math.min(CHEAP, 1 + costs[graph.a(word)] + costs[graph.b(word)] + costs[graph.c(word)]);
    }
  }

  stage(updates: readonly Effect[], exits: readonly Exit[] = [], levels?: readonly number[]): Stage {
    const { logic, costs, owners } = this;
    const roots: Root[] = [
      ...updates.map(({ source, word }) => ({ source, words: [word] })),
      ...exits.map(({ position, signal, limbs = [] }) => ({
        source: logic.scopes[position].base + signal.id,
        words: limbs,
      })),
    ];
    const isEarlier = new Map<Partition['levels'], boolean>();
    const earlierOwner = (word: Word): Partition | undefined => {
      const owner = owners.get(word);
      if (owner && !isEarlier.has(owner.levels))
        isEarlier.set(owner.levels, !levels || (owner.levels ?? []).every((level, i) => level <= levels[i]));
      return owner && isEarlier.get(owner.levels) ? owner : undefined;
    };

    const cone = this.cone(
      roots.flatMap(({ words }) => words),
      (word) => earlierOwner(word) !== undefined,
    );
    const own = [...cone]
      .filter((word) => costs[word] === CHEAP && !earlierOwner(word))
      .sort((a, b) => b - a);
    const { count, ofRoot, ofWord } = divide(logic.lowering, roots, own);
    const partitions = Array.from({ length: count }, () => new Partition(levels));
    updates.forEach((update, i) => partitions[ofRoot[i]].updates.push(update));
    exits.forEach((exit, i) => partitions[ofRoot[updates.length + i]].exits.push(exit));

    const homeOf = (word: Word): Partition | undefined => {
      const number = this.canPass(word) ? ofWord.get(word) : undefined;
      return number === undefined ? earlierOwner(word) : partitions[number];
    };
    // From last to first, so that each knows by then what it must pass on.
    for (const partition of partitions.toReversed()) this.connect(partition, homeOf);
    for (const [word, number] of levels ? ofWord : [])
      if (this.canPass(word) && !owners.has(word)) owners.set(word, partitions[number]);
    return { levels, partitions };
  }

  /** Arguments and calls carry no value, and the others are better made from their operands where they are needed. */
  private canPass(word: Word): boolean {
    const { graph, beforeReset } = this.logic.lowering;
    const op = graph.op(word);
    return op !== Op.Argument && op !== Op.Call && !graph.isNegation(word) && !beforeReset.has(word);
  }

  private cone(roots: readonly Word[], stopsAt: (word: Word) => boolean): Set<Word> {
    const { graph } = this;
    const cone = new Set(roots);
    for (const word of cone)
      if (!graph.isLeaf(word) && !stopsAt(word))
        cone.add(graph.a(word)).add(graph.b(word)).add(graph.c(word));
    return cone;
  }

  /** Notes all that a partition reads. */
  private connect(partition: Partition, homeOf: (word: Word) => Partition | undefined): void {
    const { graph } = this;
    for (const { word } of partition.updates) partition.effects.push(word);
    const roots = [
      ...partition.effects,
      ...partition.exits.flatMap(({ limbs = [] }) => limbs),
      ...partition.passed.keys(),
    ];
    for (const word of this.cone(roots, (each) => (homeOf(each) ?? partition) !== partition)) {
      const home = homeOf(word) ?? partition;
      if (home !== partition) {
        const passed = home.passed.get(word) ?? {
          offset: this.logic.block.allocate(bytesFor(graph.width(word))),
          readers: [],
        };
        home.passed.set(word, passed);
        passed.readers.push(partition);
        partition.given.set(word, passed.offset);
      } else if (graph.op(word) === Op.Input) partition.entries.add(graph.imm(word));
      else {
        const read = graph.stateRead(word);
        if (read) partition.reads.push(read);
      }
    }
  }
}
