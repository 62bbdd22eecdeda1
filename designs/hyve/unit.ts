// The clocked unit: metadata RAM, then a stage that ranks, then a stage that votes and responds.
//
// After reset it writes every set, one a cycle. A request is answered two cycles after it is accepted, and all state
// changes when that answer is taken. It accepts a request in every cycle, but holds off one whose set is still in
// either stage, so `req.ready` depends on `req.payload.set`.
import {
  all,
  any,
  assign,
  bool,
  checkerLogic,
  checkOptions,
  checkParameter,
  cover,
  defineModule,
  enumeration,
  flip,
  indexType,
  instance,
  log2Ceil,
  memory,
  mux,
  named,
  priorityEncode,
  reg,
  struct,
  uint,
  vec,
  when,
} from '../../hdl/index.js';
import type { EnumType, Flipped, Module, StructType, UIntType, VecType } from '../../hdl/index.js';
import { fires, saturatingCounter, stream, wrapCounter, type Stream } from '../../lib/index.js';
import { configPorts, configRegister, type HyveConfigPorts } from './config.js';
import { checkElection } from './election-checks.js';
import type { HyveMesh } from './mesh.js';
import { Panel, VOTING_OPTIONS, type HyveVotingOptions } from './panel.js';
import { tieBreaker } from './tie-breaker.js';
import { hyveVote } from './vote.js';

/** The options of `hyve`. */
export interface HyveOptions extends HyveVotingOptions {
  /** Defaults to 4. */
  readonly sets?: number;
  /** From 2 to 16. Defaults to 4. */
  readonly ways?: number;
  /** For a directory. Without it `sharers` has no bits. */
  readonly mesh?: HyveMesh;
}

/** A use of a way, or a call for a victim. */
export type HyveRequest = StructType<{
  /** `touch` reports a hit on `way`. `alloc` ignores `way`, asks for one and records the fill. */
  op: EnumType<'touch' | 'alloc'>;
  set: UIntType;
  way: UIntType;
  validMask: UIntType;
  /** For each way, a bit for each tile. */
  sharers: VecType<UIntType>;
}>;

/** The way that was chosen, and how the election went. */
export type HyveResponse = StructType<{
  way: UIntType;
  /** The set was full, and an election was held. Otherwise the next three are 0. */
  evicted: UIntType<1>;
  usedFallback: UIntType<1>;
  usedRandom: UIntType<1>;
  /** A bit for each enabled voter that gave the victim its top rank. */
  agree: UIntType;
  /** The request was illegal and changed nothing. Every other field is 0. */
  err: UIntType<1>;
}>;

/** The ports of `hyve`. */
export type HyvePorts = HyveConfigPorts & {
  readonly req: Flipped<Stream<HyveRequest>>;
  readonly resp: Stream<HyveResponse>;
};

/** Hybrid voting-based eviction: several policies rank the ways of a set, and an election picks the victim. */
export function hyve(options: HyveOptions = {}): Module<HyvePorts> {
  checkOptions('hyve()', options, ['sets', 'ways', 'mesh', ...VOTING_OPTIONS]);
  const { sets = 4, ways = 4, mesh } = options;
  const panel = new Panel(ways, options, mesh);
  const voters = panel.voters.length;
  const [set, way] = [indexType(checkParameter('sets', sets, 1, 2 ** 20)), indexType(ways)];
  const op = enumeration(['touch', 'alloc']);
  const request = struct({ op, set, way, validMask: uint(ways), sharers: vec(uint(panel.tiles), ways) });
  const ports: HyvePorts = {
    req: flip(stream(request)),
    resp: stream(
      struct({ way, evicted: bool, usedFallback: bool, usedRandom: bool, agree: uint(voters), err: bool }),
    ),
    ...configPorts(voters),
  };

  return defineModule('Hyve', ports, (io) => {
    const config = configRegister(io, panel.method);
    const configType = ports.cfg.payload.type;
    const store = memory(panel.metadata, sets);
    const initialised = saturatingCounter(sets, true);
    const initialising = named(initialised.ne(sets));

    const isRanking = reg(bool, 0);
    const ranking = reg(struct({ request, config: configType }));
    const isVoting = reg(bool, 0);
    const voting = reg(struct({ set, way, allocates: bool, elects: bool, err: bool, config: configType }));
    const ranks = reg(panel.ballots);
    const metadata = reg(panel.metadata);

    const voteIsFree = any(isVoting.not(), io.resp.ready);
    const rankIsFree = any(isRanking.not(), voteIsFree);
    const wanted = io.req.payload.set;
    const setIsBusy = any(isRanking.and(ranking.request.set.eq(wanted)), isVoting.and(voting.set.eq(wanted)));
    io.req.ready.set(all(initialising.not(), rankIsFree, setIsBusy.not()));
    const accepts = named(fires(io.req));
    const stored = store.readSync(wanted, accepts);
    when(rankIsFree, () => isRanking.set(accepts));
    when(accepts, () => assign(ranking, { request: io.req.payload, config }));

    when(voteIsFree, () => isVoting.set(isRanking));
    when(voteIsFree.and(isRanking), () => {
      const { op, set, way, validMask, sharers } = ranking.request;
      // A way out of range reads as invalid.
      const err = any(set.gt(sets - 1), op.is('touch').and(validMask.bit(way).not()));
      const allocates = op.is('alloc').and(err.not());
      const elects = allocates.and(validMask.andR());
      const plainWay = mux(err, 0, mux(allocates, priorityEncode(validMask.not()), way));
      assign(voting, { set, way: plainWay, allocates, elects, err, config: ranking.config });
      assign(metadata, stored);
      when(elects, () => assign(ranks, panel.rank(stored, [...sharers])));
    });

    const responds = named(fires(io.resp));
    const vote = instance(hyveVote({ voters, candidates: ways }));
    const { elects } = voting;
    assign(vote.ranks, ranks);
    vote.mask.set(voting.config.mask);
    vote.method.set(voting.config.method);
    const random = tieBreaker(panel.seed, all(responds, elects, vote.usedRandom));
    vote.random.set(random);
    io.resp.valid.set(isVoting);
    assign(io.resp.payload, {
      way: mux(elects, vote.winner, voting.way),
      evicted: elects,
      usedFallback: mux(elects, vote.usedFallback, 0),
      usedRandom: mux(elects, vote.usedRandom, 0),
      agree: mux(elects, vote.agree, 0),
      err: voting.err,
    });

    const fills = wrapCounter(panel.bimodal, responds.and(voting.allocates));
    const chosen = io.resp.payload.way;
    when(any(initialising, responds.and(voting.err.not())), () => {
      const filled = panel.afterFill(metadata, {
        way: chosen,
        evicts: elects,
        rare: fills.eq(panel.bimodal - 1),
      });
      const updated = mux(voting.allocates, filled, panel.afterHit(metadata, chosen));
      store.write(
        mux(initialising, initialised.trunc(log2Ceil(sets)), voting.set),
        mux(initialising, panel.initial(), updated),
      );
    });

    when(isVoting.and(voting.err.not()), () => panel.assertPermutations(metadata));
    when(isVoting.and(elects), () => {
      checkerLogic(() => checkElection(ranks, voting.config, chosen));
      cover('a tie is broken at random', vote.usedRandom);
      cover('an election falls back to Borda', vote.usedFallback);
    });
    cover('a request waits for its set', all(io.req.valid, initialising.not(), rankIsFree, setIsBusy));
    cover('a stalled response fills the pipe', rankIsFree.not());
  });
}
