// Where one core meets the tile, with its L1. It takes one operation at a time.
//
// A load that hits the L1 and an illegal request are answered in the next cycle, without the bus. Anything else is
// one bus transaction, and is answered in the cycle after `done`: at its commit, at its fill, or when its barrier ends.
import {
  all,
  any,
  assign,
  bool,
  cat,
  connect,
  defineModule,
  flip,
  fsm,
  input,
  instance,
  lit,
  log2Ceil,
  match,
  mux,
  output,
  pack,
  range,
  reg,
  repeat,
  select,
  struct,
  toBits,
  uint,
  when,
  wire,
} from '../../../hdl/index.js';
import type { Module, UInt } from '../../../hdl/index.js';
import { bitMask, fires, flow, stream } from '../../../lib/index.js';
import { transactionKind, type CrmShape } from '../formats.js';
import { l1Cache } from './l1.js';
import type { Address } from './lines.js';

const portsOf = ({ types }: CrmShape) => ({
  index: input(types.core),
  req: flip(stream(types.coreRequest)),
  resp: stream(types.coreResponse),
  /** `ready` is high as it commits. */
  bus: stream(types.transaction),
  /** The rest of the operation. Both hold until it is done. */
  store: output(struct({ data: types.data, mask: types.mask })),
  config: output(struct({ index: types.index, entry: types.entry })),
  /** `keep` says that the line of a load may be cached. */
  done: flip(flow(struct({ data: types.data, keep: bool, status: types.status }))),
  drop: flip(flow(types.address)),
});

export function corePort(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types, tiles, lineBytes, memoryBytes, tableEntries } = shape;
  const [byteBits, offsetBits] = [lineBytes, memoryBytes].map(log2Ceil);
  const addressOf = (addr: UInt): Address =>
    lit(types.address, {
      home: addr.shr(offsetBits).trunc(types.tile.width),
      line: addr.slice(offsetBits - 1, byteBits),
    });

  return defineModule('CorePort', portsOf(shape), (io) => {
    const state = fsm(['idle', 'request', 'wait', 'answer']);
    const l1 = instance(l1Cache(shape));
    const held = reg(types.coreRequest);
    const refused = reg(bool);
    const fromL1 = reg(bool);
    const result = reg(uint(32));

    const { op, addr, size, cfg } = io.req.payload;
    const aligned = any(size.eq(1), size.eq(2).and(addr.bit(0).not()), size.eq(4).and(addr.trunc(2).eq(0)));
    const legal = any(
      all(op.is('load', 'store'), aligned, addr.le(tiles * memoryBytes - 1)),
      all(op.is('cfg'), cfg.tile.lt(tiles), cfg.index.lt(tableEntries)),
      op.is('barrier', 'status'),
    );
    const hits = all(legal, op.is('load'), l1.hit);

    // The held access, as bytes of its line
    const address = addressOf(held.addr);
    const byte = held.addr.trunc(byteBits);
    const byteInWord = byte.trunc(2);
    const sizeMask = pack([lit(bool, 1), held.size.ge(2), held.size.eq(4), held.size.eq(4)]);
    const inBits = (bytes: UInt): UInt => cat(bytes, lit(uint(3), 0));
    const valueIn = (line: UInt): UInt<32> => {
      const words = range(lineBytes / 4).map((i) => line.slice(32 * i + 31, 32 * i));
      return select(byte.shr(2), words).shr(inBits(byteInWord)).and(bitMask(sizeMask));
    };
    assign(io.store, {
      data: repeat(held.wdata.shl(inBits(byteInWord)), lineBytes / 4),
      mask: sizeMask.zext(lineBytes).shl(byte),
    });

    match(state, {
      idle: () =>
        when(fires(io.req), () => {
          assign(held, io.req.payload);
          refused.set(legal.not());
          fromL1.set(hits);
          result.set(0);
          when(hits.or(legal.not()), () => state.set('answer')).otherwise(() => state.set('request'));
        }),
      request: () =>
        when(io.done.valid, () => state.set('answer')).elseWhen(io.bus.ready, () => state.set('wait')),
      wait: () => when(io.done.valid, () => state.set('answer')),
      answer: () => when(io.resp.ready, () => state.set('idle')),
    });
    when(io.done.valid, () =>
      match(held.op, {
        load: () => result.set(valueIn(io.done.payload.data)),
        status: () => result.set(toBits(io.done.payload.status).zext(32)),
      }),
    );

    assign(l1.address, mux(state.is('idle'), addressOf(addr), address));
    l1.read.set(fires(io.req).and(hits));
    l1.fill.valid.set(all(io.done.valid, held.op.is('load'), io.done.payload.keep));
    l1.fill.payload.set(io.done.payload.data);
    l1.store.valid.set(io.done.valid.and(held.op.is('store')));
    assign(l1.store.payload, io.store);
    connect(io.drop, l1.drop);

    const kind = wire(transactionKind, 'load');
    for (const name of ['store', 'barrier', 'cfg', 'status'] as const)
      when(held.op.is(name), () => kind.set(name));
    const peer = mux(held.op.is('cfg'), held.cfg.tile.trunc(types.tile.width), address.home);
    io.bus.valid.set(state.is('request'));
    assign(io.bus.payload, { kind, core: io.index, peer, line: address.line });
    assign(io.config, { index: held.cfg.index.trunc(types.index.width), entry: held.cfg.entry });

    io.req.ready.set(state.is('idle').and(l1.ready));
    io.resp.valid.set(state.is('answer'));
    assign(io.resp.payload, { rdata: mux(fromL1, valueIn(l1.data), result), err: refused });
  });
}
