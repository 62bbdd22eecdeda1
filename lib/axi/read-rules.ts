// The checker's rules for R.
import { all, any, bool, lit, log2Ceil, mux, struct, uint, when, withFields } from '../../hdl/index.js';
import type { Bool, Ports, ProtocolSides } from '../../hdl/index.js';
import { bitMask } from '../bytes.js';
import { fires } from '../stream/stream.js';
import { axiByteLanes, axiNextAddress, resized } from './bursts.js';
import { handshakeRules } from './handshake-rules.js';
import { openRequests } from './open-requests.js';
import { axiBurst } from './payloads.js';
import type { Axi4 } from './types.js';

/** Returns whether the read that R answers may be a locked one. */
export function readRules({ ar, r }: Pick<Ports<Axi4>, 'ar' | 'r'>, { target, small }: ProtocolSides): Bool {
  const { id, data, last, resp } = r.payload;
  const lanes = data.width / 8;
  const offset = uint(log2Ceil(lanes));
  const progress = struct({
    /** The beats that it is owed, less one. */
    owed: uint(8),
    /** Where its next beat starts. */
    offset,
    wrapLen: uint(Math.min(4, offset.width)),
    size: uint(3),
    burst: axiBurst,
    locked: bool,
    hadOkay: bool,
    hadExokay: bool,
  });
  const { addr, len, size, burst, lock } = ar.payload;
  const fresh = lit(progress, {
    owed: len,
    offset: resized(addr, offset.width),
    wrapLen: len.trunc(progress.fields.wrapLen.width),
    size,
    burst,
    locked: lock.orR(),
    hadOkay: false,
    hadExokay: false,
  });
  const events = {
    opens: fires(ar),
    openedId: ar.payload.id,
    note: fresh,
    answeredId: id,
    clears: lit(bool, 0),
  };
  const read = openRequests('reads', progress, events, small);
  const { known, followed, note } = read;

  const covered = lanes === 1 ? lit(bool, 1) : axiByteLanes(note.offset, note.size, lanes);
  const carried = bitMask(mux(known, covered, 0));
  handshakeRules('R', r, target, (beat) => withFields(beat, { data: beat.data.and(carried) }));

  const hadOkay = all(note.locked, any(note.hadOkay, resp.is('OKAY')));
  const hadExokay = any(note.hadExokay, resp.is('EXOKAY'));
  const advanced = withFields(note, {
    owed: note.owed.sub(1),
    offset: axiNextAddress(note.offset, { len: note.wrapLen.zext(8), size: note.size, burst: note.burst }),
    hadOkay,
    hadExokay,
  });
  read.answer(all(fires(r), last), { now: all(fires(r), last.not()), note: advanced });

  when(r.valid, () => {
    const misplacesLast = all(known, last.ne(note.owed.eq(0)));
    target('AXI rule 6: R follows the AR of an open read with its ID', read.exists);
    target(
      'AXI rule 6: a read has ARLEN + 1 beats, with RLAST on the last only',
      all(misplacesLast, followed.not()).not(),
    );
    target(
      'AXI rule 7: reads with one ID are answered in order, each with all its beats',
      all(misplacesLast, followed).not(),
    );
    target(
      'AXI rule 10: EXOKAY on R answers only a locked read',
      any(resp.ne('EXOKAY'), known.not(), note.locked),
    );
    if (lock.width > 0)
      target('AXI rule 10: no read has both EXOKAY and OKAY', all(known, hadOkay, hadExokay).not());
  });
  return any(known.not(), note.locked);
}
