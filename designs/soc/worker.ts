// A traffic generator. For each job it writes some words through its cache and flushes them, meets the others at the
// barrier, which adds up their sums, and then reads its neighbour's words and that total.
//
// It has one cache operation in flight at a time. Every worker must get the same sequence of word counts.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  defineModule,
  flip,
  fsm,
  input,
  lit,
  match,
  mux,
  named,
  reg,
  struct,
  typeOf,
  uint,
  when,
  withFields,
  zero,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, StructType, UIntType } from '../../hdl/index.js';
import { fires, stream, type Axi4, type Stream } from '../../lib/index.js';
import { axiCrossbarUser } from '../axi-crossbar/index.js';
import { l2Ops, type L2ClientPorts } from '../cache/index.js';
import { coreTrace, type CoreTrace } from '../runtime-monitor/index.js';
import { MILESTONES, PAGE_BYTES, totalAddress, wordAddress } from './memory-map.js';

/** The words `first`, `first + 1` and so on, up to index `last`. */
export type SocJob = StructType<{ first: UIntType<32>; last: UIntType<5> }>;
/** The sum of the next worker's words, and the sum of everyone's. */
export type SocResult = StructType<{ neighbour: UIntType<32>; total: UIntType<32> }>;
/** Where one worker of `soc` takes jobs and gives results. */
export type SocWorkerPorts = { readonly job: Flipped<Stream<SocJob>>; readonly result: Stream<SocResult> };

export const workerPorts: SocWorkerPorts = {
  job: flip(stream(struct({ first: uint(32), last: uint(5) }))),
  result: stream(struct({ neighbour: uint(32), total: uint(32) })),
};

type Ports = SocWorkerPorts & {
  readonly page: Input<UIntType<2>>;
  readonly neighbourPage: Input<UIntType<2>>;
  readonly cache: Flipped<L2ClientPorts>;
  /** Memory has every line that the cache has flushed. */
  readonly flushed: Input<UIntType<1>>;
  readonly barrier: Axi4;
  readonly probe: CoreTrace;
};

export function worker(workers: number, cache: L2ClientPorts, barrier: Axi4): Module<Ports> {
  const pages = { page: input(uint(2)), neighbourPage: input(uint(2)) };
  const ports: Ports = {
    ...workerPorts,
    ...pages,
    cache: flip(cache),
    flushed: input(bool),
    barrier,
    probe: coreTrace(),
  };

  // tickwire-ignore unread-input: it never halts, and asserts below that the probe loses nothing.
  return defineModule('Worker', ports, (io) => {
    const state = fsm([
      'idle',
      'storing',
      'flushing',
      'draining',
      'meeting',
      'invalidating',
      'loading',
      'reporting',
    ]);
    const job = reg(typeOf(io.job.payload));
    const half = reg(bool, 0);
    const step = reg(uint(6), 0);
    const sum = reg(uint(32));
    const total = reg(uint(32));

    // Four passes over the words, through the cache. The two that read take the total as one more word.
    const asked = reg(bool, 0);
    const isWriting = state.is('storing', 'flushing');
    const isReading = state.is('invalidating', 'loading');
    const atTotal = named(step.gt(job.last.zext(6)));
    const answered = fires(io.cache.resp);
    const passEnds = named(answered.and(mux(isWriting, step.eq(job.last.zext(6)), atTotal)));
    const word = job.first.add(step.zext(32));
    const op = (name: keyof typeof l2Ops) => lit(uint(5), l2Ops[name]);
    io.cache.req.valid.set(any(isWriting, isReading).and(asked.not()));
    assign(io.cache.req.payload, {
      op: mux(
        isWriting,
        mux(state.is('storing'), op('SW'), op('AFLINV')),
        mux(state.is('loading'), op('LW'), op('AINV')),
      ),
      addr: mux(
        atTotal,
        totalAddress(half),
        wordAddress(mux(isWriting, io.page, io.neighbourPage), half, step),
      ),
      data: word,
      mask: 0,
      sigext: 0,
    });
    io.cache.resp.ready.set(1);
    when(fires(io.cache.req), () => asked.set(1));
    when(answered, () => {
      asked.set(0);
      step.set(mux(passEnds, 0, step.add(1)));
    });

    // The barrier is one write that the crossbar merges with those of the others.
    const { aw, w, b, ar, r } = io.barrier;
    const owesAddress = reg(bool, 0);
    const owesData = reg(bool, 0);
    const user = axiCrossbarUser('add', (workers - 1) * PAGE_BYTES);
    aw.valid.set(owesAddress);
    assign(
      aw.payload,
      withFields(zero(typeOf(aw.payload)), { addr: totalAddress(half), size: 2, burst: 'INCR', user }),
    );
    w.valid.set(owesData);
    assign(w.payload, { data: sum, strb: 0xf, last: 1, user: 0 });
    b.ready.set(1);
    ar.valid.set(0);
    assign(ar.payload, zero(typeOf(ar.payload)));
    r.ready.set(0);
    when(fires(aw), () => owesAddress.set(0));
    when(fires(w), () => owesData.set(0));

    const starts = fires(io.job);
    const arrives = named(state.is('draining').and(io.flushed));
    const leaves = named(state.is('meeting').and(b.valid));
    const finishes = named(state.is('loading').and(passEnds));
    match(state, {
      idle: () =>
        when(starts, () => {
          assign(job, io.job.payload);
          sum.set(0);
          state.set('storing');
        }),
      storing: () => {
        when(answered, () => sum.set(sum.add(word)));
        when(passEnds, () => state.set('flushing'));
      },
      flushing: () => when(passEnds, () => state.set('draining')),
      draining: () =>
        when(arrives, () => {
          owesAddress.set(1);
          owesData.set(1);
          state.set('meeting');
        }),
      meeting: () => when(leaves, () => state.set('invalidating')),
      invalidating: () =>
        when(passEnds, () => {
          sum.set(0);
          state.set('loading');
        }),
      loading: () =>
        when(finishes, () => {
          total.set(io.cache.resp.payload.data);
          state.set('reporting');
        }).elseWhen(answered, () => sum.set(sum.add(io.cache.resp.payload.data))),
      reporting: () =>
        when(fires(io.result), () => {
          half.set(half.not());
          state.set('idle');
        }),
    });
    io.job.ready.set(state.is('idle'));
    io.result.valid.set(state.is('reporting'));
    assign(io.result.payload, { neighbour: sum, total });

    const { pc, writeBack, power, lost } = io.probe;
    pc.valid.set(any(starts, arrives, leaves, finishes));
    pc.payload.set(MILESTONES.done);
    when(starts, () => pc.payload.set(MILESTONES.start));
    when(arrives, () => pc.payload.set(MILESTONES.arrive));
    when(leaves, () => pc.payload.set(MILESTONES.leave));
    for (const unused of [writeBack, power]) unused.valid.set(0);
    assign(writeBack.payload, { pc: 0, data: 0 });
    power.payload.set(0);

    assertion('milestones are too rare to fill the probe', lost.not());
    assertion('no access is refused', all(answered, io.cache.resp.payload.err).not());
    when(b.valid, () => assertion('the barrier succeeds', b.payload.resp.eq('OKAY')));
  });
}
