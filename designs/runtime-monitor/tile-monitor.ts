// A tile's monitor: the cluster filter, the checkers and the image loader, behind one APB port.
//
// Every transfer ends in its first access cycle, except that `load` waits for room in the queue, and `sync` and
// a write to the image memory wait until every load has ended. A refused transfer has no effect, and reads 0.
import {
  all,
  any,
  assign,
  bool,
  cat,
  connect,
  cover,
  defineModule,
  flip,
  input,
  instance,
  match,
  named,
  output,
  portArray,
  range,
  reg,
  select,
  uint,
  when,
  wire,
} from '../../hdl/index.js';
import type { Bool, Flipped, Input, Module, Output, Ports, UInt, UIntType } from '../../hdl/index.js';
import { apb, flow, type Apb, type Flow } from '../../lib/index.js';
import type { TraceElement } from '../sortnoc/index.js';
import { automaton } from './automaton.js';
import { imageLink, imageLoader, type ImageLink } from './image-loader.js';
import { REGISTER_BITS, type MonitorShape } from './options.js';
import {
  CHECKER_BITS,
  checkerSizes,
  IMAGE_WORDS,
  PAGE_BITS,
  PAGES,
  probeSizes,
  TILE_REGISTERS as REGISTERS,
} from './registers.js';
import { timer } from './timer.js';

type TileMonitorPorts = {
  readonly apb: Flipped<Apb>;
  /** The sorted stream of the whole chip. */
  readonly trace: Flipped<Flow<TraceElement>>;
  readonly probes: readonly ImageLink[];
  /** A bit for each probe. */
  readonly lost: Input<UIntType>;
  readonly irq: Output<UIntType<1>>;
};

interface Access {
  readonly page: (name: keyof typeof PAGES) => Bool;
  readonly offset: UInt;
  readonly ofTable: Bool;
  readonly automaton: UInt;
  readonly tableWord: UInt;
}

/** Splits the address of a transfer in its access phase. One that is not a word's selects nothing. */
function decode({ psel, penable, paddr }: Ports<Flipped<Apb>>, shape: MonitorShape): Access {
  const [top, tableBits] = [shape.windowBits - 1, shape.stateBits + shape.eventBits];
  const accesses = named(all(psel, penable, paddr.trunc(2).eq(0)));
  const ofRegisters = accesses.and(paddr.slice(top, REGISTER_BITS).eq(0));
  return {
    page: (name) => ofRegisters.and(paddr.slice(REGISTER_BITS - 1, PAGE_BITS).eq(PAGES[name])),
    offset: paddr.trunc(PAGE_BITS),
    ofTable: accesses.and(paddr.bit(top)),
    automaton: paddr.slice(top - 1, tableBits),
    tableWord: paddr.slice(tableBits - 1, 2),
  };
}

export function tileMonitor(shape: MonitorShape): Module<TileMonitorPorts> {
  const ports = {
    apb: flip(apb({ addressBits: shape.windowBits })),
    trace: flip(flow(shape.element)),
    probes: portArray(imageLink(), shape.probes),
    lost: input(uint(shape.probes)),
    irq: output(bool),
  };
  const [automatonModule, timerModule] = [automaton(shape), timer(shape)];

  return defineModule('TileMonitor', ports, (io) => {
    const { pwrite, pwdata, prdata } = io.apb;
    const access = decode(io.apb, shape);
    const accepted = wire(bool, 0);
    const waits = wire(bool, 0);
    prdata.set(0);

    const cluster = reg(shape.element.fields.cluster, 0);
    const { valid, payload: element } = io.trace;
    const isOurs = named(valid.and(element.eop.or(element.cluster.eq(cluster))));

    const automata = range(shape.automata).map((i) => instance(automatonModule, { name: `automaton_${i}` }));
    const timers = range(shape.timers).map((i) => instance(timerModule, { name: `timer_${i}` }));
    const slot = access.offset.slice(PAGE_BITS - 1, CHECKER_BITS);
    for (const [page, checkers] of [
      [access.page('automata'), automata],
      [access.page('timers'), timers],
    ] as const) {
      checkers.forEach(({ element: seen, registers }, i) => {
        seen.valid.set(isOurs);
        assign(seen.payload, element);
        registers.selected.set(page.and(slot.eq(i)));
        registers.writes.set(pwrite);
        registers.offset.set(access.offset.trunc(CHECKER_BITS));
        registers.writeData.set(pwdata);
      });
      when(page, () => {
        accepted.set(
          select(
            slot,
            checkers.map(({ registers }) => registers.accepts),
          ),
        );
        prdata.set(
          select(
            slot,
            checkers.map(({ registers }) => registers.readData),
          ),
        );
      });
    }
    automata.forEach(({ tableWrite, enabled }, i) => {
      const written = all(access.ofTable, pwrite, access.automaton.eq(i), enabled.not());
      tableWrite.valid.set(written);
      tableWrite.payload.set(access.tableWord);
      when(written, () => accepted.set(1));
    });
    const alarmed = any(...[...automata, ...timers].map(({ alarm }) => alarm));
    io.irq.set(alarmed);

    const loader = instance(imageLoader(shape.probes));
    io.probes.forEach((probe, i) => connect(loader.probes[i], probe));
    const imageTag = reg(uint(4), 0);
    const storesWord = access.page('image').and(pwrite);
    loader.store.valid.set(storesWord.and(loader.busy.not()));
    assign(loader.store.payload, {
      index: access.offset.slice(11, 2),
      word: { tag: imageTag, data: pwdata },
    });
    when(storesWord, () => {
      accepted.set(1);
      waits.set(loader.busy);
    });

    const [probe, length, base] = [pwdata.slice(31, 24), pwdata.slice(23, 12), pwdata.slice(11, 0)];
    const isSoundLoad = probe.lt(shape.probes).and(base.addWide(length).le(IMAGE_WORDS));
    loader.load.valid.set(0);
    assign(loader.load.payload, { probe: probe.trunc(5), base: base.trunc(10), length: length.trunc(11) });

    const refuse = (): void => accepted.set(0);
    const write = (): void =>
      match(
        access.offset,
        {
          [REGISTERS.cluster]: () => cluster.set(pwdata.trunc(cluster.width)),
          [REGISTERS.imageTag]: () => imageTag.set(pwdata.trunc(4)),
          [REGISTERS.load]: () =>
            when(isSoundLoad, () => {
              loader.load.valid.set(1);
              waits.set(loader.load.ready.not());
              cover('a load waits for room', loader.load.ready.not());
            }).otherwise(refuse),
          [REGISTERS.sync]: () => waits.set(loader.busy),
        },
        refuse,
      );
    const read = (): void =>
      match(
        access.offset,
        {
          [REGISTERS.cluster]: () => prdata.set(cluster.zext(32)),
          [REGISTERS.status]: () => prdata.set(cat(alarmed, loader.busy).zext(32)),
          [REGISTERS.lost]: () => prdata.set(io.lost.zext(32)),
          [REGISTERS.imageTag]: () => prdata.set(imageTag.zext(32)),
          [REGISTERS.probeSizes]: () => prdata.set(probeSizes(shape)),
          [REGISTERS.checkerSizes]: () => prdata.set(checkerSizes(shape)),
        },
        refuse,
      );
    when(access.page('tile'), () => {
      accepted.set(1);
      when(pwrite, write).otherwise(read);
    });

    io.apb.pready.set(waits.not());
    io.apb.pslverr.set(all(io.apb.psel, io.apb.penable, accepted.not()));
  });
}
