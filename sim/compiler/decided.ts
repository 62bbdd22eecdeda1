// Uses what the branches around a word have already decided: inside one, a mux on its condition is just an arm.
import { placeInEveryBranch, type Region } from './place.js';
import { operandsOf, rewrite, type Body } from './rewrite.js';
import { Op, type Word, type WordGraph } from './words.js';

export function dropDecided(body: Body): Body {
  const { graph } = body;
  const { regions, forks } = placeInEveryBranch(body);
  const isTested = new Uint8Array(graph.size);
  for (const fork of forks) if (fork) isTested[fork.condition] = 1;
  const decided = (condition: Word, region: Region | undefined): boolean | undefined => {
    for (; isTested[condition] && region?.fork; region = region.fork.parent)
      if (region.fork.condition === condition) return region === region.fork.sides[0];
    return undefined;
  };
  const resolve = (word: Word, region: Region | undefined): Word => {
    for (;;) {
      const chooses = graph.op(word) === Op.Mux || graph.op(word) === Op.If;
      const outcome = decided(chooses ? graph.a(word) : word, region);
      if (outcome === undefined) return word;
      if (!chooses) return outcome ? graph.one : graph.zero;
      word = outcome ? graph.b(word) : graph.c(word);
    }
  };

  const changed = new Map<Word, Word[]>();
  const guardsTrap = guardsAgainstTraps(graph);
  for (let word = 1; word < graph.size; word++) {
    const region = regions[word];
    const sides = forks[word]?.sides;
    if (!region || guardsTrap[word] || !(region.fork || sides)) continue;
    const operands = operandsOf(graph, word);
    const resolved = operands.map((operand, i) => resolve(operand, i > 0 && sides ? sides[i - 1] : region));
    if (resolved.some((operand, i) => operand !== operands[i])) changed.set(word, resolved);
  }
  return changed.size === 0
    ? body
    : rewrite(body, { inputsOf: (word) => changed.get(word) ?? operandsOf(graph, word) });
}

/** The logic that keeps an address in range and a divisor from 0. It must hold even where a mux stays a select. */
function guardsAgainstTraps(graph: WordGraph): Uint8Array {
  const guards = new Uint8Array(graph.size);
  for (let word = graph.size - 1; word > 0; word--) {
    const op = graph.op(word);
    if (op === Op.LoadAt || op === Op.Div || op === Op.Rem) guards[word] = 1;
    if (guards[word]) for (const operand of operandsOf(graph, word)) guards[operand] = 1;
  }
  return guards;
}
