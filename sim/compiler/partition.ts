// Divides the words of a stage into partitions, which sleep and wake on their own. A word goes with its users
// where they are all in one partition, so that it can still sink into their branches. A word that several
// partitions need stays with the part of the design that it was written in, and runs before them.
import type { FlatDesign } from '../../hdl/netlist/flatten.js';
import type { Word, WordGraph } from './words.js';

/**
 * In words. An instance of `instance` words sleeps apart from its neighbours, a module is cut up past `module`
 * words, and a partition under `least` is not worth its flag.
 */
export const PARTITION_SIZE = { instance: 100, module: 1500, least: 40 };

/** Words that must be computed together, for the flat node `source`. */
export interface Root {
  readonly source: number;
  readonly words: readonly Word[];
}

export interface Division {
  /** Partitions are numbered in the order that they run. */
  readonly count: number;
  readonly ofRoot: readonly number[];
  readonly ofWord: ReadonlyMap<Word, number>;
}

export interface Logic {
  readonly graph: WordGraph;
  readonly flat: FlatDesign;
  /** The flat node that each word was first made for. */
  readonly sources: readonly number[];
}

/** `words` has users before their operands, and leaves out the words that any partition can get for itself. */
export function divide(logic: Logic, roots: readonly Root[], words: readonly Word[]): Division {
  const clusters = clusterSources(logic.flat, weighSources(logic, roots, words));
  const clusterCount = clusters.size;
  const clusterOf = (source: number): number => clusters.get(source) ?? 0;

  // A label is a cluster, plus `clusterCount` for each change of cluster on the longest way to a root.
  const depthOf = (label: number): number => Math.floor(label / clusterCount);
  const users = new Users();
  for (const root of roots) for (const word of root.words) users.note(word, clusterOf(root.source));
  const labels = new Map<Word, number>();
  const weights = new Map<number, number>(roots.map(({ source }) => [clusterOf(source), 0]));
  for (const word of words) {
    const own = users.of(word);
    let label = own[0];
    if (own.length > 1) {
      const cluster = clusterOf(logic.sources[word]);
      const depthAfter = (user: number): number => depthOf(user) + Number(user % clusterCount !== cluster);
      label = cluster + clusterCount * own.reduce((most, user) => Math.max(most, depthAfter(user)), 0);
    }
    labels.set(word, label);
    weights.set(label, (weights.get(label) ?? 0) + 1);
    users.noteOperands(logic.graph, word, label);
  }

  const numbers = new Map<number, number>();
  let count = 0;
  let weight = Infinity;
  for (const label of [...weights.keys()].sort((a, b) => depthOf(b) - depthOf(a) || a - b)) {
    if (weight >= PARTITION_SIZE.least) [count, weight] = [count + 1, 0];
    weight += weights.get(label) ?? 0;
    numbers.set(label, count - 1);
  }
  const numberOf = (label: number): number => numbers.get(label) ?? 0;
  for (const [word, label] of labels) labels.set(word, numberOf(label));
  return { count, ofRoot: roots.map(({ source }) => numberOf(clusterOf(source))), ofWord: labels };
}

/** The distinct labels of each word's users. */
class Users {
  private readonly labels = new Map<Word, number | Set<number>>();

  note(word: Word, label: number): void {
    const known = this.labels.get(word);
    if (known === undefined) this.labels.set(word, label);
    else if (typeof known !== 'number') known.add(label);
    else if (known !== label) this.labels.set(word, new Set([known, label]));
  }

  noteOperands(graph: WordGraph, word: Word, label: number): void {
    if (!graph.isLeaf(graph.a(word))) this.note(graph.a(word), label);
    if (!graph.isLeaf(graph.b(word))) this.note(graph.b(word), label);
    if (!graph.isLeaf(graph.c(word))) this.note(graph.c(word), label);
  }

  of(word: Word): number[] {
    const known = this.labels.get(word) ?? 0;
    return typeof known === 'number' ? [known] : [...known];
  }
}

/** How many words each flat node accounts for: its own shared ones, and all that only it needs. */
function weighSources(
  { graph, sources }: Logic,
  roots: readonly Root[],
  words: readonly Word[],
): Map<number, number> {
  const weights = new Map<number, number>(roots.map(({ source }) => [source, 0]));
  const users = new Users();
  for (const root of roots) for (const word of root.words) users.note(word, root.source);
  for (const word of words) {
    const own = users.of(word);
    const source = own.length === 1 ? own[0] : sources[word];
    weights.set(sources[word], weights.get(sources[word]) ?? 0).set(source, (weights.get(source) ?? 0) + 1);
    users.noteOperands(graph, word, source);
  }
  return weights;
}

/** Flat nodes are numbered depth first, so a run of them is an instance with what is inside it, or some neighbours. */
function clusterSources(flat: FlatDesign, weights: ReadonlyMap<number, number>): Map<number, number> {
  const clusters = new Map<number, number>();
  let cluster = 0;
  let weight = 0;
  let scope = flat.top;
  for (const source of Int32Array.from(weights.keys()).sort()) {
    const enough = flat.scopeOf(source) === scope ? PARTITION_SIZE.module : PARTITION_SIZE.instance;
    if (weight >= enough) [cluster, weight] = [cluster + 1, 0];
    scope = flat.scopeOf(source);
    weight += weights.get(source) ?? 0;
    clusters.set(source, cluster);
  }
  return clusters;
}
