// A memory on the L2's own DMA port. It expects exactly the transfers of the model, in order.
import type { AgentHost, Queue } from '../../../lib/testing/index.js';
import { CheckFailure, type Agent, type Handles, type Stalls } from '../../../sim/index.js';
import type { L2Dma } from '../index.js';
import { BlockMemory, bytesFrom, hex, numberFrom } from './blocks.js';
import type { Transfer } from './model.js';

export interface DmaMemoryOptions {
  readonly blockWords: number;
  /** Without it, any transfer is accepted. */
  readonly expected?: Queue<Transfer>;
  /** Cycles from accepting a read to its first word. Defaults to 1. */
  readonly latency?: number;
  /** It finishes a read before it takes another request. */
  readonly serial?: boolean;
  readonly stalls?: (name: string) => Stalls;
}

const CHECK = 'memory traffic equals the model';

export class DmaMemory implements Agent {
  readonly name = 'the memory';
  readonly contents: BlockMemory;
  progress = 0;
  latency: number;
  /** Cycles in which it kept the cache waiting. */
  stalled = 0;
  private readonly wordBytes: number;
  private readonly stalls: Stalls[];
  private reading: { bytes: Uint8Array; done: number; wait: number } | undefined;
  private writing: (Transfer & { done: number }) | undefined;
  private offering = false;
  private takesRequest = false;
  private takesData = false;

  constructor(
    sim: AgentHost,
    private readonly port: Handles<L2Dma>,
    private readonly options: DmaMemoryOptions,
  ) {
    this.latency = options.latency ?? 1;
    this.wordBytes = port.rdata.payload.width / 8;
    this.contents = new BlockMemory(this.wordBytes * options.blockWords);
    this.stalls = ['dma.req', 'dma.rdata', 'dma.wdata'].map(
      (name) => options.stalls?.(name) ?? (() => false),
    );
    sim.attach(this);
  }

  drive(): void {
    const { port, reading, stalls } = this;
    port.req.ready.value = this.takesRequest = !stalls[0]() && !(this.options.serial && reading);
    if (!stalls[1]() && !this.offering && reading && reading.wait <= 0) {
      port.rdata.payload.big = numberFrom(
        reading.bytes.subarray(reading.done, reading.done + this.wordBytes),
      );
      this.offering = true;
    }
    port.rdata.valid.value = this.offering;
    port.wdata.ready.value = this.takesData = !stalls[2]();
  }

  private fail(detail: string): never {
    const { req, wdata } = this.port;
    const signals = [req.valid, req.ready, req.payload.write, req.payload.addr, wdata.valid, wdata.payload];
    throw new CheckFailure(CHECK, { detail, signals: signals.map(({ path }) => path) });
  }

  private accept(writes: boolean, addr: number): void {
    const { expected } = this.options;
    const due = expected?.shift();
    const show = (isWrite: boolean, address: number): string =>
      `a ${isWrite ? 'write' : 'read'} of ${hex(address)}`;
    if (expected && (due?.addr !== addr || (due.bytes !== undefined) !== writes))
      this.fail(
        `got ${show(writes, addr)}, but expected ${due ? show(due.bytes !== undefined, due.addr) : 'nothing'}`,
      );
    if (writes) this.writing = { addr, bytes: due?.bytes, done: 0 };
    else this.reading = { bytes: this.contents.at(addr).slice(), done: 0, wait: this.latency - 1 };
    this.progress++;
  }

  private store(word: bigint): void {
    const { writing, wordBytes } = this;
    if (!writing) this.fail('a word came without a write request');
    const due = writing.bytes && numberFrom(writing.bytes.subarray(writing.done, writing.done + wordBytes));
    if (due !== undefined && due !== word)
      this.fail(`${hex(writing.addr + writing.done)} gets ${hex(word)}, not ${hex(due)}`);
    const block = this.contents.at(writing.addr);
    block.set(bytesFrom(word, wordBytes), writing.done);
    if ((writing.done += wordBytes) === block.length) this.writing = undefined;
    this.progress++;
  }

  sample(): void {
    const { port, reading } = this;
    const [requests, sends] = [port.req.valid.value === 1, port.wdata.valid.value === 1];
    if ((requests && !this.takesRequest) || (sends && !this.takesData) || (reading && !this.offering))
      this.stalled++;
    if (reading) reading.wait--;
    if (reading && this.offering && port.rdata.ready.value) {
      this.offering = false;
      if ((reading.done += this.wordBytes) === reading.bytes.length) this.reading = undefined;
    }
    if (sends && this.takesData) this.store(port.wdata.payload.big);
    if (requests && this.takesRequest)
      this.accept(port.req.payload.write.value === 1, port.req.payload.addr.value);
  }

  waitingFor(): string | undefined {
    if (this.reading) return 'dma.rdata.ready';
    return this.writing ? 'the rest of a line' : this.options.expected?.length ? 'a request' : undefined;
  }
}
