// Copies words into a new graph, folding what can now be folded. Each pass that changes logic is one such copy.
import { Op, WordGraph, type Word } from './words.js';

/** Effects, and the graph that they are in. */
export interface Body {
  readonly graph: WordGraph;
  readonly effects: readonly Word[];
}

export interface Rules {
  /** The words that the copy of a word is made from. Defaults to its operands. */
  inputsOf?(word: Word): readonly Word[];
  /** The copy of a word, if it is not the same operation on the copies of those. */
  replace?(word: Word, graph: WordGraph, inputs: readonly Word[]): Word | undefined;
}

export const operandsOf = (graph: WordGraph, word: Word): Word[] => [
  graph.a(word),
  graph.b(word),
  graph.c(word),
];

export function rewrite({ graph: from, effects }: Body, rules: Rules): Body {
  const inputs = new Map<Word, readonly Word[]>(effects.map((effect) => [effect, []]));
  for (const word of inputs.keys()) {
    const own = rules.inputsOf?.(word) ?? operandsOf(from, word);
    inputs.set(word, own);
    for (const input of own) if (input !== 0 && !inputs.has(input)) inputs.set(input, own);
  }

  const graph = new WordGraph();
  const copies = new Map<Word, Word>();
  const copyOf = (word: Word): Word => copies.get(word) ?? 0;
  for (const word of Int32Array.from(inputs.keys()).sort()) {
    const own = (inputs.get(word) ?? []).map(copyOf);
    copies.set(word, rules.replace?.(word, graph, own) ?? remake(from, word, graph, own));
  }
  return { graph, effects: effects.map(copyOf).filter((effect) => effect !== 0) };
}

/** The operation of `word`, on other operands and in another graph. */
function remake(from: WordGraph, word: Word, graph: WordGraph, [a, b, c]: readonly Word[]): Word {
  const [op, width] = [from.op(word), from.width(word)];
  const amount = op === Op.Shl || op === Op.Shr ? from.value(from.b(word)) : undefined;
  if (amount !== undefined)
    return op === Op.Shl ? graph.shl(a, Number(amount), width) : graph.shr(a, Number(amount));
  // prettier-ignore
  switch (op) {
    case Op.Const: return graph.constant(from.value(word) ?? 0n);
    case Op.And: return graph.and(a, b);
    case Op.Or: return graph.or(a, b);
    case Op.Xor: return graph.xor(a, b);
    case Op.Add: return graph.add(a, b, width);
    case Op.Sub: return graph.sub(a, b, width);
    case Op.Mul: return graph.mul(a, b, width);
    case Op.Eq: return graph.eq(a, b);
    case Op.Less: return graph.less(a, b);
    case Op.Mux: return graph.mux(a, b, c);
    case Op.If: return graph.when(a, b, c, from.imm(word));
    default: return graph.make(op, width, a, b, c, from.imm(word));
  }
}
