// A minimal directory. It handles one request at a time, and trusts its own copy of the tags.
//
// A sharer's store invalidates the other sharers, and is then upgraded. Any other miss first evicts its victim. If a
// peer owns the block, the peer is invalidated, writes back and transfers it; otherwise memory supplies it, after a
// store has invalidated the sharers. A store, or a load of a block that nobody held, is granted exclusive. Every
// acknowledgement and write-back is awaited before the next step. Uncached accesses go straight to memory.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  cat,
  connect,
  cover,
  defineModule,
  flip,
  fsm,
  instance,
  lit,
  match,
  mux,
  oneHot,
  portArray,
  priorityEncode,
  reg,
  select,
  struct,
  uint,
  when,
  wire,
} from '../../hdl/index.js';
import type { Flipped, Module } from '../../hdl/index.js';
import { fires, roundRobinArbiter, stream, wrapCounter, type Stream } from '../../lib/index.js';
import {
  cacheId,
  channels,
  command,
  fillHeader,
  flit,
  headerBits,
  readHeader,
  request,
  writebackHeader,
} from './channels.js';
import type { Flits, L1Channels } from './channels.js';
import { blockOf, bytesOf, physicalAddress, setLayout, WAYS, word, wordOf } from './layout.js';
import { withDefaults, type CoherentL1Options } from './options.js';
import { survey } from './survey.js';
import { tagCopy } from './tag-copy.js';

const memoryRequest = struct({ write: bool, address: physicalAddress, mask: uint(8), data: word });

/** A memory that serves words in order. `address` is that of a whole word, and only reads have a response. */
export type L1MemoryPort = {
  readonly req: Stream<typeof memoryRequest>;
  readonly resp: Flipped<Stream<typeof word>>;
};

export const memoryPort: L1MemoryPort = { req: stream(memoryRequest), resp: flip(stream(word)) };

export type L1DirectoryPorts = {
  readonly caches: readonly Flipped<L1Channels>[];
  readonly dataCommand: Flits;
  readonly memory: L1MemoryPort;
};

