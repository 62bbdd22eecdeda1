// The election, which is combinational.
//
// Each voter gives each candidate a rank, where `candidates - 1` means "evict this one". Condorcet and plurality
// decide only if one candidate leads alone. Otherwise Borda decides among all, and `random` breaks its ties.
import {
  any,
  bool,
  checkOptions,
  checkParameter,
  defineModule,
  indexType,
  input,
  mux,
  named,
  output,
  pack,
  popCount,
  priorityEncode,
  range,
  reduceTree,
  uint,
  uintUpTo,
  vec,
  when,
  wire,
} from '../../hdl/index.js';
import type { Bool, Input, Module, Output, UInt, UIntType, VecType } from '../../hdl/index.js';

/** How the voters' rankings decide a winner. */
export type HyveMethod = 'borda' | 'condorcet' | 'plurality';

/** The code of each voting method on a port. */
export const hyveMethods: Readonly<Record<HyveMethod, number>> = { borda: 0, condorcet: 1, plurality: 2 };

/** Ranks, by voter and then by candidate. */
export type Ballots = VecType<VecType<UIntType>>;

export const ballotsType = (voters: number, candidates: number): Ballots =>
  vec(vec(indexType(candidates), candidates), voters);

/** The options of `hyveVote`. */
export interface HyveVoteOptions {
  readonly voters: number;
  readonly candidates: number;
}

/** The ports of `hyveVote`. */
export type HyveVotePorts = {
  readonly ranks: Input<Ballots>;
  /** The voters that take part. */
  readonly mask: Input<UIntType>;
  readonly method: Input<UIntType<2>>;
  /** The LFSR's value. */
  readonly random: Input<UIntType<16>>;
  /** For each candidate, the sum of its ranks, each plus one. */
  readonly borda: Output<VecType<UIntType>>;
  /** For each candidate, how many others a majority ranks below it. */
  readonly wins: Output<VecType<UIntType>>;
  /** For each candidate, how many voters give it the top rank. */
  readonly firsts: Output<VecType<UIntType>>;
  readonly winner: Output<UIntType>;
  readonly usedFallback: Output<UIntType<1>>;
  readonly usedRandom: Output<UIntType<1>>;
  /** The voters that take part and give the winner the top rank. */
  readonly agree: Output<UIntType>;
};

/** A bit for each score that no other exceeds. */
function leadersOf(scores: Iterable<UInt>): UInt {
  const best = reduceTree(scores, (a, b) => mux(a.gt(b), a, b));
  return pack([...scores].map((score) => score.eq(best)));
}

const hasSeveral = (flags: UInt): Bool => flags.and(flags.sub(1)).orR();

/** Of the `n` flags that are set, counted upward, the position of number `(fraction * n) >> 8`. */
function drawLots(tied: UInt, fraction: UInt<8>): UInt {
  const count = popCount(tied);
  const lot = fraction.mul(count).slice(count.width + 7, 8);
  const tiedBelow = (i: number): UInt => popCount(tied.trunc(i)).zext(count.width);
  return priorityEncode(tied.bits().map((isTied, i) => isTied.and(tiedBelow(i).eq(lot))));
}

/** An election by Borda count, Condorcet's method or plurality, among any number of voters and candidates. */
export function hyveVote(options: HyveVoteOptions): Module<HyveVotePorts> {
  checkOptions('hyveVote()', options, ['voters', 'candidates']);
  const { voters, candidates } = options;
  checkParameter('voters', voters, 1, 256);
  checkParameter('candidates', candidates, 2, 64);
  const points = uintUpTo(voters * candidates);
  const ports: HyveVotePorts = {
    ranks: input(ballotsType(voters, candidates)),
    mask: input(uint(voters)),
    method: input(uint(2)),
    random: input(uint(16)),
    borda: output(vec(points, candidates)),
    wins: output(vec(indexType(candidates), candidates)),
    firsts: output(vec(uintUpTo(voters), candidates)),
    winner: output(indexType(candidates)),
    usedFallback: output(bool),
    usedRandom: output(bool),
    agree: output(uint(voters)),
  };

  return defineModule('HyveVote', ports, (io) => {
    const [everyone, top] = [range(candidates), candidates - 1];
    const supporters = (holds: (ranks: (typeof io.ranks)[number]) => Bool): UInt =>
      pack(io.ranks.map(holds)).and(io.mask);

    const pointsFor = (way: number): UInt[] =>
      io.ranks.map((ranks, voter) => mux(io.mask.bit(voter), ranks[way].zext(points.width).add(1), 0));
    io.borda.set(everyone.map((way) => reduceTree(pointsFor(way), (a, b) => a.add(b))));

    const half = named(popCount(io.mask).shr(1));
    const beats = (a: number, b: number): Bool =>
      popCount(supporters((ranks) => ranks[a].gt(ranks[b]))).gt(half);
    io.wins.set(everyone.map((a) => popCount(everyone.filter((b) => b !== a).map((b) => beats(a, b)))));

    io.firsts.set(everyone.map((way) => popCount(supporters((ranks) => ranks[way].eq(top)))));

    const isCondorcet = io.method.eq(hyveMethods.condorcet);
    const isPlurality = io.method.eq(hyveMethods.plurality);
    const outright = wire(uint(candidates), 0);
    when(isCondorcet, () => outright.set(leadersOf(io.wins))).elseWhen(isPlurality, () =>
      outright.set(leadersOf(io.firsts)),
    );
    io.usedFallback.set(hasSeveral(outright));

    const bordaDecides = any(io.usedFallback, any(isCondorcet, isPlurality).not());
    const leaders = named(mux(bordaDecides, leadersOf(io.borda), outright));
    io.usedRandom.set(hasSeveral(leaders));
    io.winner.set(drawLots(leaders, io.random.trunc(8)));
    io.agree.set(supporters((ranks) => ranks.at(io.winner).eq(top)));
  });
}
