// The state machine for every request in TV that needs more than a cycle: fills, flushes and lock changes.
//
// It starts once the write buffer is empty, and the pipeline is stalled meanwhile, so it has the RAMs to itself.
// A fill asks for the new block before it sends the old one, which overlaps the eviction with memory's latency.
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
  match,
  mux,
  oneHot,
  output,
  reg,
  vec,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, Output, UIntType, VecType } from '../../hdl/index.js';
import { flow, type Flow } from '../../lib/index.js';
import { accessType, type Access } from './decode.js';
import type { Geometry, TagEntry } from './geometry.js';
import { dmaPorts, type L2Dma } from './ports.js';
import { statusRam, tagRam } from './rams.js';
import { ramRead, ramWrite, type RamWrite } from './way-ram.js';

type Flag = UIntType<1>;

type MissHandlerPorts = {
  /** A request waits, and the write buffer is empty. The next four inputs hold until it `retires`. */
  readonly begin: Input<Flag>;
  readonly access: Input<Access>;
  readonly lines: Input<VecType<TagEntry>>;
  readonly needsFill: Input<Flag>;
  /** Otherwise, the way to flush or lock. */
  readonly foundWay: Input<UIntType>;
  readonly retires: Input<Flag>;
  /** The way that it works on. */
  readonly way: Output<UIntType>;
  /** The request in TL must read the RAMs again. */
  readonly recover: Output<Flag>;
  readonly done: Output<Flag>;

  readonly pick: Output<Flag>;
  readonly picked: Flipped<Flow<UIntType>>;
  readonly dmaReq: L2Dma['req'];
  readonly evict: Output<Flag>;
  readonly fill: Output<Flag>;
  readonly moved: Input<Flag>;

  readonly tagWrite: Flow<RamWrite<TagEntry>>;
  readonly statusRead: Flow<UIntType>;
  readonly statusWrite: Flow<RamWrite<Flag>>;
  readonly dirty: Input<VecType<Flag>>;
};

export function missHandler(geometry: Geometry): Module<MissHandlerPorts> {
  const { ways } = geometry;
  const ports: MissHandlerPorts = {
    begin: input(bool),
    access: input(accessType(geometry)),
    lines: input(vec(geometry.tagEntry, ways)),
    needsFill: input(bool),
    foundWay: input(geometry.way),
    retires: input(bool),
    way: output(geometry.way),
    recover: output(bool),
    done: output(bool),
    pick: output(bool),
    picked: flip(flow(geometry.way)),
    dmaReq: dmaPorts(geometry).req,
    evict: output(bool),
    fill: output(bool),
    moved: input(bool),
    tagWrite: ramWrite(tagRam(geometry)),
    statusRead: ramRead(statusRam(geometry)),
    statusWrite: ramWrite(statusRam(geometry)),
    dirty: input(vec(bool, ways)),
  };

  return defineModule('MissHandler', ports, (io) => {
    const state = fsm([
      'start',
      'pick',
      'sendFillAddr',
      'flush',
      'lock',
      'sendEvictAddr',
      'sendEvictData',
      'getFillData',
      'recover',
      'done',
    ]);
    const { kind, addr } = io.access;
    const [set, tag] = [geometry.setOf(addr), geometry.tagOf(addr)];
    const chosen = reg(geometry.way);
    const line = io.lines.at(chosen);
    const isDirty = line.valid.and(io.dirty.at(chosen));

    const evictIfDirty = (otherwise: 'getFillData' | 'recover'): void =>
      when(isDirty.and(kind.ne('AINV')), () => state.set('sendEvictAddr')).otherwise(() =>
        state.set(otherwise),
      );
    match(state, {
      start: () =>
        when(io.begin, () => {
          chosen.set(io.foundWay);
          when(io.needsFill, () => state.set('pick'))
            .elseWhen(kind.is('ALOCK', 'AUNLOCK'), () => state.set('lock'))
            .otherwise(() => state.set('flush'));
        }),
      pick: () =>
        when(io.picked.valid, () => {
          chosen.set(io.picked.payload);
          state.set('sendFillAddr');
        }),
      sendFillAddr: () => when(io.dmaReq.ready, () => evictIfDirty('getFillData')),
      flush: () => evictIfDirty('recover'),
      lock: () => state.set('recover'),
      sendEvictAddr: () => when(io.dmaReq.ready, () => state.set('sendEvictData')),
      sendEvictData: () =>
        when(io.moved, () =>
          when(io.needsFill, () => state.set('getFillData')).otherwise(() => state.set('recover')),
        ),
      getFillData: () => when(io.moved, () => state.set('recover')),
      recover: () => state.set('done'),
      done: () => when(io.retires, () => state.set('start')),
    });

    const begins = state.is('start').and(io.begin);
    io.way.set(chosen);
    io.pick.set(begins.and(io.needsFill));
    io.evict.set(state.is('sendEvictData'));
    io.fill.set(state.is('getFillData'));
    io.recover.set(state.is('recover'));
    io.done.set(state.is('done'));

    const write = state.is('sendEvictAddr');
    io.dmaReq.valid.set(state.is('sendFillAddr', 'sendEvictAddr'));
    assign(io.dmaReq.payload, { write, addr: geometry.blockAddress(mux(write, line.tag, tag), set) });

    const filled = io.fill.and(io.moved);
    const invalidates = state.is('flush').and(kind.is('AINV', 'AFLINV'));
    const ownWay = { row: set, ways: oneHot(chosen, ways), parts: 1 };
    io.tagWrite.valid.set(any(filled, invalidates, state.is('lock')));
    assign(io.tagWrite.payload, {
      ...ownWay,
      value: { valid: invalidates.not(), lock: kind.is('ALOCK'), tag },
    });
    io.statusRead.valid.set(begins);
    io.statusRead.payload.set(set);
    io.statusWrite.valid.set(any(filled, state.is('flush')));
    assign(io.statusWrite.payload, { ...ownWay, value: 0 });

    assertion('a locked line is never replaced', all(state.is('sendFillAddr'), line.lock).not());
  });
}
