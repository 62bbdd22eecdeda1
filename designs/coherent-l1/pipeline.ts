// The two stages that serve the core: tag lookup, in which the translation arrives, and tag verify, which responds.
//
// It never stalls. A miss drops the request behind it and takes no more until the engine has resolved it; then the core
// replays. An uncached access misses too, and completes if it is the next request to reach the second stage.
import {
  all,
  any,
  assign,
  bool,
  cat,
  cover,
  defineModule,
  flip,
  input,
  instance,
  lit,
  mux,
  named,
  output,
  pack,
  priorityEncode,
  reg,
  struct,
  uint,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, Output, UIntType } from '../../hdl/index.js';
import { fires, flow, treePseudoLru, type Flow } from '../../lib/index.js';
import { pipelineAccess, type PipelineAccess } from './arrays.js';
import { request } from './channels.js';
import { corePort, coreRequest, operation, type L1CorePort } from './core-port.js';
import {
  accessSize,
  blockOf,
  bytesOf,
  fromLane,
  inEveryLane,
  physicalAddress,
  setLayout,
  wayIndex,
  WAYS,
  word,
  wordOf,
} from './layout.js';
import { reservationAccess, type ReservationAccess } from './reservation.js';

/** What the engine is told of a request in the second stage. */
export const missedAccess = struct({
  kind: request.fields.kind,
  address: physicalAddress,
  size: accessSize,
  data: word,
});

/** How the pipeline hands a miss to the engine. */
export type MissAccess = {
  /** The request in the second stage, as a miss would describe it. */
  readonly access: Flow<typeof missedAccess>;
  /** It does miss. The way to fill follows in the next cycle. */
  readonly misses: Output<UIntType<1>>;
  readonly victim: Output<UIntType>;
  readonly busy: Input<UIntType<1>>;
  /** It repeats the uncached access that has just been done, and this is that access's word. */
  readonly replay: Flipped<Flow<typeof word>>;
};

export const missAccess: MissAccess = {
  access: flow(missedAccess),
  misses: output(bool),
  victim: output(wayIndex),
  busy: input(bool),
  replay: flip(flow(word)),
};

type PipelinePorts = {
  readonly core: L1CorePort;
  readonly arrays: PipelineAccess;
  readonly open: Input<UIntType<1>>;
  readonly engine: MissAccess;
  readonly reservation: ReservationAccess;
};

const lookedUp = struct({
  op: operation,
  size: accessSize,
  address: physicalAddress,
  uncached: bool,
  /** The word that a load finds, or the data of a store in its lanes. */
  data: word,
  present: bool,
  exclusive: bool,
  way: wayIndex,
  emptyWays: uint(WAYS),
});

