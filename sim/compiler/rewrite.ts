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
  const inputs = new Map<Word, readonly Word[]>();
  const reached = [...effects];
  for (let word = reached.pop(); word !== undefined; word = reached.pop()) {
    if (inputs.has(word)) continue;
    const own = rules.inputsOf?.(word) ?? operandsOf(from, word);
    inputs.set(word, own);
    for (let i = 0; i < own.length; i++) if (own[i] !== 0) reached.push(own[i]);
  }

  const graph = new WordGraph(inputs.size);
  const copies = new Map<Word, Word>();
  const copyOf = (word: Word): Word => copies.get(word) ?? 0;
  Int32Array.from(inputs.keys())
    .sort()
    .forEach((word) => {
      const own = (inputs.get(word) ?? []).map(copyOf);
      copies.set(
        word,
        rules.replace?.(word, graph, own) ?? remake(from, word, graph, own[0], own[1], own[2]),
      );
    });
  return { graph, effects: effects.map(copyOf).filter((effect) => effect !== 0) };
}

/** The operation of `word`, on other operands and in another graph. */
function remake(from: WordGraph, word: Word, graph: WordGraph, a: Word, b: Word, c: Word): Word {
  const op = from.op(word);
  const width = from.width(word);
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
