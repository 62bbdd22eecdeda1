// The policies that the command line knows by name, each with a model of its choices.
import { lit, mux, range, reg, select, uintUpTo, indexType, when } from '../../../hdl/index.js';
import {
  defineReplacementPolicy,
  saturatingCounter,
  treePseudoLru,
  trueLru,
  wrapCounter,
} from '../../../lib/index.js';
import type { ReplacementPolicy } from '../../../lib/index.js';
import { hyvePolicy, type HyveMethod } from '../../hyve/index.js';
import { HyveModel } from '../../hyve/verify/model.js';
import { votersNamed } from '../../hyve/verify/parameters.js';

export interface PolicyModel {
  hit(set: number, way: number): void;
  fill(set: number, way: number, wasAsked: boolean): void;
  /** Nothing if the answer is late. */
  victim(set: number, candidates: readonly number[]): number | undefined;
}

export interface NamedPolicy {
  readonly rtl: ReplacementPolicy;
  readonly votes: boolean;
  model(ways: number): PolicyModel;
}

export interface PolicyParameters {
  policy: string;
  method: string;
  policyMaxLatency: number;
}

/** Both kinds of LRU, from when each way was last used. */
function byLastUse(
  choose: (lastUse: (way: number) => number, candidates: readonly number[]) => number,
): PolicyModel {
  const uses = new Map<string, number>();
  let now = 0;
  const use = (set: number, way: number): void => void uses.set(`${set} ${way}`, ++now);
  return {
    hit: use,
    fill: use,
    victim: (set, candidates) => choose((way) => uses.get(`${set} ${way}`) ?? 0, candidates),
  };
}

const pseudoLruModel = (ways: number): PolicyModel =>
  byLastUse((lastUse, candidates) => {
    let group = range(ways);
    while (group.length > 1) {
      const halves = [group.slice(0, group.length / 2), group.slice(group.length / 2)];
      const [low, high] = halves.map((half) =>
        half.some((way) => candidates.includes(way)) ? Math.max(...half.map(lastUse)) : Infinity,
      );
      group = halves[low <= high ? 0 : 1];
    }
    return group[0];
  });

const lruModel = (): PolicyModel =>
  byLastUse((lastUse, candidates) =>
    candidates.reduce((oldest, way) => (lastUse(way) < lastUse(oldest) ? way : oldest)),
  );

/** Ignores the candidates, is slow to start, and answers at the limit or beyond it. */
function unruly(limit: number): NamedPolicy {
  const latencies = [limit, 1, Math.min(2, limit), limit + 1, 1, limit + 3];
  const wayFor = (turn: number, ways: number): number => (3 * turn + 1) % ways;
  const rtl = defineReplacementPolicy('UnrulyPolicy', (io, { sets, ways }) => {
    const age = saturatingCounter(sets + 3, true);
    io.initDone.set(age.eq(sets + 3));
    const turn = wrapCounter(latencies.length, io.victimReq.valid);
    const left = reg(uintUpTo(limit + 3), 0);
    const way = reg(indexType(ways));
    left.set(mux(left.eq(0), 0, left.sub(1)));
    when(io.victimReq.valid, () => {
      left.set(
        select(
          turn,
          latencies.map((latency) => lit(uintUpTo(limit + 3), latency)),
        ),
      );
      way.set(
        select(
          turn,
          latencies.map((_, i) => lit(indexType(ways), wayFor(i, ways))),
        ),
      );
    });
    io.victimResp.valid.set(left.eq(1));
    io.victimResp.payload.way.set(way);
  });
  const model = (ways: number): PolicyModel => {
    let asked = 0;
    const victim = (): number | undefined => {
      const turn = asked++ % latencies.length;
      return latencies[turn] > limit ? undefined : wayFor(turn, ways);
    };
    return { hit() {}, fill() {}, victim };
  };
  return { rtl, model, votes: false };
}

export function policyOf({ policy, method, policyMaxLatency }: PolicyParameters): NamedPolicy {
  const name = policy.toLowerCase();
  if (name === 'plru') return { rtl: treePseudoLru, model: pseudoLruModel, votes: false };
  if (name === 'lru') return { rtl: trueLru, model: lruModel, votes: false };
  if (name === 'unruly') return unruly(policyMaxLatency);
  const options = { voters: votersNamed(policy), method: method as HyveMethod };
  const model = (ways: number): PolicyModel => {
    const voting = new HyveModel({ ...options, ways });
    return {
      hit: (set, way) => voting.hit(set, way),
      fill: (set, way, wasAsked) => voting.fill(set, way, wasAsked),
      victim: (set, candidates) => Number(voting.elect(set, candidates).way),
    };
  };
  return { rtl: hyvePolicy(options), model, votes: options.voters.length > 1 };
}
