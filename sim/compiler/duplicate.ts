// A word that a few separate branches need would be computed before them all. If together they are unlikely to be
// taken, each gets a copy of its own instead, which then sinks into it.
import { commonRegion, placeInEveryBranch, type Region } from './place.js';
import type { Body } from './rewrite.js';
import { Op, WordGraph, type Word } from './words.js';

const MOST_COPIES = 8;
const MOST_USERS = 4 * MOST_COPIES;
/** A guess. Most conditions in hardware are enables, states and opcodes, which seldom hold. */
const CHANCE_TRUE = 0.2;
/** Copies are made if, together, they run at most this share of the times that the one word would. */
const MOST_CHANCE = 0.8;

export function duplicate(body: Body): Body {
  const { graph: from } = body;
  const { root, regions, forks } = placeInEveryBranch(body);
  const users = new Array<Region[] | undefined>(from.size);
  const homes = new Array<readonly Region[] | undefined>(from.size);
  const regionOfOperand = (word: Word, home: Region, nth: 1 | 2): Region =>
    (home === regions[word] && forks[word]?.sides[nth - 1]) || home;

  const use = (word: Word, region: Region): void => {
    if (word === 0) return;
    const own = (users[word] ??= []);
    // Past this many, all that matters is the region that holds them all.
    if (own.length > MOST_USERS) own[0] = commonRegion(own[0], region);
    else if (!own.includes(region)) own.push(region);
  };

  for (const effect of body.effects) use(effect, root);
  let copied = false;
  for (let word = from.size - 1; word > 0; word--) {
    const own = users[word];
    if (!own) continue;
    const op = from.op(word);
    const chosen = (homes[word] = from.isLeaf(word)
      ? [root]
      : chooseHomes(own, op >= Op.And && op <= Op.Mux));
    copied ||= chosen.length > 1;
    for (let i = 0; i < chosen.length; i++) {
      use(from.a(word), chosen[i]);
      use(from.b(word), regionOfOperand(word, chosen[i], 1));
      use(from.c(word), regionOfOperand(word, chosen[i], 2));
    }
  }
  if (!copied) return body;

  const graph = new WordGraph(from.size);
  const copies: Word[][] = [];
  const copyFor = (word: Word, user: Region): Word =>
    word && copies[word][homes[word]?.findIndex((home) => contains(home, user)) ?? 0];
  let serial = 0;
  homes.forEach((own, word) => {
    copies[word] = (own ?? []).map((home) => {
      if (from.op(word) === Op.Const) return graph.constant(from.value(word) ?? 0n);
      const a = copyFor(from.a(word), home);
      const b = copyFor(from.b(word), regionOfOperand(word, home, 1));
      const c = copyFor(from.c(word), regionOfOperand(word, home, 2));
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
  if (users.length === 1) return users;
  const common = users.reduce(commonRegion);
  if (!canCopy || users.length > MOST_USERS || users.includes(common)) return [common];
  const outermost = users.filter((user) => !users.some((other) => other !== user && contains(other, user)));
  const chanceOf = (region: Region): number => {
    if (region === common || !region.fork) return 1;
    return chanceOf(region.fork.parent) * (region === region.fork.sides[0] ? CHANCE_TRUE : 1 - CHANCE_TRUE);
  };
  const chance = outermost.reduce((sum, region) => sum + chanceOf(region), 0);
  return outermost.length <= MOST_COPIES && chance <= MOST_CHANCE ? outermost : [common];
}
