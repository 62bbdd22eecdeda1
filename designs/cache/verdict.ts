// Tag verify: what the request in TV needs, given the tags of its set.
import { all, any, mux, named, pack, priorityEncode } from '../../hdl/index.js';
import type { Bool, UInt, Value, VecType } from '../../hdl/index.js';
import type { Access } from './decode.js';
import type { Geometry, TagEntry } from './geometry.js';

export interface Verdict {
  readonly hit: Bool;
  /** The way that hit, or that a tag operation names. */
  readonly way: UInt;
  readonly line: Value<TagEntry>;
  readonly needsFill: Bool;
  /** It goes through the miss handler. */
  readonly isSlow: Bool;
  readonly err: Bool;
}

export function verifyTags(
  geometry: Geometry,
  { kind, addr }: Value<Access>,
  lines: Value<VecType<TagEntry>>,
): Verdict {
  const tag = geometry.tagOf(addr);
  const matches = named(pack(lines.map((line) => line.valid.and(line.tag.eq(tag)))));
  const hit = matches.orR();
  const namesWay = kind.is('TAGST', 'TAGFL', 'TAGLV', 'TAGLA');
  const foundWay = named(mux(namesWay, tag.trunc(geometry.way.width), priorityEncode(matches)));
  const line = lines.at(foundWay);

  const lacksLine = kind.is('load', 'store', 'ALOCK').and(hit.not());
  const allLocked = all(...lines.map(({ lock }) => lock));
  const needsFill = named(lacksLine.and(allLocked.not()));
  const flushes = any(kind.is('TAGFL').and(line.valid), kind.is('AFL', 'AFLINV', 'AINV').and(hit));
  const changesLock = hit.and(mux(line.lock, kind.is('AUNLOCK'), kind.is('ALOCK')));
  const isSlow = named(any(needsFill, flushes, changesLock));
  return {
    hit,
    way: foundWay,
    line,
    needsFill,
    isSlow,
    err: any(kind.is('illegal'), lacksLine.and(allLocked)),
  };
}
