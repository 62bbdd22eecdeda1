// Groups a unit's exits into stages, which can each run as one function at one point in the cycle, and lets later
// stages and the clock edges pick up what earlier ones computed.
import type { Design } from '../../hdl/netlist/design.js';
import { bytesFor } from './block.js';
import type { Exit, UnitLogic } from './unit-logic.js';
import type { Units } from './units.js';
import { Op, type Word } from './words.js';

export interface Stage {
  /** Its flag's number. */
  readonly flag: number;
  /** For each unit of the kind, how many boundaries lie on the longest path to its exits. Edges have none: they come last. */
  readonly levels?: readonly number[];
  readonly exits: readonly Exit[];
  readonly effects: Word[];
  /** Words that an earlier stage has left in the block, with their offsets. */
  readonly given: Map<Word, number>;
  /** The indices of the entries that it depends on. */
  readonly entries: Set<number>;
  readsState: boolean;
}

export interface Staging {
  /** Each after those that it takes words from. */
  readonly settle: readonly Stage[];
  /** For each clock. The flag after each one's own says that it has something to commit. */
  readonly edges: readonly Stage[];
  readonly asyncResets: Stage;
  readonly flagWords: number;
}

/** For each flat node, how many exits lie on the longest path to it. */
export function levelsOf({ flat, order }: Design, units: Units): Int32Array {
  const levels = new Int32Array(flat.size);
  for (const id of order) {
    const [scope, node] = [flat.scopeOf(id), flat.nodeOf(id)];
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

/** Computing this few words again is cheaper than passing them through memory. */
const CHEAP = 3;

export function stageUnit(logic: UnitLogic, levels: Int32Array): Staging {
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

  let flags = 0;
  const stage = (effects: Word[], exits: Exit[] = [], own?: number[]): Stage => ({
    flag: flags++,
    levels: own,
    exits,
    effects,
    given: new Map(),
    entries: new Set(),
    readsState: false,
  });
  const edges = logic.edges.map(({ effects }) => {
    const edge = stage(effects);
    flags++;
    return edge;
  });
  const asyncResets = stage(logic.asyncResets);
  const total = (numbers: readonly number[]): number => numbers.reduce((sum, level) => sum + level, 0);
  const settle = [...groups.values()]
    .sort((a, b) => total(a.levels) - total(b.levels))
    .map((group) => stage([], group.exits, group.levels));
  const flagWords = Math.ceil(flags / 32);
  logic.flags = logic.block.allocate(4 * flagWords, 4);
  logic.edges.forEach(({ restless }, i) => {
    const { flag, effects } = edges[i];
    const stayAwake = graph.make(
      Op.Mark,
      0,
      graph.number(2 ** (flag & 31)),
      0,
      0,
      logic.flags + 4 * (flag >> 5),
    );
    if (restless !== graph.zero) effects.push(graph.when(restless, stayAwake, 0, 0));
  });

  const costs = new Uint8Array(graph.size);
  for (let word = 1; word < graph.size; word++) {
    if (!graph.isLeaf(word))
      costs[word] = Math.min(CHEAP, 1 + costs[graph.a(word)] + costs[graph.b(word)] + costs[graph.c(word)]);
  }
  const owners: (Stage | undefined)[] = [];
  const offsets = new Map<Word, number>();
  for (const current of [...settle, asyncResets, ...edges]) {
    const isEarlier = new Map(
      settle.map((other) => [
        other,
        other.levels?.every((level, i) => level <= (current.levels?.[i] ?? Infinity)),
      ]),
    );
    const cone = new Set([...current.effects, ...current.exits.flatMap(({ limbs = [] }) => limbs)]);
    const sources = new Set<Stage>();
    for (const word of cone) {
      const [op, owner] = [graph.op(word), owners[word]];
      if (owner && isEarlier.get(owner) && costs[word] === CHEAP && op !== Op.Argument && op !== Op.Call) {
        let offset = offsets.get(word);
        if (offset === undefined) {
          offsets.set(word, (offset = logic.block.allocate(bytesFor(graph.width(word)))));
          owner.effects.push(graph.store(offset, graph.width(word), word));
        }
        current.given.set(word, offset);
        sources.add(owner);
        continue;
      }
      if (current.levels) owners[word] ??= current;
      if (op === Op.Input) current.entries.add(graph.imm(word));
      current.readsState ||= op === Op.Load || op === Op.LoadAt;
      if (op !== Op.None) cone.add(graph.a(word)).add(graph.b(word)).add(graph.c(word));
    }
    for (const source of sources) {
      for (const entry of source.entries) current.entries.add(entry);
      current.readsState ||= source.readsState;
    }
  }

  return { settle, edges, asyncResets, flagWords };
}

export const allStages = ({ settle, edges, asyncResets }: Staging): Stage[] => [
  ...settle,
  ...edges,
  asyncResets,
];

/** For each word of flags, the bits of these stages. */
export function flagMasks({ flagWords }: Staging, stages: readonly Pick<Stage, 'flag'>[]): number[] {
  const masks = new Array<number>(flagWords).fill(0);
  for (const { flag } of stages) masks[flag >> 5] |= 1 << (flag & 31);
  return masks;
}
