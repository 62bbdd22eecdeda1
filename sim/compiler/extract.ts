// Copies the words that one stage needs into a graph of their own. Entries, and words that an earlier stage has
// computed, become loads.
import type { EntryPlace } from './wiring.js';
import { Op, WordGraph, type Word } from './words.js';

export function extract(
  from: WordGraph,
  effects: readonly Word[],
  given: ReadonlyMap<Word, number>,
  entries: readonly EntryPlace[],
): { graph: WordGraph; effects: Word[] } {
  const cone = new Set(effects);
  for (const word of cone)
    if (word !== 0 && !given.has(word)) cone.add(from.a(word)).add(from.b(word)).add(from.c(word));

  const graph = new WordGraph();
  const copies = new Map<Word, Word>([[0, 0]]);
  const copyOf = (word: Word): Word => copies.get(word) as Word;
  for (const word of Int32Array.from(cone).sort()) {
    const [op, width, offset] = [from.op(word), from.width(word), given.get(word)];
    if (op === Op.None) continue;
    if (offset !== undefined) copies.set(word, graph.load(offset, width));
    else if (op === Op.Const) copies.set(word, graph.constant(from.value(word) ?? 0n));
    else if (op !== Op.Input)
      copies.set(
        word,
        graph.make(
          op,
          width,
          copyOf(from.a(word)),
          copyOf(from.b(word)),
          copyOf(from.c(word)),
          from.imm(word),
        ),
      );
    else {
      const { pointer, offset: start } = entries[from.imm(word)];
      const at = start() + 8 * Number(from.value(from.a(word)));
      copies.set(
        word,
        pointer === undefined ? graph.load(at, width) : graph.loadAt(at, graph.load(pointer, 32), width),
      );
    }
  }
  return { graph, effects: effects.map(copyOf) };
}
