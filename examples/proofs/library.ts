// Proofs of the library's parts. Run one with: npx tickwire prove examples/proofs/library.ts:fifo
//
// Each wraps a part in a module with the same ports, so the rules of its protocols are proved as well.
import {
  all,
  any,
  assertion,
  assumption,
  clockDomain,
  connect,
  cover,
  defineModule,
  input,
  instance,
  popCount,
  uint,
  when,
} from 'tickwire';
import type { Flipped, Module, ModulePorts, Ports } from 'tickwire';
import * as lib from 'tickwire/lib';
import { endOf, keepsOrder, type Limits } from './order.js';

// None of these parts looks at its payload, and the time for a proof grows with the payload's width.
const item = uint(3);
type Item = typeof item;

function checked<P extends ModulePorts>(part: Module<P>, checks: (io: Ports<P>) => void): Module<P> {
  return defineModule(`${part.name}Proof`, part.ports, (io) => {
    connect(io as never, instance(part, { name: 'part' }) as never);
    checks(io);
  });
}

const queue = <P extends lib.StreamStage<Item>>(part: Module<P>, limits: Limits) =>
  checked<lib.StreamStage<Item>>(part, (io) => keepsOrder('data', endOf(io.in), endOf(io.out), limits));

export const fifo = ({ depth = 4 } = {}) => queue(lib.fifo(item, { depth }), { capacity: depth, latency: 1 });

export const spillRegister = queue(lib.spillRegister(item), { capacity: 2, latency: 1 });

export const pipeline = ({ stages = 3 } = {}) =>
  queue(lib.pipeline(item, { stages }), { capacity: stages, latency: stages });

export function asyncFifo({ depth = 4 } = {}) {
  const from = clockDomain('write');
  const to = clockDomain('read');
  return checked(lib.asyncFifo(item, { from, to, depth }), (io) => {
    const limits = { capacity: depth, latency: 2 };
    keepsOrder('data', { ...endOf(io.in), domain: from }, { ...endOf(io.out), domain: to }, limits);
  });
}

export const widthConverter = ({ from = 1, to = 4 } = {}) =>
  checked(lib.widthConverter(item, { from, to }), (io) => {
    const limits = { capacity: Math.max(0, to - from), latency: 0 };
    keepsOrder(
      'lanes',
      { ...io.in, items: [...io.in.payload] },
      { ...io.out, items: [...io.out.payload] },
      limits,
    );
  });

export const streamFork = ({ outputs = 3 } = {}) =>
  checked(lib.streamFork(item, { outputs }), (io) =>
    io.out.forEach((out, i) => keepsOrder(`out${i}`, endOf(io.in), endOf(out), { capacity: 0, latency: 0 })),
  );

export const streamJoin = ({ inputs = 3 } = {}) =>
  checked(lib.streamJoin(item, { inputs }), (io) => {
    io.in.forEach((source, i) =>
      keepsOrder(`in${i}`, endOf(source), { ...io.out, items: [io.out.payload[i]] }, { capacity: 0 }),
    );
    when(all(...io.in.map(({ valid }) => valid)), () => assertion('a full set is offered', io.out.valid));
  });

export const streamMux = ({ inputs = 3 } = {}) =>
  checked(lib.streamMux(item, { inputs }), (io) =>
    io.in.forEach((source, i) => {
      const valid = all(io.out.valid, io.select.payload.eq(i));
      keepsOrder(`in${i}`, endOf(source), { ...endOf(io.out), valid }, { capacity: 0 });
    }),
  );

export const streamDemux = ({ outputs = 3 } = {}) =>
  checked(lib.streamDemux(item, { outputs }), (io) =>
    io.out.forEach((out, i) => {
      const valid = all(io.in.valid, io.select.valid, io.select.payload.eq(i));
      keepsOrder(`out${i}`, { ...endOf(io.in), valid }, endOf(out), { capacity: 0, latency: 0 });
    }),
  );

