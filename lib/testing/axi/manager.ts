// A model of an AXI4 or AXI4-Lite manager.
import { checkOptions, TickwireError } from '../../../hdl/index.js';
import { CheckFailure, type Agent } from '../../../sim/index.js';
import type { AxiResp } from '../../index.js';
import { Queue } from '../queue.js';
import type { AgentOptions, AgentHost } from '../stream-agents.js';
import type { Traffic } from '../traffic.js';
import { burstsOfRead, burstsOfWrite, bytesOfRead, type AxiAccessOptions } from './byte-access.js';
import { directionsOf, domainOf, driveRequest, handlesOf, portName } from './port.js';
import type { AxiStalls, AxiSubordinatePort, PortHandles } from './port.js';
import { showAxiTransaction, type AxiReadBeat, type AxiTransaction } from './transactions.js';

/** What came back for a transaction. */
export interface AxiOutcome {
  /** BRESP, or the highest RRESP of any beat. */
  readonly resp: AxiResp;
  /** The beats of a read. A write has none. */
  readonly beats: readonly AxiReadBeat[];
}

/** The options of `AxiManager`. */
export interface AxiManagerOptions extends AgentOptions {
  readonly stalls?: AxiStalls;
  /** It raises BREADY and RREADY only after it has seen VALID. Defaults to false. */
  readonly waitsForValid?: boolean;
  /** Called in the cycle in which a transaction ends. */
  readonly onResponse?: (transaction: AxiTransaction, outcome: AxiOutcome) => void;
}

interface Job {
  readonly transaction: AxiTransaction;
  readonly received: AxiReadBeat[];
  /** The cycles in which its address and its first data were first offered. */
  addressSince: number;
  dataSince: number;
  /** It is locked, and waits for this locked one of the other direction. */
  readonly after?: Job;
  ended: boolean;
  readonly done?: (outcome: AxiOutcome) => void;
}

/** What waits to be sent on AW, W or AR. */
class Outbox {
  readonly jobs = new Queue<Job>();
  offering = false;
  /** The cycles for which the first job has been first. */
  waited = 0;

  /** The job to offer next, once its delay has passed. */
  due(): Job | undefined {
    const job = this.jobs.first;
    if (job?.after && !job.after.ended) return undefined;
    return job && this.waited++ >= (job.transaction.delay ?? 0) ? job : undefined;
  }

  advance(): Job | undefined {
    this.waited = 0;
    return this.jobs.shift();
  }
}

const SEVERITY: readonly AxiResp[] = ['OKAY', 'EXOKAY', 'SLVERR', 'DECERR'];

/** Sends transactions to a subordinate: writes in order, reads in order, and any number at once. It attaches itself. */
export class AxiManager implements Agent {
  readonly name: string;
  readonly domain: Agent['domain'];
  /** How many handshakes there have been. */
  progress = 0;
  private readonly port: PortHandles;
  private readonly directions: Traffic;
  private readonly unfinished = new Set<Job>();
  private aw = new Outbox();
  private w = new Outbox();
  private ar = new Outbox();
  private readonly openWrites = new Map<number, Queue<Job>>();
  private readonly openReads = new Map<number, Queue<Job>>();
  private cycle = 0;
  private beat = 0;
  private sawB = false;
  private sawR = false;

  constructor(
    private readonly sim: AgentHost,
    port: AxiSubordinatePort,
    private readonly options: AxiManagerOptions = {},
  ) {
    checkOptions('AxiManager', options, ['stalls', 'waitsForValid', 'onResponse', 'name', 'domain']);
    this.port = handlesOf(port);
    this.name = options.name ?? portName(this.port);
    this.domain = options.domain ?? domainOf(port);
    this.directions = directionsOf(port, {});
    sim.attach(this);
  }

  /** How many transactions have not ended. */
  get pending(): number {
    return this.unfinished.size;
  }

