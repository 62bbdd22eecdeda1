// The protocol checkers. Rules have the numbers that docs/axi.md gives them.
//
// An imported port may only read or only write, and then lacks the other channels.
import { all, any, bool, helper, lit, log2Ceil, reg, uint, when, wire, withFields } from '../../hdl/index.js';
import type { Bool, Ports, ProtocolSides, UInt, Value } from '../../hdl/index.js';
import { bitMask } from '../bytes.js';
import { upDownCounter } from '../counters.js';
import { fires } from '../stream/stream.js';
import { resized } from './bursts.js';
import { checkerQueue } from './checker-queue.js';
import { exclusiveRules } from './exclusive-rules.js';
import { handshakeRules, startsOffer } from './handshake-rules.js';
import { readRules } from './read-rules.js';
import { regionRules, requestRules } from './request-rules.js';
import type { Axi4, Axi4Lite, Axi4Stream, AxiStreamBeat } from './types.js';
import { MOST_BURSTS_AHEAD, MOST_COUNTED, STROBE_RULE, writeRules } from './write-rules.js';

export function axi4Rules(port: Ports<Axi4>, sides: ProtocolSides): void {
  const { aw, w, b, ar, r } = port;
  const { initiator, target, small } = sides;
  const writes = 'aw' in port;
  const reads = 'ar' in port;
  const lanes = (writes ? w : r).payload.data.width / 8;
  const requests = [...(writes ? [{ name: 'AW', ...aw }] : []), ...(reads ? [{ name: 'AR', ...ar }] : [])];
  for (const channel of requests) handshakeRules(channel.name, channel, initiator);
  if (writes) {
    handshakeRules('W', w, initiator, (beat) =>
      withFields(beat, { data: beat.data.and(bitMask(beat.strb)) }),
    );
    handshakeRules('B', b, target);
  }
  for (const { name, valid, payload } of requests)
    when(valid, () => requestRules(name, payload, lanes, initiator));

  const { lock, region } = requests[0].payload;
  const hasExclusives = writes && reads && lock.width > 0;
  if (hasExclusives) small?.omit('AXI rule 13, which pairs locked reads and writes');
  if (region.width > 0) small?.omit('AXI rule 14, on REGION');
  if (region.width > 0 && !small) regionRules(requests, initiator);

  const answersLocked = reads ? readRules(port, sides) : lit(bool, 0);
  if (hasExclusives && !small) {
    const writing = wire(bool);
    writing.set(writeRules(port, sides, exclusiveRules(port, initiator, { answersLocked, writing })));
  } else if (writes) writeRules(port, sides);
}

/** How many transfers on a channel have had no response. */
const unanswered = helper((what: string, up: Bool, down: Bool, { small }: ProtocolSides): UInt => {
  const value = upDownCounter(small?.open ?? MOST_COUNTED, { up, down });
  small?.assume(`at most ${small.open} ${what} are open`, all(up, value.eq(small.open)).not());
  return value;
});

/** `idle` says that no write is offered or open. */
function liteStrobeRules({ aw, w }: Ports<Axi4Lite>, idle: Bool, { initiator, small }: ProtocolSides): void {
  const { strb } = w.payload;
  const offset = uint(log2Ceil(strb.width));
  // The offer that waits for room is one more than those that are open.
  const depth = small ? small.open + 1 : MOST_BURSTS_AHEAD;
  const offsets = checkerQueue(offset, depth, startsOffer(aw), resized(aw.payload.addr, offset.width));
  const strobes = checkerQueue(uint(strb.width), depth, startsOffer(w), strb);
  const lost = reg(bool, 0);
  const pairs = all(offsets.has, strobes.has);
  offsets.drain(pairs, all(lost, idle));
  strobes.drain(pairs, all(lost, idle));
  when(idle, () => lost.set(0));
  if (!small) when(any(offsets.overflows, strobes.overflows), () => lost.set(1));
  const below = lit(uint(strb.width), 0).not().shl(offsets.oldest).not();
  when(all(pairs, lost.not()), () => initiator(STROBE_RULE, strobes.oldest.and(below).eq(0)));
}

function liteWriteRules(port: Ports<Axi4Lite>, sides: ProtocolSides): void {
  const { aw, w, b } = port;
  const { initiator, target } = sides;
  handshakeRules('AW', aw, initiator);
  handshakeRules('W', w, initiator, (beat) => withFields(beat, { data: beat.data.and(bitMask(beat.strb)) }));
  handshakeRules('B', b, target);
  const addresses = unanswered('writes', fires(aw), fires(b), sides);
  const beats = unanswered('beats of W', fires(w), fires(b), sides);
  const idle = any(addresses.ne(0), beats.ne(0), aw.valid, w.valid).not();
  if (w.payload.strb.width > 1) liteStrobeRules(port, idle, sides);
  when(b.valid, () => {
    target('AXI rule 5: B follows the AW and the W of an open write', all(addresses.ne(0), beats.ne(0)));
    target('AXI rule 10: AXI4-Lite has no EXOKAY on B', b.payload.resp.ne('EXOKAY'));
  });
}

function liteReadRules({ ar, r }: Ports<Axi4Lite>, sides: ProtocolSides): void {
  const { initiator, target } = sides;
  handshakeRules('AR', ar, initiator);
  handshakeRules('R', r, target);
  const reads = unanswered('reads', fires(ar), fires(r), sides);
  when(r.valid, () => {
    target('AXI rule 6: R follows the AR of an open read', reads.ne(0));
    target('AXI rule 10: AXI4-Lite has no EXOKAY on R', r.payload.resp.ne('EXOKAY'));
  });
}

export function axi4LiteRules(port: Ports<Axi4Lite>, sides: ProtocolSides): void {
  if ('aw' in port) liteWriteRules(port, sides);
  if ('ar' in port) liteReadRules(port, sides);
}

/** Null bytes and position bytes carry no data. */
function dataBytesOnly(beat: Value<AxiStreamBeat>): Value<AxiStreamBeat> {
  const { data, keep, strb } = beat;
  const carries = strb.width > 0 ? strb : keep;
  if (carries.width === 0 || data.width !== 8 * carries.width) return beat;
  return withFields(beat, { data: data.and(bitMask(carries)) });
}

export function axi4StreamRules(port: Ports<Axi4Stream>, { initiator }: ProtocolSides): void {
  const { keep, strb } = port.payload;
  handshakeRules('T', port, initiator, dataBytesOnly);
  if (keep.width === 0 || strb.width === 0) return;
  when(port.valid, () =>
    initiator('AXI rule 9: TSTRB is set only where TKEEP is', strb.and(keep.not()).eq(0)),
  );
}
