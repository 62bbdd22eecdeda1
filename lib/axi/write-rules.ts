// The checker's rules for W and B, which depend on pairing each burst of data with its address.
//
// Either may come first, so both are queued. If one runs further ahead than its queue is long, these rules are
// reduced to counting until no write is open.
import { all, any, bool, lit, log2Ceil, mux, reg, struct, uint, when } from '../../hdl/index.js';
import type { Bool, Ports, ProtocolSides, Rule, UInt } from '../../hdl/index.js';
import { upDownCounter } from '../counters.js';
import { fires } from '../stream/stream.js';
import { axiByteLanes, axiNextAddress, resized } from './bursts.js';
import { checkerQueue } from './checker-queue.js';
import { startsOffer } from './handshake-rules.js';
import { openRequests } from './open-requests.js';
import { axiBurst } from './payloads.js';
import type { Axi4 } from './types.js';

export const MOST_BURSTS_AHEAD = 128;
const MOST_BEATS_AHEAD = 1024;
export const MOST_COUNTED = 2 ** 32 - 1;
export const STROBE_RULE = 'AXI rule 9: WSTRB is set only on the lanes of its beat';

type WritePort = Pick<Ports<Axi4>, 'aw' | 'w' | 'b'>;

/** What the parts of the write checker share. Each returns whether a queue of its own overflows. */
interface Pairing {
  /** The first cycle of an offer on AW, and on W. */
  readonly addressed: Bool;
  readonly sent: Bool;
  readonly burstsAhead: number;
  readonly beatsAhead: number;
  /** The queues are in step. */
  readonly tracks: Bool;
  /** They start afresh. */
  readonly recovers: Bool;
}

/** A length is judged as soon as both halves are known, so that a wrong WLAST is never blamed on the B after it. */
function lengthRules({ aw, w }: WritePort, pairing: Pairing, beatNumber: UInt<8>, manager: Rule): Bool {
  const { addressed, sent, burstsAhead, tracks, recovers } = pairing;
  const { last } = w.payload;
  const announced = checkerQueue(uint(8), burstsAhead, addressed, aw.payload.len);
  const delivered = checkerQueue(uint(8), burstsAhead, all(sent, last), beatNumber);
  const pairs = all(announced.has, delivered.has);
  announced.drain(pairs, recovers);
  delivered.drain(pairs, recovers);

  const knowsLength = all(tracks, announced.has, delivered.holds.not());
  when(sent, () =>
    manager(
      'AXI rule 4: a write has AWLEN + 1 beats, with WLAST on the last only',
      mux(knowsLength, last.eq(beatNumber.eq(announced.oldest)), any(last, beatNumber.ne(255))),
    ),
  );
  when(all(addressed, tracks, announced.holds.not()), () =>
    manager(
      'AXI rule 4: AWLEN matches the beats that came before it',
      mux(delivered.has, delivered.oldest.eq(aw.payload.len), beatNumber.le(aw.payload.len)),
    ),
  );
  return any(announced.overflows, delivered.overflows);
}

/** Strobes are judged one beat in each cycle, so early data is judged late. */
function strobeRules({ aw, w }: WritePort, pairing: Pairing, manager: Rule): Bool {
  const { addr, len, size, burst } = aw.payload;
  const { strb, last } = w.payload;
  if (strb.width === 1) return lit(bool, 0);
  const offset = uint(log2Ceil(strb.width));
  const shape = struct({ offset, len: uint(8), size: uint(3), burst: axiBurst });
  const beat = struct({ strb: uint(strb.width), last: bool });
  const arriving = lit(shape, { offset: resized(addr, offset.width), len, size, burst });
  const shapes = checkerQueue(shape, pairing.burstsAhead, pairing.addressed, arriving);
  const beats = checkerQueue(beat, pairing.beatsAhead, pairing.sent, lit(beat, { strb, last }));
  const judges = all(shapes.has, beats.has);
  beats.drain(judges, pairing.recovers);
  shapes.drain(all(judges, beats.oldest.last), pairing.recovers);

  const midBurst = reg(bool, 0);
  const nextOffset = reg(offset, 0);
  when(all(pairing.tracks, judges), () => {
    const at = mux(midBurst, nextOffset, shapes.oldest.offset);
    const stray = beats.oldest.strb.and(axiByteLanes(at, shapes.oldest.size, strb.width).not());
    manager(STROBE_RULE, stray.eq(0));
    nextOffset.set(axiNextAddress(at, shapes.oldest));
    midBurst.set(beats.oldest.last.not());
  });
  when(pairing.recovers, () => midBurst.set(0));
  return any(shapes.overflows, beats.overflows);
}

