// Replaces logic that depends on only a few bits of one word by a table of its results. That covers ROMs written
// as `case` statements, decoders, priority encoders and byte masks.
import { bytesFor } from './block.js';
import { operandsOf, rewrite, type Body } from './rewrite.js';
import { Op, type Word, type WordGraph } from './words.js';

const MOST_INDEX_BITS = 8;
/** In machine instructions. A table must also save one for each bit of its index, to earn its place in the cache. */
const CHEAPEST_TABULATED = 4;
const COMPARISON_COST = 3;

/** All that a word depends on: the bits of `source` from `low` up to, but not including, `high`. */
interface Support {
  readonly source: Word;
  readonly low: number;
  readonly high: number;
  /** Roughly how many instructions lie between them. */
  readonly cost: number;
}

/** `placeTable` gives the address of some constant bytes. */
export function tabulate(body: Body, placeTable: (bytes: Uint8Array) => number): Body {
  const { graph } = body;
  const supports = findSupports(graph);
  const tabulated = (word: Word): Support | undefined => {
    const support = supports[word];
    return support && support.cost >= CHEAPEST_TABULATED + support.high - support.low ? support : undefined;
  };
  if (!supports.some((_, word) => tabulated(word))) return body;

  const known = new Map<string, Map<Word, bigint[]>>();
  return rewrite(body, {
    inputsOf: (word) => (tabulated(word) ? [supports[word]?.source ?? 0] : operandsOf(graph, word)),
    replace(word, copy, [source]) {
      const support = tabulated(word);
      if (!support) return undefined;
      const key = `${support.source} ${support.low} ${support.high}`;
      if (!known.has(key)) known.set(key, new Map([[support.source, indicesOf(support)]]));
      const values = valuesOf(graph, word, known.get(key) as Map<Word, bigint[]>);
      const width = values.reduce((any, value) => any | value).toString(2).length;
      const stride = bytesFor(width);
      const bytes = new Uint8Array(stride * values.length).map((_, at) =>
        Number(BigInt.asUintN(8, values[Math.floor(at / stride)] >> BigInt(8 * (at % stride)))),
      );
      const index = copy.truncate(copy.shr(source, support.low), support.high - support.low);
      return copy.make(Op.Lookup, width, copy.mul(index, copy.number(stride), 32), 0, 0, placeTable(bytes));
    },
  });
}

const isArithmetic = (op: Op): boolean => op >= Op.And && op <= Op.Mux && op !== Op.Div && op !== Op.Rem;

function findSupports(graph: WordGraph): (Support | undefined)[] {
  const supports = new Array<Support | undefined>(graph.size);
  const supportOf = (word: Word): Support =>
    supports[word] ?? { source: word, low: 0, high: graph.width(word), cost: 0 };
  for (let word = 1; word < graph.size; word++) {
    if (!isArithmetic(graph.op(word))) continue;
    const parts = operandsOf(graph, word)
      .filter((operand) => graph.op(operand) > Op.Const)
      .map(supportOf);
    if (parts.length === 0 || parts.some(({ source }) => source !== parts[0].source)) continue;
    let { low, high } = parts[0];
    let cost = graph.op(word) >= Op.Eq ? COMPARISON_COST : 1;
    for (const part of parts)
      [low, high, cost] = [Math.min(low, part.low), Math.max(high, part.high), cost + part.cost];

    // Shifting and masking the source itself picks bits from it.
    const a = graph.a(word);
    const constant = graph.value(graph.b(word));
    const { source } = parts[0];
    const isShifted = graph.op(a) === Op.Shr && graph.a(a) === source && graph.op(graph.b(a)) === Op.Const;
    const shifts = constant !== undefined && graph.op(word) === Op.Shr && a === source;
    if (shifts) low = Number(constant);
    if (constant !== undefined && graph.op(word) === Op.And && (a === source || isShifted))
      high = Math.min(high, low + graph.width(graph.b(word)));
    if (shifts || high - low <= MOST_INDEX_BITS)
      supports[word] = { source, low, high, cost: Math.min(cost, 1000) };
  }
  return supports;
}

const indicesOf = ({ low, high }: Support): bigint[] =>
  Array.from({ length: 2 ** (high - low) }, (_, index) => BigInt(index) << BigInt(low));

/** The value of `root` at each index. `values` has those of the source, and keeps those of the words between. */
function valuesOf(graph: WordGraph, root: Word, values: Map<Word, bigint[]>): bigint[] {
  const [indices] = values.values();
  const cone = new Set([root]);
  for (const word of cone)
    if (!values.has(word)) for (const operand of operandsOf(graph, word)) cone.add(operand);
  for (const word of Int32Array.from(cone).sort()) {
    if (values.has(word)) continue;
    const op = graph.op(word);
    const width = graph.width(word);
    const constant = graph.value(word) ?? 0n;
    const [a, b, c] = operandsOf(graph, word).map((operand) => values.get(operand) as bigint[]);
    values.set(
      word,
      indices.map((_, i) => (op <= Op.Const ? constant : evaluate(op, width, a[i], b[i], c[i]))),
    );
  }
  return values.get(root) as bigint[];
}

function evaluate(op: Op, width: number, a: bigint, b: bigint, c: bigint): bigint {
  // prettier-ignore
  switch (op) {
    case Op.And: return a & b;
    case Op.Or: return a | b;
    case Op.Xor: return a ^ b;
    case Op.Add: return BigInt.asUintN(width, a + b);
    case Op.Sub: return BigInt.asUintN(width, a - b);
    case Op.Mul: return BigInt.asUintN(width, a * b);
    case Op.Shl: return b < 64n ? BigInt.asUintN(width, a << b) : 0n;
    case Op.Shr: return b < 64n ? a >> b : 0n;
    case Op.Eq: return a === b ? 1n : 0n;
    case Op.Less: return a < b ? 1n : 0n;
    case Op.PopCount: return BigInt(a.toString(2).replaceAll('0', '').length);
    default: return a ? b : c;
  }
}
