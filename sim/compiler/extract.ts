// Copies the words that one partition needs into a graph of their own. Entries, and words that an earlier
// partition has computed, become loads.
import type { Plan } from './plan.js';
import { operandsOf, rewrite, type Body } from './rewrite.js';
import { Op, type Word } from './words.js';

export function extract(
  { logic: { lowering, flags, flagWords }, entryPlaces }: Plan,
  /** Without a flag of its own, it wakes nothing. */
  { effects, given, flag }: { effects: readonly Word[]; given: ReadonlyMap<Word, number>; flag?: number },
  /** Whether asynchronous resets have been applied, so that registers hold what logic must see. */
  afterResets: boolean,
): Body {
  const from = lowering.graph;
  const storedFor = (word: Word): Word | undefined =>
    afterResets ? lowering.beforeReset.get(word) : undefined;
  return rewrite(
    { graph: from, effects },
    {
      inputsOf(word) {
        const stored = storedFor(word);
        return given.has(word) ? [] : stored ? [stored] : operandsOf(from, word);
      },
      replace(word, graph, inputs) {
        const op = from.op(word);
        const width = from.width(word);
        const offset = given.get(word);
        if (offset !== undefined) return graph.load(offset, width);
        if (storedFor(word)) return inputs[0];
        if (op === Op.Wake) {
          if (flag === undefined) return 0;
          return from.imm(word) === 1
            ? graph.make(Op.Fill, 0, graph.number(4 * flagWords), 0, 0, flags)
            : graph.make(Op.Mark, 0, graph.number(2 ** (flag & 31)), 0, 0, flags + 4 * (flag >> 5));
        }
        if (op !== Op.Input) return undefined;
        const { pointer, offset: start } = entryPlaces[from.imm(word)];
        const at = start() + 8 * Number(graph.value(inputs[0]));
        return pointer === undefined
          ? graph.load(at, width)
          : graph.make(Op.LoadFar, width, graph.load(pointer, 32), 0, 0, at);
      },
    },
  );
}