  /** Queues a transaction. `done` is called in the cycle in which it ends. */
  push(transaction: AxiTransaction, done?: (outcome: AxiOutcome) => void): void {
    const { request, beats } = transaction;
    if (beats && beats.length !== request.len + 1)
      throw new TickwireError(
        `${this.name}: len is ${request.len}, so the write needs ${request.len + 1} beats, but it has ${beats.length}.`,
      );
    if (this.directions[beats ? 'writes' : 'reads'] === false)
      throw new TickwireError(`${this.name} has no channels for a ${beats ? 'write' : 'read'}.`);
    if (!this.port.aw.payload.len && (request.len > 0 || request.id > 0))
      throw new TickwireError(`${this.name} is AXI4-Lite, which has no bursts and no IDs.`);
    const after = request.lock ? this.lockedRival(transaction) : undefined;
    const job = {
      transaction,
      received: [],
      addressSince: Infinity,
      dataSince: Infinity,
      after,
      ended: false,
      done,
    };
    this.unfinished.add(job);
    (beats ? this.aw : this.ar).jobs.push(job);
    if (beats) this.w.jobs.push(job);
  }

  /** A locked write must not overlap its ID's locked read, wherever the two meet, so neither starts during the other. */
  private lockedRival({ request, beats }: AxiTransaction): Job | undefined {
    return [...this.unfinished].findLast(
      ({ transaction: other }) =>
        other.request.lock > 0 && other.request.id === request.id && !other.beats !== !beats,
    );
  }

  /** Queues a transaction, and resolves with its outcome, whatever the response. */
  send(transaction: AxiTransaction): Promise<AxiOutcome> {
    this.push(transaction, (outcome) => ended.resolve(outcome));
    const ended = this.sim.defer<AxiOutcome>(`${this.name} to ${showAxiTransaction(transaction)}`);
    return ended.promise;
  }

  /** Writes bytes at any address, in as many bursts as that takes. It rejects on SLVERR and DECERR. */
  async write(
    address: number | bigint,
    bytes: ArrayLike<number>,
    options: AxiAccessOptions = {},
  ): Promise<void> {
    await this.sendAll(burstsOfWrite(this.port, BigInt(address), bytes, options));
  }

  /** Reads bytes at any address, in as many bursts as that takes. It rejects on SLVERR and DECERR. */
  async read(address: number | bigint, length: number, options: AxiAccessOptions = {}): Promise<Uint8Array> {
    const bursts = burstsOfRead(this.port, BigInt(address), length, options);
    const outcomes = await this.sendAll(bursts);
    return bytesOfRead(this.port, bursts, outcomes, length);
  }

  private async sendAll(bursts: readonly AxiTransaction[]): Promise<AxiOutcome[]> {
    const outcomes = await Promise.all(bursts.map((burst) => this.send(burst)));
    const failed = outcomes.findIndex(({ resp }) => resp === 'SLVERR' || resp === 'DECERR');
    if (failed < 0) return outcomes;
    throw new CheckFailure('an AXI access succeeds', {
      cycle: this.sim.cycle,
      detail: `${this.name} got ${outcomes[failed].resp} for ${showAxiTransaction(bursts[failed])}`,
    });
  }

  drive(): void {
    const { port, aw, w, ar } = this;
    const { stalls, waitsForValid } = this.options;
    const awStalls = stalls?.aw?.();
    const wStalls = stalls?.w?.();
    const arStalls = stalls?.ar?.();
    port.b.ready.value = !stalls?.b?.() && (this.sawB || !waitsForValid);
    port.r.ready.value = !stalls?.r?.() && (this.sawR || !waitsForValid);
    // Its first cycle may be the one after a reset, in which every VALID must be low.
    if (this.cycle++ === 0) return;

    if (!aw.offering) port.aw.valid.value = aw.offering = this.offerAddress(aw.due(), awStalls);
    if (!w.offering) port.w.valid.value = w.offering = this.offerData(w.due(), wStalls);
    if (!ar.offering) {
      const job = ar.due();
      if (job && !arStalls) driveRequest(port.ar.payload, job.transaction.request);
      port.ar.valid.value = ar.offering = job !== undefined && !arStalls;
    }
  }

  private offerAddress(job: Job | undefined, stalls?: boolean): boolean {
    if (!job || stalls) return false;
    const { request, dataLead = 0 } = job.transaction;
    if (dataLead > 0 && this.cycle < job.dataSince + dataLead) return false;
    job.addressSince = this.cycle;
    driveRequest(this.port.aw.payload, request);
    return true;
  }

