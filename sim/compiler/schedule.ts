// Puts placed words in order, as a flat list of steps.
import type { Fork, Placement, Region } from './place.js';
import { Op, type Word, type WordGraph } from './words.js';

export enum Step {
  /** Computes `word`, or performs it if it is an effect. */
  Define,
  /** Gives the mux `word` the value `source`, on one side of its fork. */
  Move,
  /** Opens a branch on `source`. */
  If,
  Else,
  End,
}

export interface Schedule {
  /** Triples of step, word and source. */
  readonly steps: number[];
  /** Words with no step of their own, since their one user computes them in place. */
  readonly inlined: Uint8Array;
}

/** Keeps the emitter's recursion shallow. */
const DEEPEST_INLINE = 24;

export function schedule(graph: WordGraph, effects: readonly Word[], placement: Placement): Schedule {
  const { regions, forks } = placement;
  const inlined = chooseInlined(graph, placement);
  const done = new Uint8Array(graph.size);
  const steps: number[] = [];

  const inputOf = (word: Word, nth: number): Word | undefined => {
    const fork = forks[word];
    if (fork) return nth === 0 ? fork.condition : fork.needs[nth - 1];
    return nth === 0 ? graph.a(word) : nth === 1 ? graph.b(word) : nth === 2 ? graph.c(word) : undefined;
  };

  // Depth first, which keeps values close to their users.
  const visit = (region: Region, root: Word): void => {
    if (done[root] || regions[root] !== region) return;
    const path = [root];
    const cursors = [0];
    while (path.length > 0) {
      const word = path[path.length - 1];
      const input = inputOf(word, cursors[cursors.length - 1]++);
      if (input === undefined) {
        const fork = forks[word];
        if (fork) branch(fork);
        else if (!inlined[word]) steps.push(Step.Define, word, 0);
        done[word] = 1;
        path.pop();
        cursors.pop();
      } else if (!done[input] && regions[input] === region) {
        path.push(input);
        cursors.push(0);
      }
    }
  };

  const branch = (fork: Fork): void => {
    steps.push(Step.If, 0, fork.condition);
    fork.sides.forEach((side, i) => {
      if (i === 1) steps.push(Step.Else, 0, 0);
      for (const member of fork.members) {
        const arm = i === 0 ? graph.b(member) : graph.c(member);
        visit(side, arm);
        if (graph.op(member) === Op.Mux) steps.push(Step.Move, member, arm);
      }
    });
    steps.push(Step.End, 0, 0);
    for (const member of fork.members) done[member] = 1;
  };

  for (const effect of effects) visit(placement.root, effect);
  return { steps, inlined };
}

function chooseInlined(graph: WordGraph, { regions, forks, uses }: Placement): Uint8Array {
  const inlined = new Uint8Array(graph.size);
  const heights = new Uint8Array(graph.size);
  for (let word = 1; word < graph.size; word++) {
    if (!regions[word] || forks[word]) continue;
    const op = graph.op(word);
    heights[word] = 1 + Math.max(heights[graph.a(word)], heights[graph.b(word)], heights[graph.c(word)]);
    if (uses[word] === 1 && op < Op.Argument && heights[word] < DEEPEST_INLINE) inlined[word] = 1;
    else heights[word] = 0;
  }
  return inlined;
}
