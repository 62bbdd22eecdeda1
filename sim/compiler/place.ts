// Sinks each word into the deepest branch that contains all of its users, so unselected logic is skipped.
// Words that no effect needs get no place, which is all there is to dead-logic removal.
import type { Body } from './rewrite.js';
import { Op, type Word, type WordGraph } from './words.js';

/** Muxes or conditional effects that share one test. */
export interface Fork {
  readonly condition: Word;
  readonly parent: Region;
  readonly members: Word[];
  /** For a true condition, then for a false one. */
  readonly sides: readonly Region[];
  /** The words of the parent region that anything inside needs. */
  readonly needs: Word[];
  /** The words that the fork can skip. */
  weight: number;
}

export interface Region {
  readonly fork?: Fork;
  readonly depth: number;
  forks?: Map<number, Fork>;
}

export interface Placement {
  readonly root: Region;
  readonly regions: (Region | undefined)[];
  readonly forks: (Fork | undefined)[];
  readonly uses: Int32Array;
}

const DEEPEST_FORK = 40;
/** A mispredicted branch costs more than computing this many words for nothing. */
const LIGHTEST_FORK = 4;

export function place(body: Body): Placement {
  // A trial with every mux as a branch shows which branches would skip enough to pay.
  const { forks } = placeInEveryBranch(body);
  const placement = sink(body, (word) => (forks[word]?.weight ?? 0) >= LIGHTEST_FORK);
  noteNeeds(body.graph, placement);
  return placement;
}

/** Several passes ask for this, and most leave their body as it was. */
const trials = new WeakMap<Body, Placement>();

export function placeInEveryBranch(body: Body): Placement {
  let trial = trials.get(body);
  if (!trial) trials.set(body, (trial = sink(body, () => true)));
  return trial;
}

/** The most muxes on any path to each word. Muxes of one rank cannot depend on each other, so they can share a fork. */
function muxRanks(graph: WordGraph): Int32Array {
  const ranks = new Int32Array(graph.size);
  for (let word = 1; word < graph.size; word++) {
    ranks[word] =
      Math.max(ranks[graph.a(word)], ranks[graph.b(word)], ranks[graph.c(word)]) +
      Number(graph.op(word) === Op.Mux);
  }
  return ranks;
}

function sink({ graph, effects }: Body, worthBranching: (mux: Word) => boolean): Placement {
  const ranks = muxRanks(graph);
  const root: Region = { depth: 0 };
  const regions = new Array<Region | undefined>(graph.size);
  const forks = new Array<Fork | undefined>(graph.size);
  const uses = new Int32Array(graph.size);
  const created: Fork[] = [];
  const use = (word: Word, region: Region): void => {
    if (graph.isLeaf(word)) return;
    uses[word]++;
    const earlier = regions[word];
    regions[word] = earlier ? commonRegion(earlier, region) : region;
  };

  for (const effect of effects) use(effect, root);
  for (let word = graph.size - 1; word > 0; word--) {
    const region = regions[word];
    if (!region) continue;
    if (region.fork) region.fork.weight++;
    const op = graph.op(word);
    const a = graph.a(word);
    const b = graph.b(word);
    const c = graph.c(word);
    const hasArms = op === Op.Mux && !(graph.isLeaf(b) && graph.isLeaf(c));
    if (op !== Op.If && !(hasArms && region.depth < DEEPEST_FORK && worthBranching(word))) {
      use(a, region);
      use(b, region);
      use(c, region);
      continue;
    }
    const key = a + graph.size * (op === Op.If ? 2 * graph.imm(word) + 1 : 2 * ranks[word]);
    let fork = (region.forks ??= new Map<number, Fork>()).get(key);
    if (!fork) {
      const sides: Region[] = [];
      fork = { condition: a, parent: region, members: [], sides, needs: [], weight: 0 };
      sides.push({ fork, depth: region.depth + 1 }, { fork, depth: region.depth + 1 });
      region.forks.set(key, fork);
      created.push(fork);
      use(a, region);
    }
    fork.members.push(word);
    forks[word] = fork;
    use(b, fork.sides[0]);
    use(c, fork.sides[1]);
  }
  for (const fork of created.reverse()) {
    fork.members.reverse();
    if (fork.parent.fork) fork.parent.fork.weight += fork.weight;
  }
  return { root, regions, forks, uses };
}

const parentOf = (region: Region): Region => region.fork?.parent ?? region;

export function commonRegion(a: Region, b: Region): Region {
  while (a !== b) {
    if (a.depth >= b.depth) a = parentOf(a);
    else b = parentOf(b);
  }
  return a;
}

function noteNeeds(graph: WordGraph, { regions, forks }: Placement): void {
  const need = (word: Word, from: Region): void => {
    const home = regions[word];
    if (!home || home === from) return;
    while (parentOf(from) !== home) from = parentOf(from);
    from.fork?.needs.push(word);
  };
  for (let word = 1; word < graph.size; word++) {
    const region = regions[word];
    if (!region) continue;
    need(graph.a(word), region);
    need(graph.b(word), forks[word]?.sides[0] ?? region);
    need(graph.c(word), forks[word]?.sides[1] ?? region);
  }
}