  private offerData(job: Job | undefined, stalls?: boolean): boolean {
    if (!job || stalls) return false;
    const { beats = [], dataLead = 0 } = job.transaction;
    if (dataLead < 0 && this.cycle < job.addressSince - dataLead) return false;
    if (this.beat === 0) job.dataSince = this.cycle;
    const { data, strb, last } = this.port.w.payload;
    data.value = beats[this.beat].data;
    strb.value = beats[this.beat].strb;
    if (last) last.value = this.beat === beats.length - 1;
    return true;
  }

  sample(): void {
    const { port, w } = this;
    this.sampleAddress(this.aw, port.aw, this.openWrites);
    this.sampleAddress(this.ar, port.ar, this.openReads);
    if (w.offering && port.w.ready.value === 1) {
      w.offering = false;
      this.progress++;
      if (this.beat++ === w.jobs.first?.transaction.request.len) {
        this.beat = 0;
        w.advance();
      }
    }

    const bValid = port.b.valid.value === 1;
    const rValid = port.r.valid.value === 1;
    this.sawB = bValid && port.b.ready.value === 0;
    this.sawR = rValid && port.r.ready.value === 0;
    if (bValid && !this.sawB) this.finish(this.answered(this.openWrites, port.b), port.b.payload.resp.value);
    if (rValid && !this.sawR) this.takeReadBeat();
  }

  private sampleAddress(outbox: Outbox, { ready }: PortHandles['aw'], open: Map<number, Queue<Job>>): void {
    const job = outbox.offering && ready.value === 1 ? outbox.advance() : undefined;
    if (!job) return;
    outbox.offering = false;
    this.progress++;
    const { id } = job.transaction.request;
    if (!open.has(id)) open.set(id, new Queue());
    open.get(id)?.push(job);
  }

  /** The open transactions with the ID of a response. The first is the one that it answers. */
  private answered(open: Map<number, Queue<Job>>, { valid, payload }: PortHandles['b']): Queue<Job> {
    const id = payload.id?.value ?? 0;
    const jobs = open.get(id);
    this.progress++;
    if (jobs?.length) return jobs;
    throw new CheckFailure('an AXI response answers a request', {
      cycle: this.sim.cycle,
      detail: `${this.name} has nothing open with ID ${id}`,
      signals: [valid.path],
    });
  }

  private takeReadBeat(): void {
    const { r } = this.port;
    const jobs = this.answered(this.openReads, r);
    const { received, transaction } = jobs.first as Job;
    if (received.push({ data: r.payload.data.big, resp: r.payload.resp.value }) <= transaction.request.len)
      return;
    this.finish(jobs, SEVERITY[Math.max(...received.map(({ resp }) => SEVERITY.indexOf(resp)))]);
  }

  private finish(jobs: Queue<Job>, resp: AxiResp): void {
    const job = jobs.shift() as Job;
    const outcome = { resp, beats: job.received };
    this.unfinished.delete(job);
    job.ended = true;
    this.options.onResponse?.(job.transaction, outcome);
    job.done?.(outcome);
  }

  /** Withdraws its offers. Every transaction that had not ended is sent again after reset. */
  reset(): void {
    const { port } = this;
    const unfinished = [...this.unfinished];
    port.aw.valid.value = port.w.valid.value = port.ar.valid.value = this.sawB = this.sawR = false;
    [this.aw, this.w, this.ar, this.cycle, this.beat] = [new Outbox(), new Outbox(), new Outbox(), 0, 0];
    for (const jobs of [this.unfinished, this.openWrites, this.openReads]) jobs.clear();
    for (const { transaction, done } of unfinished) this.push(transaction, done);
  }

  waitingFor(): string | undefined {
    if (this.unfinished.size === 0) return undefined;
    const offers = (['aw', 'w', 'ar'] as const).filter((channel) => this[channel].offering);
    const awaited = offers.map((channel) => `${channel.toUpperCase()}READY`).join(' and ') || 'a response';
    return `${awaited}, with ${this.unfinished.size} unfinished`;
  }
}
