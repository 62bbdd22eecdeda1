// Joins the DMA ports of some L2s, whose address ranges must be disjoint, to one AXI4 manager port.
//
// Each block is one INCR burst with ID 0. Requests are taken in turn, one a cycle, and two queues remember whose
// data comes next in each direction. AXI does not order reads against writes, so a read waits while a write to its
// block has no response. A transfer that fails still completes.
import {
  all,
  any,
  assign,
  bool,
  checkOptions,
  checkParameter,
  connect,
  cover,
  defineModule,
  flip,
  fromBits,
  indexType,
  instance,
  log2Ceil,
  mux,
  named,
  output,
  portArray,
  reg,
  select,
  toBits,
  typeOf,
  uint,
  when,
  withFields,
  zero,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, UIntType } from '../../hdl/index.js';
import {
  axi4,
  fifo,
  fires,
  roundRobinArbiter,
  spillRegister,
  widthConverter,
  wrapCounter,
} from '../../lib/index.js';
import type { Axi4, Axi4Options } from '../../lib/index.js';
import { BlockGeometry, checkPowerOfTwo, type L2BlockOptions } from './geometry.js';
import { openWrites } from './open-writes.js';
import { dmaPorts, type L2Dma } from './ports.js';

/** The options of `l2AxiAdapter`. */
export interface L2AxiAdapterOptions extends L2BlockOptions {
  /** Defaults to 1. */
  readonly caches?: number;
  /** The most bursts in flight in each direction. Defaults to 4. */
  readonly outstanding?: number;
  /** The port's widths. `dataBits` is from a word to a block, and defaults to 256 or a block, whichever is less. */
  readonly axi?: Omit<Axi4Options, 'addressBits'>;
}

/** The memory side of `l2AxiAdapter` and `l2WithAxi`. */
export type L2AxiPorts = {
  readonly axi: Axi4;
  /** Sticky: a response was not OKAY. */
  readonly busErr: Output<UIntType<1>>;
  /** No burst is in flight, so memory has every line that a flush has answered for. */
  readonly idle: Output<UIntType<1>>;
};

/** The ports of `l2AxiAdapter`. */
export type L2AxiAdapterPorts = L2AxiPorts & { readonly dma: readonly Flipped<L2Dma>[] };

