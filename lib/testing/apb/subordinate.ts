// An APB subordinate for testbenches.
import { checkOptions } from '../../../hdl/index.js';
import type { Agent, Handles, Stalls } from '../../../sim/index.js';
import type { Apb } from '../../apb/index.js';
import type { AgentOptions, AgentHost } from '../stream-agents.js';
import { apbPortName, type ApbRequest } from './manager.js';

/** The options of `ApbSubordinate`. */
export interface ApbSubordinateOptions extends AgentOptions {
  /** Cycles in which it holds `pready` low. */
  readonly stalls?: Stalls;
  /** Whether to answer with `pslverr`, and leave the words as they are. By default it never does. */
  readonly refuses?: (request: ApbRequest) => boolean;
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
    checkOptions('ApbSubordinate', options, ['stalls', 'refuses', 'onTransfer', 'name', 'domain']);
    this.name = options.name ?? apbPortName(port.psel);
    this.domain = options.domain;
    sim.attach(this);
  }

  drive(): void {
    const { port, options } = this;
    const request = options.stalls?.() ? undefined : this.request;
    port.pready.value = request !== undefined;
    port.pslverr.value = request !== undefined && options.refuses?.(request) === true;
    port.prdata.value = request && request.data === undefined ? (this.words.get(request.address) ?? 0) : 0;
  }

  sample(): void {
    const { port, request } = this;
    if (!request) {
      if (port.psel.value === 0) return;
      const address = port.paddr.value;
      this.request = port.pwrite.value === 1 ? { address, data: port.pwdata.value } : { address };
    } else if (port.pready.value === 1) {
      if (request.data !== undefined && port.pslverr.value === 0)
        this.words.set(request.address, request.data);
      this.request = undefined;
      this.progress++;
      this.options.onTransfer?.(request);
    }
  }

  reset(): void {
    this.request = undefined;
  }
}
