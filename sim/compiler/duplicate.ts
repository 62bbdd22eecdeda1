// A word that a few separate branches need would be computed before them all. If together they are unlikely to be
// taken, each gets a copy of its own instead, which then sinks into it.
import { commonRegion, placeInEveryBranch, type Region } from './place.js';
import { operandsOf, type Body } from './rewrite.js';
import { Op, WordGraph, type Word } from './words.js';

const MOST_COPIES = 8;
/** A guess. Most conditions in hardware are enables, states and opcodes, which seldom hold. */
const CHANCE_TRUE = 0.2;
/** Copies are made if, together, they run at most this share of the times that the one word would. */
const MOST_CHANCE = 0.8;

export function duplicate(body: Body): Body {
  const { graph: from } = body;
  const { root, regions, forks } = placeInEveryBranch(from, body.effects);
  const users = new Array<Set<Region> | undefined>(from.size);
  const homes = new Array<readonly Region[] | undefined>(from.size);
  const regionOfOperand = (word: Word, home: Region, nth: number): Region =>
    (nth > 0 && home === regions[word] && forks[word]?.sides[nth - 1]) || home;

  for (const effect of body.effects) users[effect] = new Set([root]);
  let copied = false;
  for (let word = from.size - 1; word > 0; word--) {
    const own = users[word];
    if (!own) continue;
    const op = from.op(word);
    const chosen = (homes[word] = from.isLeaf(word)
      ? [root]
      : chooseHomes([...own], op >= Op.And && op <= Op.Mux));
    copied ||= chosen.length > 1;
    for (const home of chosen)
      operandsOf(from, word).forEach((operand, nth) =>
        (users[operand] ??= new Set()).add(regionOfOperand(word, home, nth)),
      );
  }
  if (!copied) return body;

  const graph = new WordGraph();
  const copies: Word[][] = [];
  const copyFor = (word: Word, user: Region): Word =>
    word && copies[word][homes[word]?.findIndex((home) => contains(home, user)) ?? 0];
  let serial = 0;
  homes.forEach((own, word) => {
    copies[word] = (own ?? []).map((home) => {
      if (from.op(word) === Op.Const) return graph.constant(from.value(word) ?? 0n);
      const [a, b, c] = operandsOf(from, word).map((operand, nth) =>
        copyFor(operand, regionOfOperand(word, home, nth)),
      );
      // Copies differ in `imm`, which arithmetic does not use, or the graph would make them one again.
      return graph.make(
        from.op(word),
        from.width(word),
        a,
        b,
        c,
        own?.length === 1 ? from.imm(word) : ++serial,
      );
    });
  });
  return { graph, effects: body.effects.map((effect) => copyFor(effect, root)) };
}

function contains(outer: Region, inner: Region): boolean {
  while (inner.fork && inner.depth > outer.depth) inner = inner.fork.parent;
  return inner === outer;
}

function chooseHomes(users: readonly Region[], canCopy: boolean): readonly Region[] {
  const common = users.reduce(commonRegion);
  if (!canCopy || users.length > 4 * MOST_COPIES || users.includes(common)) return [common];
  const outermost = users.filter((user) => !users.some((other) => other !== user && contains(other, user)));
  const chanceOf = (region: Region): number => {
    if (region === common || !region.fork) return 1;
    return chanceOf(region.fork.parent) * (region === region.fork.sides[0] ? CHANCE_TRUE : 1 - CHANCE_TRUE);
  };
  const chance = outermost.reduce((sum, region) => sum + chanceOf(region), 0);
  return outermost.length <= MOST_COPIES && chance <= MOST_CHANCE ? outermost : [common];
}
