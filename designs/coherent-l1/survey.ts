// What the directory's copy of a set says about a miss: who holds the block, and what must become of them.
import { any, lit, mux, named, oneHot, pack, priorityEncode } from '../../hdl/index.js';
import type { Bool, UInt, Value, Vec, VecType } from '../../hdl/index.js';
import type { request } from './channels.js';
import { blockOf, lineState, type Line, type SetLayout } from './layout.js';

export interface Survey {
  /** For each cache that holds the block, its way. */
  readonly heldWays: readonly UInt[];
  /** A peer holds it exclusive. */
  readonly hasOwner: Bool;
  /** The requester shares it already, and needs no data. */
  readonly upgrades: Bool;
  readonly victim: Value<Line>;
  readonly evicts: Bool;
  /** A bit for each peer that must give the block up. */
  readonly losers: UInt;
  readonly granted: Value<typeof lineState>;
}

export function survey(
  { holders }: SetLayout,
  caches: Vec<VecType<Line>>,
  miss: Value<typeof request>,
): Survey {
  const matches = caches.map((lines) => holders([...lines], blockOf(miss.address)));
  const owns = matches.flatMap((ways, i) =>
    ways.map((holds, way) => holds.and(caches[i][way].state.is('exclusive'))),
  );
  const held = named(pack(matches.map((ways) => any(...ways))));
  const hasOwner = named(any(...owns));
  const requester = oneHot(miss.cache, caches.length);
  const upgrades = named(held.and(requester).orR());
  const victim = caches.at(miss.cache).at(miss.lruWay);
  const evicts = named(victim.state.ne('invalid').and(upgrades.not()));
  const writes = miss.kind.is('store');
  return {
    heldWays: matches.map((ways) => priorityEncode(ways)),
    hasOwner,
    upgrades,
    victim,
    evicts,
    losers: mux(writes.or(hasOwner), held.and(requester.not()), 0),
    granted: mux(writes.or(held.eq(0)), lit(lineState, 'exclusive'), 'shared'),
  };
}
