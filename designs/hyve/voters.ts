// The voters. Each keeps a number for every way of a set, and says how much it wants each way evicted.
import { lit, log2Ceil, mux, popCount, range, reduceTree, select, uint, uintUpTo } from '../../hdl/index.js';
import type { Bool, Condition, UInt } from '../../hdl/index.js';
import { hopsFromHome, type HyveMesh } from './mesh.js';

/** What a voter is told of its unit. */
export interface HyveVoterShape {
  readonly ways: number;
  readonly lfuBits: number;
  readonly rrpvBits: number;
  readonly mesh?: HyveMesh;
}

/** A line entering a set. */
export interface HyveFill {
  /** The way that was chosen, whichever this voter wanted. */
  readonly way: UInt;
  /** The set was full, and an election was held. */
  readonly evicts: Bool;
  /** High in one of every `bimodal` fills. */
  readonly rare: Bool;
}

/** A replacement policy that can stand in an election. Its functions build combinational logic over one set. */
export interface HyveVoter {
  /** A name for signals, different from the other voters'. */
  readonly name: string;
  /** The bits of state for each way. Defaults to none. */
  bits?(shape: HyveVoterShape): number;
  /** A way's state after reset. Defaults to 0. */
  initial?(way: number, shape: HyveVoterShape): number;
  /** A number for each way, all of one width. The higher, the sooner it should go. `sharers` has a bit a tile. */
  urgency(state: readonly UInt[], sharers: readonly UInt[], shape: HyveVoterShape): readonly UInt[];
  /** The next state. By default it stays. */
  onHit?(state: readonly UInt[], way: UInt): readonly UInt[];
  /** The next state. By default it stays. */
  onFill?(state: readonly UInt[], fill: HyveFill): readonly UInt[];
  /** The state is always a permutation of the ways, and is the urgency. It then needs no comparators to become ranks. */
  readonly urgencyIsRank?: boolean;
  /** It reads `sharers`, which only a directory has. */
  readonly needsMesh?: boolean;
}

const replaced = (state: readonly UInt[], way: UInt, value: UInt | number): UInt[] =>
  state.map((old, i) => mux(way.eq(i), lit(uint(old.width), value), old));

function young(ages: readonly UInt[], way: UInt): UInt[] {
  const own = select(way, ages);
  return replaced(
    ages.map((age) => mux(age.lt(own), age.add(1), age)),
    way,
    0,
  );
}

function old(ages: readonly UInt[], way: UInt): UInt[] {
  const own = select(way, ages);
  return replaced(
    ages.map((age) => mux(age.gt(own), age.sub(1), age)),
    way,
    ages.length - 1,
  );
}

function youngIfRare(ages: readonly UInt[], { way, rare }: HyveFill): UInt[] {
  const aged = old(ages, way);
  return young(ages, way).map((age, i) => mux(rare, age, aged[i]));
}

const byAge = (name: string, updates: Pick<HyveVoter, 'onHit' | 'onFill'>): HyveVoter => ({
  name,
  bits: ({ ways }) => log2Ceil(ways),
  initial: (way) => way,
  urgency: (ages) => ages,
  urgencyIsRank: true,
  ...updates,
});

/** Re-reference interval prediction with hit priority. A fill is predicted distant unless it `insertsNearer`. */
const byPrediction = (name: string, insertsNearer: (fill: HyveFill) => Condition): HyveVoter => ({
  name,
  bits: ({ rrpvBits }) => rrpvBits,
  initial: (_, { rrpvBits }) => 2 ** rrpvBits - 1,
  urgency: (predictions) => predictions,
  onHit: (predictions, way) => replaced(predictions, way, 0),
  onFill(predictions, fill) {
    const highest = reduceTree(predictions, (a, b) => mux(a.gt(b), a, b));
    const distant = lit(uint(highest.width), 2 ** highest.width - 1);
    const ageing = mux(fill.evicts, distant.sub(highest), 0);
    const aged = predictions.map((prediction) => prediction.add(ageing));
    return replaced(aged, fill.way, mux(insertsNearer(fill), distant.sub(1), distant));
  },
});

const LFU: HyveVoter = {
  name: 'LFU',
  bits: ({ lfuBits }) => lfuBits,
  urgency: (counts) => counts.map((count) => count.not()),
  onHit(counts, way) {
    const count = select(way, counts);
    return replaced(counts, way, mux(count.andR(), count, count.add(1)));
  },
  onFill: (counts, { way }) => replaced(counts, way, 1),
};

const LNS: HyveVoter = {
  name: 'LNS',
  needsMesh: true,
  urgency: (_, sharers) => sharers.map((tiles) => popCount(tiles).not()),
};

const SDF: HyveVoter = {
  name: 'SDF',
  needsMesh: true,
  urgency(_, sharers, { mesh }) {
    const hops = mesh ? hopsFromHome(mesh) : [];
    const total = uintUpTo(hops.reduce((sum, distance) => sum + distance, 0));
    const costs = (tiles: UInt): UInt[] =>
      range(hops.length).map((tile) => mux(tiles.bit(tile), lit(total, hops[tile]), 0));
    return sharers.map((tiles) => reduceTree(costs(tiles), (a, b) => a.add(b)).not());
  },
};

/** The name of a built-in voter. */
export type HyveVoterName = 'LRU' | 'LIP' | 'BIP' | 'FIFO' | 'LFU' | 'SRRIP' | 'BRRIP' | 'LNS' | 'SDF';

/** The nine voters of the thesis, by name. */
export const hyveVoters: Readonly<Record<HyveVoterName, HyveVoter>> = {
  LRU: byAge('LRU', { onHit: young, onFill: (ages, { way }) => young(ages, way) }),
  LIP: byAge('LIP', { onHit: young, onFill: (ages, { way }) => old(ages, way) }),
  BIP: byAge('BIP', { onHit: young, onFill: youngIfRare }),
  FIFO: byAge('FIFO', { onFill: (ages, { way }) => young(ages, way) }),
  LFU,
  SRRIP: byPrediction('SRRIP', () => true),
  BRRIP: byPrediction('BRRIP', ({ rare }) => rare),
  LNS,
  SDF,
};
