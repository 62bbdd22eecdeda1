// The L2: a blocking write-back cache with two stages, tag lookup (TL) and tag verify (TV).
//
// A request reads the RAMs in the cycle in which it is accepted, and a hit responds two cycles later. It takes one
// request a cycle. `req.ready` depends on `resp.ready` and on the operation, since TAGST writes the tags at once and
// so waits until only other TAGSTs are in flight.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  cat,
  checkOptions,
  checkParameter,
  connect,
  cover,
  defineModule,
  instance,
  lit,
  match,
  mux,
  named,
  oneHot,
  output,
  popCount,
  reg,
  struct,
  typeOf,
  uint,
  vec,
  when,
  zero,
} from '../../hdl/index.js';
import type { Module, Output, UIntType } from '../../hdl/index.js';
import {
  fires,
  mergeBytes,
  saturatingCounter,
  treePseudoLru,
  writeBuffer,
  type ReplacementPolicy,
} from '../../lib/index.js';
import { accessType, decode, loadResult } from './decode.js';
import { dmaEngine } from './dma.js';
import { Geometry, type L2GeometryOptions } from './geometry.js';
import { missHandler } from './miss-handler.js';
import { clientPorts, dmaPorts, type L2ClientPorts, type L2Dma } from './ports.js';
import { dataRam, statusRam, tagRam } from './rams.js';
import { verifyTags } from './verdict.js';
import { victimPicker } from './victim-picker.js';
import { wayRam } from './way-ram.js';

/** The options of `l2Cache`. */
export interface L2Options extends L2GeometryOptions {
  /** Defaults to `treePseudoLru`. */
  readonly policy?: ReplacementPolicy;
  /** The most cycles that the policy may take to name a victim. Defaults to 16. */
  readonly policyMaxLatency?: number;
  /** Clears the tags after reset, one set a cycle. Without it, software must TAGST every line first. Defaults to true. */
  readonly initSweep?: boolean;
}

/** The ports of `l2Cache`. */
export type L2Ports = L2ClientPorts & {
  readonly dma: L2Dma;
  /** Sticky: the policy named a way that was no candidate, or none in time. */
  readonly policyErr: Output<UIntType<1>>;
};

