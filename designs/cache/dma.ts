// Moves one line between the data RAM and memory.
//
// While `evict` is high it reads and sends the line, which takes `blockWords + 1` cycles without stalls. While `fill`
// is high it writes a word a cycle. `done` marks the last word of either. Words from memory wait in a FIFO that has
// room for a block, so a memory may finish a read before it takes the write that follows.
import {
  all,
  any,
  assign,
  bool,
  cat,
  connect,
  cover,
  defineModule,
  input,
  instance,
  oneHot,
  output,
  reg,
  vec,
  when,
  zero,
} from '../../hdl/index.js';
import type { Input, Module, Output, UIntType, VecType } from '../../hdl/index.js';
import { fifo, fires, wrapCounter, type Flow } from '../../lib/index.js';
import type { Geometry } from './geometry.js';
import { dmaPorts, type L2Dma } from './ports.js';
import { dataRam } from './rams.js';
import { ramRead, ramWrite, type RamWrite } from './way-ram.js';

type DmaPorts = Pick<L2Dma, 'rdata' | 'wdata'> & {
  readonly evict: Input<UIntType<1>>;
  readonly fill: Input<UIntType<1>>;
  readonly addr: Input<UIntType>;
  readonly way: Input<UIntType>;
  readonly done: Output<UIntType<1>>;
  /** The word at `addr`, from the last fill. */
  readonly snooped: Output<UIntType>;
  readonly ramRead: Flow<UIntType>;
  readonly ramWrite: Flow<RamWrite<UIntType>>;
  readonly ramRow: Input<VecType<UIntType>>;
};

export function dmaEngine(geometry: Geometry): Module<DmaPorts> {
  const { word, blockWords, ways } = geometry;
  const { rdata, wdata } = dmaPorts(geometry);
  const ports: DmaPorts = {
    rdata,
    wdata,
    evict: input(bool),
    fill: input(bool),
    addr: input(geometry.address),
    way: input(geometry.way),
    done: output(bool),
    snooped: output(word),
    ramRead: ramRead(dataRam(geometry)),
    ramWrite: ramWrite(dataRam(geometry)),
    ramRow: input(vec(word, ways)),
  };

  return defineModule('DmaEngine', ports, (io) => {
    const [reads, writes] = [io.ramRead.valid, io.ramWrite.valid];
    const next = wrapCounter(blockWords, any(reads, writes));
    const row = cat(geometry.setOf(io.addr), next);

    // The RAM's output holds, so it is the stream's payload register.
    const sending = reg(bool, 0);
    const sendsLast = sending.and(next.eq(0));
    reads.set(all(io.evict, sendsLast.not(), any(sending.not(), io.wdata.ready)));
    io.ramRead.payload.set(row);
    when(reads, () => sending.set(1)).elseWhen(io.wdata.ready, () => sending.set(0));
    io.wdata.valid.set(sending);
    io.wdata.payload.set(io.ramRow.at(io.way));

    const arrived = instance(fifo(word, { depth: blockWords }));
    connect(io.rdata, arrived.in);
    arrived.out.ready.set(io.fill);
    writes.set(fires(arrived.out));
    assign(io.ramWrite.payload, {
      row,
      ways: oneHot(io.way, ways),
      value: arrived.out.payload,
      parts: zero(geometry.byteMask).not(),
    });
    const snoop = reg(word);
    when(writes.and(next.eq(geometry.wordOf(io.addr))), () => snoop.set(arrived.out.payload));
    io.snooped.set(snoop);

    io.done.set(any(sendsLast.and(io.wdata.ready), writes.and(next.eq(blockWords - 1))));
    cover('a whole block arrives during an eviction', io.evict.and(arrived.count.eq(blockWords)));
  });
}