/** Carries the fills and write-backs of one or more L2s over AXI4. */
export function l2AxiAdapter(options: L2AxiAdapterOptions = {}): Module<L2AxiAdapterPorts> {
  checkOptions('l2AxiAdapter()', options, [
    'caches',
    'outstanding',
    'axi',
    'addressBits',
    'dataBits',
    'blockWords',
  ]);
  const { caches = 1, outstanding = 4 } = options;
  const geometry = new BlockGeometry(options);
  const { address, word, blockWords, offsetBits } = geometry;
  const widest = Math.min(1024, blockWords * word.width);
  const dataBits = checkPowerOfTwo(
    'axi.dataBits',
    options.axi?.dataBits ?? Math.min(256, widest),
    word.width,
    widest,
  );
  const beatWords = dataBits / word.width;
  const beats = blockWords / beatWords;
  const dma = dmaPorts(geometry);
  const owners = fifo(indexType(checkParameter('caches', caches, 1, 256)), {
    depth: checkParameter('outstanding', outstanding, 1, 64),
  });
  const addressRegister = spillRegister(uint(address.width - offsetBits));
  const ports: L2AxiAdapterPorts = {
    dma: portArray(flip(dma), caches),
    axi: axi4({ ...options.axi, addressBits: address.width, dataBits }),
    busErr: output(bool),
    idle: output(bool),
  };

  return defineModule('L2AxiAdapter', ports, (io) => {
    const { aw, w, b, ar, r } = io.axi;
    const arbiter = instance(roundRobinArbiter(dma.req.payload.type, { inputs: caches }));
    const readAddress = instance(addressRegister);
    const writeAddress = instance(addressRegister);
    const readers = instance(owners);
    const writers = instance(owners);
    const unanswered = instance(openWrites(addressRegister.ports.in.payload.type, outstanding));

    // Requests. A write that is still in `writers` is unanswered too, so that queue cannot fill first.
    io.dma.forEach(({ req }, i) => connect(req, arbiter.in[i]));
    const { write, addr } = arbiter.out.payload;
    const block = addr.slice(address.width - 1, offsetBits);
    unanswered.lookup.set(block);
    const mayRead = all(readAddress.in.ready, readers.in.ready, unanswered.found.not());
    const mayWrite = all(writeAddress.in.ready, unanswered.full.not());
    arbiter.out.ready.set(mux(write, mayWrite, mayRead));
    const startsRead = named(fires(arbiter.out).and(write.not()));
    const startsWrite = named(fires(arbiter.out).and(write));
    unanswered.open.valid.set(startsWrite);
    unanswered.open.payload.set(block);

    for (const [starts, queue, register, channel] of [
      [startsRead, readers, readAddress, ar],
      [startsWrite, writers, writeAddress, aw],
    ] as const) {
      queue.in.valid.set(starts);
      queue.in.payload.set(arbiter.chosen);
      register.in.valid.set(starts);
      register.in.payload.set(block);
      register.out.ready.set(channel.ready);
      channel.valid.set(register.out.valid);
      assign(
        channel.payload,
        withFields(zero(typeOf(channel.payload)), {
          addr: register.out.payload.zext(address.width).shl(offsetBits),
          len: beats - 1,
          size: log2Ceil(dataBits / 8),
          burst: 'INCR',
        }),
      );
    }

    // Read data, a word at a time.
    const splitter = instance(widthConverter(word, { from: beatWords, to: 1 }));
    splitter.in.valid.set(r.valid);
    assign(splitter.in.payload, fromBits(typeOf(splitter.in.payload), r.payload.data));
    r.ready.set(splitter.in.ready);
    io.dma.forEach(({ rdata }, i) => {
      rdata.valid.set(splitter.out.valid.and(readers.out.payload.eq(i)));
      rdata.payload.set(splitter.out.payload[0]);
    });
    splitter.out.ready.set(
      select(
        readers.out.payload,
        io.dma.map(({ rdata }) => rdata.ready),
      ),
    );
    readers.out.ready.set(fires(r).and(r.payload.last));

    // Write data, a beat at a time.
    const packer = instance(widthConverter(word, { from: 1, to: beatWords }));
    const writer = writers.out.payload;
    packer.in.valid.set(
      writers.out.valid.and(
        select(
          writer,
          io.dma.map(({ wdata }) => wdata.valid),
        ),
      ),
    );
    packer.in.payload[0].set(
      select(
        writer,
        io.dma.map(({ wdata }) => wdata.payload),
      ),
    );
    io.dma.forEach(({ wdata }, i) => wdata.ready.set(all(writers.out.valid, writer.eq(i), packer.in.ready)));
    const beat = wrapCounter(beats, fires(w));
    const last = beat.eq(beats - 1);
    w.valid.set(packer.out.valid);
    assign(w.payload, {
      data: toBits(packer.out.payload),
      strb: zero(typeOf(w.payload.strb)).not(),
      last,
      user: 0,
    });
    packer.out.ready.set(w.ready);
    writers.out.ready.set(fires(w).and(last));

    b.ready.set(1);
    unanswered.close.set(b.valid);
    const failed = reg(bool, 0);
    when(any(b.valid.and(b.payload.resp.ne('OKAY')), fires(r).and(r.payload.resp.ne('OKAY'))), () =>
      failed.set(1),
    );
    io.busErr.set(failed);
    io.idle.set(unanswered.empty.and(readers.out.valid.not()));

    cover('a read waits for a write to its block', all(arbiter.out.valid, write.not(), unanswered.found));
    cover('a write waits for room', all(arbiter.out.valid, write, unanswered.full));
  });
}