export function pipeline(sets: number): Module<PipelinePorts> {
  const { setOf, holders } = setLayout(sets);
  const ports = {
    core: corePort,
    arrays: pipelineAccess(sets),
    open: input(bool),
    engine: missAccess,
    reservation: reservationAccess,
  };

  return defineModule('L1Pipeline', ports, (io) => {
    const { core, arrays, engine } = io;
    const { req, translation } = core;
    const policy = instance(treePseudoLru({ sets, ways: WAYS }));

    req.ready.set(all(io.open, policy.initDone, engine.busy.not(), core.miss.not()));
    arrays.lookup.valid.set(fires(req));
    assign(arrays.lookup.payload, {
      set: setOf(req.payload.pageOffset.slice(11, 6)),
      word: wordOf(req.payload.pageOffset),
      reads: req.payload.op.is('load', 'loadUnsigned', 'loadReserved'),
    });

    const inLookup = reg(bool, 0);
    const tl = reg(coreRequest);
    const untranslated = inLookup.and(translation.tlbMiss);
    inLookup.set(fires(req).and(untranslated.not()));
    when(fires(req), () => assign(tl, req.payload));

    const address = cat(translation.ptag, tl.pageOffset);
    const hits = holders([...arrays.lines], blockOf(address));
    const hitWay = named(priorityEncode(hits));
    assign(arrays.wanted, { set: setOf(blockOf(address)), way: hitWay, word: wordOf(address) });

    const inVerify = reg(bool, 0);
    const tv = reg(lookedUp);
    const advances = all(inLookup, untranslated.not(), core.miss.not());
    inVerify.set(advances);
    when(advances, () =>
      assign(tv, {
        op: tl.op,
        size: tl.size,
        address,
        uncached: translation.uncached,
        data: mux(tl.op.is('store', 'storeConditional'), inEveryLane(tl.size, tl.data), arrays.word),
        present: any(...hits),
        exclusive: any(...hits.map((hit, way) => hit.and(arrays.lines[way].state.is('exclusive')))),
        way: hitWay,
        emptyWays: pack(arrays.lines.map(({ state }) => state.is('invalid'))),
      }),
    );
    arrays.occupied.set(inLookup.or(inVerify));

    const set = setOf(blockOf(tv.address));
    const isLoad = tv.op.is('load', 'loadUnsigned');
    const [isStore, isReserve, isConditional] = [
      tv.op.is('store'),
      tv.op.is('loadReserved'),
      tv.op.is('storeConditional'),
    ];
    const isAligned = tv.address
      .trunc(3)
      .and(lit(uint(3), 7).shl(tv.size).not())
      .eq(0);
    const isLegalAtomic = all(isReserve.or(isConditional), tv.size.ge(2), tv.uncached.not());
    const isLegal = named(isAligned.and(any(isLoad, isStore, isLegalAtomic)));
    const acts = inVerify.and(isLegal);

    const mayProceed = mux(
      isLoad,
      tv.present,
      tv.exclusive.and(isConditional.not().or(io.reservation.isReserved)),
    );
    const usesLine = named(all(acts, tv.uncached.not(), mayProceed));
    const completes = mux(tv.uncached, engine.replay.valid, mayProceed.or(isConditional));
    core.miss.set(acts.and(completes.not()));

    const loaded = fromLane(
      tv.size,
      tv.address,
      tv.op.ne('loadUnsigned'),
      mux(tv.uncached, engine.replay.payload, tv.data),
    );
    const status = isConditional.and(mayProceed.not()).zext(64);
    core.resp.valid.set(inVerify.and(core.miss.not()));
    core.resp.payload.error.set(isLegal.not());
    core.resp.payload.data.set(mux(isLegal, mux(isLoad.or(isReserve), loaded, status), 0));

    arrays.store.valid.set(usesLine.and(isStore.or(isConditional)));
    assign(arrays.store.payload, {
      place: { set, way: tv.way, word: wordOf(tv.address) },
      mask: bytesOf(tv.size, tv.address),
      data: tv.data,
    });
    policy.update.valid.set(usesLine);
    assign(policy.update.payload, { kind: 'hit', set, way: tv.way, isWrite: arrays.store.valid, addr: 0 });

    io.reservation.outcome.valid.set(acts);
    assign(io.reservation.outcome.payload, {
      block: blockOf(tv.address),
      reserves: usesLine.and(isReserve),
      isConditional,
      misses: core.miss,
    });

    const kind = request.fields.kind;
    const uncachedKind = mux(isLoad, lit(kind, 'uncachedLoad'), 'uncachedStore');
    engine.access.valid.set(acts);
    assign(engine.access.payload, {
      kind: mux(tv.uncached, uncachedKind, mux(isLoad, lit(kind, 'load'), 'store')),
      address: tv.address,
      size: tv.size,
      data: mux(tv.uncached.and(isStore), tv.data, 0),
    });
    engine.misses.set(core.miss);
    arrays.missed.valid.set(core.miss);
    arrays.missed.payload.set(set);
    policy.victimReq.valid.set(core.miss);
    assign(policy.victimReq.payload, { set, candidates: 0xff });
    // A miss lets nothing into the second stage, so `tv` still describes it when the policy answers.
    engine.victim.set(mux(tv.emptyWays.orR(), priorityEncode(tv.emptyWays), policy.victimResp.payload.way));

    cover('a miss drops the request behind it', core.miss.and(inLookup));
    cover('a TLB miss drops the request behind it', untranslated.and(fires(req)));
    cover('a store misses on a shared line', all(core.miss, tv.uncached.not(), tv.present));
  });
}