/** The directory that keeps 2 to 4 L1 caches coherent. */
export function l1Directory(
  options: Pick<CoherentL1Options, 'cores' | 'sets'> = {},
): Module<L1DirectoryPorts> {
  const { cores, sets } = withDefaults(options);
  const layout = setLayout(sets);
  const ports = { caches: portArray(flip(channels), cores), dataCommand: stream(flit), memory: memoryPort };

  return defineModule('L1Directory', ports, (io) => {
    const state = fsm([
      'idle',
      'plan',
      'next',
      'invalidate',
      'awaitInvalidation',
      'writeback',
      'awaitWriteback',
      'writeBlock',
      'transfer',
      'grant',
      'sendHeader',
      'readMemory',
      'awaitAck',
      'writeUncached',
      'uncachedDone',
    ]);
    const copy = instance(tagCopy(cores, sets));
    const requests = instance(roundRobinArbiter(request, { inputs: cores }));
    io.caches.forEach((cache, i) => connect(cache.request, requests.in[i]));
    requests.out.ready.set(state.is('idle').and(copy.ready));
    copy.read.valid.set(fires(requests.out));
    copy.read.payload.set(blockOf(requests.out.payload.address));

    const miss = reg(request);
    const block = blockOf(miss.address);
    const isUncached = miss.kind.is('uncachedLoad', 'uncachedStore');
    const requester = oneHot(miss.cache, cores);
    const { heldWays, hasOwner, upgrades, victim, evicts, losers, granted } = survey(
      layout,
      copy.lines,
      miss,
    );

    // The cache that the current step concerns. The requester's own bit in `toInvalidate` stands for its victim.
    const toInvalidate = reg(uint(cores));
    const subject = reg(cacheId);
    const isRequester = subject.eq(miss.cache);
    const isVictim = isRequester.and(state.ne('grant'));
    const subjectBlock = mux(isVictim, cat(victim.tag, layout.setOf(block)), block);
    const subjectWay = mux(isRequester.and(upgrades.not()), miss.lruWay, select(subject, heldWays));
    const wasExclusive = mux(isRequester, victim.state.is('exclusive'), hasOwner);

    const order = wire(command.fields.kind, 'uncachedDone');
    const commands = state.is('invalidate', 'writeback', 'transfer', 'grant', 'uncachedDone');
    const takesWriteback = state.is('awaitWriteback').or(state.is('writeBlock').and(io.memory.req.ready));
    io.caches.forEach((cache, i) => {
      cache.command.valid.set(commands.and(subject.eq(i)));
      assign(cache.command.payload, {
        kind: order,
        block: subjectBlock,
        way: subjectWay,
        state: granted,
        target: miss.cache,
        targetWay: miss.lruWay,
      });
      cache.response.ready.set(1);
      cache.dataResponse.ready.set(takesWriteback);
      when(cache.response.valid, () => {
        const due = mux(
          cache.response.payload.is('coherenceAck'),
          state.is('awaitAck'),
          state.is('awaitInvalidation'),
        );
        assertion('an acknowledgement was awaited', due.and(subject.eq(i)));
      });
    });
    const commandMoves = any(...io.caches.map((cache) => fires(cache.command)));
    const acknowledged = any(...io.caches.map(({ response }) => response.valid));
    const hasFlit = any(...io.caches.map(({ dataResponse }) => dataResponse.valid));
    const returned = select(
      subject,
      io.caches.map(({ dataResponse }) => dataResponse.payload),
    );

    copy.write.valid.set(commandMoves.and(state.is('invalidate', 'grant')));
    assign(copy.write.payload, {
      cache: subject,
      way: subjectWay,
      block: subjectBlock,
      state: mux(state.is('grant'), granted, 'invalid'),
    });

    const { req, resp } = io.memory;
    const asked = wrapCounter(WAYS, fires(req).and(isUncached.not()));
    const answered = wrapCounter(WAYS, fires(resp).and(isUncached.not()));
    const hasAskedAll = reg(bool);
    const reads = state.is('readMemory');
    req.valid.set(
      any(reads.and(hasAskedAll.not()), state.is('writeBlock').and(hasFlit), state.is('writeUncached')),
    );
    assign(req.payload, {
      write: reads.not(),
      address: cat(
        mux(state.is('writeBlock'), subjectBlock, block),
        mux(isUncached, wordOf(miss.address), asked),
        lit(uint(3), 0),
      ),
      mask: mux(isUncached, bytesOf(miss.size, miss.address), 0xff),
      data: mux(state.is('writeBlock'), returned.bits, miss.data),
    });

    const header = headerBits(fillHeader, {
      target: miss.cache,
      uncached: isUncached,
      block,
      way: miss.lruWay,
    });
    const isLastWord = reads.and(isUncached.or(answered.eq(WAYS - 1)));
    io.dataCommand.valid.set(state.is('sendHeader').or(reads.and(resp.valid)));
    assign(io.dataCommand.payload, { last: isLastWord, bits: mux(reads, resp.payload, header) });
    resp.ready.set(reads.and(io.dataCommand.ready));

    const afterWriteback = (): void =>
      when(isRequester, () => state.set('next')).otherwise(() => state.set('transfer'));
    match(state, {
      idle: () =>
        when(fires(requests.out), () => {
          assign(miss, requests.out.payload);
          subject.set(requests.out.payload.cache);
          state.set('plan');
        }),
      plan: () => {
        toInvalidate.set(losers.or(mux(evicts, requester, 0)));
        match(
          miss.kind,
          { uncachedLoad: () => state.set('sendHeader'), uncachedStore: () => state.set('writeUncached') },
          () => state.set('next'),
        );
      },
      next: () => {
        const peersAreNext = toInvalidate.orR().and(toInvalidate.and(requester).eq(0));
        subject.set(mux(peersAreNext, priorityEncode(toInvalidate).zext(cacheId.width), miss.cache));
        when(toInvalidate.orR(), () => state.set('invalidate')).otherwise(() => state.set('grant'));
      },
      invalidate: () => {
        order.set('invalidate');
        toInvalidate.bit(subject).set(0);
        when(commandMoves, () => state.set('awaitInvalidation'));
      },
      awaitInvalidation: () =>
        when(acknowledged, () =>
          when(wasExclusive, () => state.set('writeback')).otherwise(() => state.set('next')),
        ),
      writeback: () => {
        order.set('writeback');
        when(commandMoves, () => state.set('awaitWriteback'));
      },
      awaitWriteback: () =>
        when(hasFlit, () =>
          when(readHeader(writebackHeader, returned.bits).dirty, () => state.set('writeBlock')).otherwise(
            afterWriteback,
          ),
        ),
      writeBlock: () => when(fires(req).and(returned.last), afterWriteback),
      transfer: () => {
        order.set('transfer');
        when(commandMoves, () => state.set('next'));
      },
      grant: () => {
        order.set(mux(upgrades, lit(command.fields.kind, 'upgrade'), 'setTag'));
        when(commandMoves, () =>
          when(upgrades.or(hasOwner), () => state.set('awaitAck')).otherwise(() => state.set('sendHeader')),
        );
      },
      sendHeader: () => {
        hasAskedAll.set(0);
        when(io.dataCommand.ready, () => state.set('readMemory'));
      },
      readMemory: () => {
        when(fires(req).and(isUncached.or(asked.eq(WAYS - 1))), () => hasAskedAll.set(1));
        when(fires(resp).and(isLastWord), () =>
          when(isUncached, () => state.set('idle')).otherwise(() => state.set('awaitAck')),
        );
      },
      awaitAck: () => when(acknowledged, () => state.set('idle')),
      writeUncached: () => when(req.ready, () => state.set('uncachedDone')),
      uncachedDone: () => when(commandMoves, () => state.set('idle')),
    });

    const plans = all(state.is('plan'), isUncached.not());
    cover('a sharer is upgraded', plans.and(upgrades));
    cover('a shared victim is evicted', all(plans, evicts, victim.state.is('shared')));
    cover('an eviction is followed by a transfer', all(plans, evicts, hasOwner));
    cover('a dirty victim is written back', state.is('writeBlock').and(isRequester));
  });
}
