// An APB subordinate for testbenches.
import { checkOptions } from '../../../hdl/index.js';
import type { Agent, Handles, Stalls } from '../../../sim/index.js';
import type { Apb } from '../../apb/index.js';
import type { SparseMemory } from '../axi/sparse-memory.js';
import type { AgentOptions, AgentHost } from '../stream-agents.js';
import { apbPortName, type ApbRequest } from './manager.js';

/** The options of `ApbSubordinate`. */
export interface ApbSubordinateOptions extends AgentOptions {
  /** Cycles in which it holds `pready` low. */
  readonly stalls?: Stalls;
  /** Whether to answer with `pslverr`, and leave the words as they are. By default it never does. */
  readonly refuses?: (request: ApbRequest) => boolean;
  /** Bytes to answer from, in place of `words`. The bus must have 8, 16 or 32 bits. */
  readonly contents?: SparseMemory;
  /** Called in the last cycle of each transfer. */
  readonly onTransfer?: (request: ApbRequest) => void;
}

/** Answers a design's APB manager from a memory of words, which start at 0. It attaches itself. */
export class ApbSubordinate implements Agent {
  readonly name: string;
  readonly domain: Agent['domain'];
  /** How many transfers have ended. */
  progress = 0;
  /** The words, by byte address. */
  readonly words = new Map<number, number>();
  private request: ApbRequest | undefined;

  constructor(
    sim: AgentHost,
    private readonly port: Handles<Apb>,
    private readonly options: ApbSubordinateOptions = {},
  ) {
    checkOptions('ApbSubordinate', options, [
      'stalls',
      'refuses',
      'contents',
      'onTransfer',
      'name',
      'domain',
    ]);
    this.name = options.name ?? apbPortName(port.psel);
    this.domain = options.domain ?? port.psel.domain;
    sim.attach(this);
  }

  drive(): void {
    const { port, options } = this;
    const request = options.stalls?.() ? undefined : this.request;
    port.pready.value = request !== undefined;
    port.pslverr.value = request !== undefined && options.refuses?.(request) === true;
    port.prdata.value = request && request.data === undefined ? this.load(request.address) : 0;
  }

  private load(address: number): number {
    const { contents } = this.options;
    if (!contents) return this.words.get(address) ?? 0;
    return Number(contents.readWord(BigInt(address), this.port.prdata.width / 8));
  }

  private store({ address, data = 0, strobes = 0xf }: ApbRequest): void {
    const mask = [0, 1, 2, 3].reduce(
      (bits, lane) => bits | ((strobes >> lane) & 1 ? 0xff << (8 * lane) : 0),
      0,
    );
    const word = ((data & mask) | (this.load(address) & ~mask)) >>> 0;
    const { contents } = this.options;
    if (contents) contents.writeWord(BigInt(address), this.port.prdata.width / 8, BigInt(word), 0xfn);
    else this.words.set(address, word);
  }

  sample(): void {
    const { port, request } = this;
    if (!request) {
      if (port.psel.value === 0) return;
      const { paddr, pwrite, pwdata, pstrb, pprot } = port;
      const written = pwrite.value === 1 && { data: pwdata.value, ...(pstrb && { strobes: pstrb.value }) };
      this.request = { address: paddr.value, ...written, ...(pprot && { prot: pprot.value }) };
    } else if (port.pready.value === 1) {
      if (request.data !== undefined && port.pslverr.value === 0) this.store(request);
      this.request = undefined;
      this.progress++;
      this.options.onTransfer?.(request);
    }
  }

  reset(): void {
    this.request = undefined;
  }
}
