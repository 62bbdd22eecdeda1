// What must be true of any election's winner, stated on the ballots and not on the scores.
import { all, any, assertion, popCount, range, when } from '../../hdl/index.js';
import type { Bool, UInt, Value } from '../../hdl/index.js';
import type { HyveConfig } from './config.js';
import { hyveMethods, type Ballots } from './vote.js';

export function checkElection(
  ballots: Value<Ballots>,
  { mask, method }: Value<HyveConfig>,
  winner: UInt,
): void {
  const ways = range(ballots[0].length);
  const votersWho = (hold: (ranks: (typeof ballots)[number]) => Bool): Bool[] =>
    ballots.map((ranks, voter) => mask.bit(voter).and(hold(ranks)));

  const dominates = (rival: number): Bool =>
    all(
      any(...votersWho((ranks) => ranks[rival].gt(ranks.at(winner)))),
      any(...votersWho((ranks) => ranks[rival].lt(ranks.at(winner)))).not(),
    );
  assertion('the victim is undominated', any(...ways.map(dominates)).not());

  const beats = (a: number, b: number): Bool =>
    popCount(votersWho((ranks) => ranks[a].gt(ranks[b]))).gt(
      popCount(votersWho((ranks) => ranks[a].le(ranks[b]))),
    );
  const beatsAll = (way: number): Bool =>
    all(...ways.filter((other) => other !== way).map((other) => beats(way, other)));
  when(method.eq(hyveMethods.condorcet), () =>
    assertion(
      'a way that beats all others is the victim',
      all(...ways.map((way) => winner.eq(way).or(beatsAll(way).not()))),
    ),
  );
}
