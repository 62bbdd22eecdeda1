// The protocol checkers. Rules have the numbers that docs/axi.md gives them.
import {
  all,
  any,
  assign,
  delayed,
  equal,
  inReset,
  log2Ceil,
  reg,
  typeOf,
  when,
  withPrefix,
} from '../../hdl/index.js';
import type { Bool, Ports, ProtocolSides, Rule, Typed, Value } from '../../hdl/index.js';
import { upDownCounter } from '../counters.js';
import { fires } from '../stream/stream.js';
import { lowOnes, resized } from './bursts.js';
import { openRequests } from './open-requests.js';
import { axiChannels } from './payloads.js';
import type { Axi4, Axi4Lite, Axi4Stream, AxiAddress, AxiChannel } from './types.js';
import { writeRules } from './write-rules.js';

interface Channel {
  readonly valid: Bool;
  readonly ready: Bool;
  readonly payload: Typed;
}

function handshakeRules(
  name: string,
  { valid, ready, payload }: Channel,
  wasInReset: Bool,
  sender: Rule,
): void {
  // A synchronous reset needs one edge to act, so its first cycle is not judged.
  sender(`AXI rule 1: ${name}VALID is low in reset and in the cycle after it`, all(wasInReset, valid).not(), {
    duringReset: true,
  });
  withPrefix(name.toLowerCase(), () => {
    const stalls = valid.and(ready.not());
    const stalled = delayed(stalls, 0);
    const offered = reg(typeOf(payload));
    when(all(stalls, stalled.not()), () => assign(offered, payload));
    when(stalled, () => {
      sender(`AXI rule 2: ${name}VALID holds until ${name}READY`, valid);
      sender(`AXI rule 2: the ${name} payload holds until ${name}READY`, equal(payload, offered));
    });
  });
}

function channelRules(port: Record<AxiChannel, Channel>, { initiator, target }: ProtocolSides): void {
  const wasInReset = delayed(inReset());
  for (const name of axiChannels)
    handshakeRules(
      name.toUpperCase(),
      port[name],
      wasInReset,
      name === 'b' || name === 'r' ? target : initiator,
    );
}

function requestRules(name: string, request: Value<AxiAddress>, lanes: number, manager: Rule): void {
  const { len, size, burst, lock } = request;
  const offset = resized(request.addr, 12).zext(16);
  const withinBeat = lowOnes(16, size);
  const withinBurst = len.zext(16).shl(size).or(withinBeat);
  const hasPowerOfTwoBeats = all(len.le(15), len.and(len.add(1)).eq(0));
  const cache = resized(request.cache, 4);

  manager(`AXI rule 8: ${name}BURST is not the reserved code`, burst.ne('RESERVED'));
  manager(`AXI rule 8: ${name}SIZE fits the data bus`, size.le(log2Ceil(lanes)));
  manager(
    `AXI rule 8: an ${name} burst stays within 4 KiB`,
    any(burst.ne('INCR'), offset.and(withinBeat.not()).add(withinBurst).lt(4096)),
  );
  manager(`AXI rule 8: a FIXED ${name} burst has at most 16 beats`, any(burst.ne('FIXED'), len.le(15)));
  manager(
    `AXI rule 8: a WRAP ${name} burst has 2, 4, 8 or 16 beats, and is aligned to its size`,
    any(burst.ne('WRAP'), all(len.ne(0), hasPowerOfTwoBeats, offset.and(withinBeat).eq(0))),
  );
  manager(
    `AXI rule 10: a locked ${name} burst has at most 16 beats and 128 bytes, a power of two to which it is aligned`,
    any(lock.eq(0), all(hasPowerOfTwoBeats, withinBurst.lt(128), offset.and(withinBurst).eq(0))),
  );
  manager(
    `AXI rule 11: ${name}CACHE allocates only if it is modifiable`,
    any(cache.bit(1), cache.slice(3, 2).eq(0)),
  );
}

function readRules({ ar, r }: Ports<Axi4>, subordinate: Rule): void {
  const reads = openRequests(ar.payload.id.width, 8);
  when(r.valid, () => {
    const { id, last, resp } = r.payload;
    const { exists, known, followed, locked, len } = reads.oldest(id);
    const misplacesLast = all(known, last.ne(len.eq(0)));
    subordinate('AXI rule 6: R follows the AR of an open read with its ID', exists);
    subordinate(
      'AXI rule 6: a read has ARLEN + 1 beats, with RLAST on the last only',
      all(misplacesLast, followed.not()).not(),
    );
    subordinate(
      'AXI rule 7: reads with one ID are answered in order, each with all its beats',
      all(misplacesLast, followed).not(),
    );
    subordinate(
      'AXI rule 10: EXOKAY on R answers only a locked read',
      any(resp.ne('EXOKAY'), known.not(), locked),
    );
    when(r.ready, () => reads.answer(id, last));
  });
  when(fires(ar), () => reads.open(ar.payload.id, ar.payload.len, ar.payload.lock.orR()));
}

export function axi4Rules(port: Ports<Axi4>, sides: ProtocolSides): void {
  const lanes = port.w.payload.strb.width;
  channelRules(port, sides);
  when(port.aw.valid, () => requestRules('AW', port.aw.payload, lanes, sides.initiator));
  when(port.ar.valid, () => requestRules('AR', port.ar.payload, lanes, sides.initiator));
  writeRules(port, sides);
  readRules(port, sides.target);
}

export function axi4LiteRules(port: Ports<Axi4Lite>, sides: ProtocolSides): void {
  const { aw, w, b, ar, r } = port;
  const most = 2 ** 32 - 1;
  channelRules(port, sides);
  const addresses = upDownCounter(most, { up: fires(aw), down: fires(b) });
  const beats = upDownCounter(most, { up: fires(w), down: fires(b) });
  const reads = upDownCounter(most, { up: fires(ar), down: fires(r) });
  when(b.valid, () => {
    sides.target(
      'AXI rule 5: B follows the AW and the W of an open write',
      all(addresses.ne(0), beats.ne(0)),
    );
    sides.target('AXI rule 10: AXI4-Lite has no EXOKAY on B', b.payload.resp.ne('EXOKAY'));
  });
  when(r.valid, () => {
    sides.target('AXI rule 6: R follows the AR of an open read', reads.ne(0));
    sides.target('AXI rule 10: AXI4-Lite has no EXOKAY on R', r.payload.resp.ne('EXOKAY'));
  });
}

export function axi4StreamRules(port: Ports<Axi4Stream>, { initiator }: ProtocolSides): void {
  const { keep, strb } = port.payload;
  const wasInReset = delayed(inReset());
  handshakeRules('T', port, wasInReset, initiator);
  if (keep.width === 0 || strb.width === 0) return;
  when(port.valid, () =>
    initiator('AXI rule 9: TSTRB is set only where TKEEP is', strb.and(keep.not()).eq(0)),
  );
}