/** `patience` gives the most transfers of other inputs that an input may have to wait for, if there is a limit. */
const arbiter = (part: Module<lib.ArbiterPorts<Item>>, patience: (input: number) => number | undefined) =>
  checked(part, (io) =>
    io.in.forEach((source, i) => {
      const valid = all(io.out.valid, io.chosen.eq(i));
      keepsOrder(`in${i}`, endOf(source), { ...endOf(io.out), valid }, { capacity: 0 });
      when(source.valid, () => assertion(`in${i}: a request makes an offer`, io.out.valid));
      const most = patience(i);
      if (most === undefined) return;
      const isPassedOver = all(source.valid, lib.fires(io.out), source.ready.not());
      const waited = lib.saturatingCounter(most + 1, isPassedOver, { clear: lib.fires(source) });
      assertion(`in${i}: it waits for at most ${most} others`, waited.le(most));
      cover(`in${i}: it waits that long`, waited.eq(most));
    }),
  );

export const roundRobinArbiter = ({ inputs = 4 } = {}) =>
  arbiter(lib.roundRobinArbiter(item, { inputs }), () => inputs - 1);

// The first input waits only for an offer that was already standing. The others can starve.
export const priorityArbiter = ({ inputs = 4 } = {}) =>
  arbiter(lib.priorityArbiter(item, { inputs }), (i) => (i === 0 ? 1 : undefined));

export const grayCode = ({ bits = 32 } = {}) =>
  defineModule('GrayCodeProof', { value: input(uint(bits)) }, ({ value }) => {
    const code = lib.toGray(value);
    assertion('decoding gives the number back', lib.fromGray(code).eq(value));
    assertion('neighbours differ in one bit', popCount(code.xor(lib.toGray(value.add(1)))).eq(1));
  });

export function apbDecoder({ subordinates = 3, windowBits = 12 } = {}) {
  return checked(lib.apbDecoder({ subordinates, windowBits, addressBits: 32 }), (io) => {
    const { psel, penable, pwrite, paddr, pwdata, pready, prdata, pslverr } = io.in;
    const window = paddr.shr(windowBits);
    io.out.forEach((bus, i) => {
      assertion(`out${i} is selected for its window alone`, bus.psel.eq(all(psel, window.eq(i))));
      when(bus.psel, () => {
        const hasRequest = all(
          bus.pwrite.eq(pwrite),
          bus.paddr.eq(paddr.trunc(windowBits)),
          bus.pwdata.eq(pwdata),
        );
        assertion(`out${i} gets the request`, all(hasRequest, bus.penable.eq(penable)));
        assertion(
          `out${i} gives the answer`,
          all(pready.eq(bus.pready), prdata.eq(bus.prdata), pslverr.eq(bus.pslverr)),
        );
      });
    });
    when(all(psel, window.ge(subordinates)), () =>
      assertion('an unmapped transfer fails at once', all(pready, pslverr)),
    );
  });
}

const smallBus = {
  addressBits: 4,
  dataBits: 8,
  idBits: 1,
  lockBits: 0,
  cacheBits: 0,
  protBits: 0,
  qosBits: 0,
};

/** Following a burst of 256 beats takes a solver 256 steps, so these proofs keep to short ones. */
function burstsUpTo(beats: number, { aw, w, ar }: Ports<Flipped<lib.Axi4>>): void {
  const sent = lib.saturatingCounter(beats, lib.fires(w), { clear: all(lib.fires(w), w.payload.last) });
  assumption('writes are short', aw.payload.len.lt(beats));
  assumption('reads are short', ar.payload.len.lt(beats));
  assumption('bursts of data are short', any(w.payload.last, sent.lt(beats - 1)));
}

export const axiCut = ({ beats = 2 } = {}) => checked(lib.axiCut(smallBus), (io) => burstsUpTo(beats, io.in));

export const axiRam = ({ beats = 4 } = {}) =>
  checked(lib.axiRam({ ...smallBus, bytes: 4 }), (io) => burstsUpTo(beats, io.axi));
