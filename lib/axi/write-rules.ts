// The checker's rules for W and B, which depend on pairing each burst of data with its address.
//
// Either may come first, so both are queued. If one runs further ahead than its queue is long, these rules are
// reduced to counting until no write is open.
import { all, any, bool, log2Ceil, memory, mux, lit, reg, struct, uint, when } from '../../hdl/index.js';
import type { Bool, Ports, ProtocolSides, Type, UInt, Value } from '../../hdl/index.js';
import { fires } from '../stream/stream.js';
import { axiByteLanes, axiNextAddress, resized } from './bursts.js';
import { openRequests } from './open-requests.js';
import { axiBurst } from './payloads.js';
import type { Axi4 } from './types.js';

const MOST_BURSTS_AHEAD = 128;
const MOST_BEATS_AHEAD = 1024;
const count = uint(32);

/** Everything that has arrived on a channel, numbered from 0. */
interface Log<T extends Type> {
  readonly length: UInt;
  /** Whether this entry has arrived, or does in this cycle. */
  has(position: UInt): Bool;
  at(position: UInt): Value<T>;
  /** Whether this entry is about to be overwritten. */
  outruns(position: UInt): Bool;
}

function log<T extends Type>(name: string, type: T, depth: number, arrives: Bool, entry: Value<T>): Log<T> {
  const length = reg(count, 0, { name });
  const entries = memory(type, depth, { name: `${name}_log` });
  const slotOf = (position: UInt): UInt => position.trunc(log2Ceil(depth));
  // Counts wrap, so they are compared by their difference.
  const leadOver = (position: UInt): ReturnType<UInt['asSigned']> => length.sub(position).asSigned();
  when(arrives, () => {
    entries.write(slotOf(length), entry);
    length.set(length.add(1));
  });
  return {
    length,
    has: (position) => any(leadOver(position).gt(0), all(arrives, length.eq(position))),
    at: (position) => mux(length.eq(position), entry, entries.read(slotOf(position))),
    outruns: (position) => all(arrives, leadOver(position).ge(depth)),
  };
}

export function writeRules({ aw, w, b }: Ports<Axi4>, { initiator, target }: ProtocolSides): void {
  const lanes = w.payload.strb.width;
  const offset = uint(log2Ceil(lanes));
  const { id, addr, len, size, burst, lock } = aw.payload;
  const request = struct({
    id: uint(id.width),
    offset,
    len: uint(8),
    size: uint(3),
    burst: axiBurst,
    locked: bool,
  });
  const beat = struct({ strb: uint(lanes), last: bool });
  const [addressed, sent] = [fires(aw), fires(w)];
  const ended = all(sent, w.payload.last);

  const lost = reg(bool, 0);
  /** The beats that the unfinished burst has had. */
  const beatNumber = reg(uint(8), 0);
  const arriving = lit(request, {
    id,
    offset: resized(addr, offset.width),
    len,
    size,
    burst,
    locked: lock.orR(),
  });
  const addresses = log('addresses', request, MOST_BURSTS_AHEAD, addressed, arriving);
  const bursts = log('bursts', uint(8), MOST_BURSTS_AHEAD, ended, beatNumber);
  const beats = log(
    'beats',
    beat,
    MOST_BEATS_AHEAD,
    sent,
    lit(beat, { strb: w.payload.strb, last: w.payload.last }),
  );
  when(sent, () => beatNumber.set(mux(w.payload.last, 0, beatNumber.add(1))));

  // A length is judged as soon as both halves are known, so that a wrong WLAST is never blamed on the B after it.
  const lengthRule = 'AXI rule 4: a write has AWLEN + 1 beats, with WLAST on the last only';
  when(sent, () =>
    initiator(
      lengthRule,
      mux(
        all(lost.not(), addresses.has(bursts.length)),
        w.payload.last.eq(beatNumber.eq(addresses.at(bursts.length).len)),
        any(w.payload.last, beatNumber.ne(255)),
      ),
    ),
  );
  when(all(addressed, lost.not()), () =>
    initiator(
      'AXI rule 4: AWLEN matches the beats that came before it',
      mux(
        bursts.has(addresses.length),
        bursts.at(addresses.length).eq(len),
        any(bursts.length.ne(addresses.length), beatNumber.le(len)),
      ),
    ),
  );

  // Strobes are judged one beat in each cycle, so early data is judged late.
  const judgedBeats = reg(count, 0);
  const judgedBursts = reg(count, 0);
  const midBurst = reg(bool, 0);
  const nextOffset = reg(offset, 0);
  when(all(lost.not(), beats.has(judgedBeats), addresses.has(judgedBursts)), () => {
    const [{ strb, last }, shape] = [beats.at(judgedBeats), addresses.at(judgedBursts)];
    const at = mux(midBurst, nextOffset, shape.offset);
    const stray = strb.and(axiByteLanes(at, shape.size, lanes).not());
    initiator('AXI rule 9: WSTRB is set only on the lanes of its beat', stray.eq(0));
    nextOffset.set(axiNextAddress(at, shape));
    midBurst.set(last.not());
    judgedBeats.set(judgedBeats.add(1));
    when(last, () => judgedBursts.set(judgedBursts.add(1)));
  });

  const completed = reg(count, 0);
  const answered = reg(count, 0);
  const writes = openRequests(id.width, 0);
  when(all(any(addressed, ended), addresses.has(completed), bursts.has(completed)), () => {
    const { id: completedId, locked } = addresses.at(completed);
    completed.set(completed.add(1));
    writes.open(completedId, lit(uint(0), 0), locked);
  });
  when(b.valid, () => {
    const { exists, known, locked } = writes.oldest(b.payload.id);
    target(
      'AXI rule 5: B follows the AW and the last W of an open write with its ID',
      mux(lost, completed.ne(answered), exists),
    );
    target(
      'AXI rule 10: EXOKAY on B answers only a locked write',
      any(b.payload.resp.ne('EXOKAY'), lost, known.not(), locked),
    );
    when(b.ready, () => {
      writes.answer(b.payload.id, lit(bool, 1));
      answered.set(answered.add(1));
    });
  });

  const overflows = any(
    addresses.outruns(judgedBursts),
    bursts.outruns(completed),
    beats.outruns(judgedBeats),
  );
  const quiet = all(addresses.length.eq(answered), bursts.length.eq(answered), beatNumber.eq(0));
  when(overflows, () => lost.set(1));
  when(all(lost, quiet, addressed.not(), sent.not()), () => {
    lost.set(0);
    judgedBeats.set(beats.length);
    judgedBursts.set(answered);
    midBurst.set(0);
    writes.clear();
  });
}
