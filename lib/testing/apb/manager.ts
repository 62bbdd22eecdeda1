// An APB manager for testbenches.
import { checkOptions, TickwireError, type Flipped } from '../../../hdl/index.js';
import { CheckFailure, type Agent, type Deferred, type Handles, type Stalls } from '../../../sim/index.js';
import type { Apb } from '../../apb/index.js';
import { Queue } from '../queue.js';
import type { AgentOptions, AgentHost } from '../stream-agents.js';

/** A write if it has `data`, and a read otherwise. */
export interface ApbRequest {
  readonly address: number;
  readonly data?: number;
  /** For a write on a port with `pstrb`. Defaults to every byte. */
  readonly strobes?: number;
  /** For a port with `pprot`. Defaults to 0. */
  readonly prot?: number;
}

/** What an APB transfer gave back. */
export interface ApbResponse {
  /** What a read returned. It is 0 for a write. */
  readonly data: number;
  /** Whether `pslverr` was high. */
  readonly error: boolean;
}

/** The options of `ApbManager`. */
export interface ApbManagerOptions extends AgentOptions {
  /** What to do first. */
  readonly requests?: Iterable<ApbRequest>;
  /** Cycles in which it starts no transfer. */
  readonly stalls?: Stalls;
  /** In those cycles it writes to other subordinates, which share all but `psel`. Defaults to false. */
  readonly sharesBus?: boolean;
  /** Called in the last cycle of each transfer. */
  readonly onTransfer?: (request: ApbRequest, response: ApbResponse) => void;
}

const hex = (value: number): string => `0x${value.toString(16)}`;

const describe = ({ address, data }: ApbRequest): string =>
  data === undefined ? `the read of ${hex(address)}` : `the write of ${hex(data)} to ${hex(address)}`;

export const apbPortName = (psel: { readonly path: string }): string =>
  psel.path.replace(/\.?psel$/, '') || 'the APB port';

/** Makes transfers in order, back to back. It attaches itself. */
export class ApbManager implements Agent {
  readonly name: string;
  readonly domain: Agent['domain'];
  /** How many transfers have ended. */
  progress = 0;
  private readonly queue = new Queue<{ request: ApbRequest; ended?: Deferred<ApbResponse> }>();
  private phase: 'idle' | 'setup' | 'access' | 'setup elsewhere' | 'access elsewhere' = 'idle';

  constructor(
    private readonly sim: AgentHost,
    private readonly port: Handles<Flipped<Apb>>,
    private readonly options: ApbManagerOptions = {},
  ) {
    checkOptions('ApbManager', options, ['requests', 'stalls', 'sharesBus', 'onTransfer', 'name', 'domain']);
    this.name = options.name ?? apbPortName(port.psel);
    this.domain = options.domain ?? port.psel.domain;
    for (const request of options.requests ?? []) this.push(request);
    sim.attach(this);
  }

  /** How many transfers have yet to end. */
  get pending(): number {
    return this.queue.length;
  }

  push(request: ApbRequest): void {
    this.check(request);
    this.queue.push({ request });
  }

  /** Queues a transfer, and resolves with its response, be that an error or not. */
  transfer(request: ApbRequest): Promise<ApbResponse> {
    this.check(request);
    const ended = this.sim.defer<ApbResponse>(`${describe(request)} on ${this.name}`);
    this.queue.push({ request, ended });
    return ended.promise;
  }

  /** Resolves with the word. It rejects with a `CheckFailure` on `pslverr`. */
  async read(address: number): Promise<number> {
    return (await this.succeed({ address })).data;
  }

  /** Resolves once the write has ended. It rejects with a `CheckFailure` on `pslverr`. */
  async write(address: number, data: number): Promise<void> {
    await this.succeed({ address, data: data ?? NaN });
  }

  private async succeed(request: ApbRequest): Promise<ApbResponse> {
    const response = await this.transfer(request);
    if (!response.error) return response;
    throw new CheckFailure(`${this.name}: no pslverr`, {
      cycle: this.sim.cycle - 1,
      detail: `${describe(request)} was refused`,
    });
  }

  /** Refuses a bad request where it is made, and not cycles later. */
  private check({ address, data = 0 }: ApbRequest): void {
    this.checkFits('address', address, this.port.paddr.width);
    this.checkFits('data', data, this.port.pwdata.width);
  }

  private checkFits(what: string, value: number, bits: number): void {
    if (Number.isInteger(value) && value >= 0 && value < 2 ** bits) return;
    throw new TickwireError(
      `the ${what} of a transfer on ${this.name} must be a whole number from 0 to ${hex(2 ** bits - 1)}, but is ${value}.`,
    );
  }

  drive(): void {
    const { port } = this;
    const stalls = this.options.stalls?.();
    port.penable.value = this.phase === 'access' || this.phase === 'access elsewhere';
    if (this.phase !== 'idle') return;
    const request = stalls ? undefined : this.queue.first?.request;
    port.psel.value = request !== undefined;
    if (stalls && this.options.sharesBus) this.writeElsewhere();
    if (!request) return;
    this.phase = 'setup';
    port.paddr.value = request.address;
    port.pwrite.value = request.data !== undefined;
    if (request.data !== undefined) port.pwdata.value = request.data;
    if (port.pstrb)
      port.pstrb.value = request.data === undefined ? 0 : (request.strobes ?? 2 ** port.pstrb.width - 1);
    if (port.pprot) port.pprot.value = request.prot ?? 0;
  }

  /** It keeps the last address, where a subordinate that ignores `psel` will be found out. */
  private writeElsewhere(): void {
    const { pwrite, pwdata, pstrb } = this.port;
    this.phase = 'setup elsewhere';
    pwrite.value = 1;
    pwdata.value = (pwdata.value + 1) % 2 ** pwdata.width;
    if (pstrb) pstrb.value = 2 ** pstrb.width - 1;
  }

  sample(): void {
    if (this.phase === 'setup') return void (this.phase = 'access');
    if (this.phase === 'setup elsewhere') return void (this.phase = 'access elsewhere');
    if (this.phase === 'access elsewhere') return void (this.phase = 'idle');
    const { pready, prdata, pslverr } = this.port;
    const current = this.phase === 'access' && pready.value === 1 ? this.queue.shift() : undefined;
    if (!current) return;
    const { request, ended } = current;
    const response = { data: request.data === undefined ? prdata.value : 0, error: pslverr.value === 1 };
    this.phase = 'idle';
    this.progress++;
    this.options.onTransfer?.(request, response);
    ended?.resolve(response);
  }

  /** Leaves the bus. A transfer that was under way starts again after reset. */
  reset(): void {
    this.phase = 'idle';
    this.port.psel.value = this.port.penable.value = 0;
  }

  waitingFor(): string | undefined {
    const { first } = this.queue;
    return first && `the end of ${describe(first.request)}`;
  }
}