/** A pipelined write-back cache with software management, line locking and a replacement policy of your choice. */
export function l2Cache(options: L2Options = {}): Module<L2Ports> {
  checkOptions('l2Cache()', options, [
    'policy',
    'policyMaxLatency',
    'initSweep',
    'sets',
    'ways',
    'addressBits',
    'dataBits',
    'blockWords',
  ]);
  const { policy: makePolicy = treePseudoLru, policyMaxLatency = 16, initSweep = true } = options;
  checkParameter('policyMaxLatency', policyMaxLatency, 1, 2 ** 20);
  const geometry = new Geometry(options);
  const { sets, ways, word, tagEntry } = geometry;
  const replacement = makePolicy({ sets, ways, addressBits: geometry.address.width });
  const store = struct({
    place: uint(geometry.address.width - geometry.byteBits),
    way: geometry.way,
    mask: geometry.byteMask,
    data: word,
  });
  const ports: L2Ports = { ...clientPorts(geometry), dma: dmaPorts(geometry), policyErr: output(bool) };

  return defineModule('L2Cache', ports, (io) => {
    const tags = instance(wayRam('TagRam', tagRam(geometry), { readers: 1, writers: 2 }));
    const data = instance(wayRam('DataRam', dataRam(geometry), { readers: 2, writers: 2 }));
    const status = instance(wayRam('StatusRam', statusRam(geometry), { readers: 1, writers: 2 }));
    const buffer = instance(writeBuffer(store));
    const miss = instance(missHandler(geometry));
    const engine = instance(dmaEngine(geometry));
    const picker = instance(victimPicker(geometry, replacement.ports, policyMaxLatency));
    const policy = instance(replacement);

    const offered = named(decode(geometry, io.req.payload));
    const tlValid = reg(bool, 0);
    const tl = reg(accessType(geometry));
    const tvValid = reg(bool, 0);
    const tv = reg(accessType(geometry));
    const tvLines = reg(vec(tagEntry, ways));
    const tvWords = reg(vec(word, ways));
    const tvBypass = reg(typeOf(buffer.bypass));
    const verdict = verifyTags(geometry, tv, tvLines);
    const tvSet = geometry.setOf(tv.addr);

    // Flow control.
    const swept = saturatingCounter(sets, true);
    const sweeping = named(swept.ne(sets).and(initSweep));
    const retires = named(fires(io.resp));
    const tvIsFree = any(tvValid.not(), retires);
    const tlIsFree = any(tlValid.not(), tvIsFree);
    const missing = named(tvValid.and(verdict.isSlow));
    const bufferIsEmpty = buffer.count.eq(0);
    const onlyTagStores = all(
      any(tlValid.not(), tl.kind.is('TAGST')),
      any(tvValid.not(), tv.kind.is('TAGST')),
      bufferIsEmpty,
    );
    const storesTag = offered.kind.is('TAGST');
    const isInitialised = all(sweeping.not(), policy.initDone);
    io.req.ready.set(
      all(isInitialised, tlIsFree, any(missing.not(), retires), any(storesTag.not(), onlyTagStores)),
    );
    const accepts = named(fires(io.req));

    // Lookup: for a new request, or again for the one that waited in TL while a miss changed the RAMs.
    const looksUpAgain = miss.recover.and(tlValid);
    const lookupAddress = mux(looksUpAgain, tl.addr, offered.addr);
    const acceptsLoad = accepts.and(offered.kind.is('load'));
    tags.read[0].valid.set(any(accepts.and(storesTag.not()), looksUpAgain));
    tags.read[0].payload.set(geometry.setOf(lookupAddress));
    data.read[0].valid.set(any(acceptsLoad, looksUpAgain.and(tl.kind.is('load'))));
    data.read[0].payload.set(geometry.rowOf(lookupAddress));

    const [valid, lock] = offered.data.bits().reverse();
    const storedLine = lit(tagEntry, { valid, lock, tag: offered.data.trunc(tagEntry.fields.tag.width) });
    const namedWay = geometry.tagOf(offered.addr).trunc(geometry.way.width);
    tags.write[0].valid.set(any(sweeping, accepts.and(storesTag)));
    assign(tags.write[0].payload, {
      row: mux(sweeping, swept.trunc(geometry.set.width), geometry.setOf(offered.addr)),
      ways: mux(sweeping, zero(uint(ways)).not(), oneHot(namedWay, ways)),
      value: mux(sweeping, zero(tagEntry), storedLine),
      parts: 1,
    });

    // The two stages.
    when(tlIsFree, () => tlValid.set(accepts));
    when(accepts, () => assign(tl, offered));
    when(tvIsFree, () => tvValid.set(tlValid));
    buffer.lookup.set(geometry.wordAddressOf(tl.addr));
    when(tvIsFree.and(tlValid), () => {
      assign(tv, tl);
      assign(tvLines, tags.row);
      when(tl.kind.is('load'), () => {
        assign(tvWords, data.row);
        assign(tvBypass, buffer.bypass);
      });
    });

    // The response.
    const { line, err } = verdict;
    const hitWord = mergeBytes(tvBypass.mask, tvBypass.data, tvWords.at(verdict.way));
    const result = io.resp.payload.data;
    io.resp.valid.set(tvValid.and(any(verdict.isSlow.not(), miss.done)));
    io.resp.payload.err.set(err);
    result.set(0);
    match(tv.kind, {
      load: () =>
        when(err.not(), () =>
          result.set(loadResult(geometry, tv, mux(verdict.hit, hitWord, engine.snooped))),
        ),
      TAGLV: () => result.set(cat(line.lock, line.valid).zext(word.width)),
      TAGLA: () => result.set(geometry.blockAddress(line.tag, tvSet).zext(word.width)),
    });

    // Retirement.
    const way = named(mux(verdict.needsFill, miss.way, verdict.way));
    const isStore = tv.kind.is('store');
    const commits = retires.and(err.not());
    buffer.push.valid.set(commits.and(isStore));
    assign(buffer.push.payload, {
      place: geometry.wordAddressOf(tv.addr),
      way,
      data: tv.data,
      mask: tv.mask,
    });
    status.write[0].valid.set(commits.and(tv.kind.is('store', 'TAGST')));
    assign(status.write[0].payload, { row: tvSet, ways: oneHot(way, ways), value: isStore, parts: 1 });

    const usesLine = tv.kind.is('load', 'store', 'ALOCK');
    const dropsLine = any(tv.kind.is('TAGST'), tv.kind.is('AINV', 'AFLINV').and(verdict.hit));
    const use = mux(verdict.hit, lit(typeOf(policy.update.payload.kind), 'hit'), 'fill');
    policy.update.valid.set(commits.and(any(usesLine, dropsLine)));
    assign(policy.update.payload, {
      kind: mux(usesLine, use, 'invalidate'),
      set: tvSet,
      way,
      isWrite: isStore,
      addr: tv.addr,
    });

    // A stalled load has read the RAM already and still needs the buffer's bytes. Behind a miss it will read again.
    const loadNeedsBuffer = all(tlValid, tl.kind.is('load'), tvIsFree.not(), missing.not());
    buffer.mayDrain.set(any(acceptsLoad, loadNeedsBuffer).not());
    const drained = buffer.drain.payload;
    data.write[0].valid.set(buffer.drain.valid);
    assign(data.write[0].payload, {
      row: geometry.rowOfWord(drained.place),
      ways: oneHot(drained.way, ways),
      value: drained.data,
      parts: drained.mask,
    });

    // Misses.
    miss.begin.set(missing.and(bufferIsEmpty));
    assign(miss.access, tv);
    assign(miss.lines, tvLines);
    miss.needsFill.set(verdict.needsFill);
    miss.foundWay.set(verdict.way);
    miss.retires.set(retires);
    connect(miss.tagWrite, tags.write[1]);
    connect(miss.statusRead, status.read[0]);
    connect(miss.statusWrite, status.write[1]);
    assign(miss.dirty, status.row);
    connect(miss.dmaReq, io.dma.req);

    picker.start.set(miss.pick);
    picker.set.set(tvSet);
    assign(picker.lines, tvLines);
    connect(picker.victimReq, policy.victimReq);
    connect(picker.victimResp, policy.victimResp);
    connect(picker.picked, miss.picked);
    io.policyErr.set(picker.policyErr);

    engine.evict.set(miss.evict);
    engine.fill.set(miss.fill);
    engine.addr.set(tv.addr);
    engine.way.set(miss.way);
    miss.moved.set(engine.done);
    connect(engine.ramRead, data.read[1]);
    connect(engine.ramWrite, data.write[1]);
    assign(engine.ramRow, data.row);
    connect(engine.rdata, io.dma.rdata);
    connect(engine.wdata, io.dma.wdata);

    const storesInStages = popCount([tlValid.and(tl.kind.is('store')), all(tvValid, isStore, err.not())]);
    assertion('at most two stores are in flight', storesInStages.addWide(buffer.count).le(2));
    when(any(miss.evict, miss.fill), () => assertion('the write buffer is empty during DMA', bufferIsEmpty));
    cover('a stalled load holds the write buffer back', loadNeedsBuffer.and(bufferIsEmpty.not()));
    cover('a miss waits for the write buffer', missing.and(buffer.count.eq(2)));
    cover('a request is accepted as a miss retires', accepts.and(missing));
    cover(
      'a load bypasses a store that missed',
      all(missing, retires, tlValid, tl.kind.is('load'), buffer.bypass.mask.orR()),
    );
  });
}