/** What the rules for exclusive access add to those for B. */
export interface Exclusivity {
  /** An exclusive read came before the write on AW. */
  readonly reserved: Bool;
  /** An exclusive read came while a write was under way, so that their order is unknown. */
  readonly raced: Bool;
}

function responseRules(
  { aw, w, b }: WritePort,
  { burstsAhead, tracks, recovers }: Pairing,
  { target, small }: ProtocolSides,
  { counted, exclusivity }: { counted: Bool; exclusivity?: Exclusivity },
): Bool {
  const note = struct({ locked: bool, reserved: bool });
  const address = struct({ id: uint(aw.payload.id.width), note });
  const locked = aw.payload.lock.orR();
  const arriving = lit(address, {
    id: aw.payload.id,
    note: { locked, reserved: exclusivity?.reserved ?? false },
  });
  const addresses = checkerQueue(address, burstsAhead, fires(aw), arriving);
  const ends = checkerQueue(uint(0), burstsAhead, all(fires(w), w.payload.last), lit(uint(0), 0));
  const completes = all(addresses.has, ends.has);
  addresses.drain(completes, recovers);
  ends.drain(completes, recovers);

  const { id, resp } = b.payload;
  const opened = { opens: completes, openedId: addresses.oldest.id, note: addresses.oldest.note };
  const write = openRequests('writes', note, { ...opened, answeredId: id, clears: recovers }, small);
  write.answer(fires(b));
  when(b.valid, () => {
    const isJudged = all(resp.is('EXOKAY'), tracks, write.known);
    target(
      'AXI rule 5: B follows the AW and the last W of an open write with its ID',
      mux(tracks, write.exists, counted),
    );
    target('AXI rule 10: EXOKAY on B answers only a locked write', any(isJudged.not(), write.note.locked));
    if (exclusivity)
      target(
        'AXI rule 13: EXOKAY on B follows a locked read with the same ID, address and size',
        any(isJudged.not(), write.note.reserved, exclusivity.raced),
      );
  });
  return any(addresses.overflows, ends.overflows);
}

/** Returns whether any write is offered or open. */
export function writeRules(port: WritePort, sides: ProtocolSides, exclusivity?: Exclusivity): Bool {
  const { aw, w, b } = port;
  const { initiator, small } = sides;
  const sent = startsOffer(w);
  /** The beats of the unfinished burst that have been offered. */
  const beatNumber = reg(uint(8), 0);
  when(sent, () => beatNumber.set(mux(w.payload.last, 0, beatNumber.add(1))));

  const addresses = upDownCounter(MOST_COUNTED, { up: fires(aw), down: fires(b) });
  const bursts = upDownCounter(MOST_COUNTED, { up: all(fires(w), w.payload.last), down: fires(b) });
  const busy = any(addresses.ne(0), bursts.ne(0), beatNumber.ne(0), aw.valid, w.valid);
  const lost = reg(bool, 0);
  const pairing = {
    addressed: startsOffer(aw),
    sent,
    burstsAhead: small?.open ?? MOST_BURSTS_AHEAD,
    beatsAhead: small ? 2 * small.open : MOST_BEATS_AHEAD,
    tracks: small ? lit(bool, 1) : lost.not(),
    recovers: small ? lit(bool, 0) : all(lost, busy.not()),
  };
  const counted = all(addresses.ne(0), bursts.ne(0));
  const overflows = any(
    lengthRules(port, pairing, beatNumber, initiator),
    strobeRules(port, pairing, initiator),
    responseRules(port, pairing, sides, { counted, exclusivity }),
  );
  when(overflows, () => lost.set(1));
  when(pairing.recovers, () => lost.set(0));
  small?.assume(
    `AW and W are within ${pairing.burstsAhead} bursts of each other, and W leads by at most ${pairing.beatsAhead} beats`,
    overflows.not(),
  );
  return busy;
}
