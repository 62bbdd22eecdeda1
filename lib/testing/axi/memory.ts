// A model of an AXI4 or AXI4-Lite memory that delays, reorders, interleaves and fails as it is told.
import { checkOptions, TickwireError } from '../../../hdl/index.js';
import type { Agent } from '../../../sim/index.js';
import type { AxiResp } from '../../index.js';
import { Queue } from '../queue.js';
import type { AgentOptions, AgentHost } from '../stream-agents.js';
import { domainOf, handlesOf, portName, readRequest } from './port.js';
import type { AxiManagerPort, AxiStalls, ChannelHandles, PortHandles } from './port.js';
import { SparseMemory } from './sparse-memory.js';
import { axiBeatAddress } from './transactions.js';
import type { AxiReadBeat, AxiRequest, AxiWriteBeat } from './transactions.js';

/** Every way in which a subordinate may make AWREADY, WREADY and ARREADY wait. */
export const axiReadyPolicies = ['always', 'afterValid', 'afterBoth', 'addressFirst', 'dataFirst'] as const;

/**
 * `always` is ready before VALID, and `afterValid` only once it has seen VALID. The others differ from `afterValid`
 * for writes: `afterBoth` waits for AWVALID and WVALID, `addressFirst` takes no data before its address, and
 * `dataFirst` takes no address before all of its data.
 */
export type AxiReadyPolicy = (typeof axiReadyPolicies)[number];

/** Which half of AXI a request is on. */
export type AxiDirection = 'read' | 'write';

/** The options of `AxiMemory`. */
export interface AxiMemoryOptions extends AgentOptions {
  /** Defaults to a new one, full of zeros. */
  readonly contents?: SparseMemory;
  readonly stalls?: AxiStalls;
  /** Defaults to `always`. */
  readonly ready?: AxiReadyPolicy;
  /** Cycles from a whole request to its response, from 1, which is the default. Unequal ones reorder IDs. */
  readonly latency?: number | ((request: AxiRequest, direction: AxiDirection) => number);
  /** Reads with different IDs take turns beat by beat. Defaults to false. */
  readonly interleave?: boolean;
  /** The most addresses that it holds in each direction. Defaults to 256. */
  readonly capacity?: number;
  /** Whether a transaction takes effect on its `arrival`, the default, or only when its `response` starts. */
  readonly effect?: 'arrival' | 'response';
  /** The response to a write, or to one beat of a read. A write that fails stores nothing. Defaults to OKAY. */
  readonly respond?: (request: AxiRequest, direction: AxiDirection, beat: number) => AxiResp;
  /** Called when a write takes effect. */
  readonly onWrite?: (request: AxiRequest, beats: readonly AxiWriteBeat[], resp: AxiResp) => void;
  /** Called when a read takes effect. */
  readonly onRead?: (request: AxiRequest, beats: readonly AxiReadBeat[]) => void;
}

interface Write {
  readonly request: AxiRequest;
  readonly beats: readonly AxiWriteBeat[];
  readonly due: number;
  resp?: AxiResp;
}

interface Read {
  readonly request: AxiRequest;
  /** When it may send its next beat. */
  due: number;
  beats?: readonly AxiReadBeat[];
  sent: number;
}

/** Of the jobs that are due and the oldest of their ID, the one that has been due longest. */
function nextToAnswer<Job extends Write | Read>(jobs: readonly Job[], now: number): Job | undefined {
  let best: Job | undefined;
  for (const job of jobs) {
    if (job.due > now || (best && best.due <= job.due)) continue;
    if (jobs.find(({ request }) => request.id === job.request.id) === job) best = job;
  }
  return best;
}

const isLeftStanding = ({ valid, ready }: ChannelHandles<unknown>): boolean =>
  valid.value === 1 && ready.value === 0;

/** Answers a manager from a `SparseMemory`. It attaches itself. */
export class AxiMemory implements Agent {
  readonly name: string;
  readonly domain: Agent['domain'];
  readonly contents: SparseMemory;
  /** How many handshakes there have been, and cycles of latency that it has waited out. */
  progress = 0;
  /** The handshakes alone, in each direction. */
  readonly handshakes = { write: 0, read: 0 };
  private readonly port: PortHandles;
  private readonly lanes: number;
  private cycle = 0;
  private busyUntil = 0;
  private readonly addresses = new Queue<AxiRequest>();
  private readonly bursts = new Queue<AxiWriteBeat[]>();
  private beats: AxiWriteBeat[] = [];
  private writes: Write[] = [];
  private reads: Read[] = [];
  /** The last locked read of each ID. */
  private readonly reservations = new Map<number, AxiRequest>();
  private answering: Write | undefined;
  private streaming: Read | undefined;
  private offersBeat = false;
  /** The offers that were left standing in the last cycle. */
  private saw = { aw: false, w: false, ar: false };

  constructor(
    sim: AgentHost,
    port: AxiManagerPort,
    private readonly options: AxiMemoryOptions = {},
  ) {
    checkOptions('AxiMemory', options, [
      'contents',
      'stalls',
      'ready',
      'latency',
      'interleave',
      'capacity',
      'effect',
      'respond',
      'onWrite',
      'onRead',
      'name',
      'domain',
    ]);
    const { ready = 'always' } = options;
    if (!axiReadyPolicies.includes(ready))
      throw new TickwireError(`ready must be one of ${axiReadyPolicies.join(', ')}, but is '${ready}'.`);
    this.port = handlesOf(port);
    this.lanes = this.port.w.payload.strb.width;
    this.name = options.name ?? portName(this.port);
    this.domain = options.domain ?? domainOf(port);
    this.contents = options.contents ?? new SparseMemory();
    sim.attach(this);
  }

  /** How many requests have been taken and not fully answered. */
  get pending(): number {
    return this.addresses.length + this.writes.length + this.reads.length;
  }

  drive(): void {
    const { port, saw } = this;
    const { stalls, ready = 'always', capacity = 256 } = this.options;
    const hasRoom = this.addresses.length + this.writes.length < capacity;
    port.aw.ready.value = !stalls?.aw?.() && hasRoom && this.wantsAddress(ready);
    port.w.ready.value = !stalls?.w?.() && this.wantsData(ready);
    port.ar.ready.value = !stalls?.ar?.() && this.reads.length < capacity && (ready === 'always' || saw.ar);

    const bStalls = stalls?.b?.();
    const rStalls = stalls?.r?.();
    if (!this.answering) port.b.valid.value = !bStalls && this.offerWriteResponse();
    if (!this.offersBeat) port.r.valid.value = this.offersBeat = !rStalls && this.offerReadBeat();
  }

  private wantsAddress(policy: AxiReadyPolicy): boolean {
    const { saw, addresses, bursts, beats } = this;
    if (policy === 'dataFirst') return saw.aw && bursts.length > 0;
    if (policy !== 'afterBoth') return policy === 'always' || saw.aw;
    return saw.aw && addresses.length === 0 && (saw.w || bursts.length + beats.length > 0);
  }

  private wantsData(policy: AxiReadyPolicy): boolean {
    const { saw, addresses, bursts } = this;
    if (policy === 'addressFirst') return addresses.length > 0;
    if (policy === 'afterBoth') return saw.w && bursts.length === 0 && (saw.aw || addresses.length > 0);
    return policy === 'always' || saw.w;
  }

  private offerWriteResponse(): boolean {
    const write = (this.answering = nextToAnswer(this.writes, this.cycle));
    if (!write) return false;
    const { id, resp } = this.port.b.payload;
    resp.value = write.resp ?? this.performWrite(write);
    if (id) id.value = write.request.id;
    return true;
  }

  private offerReadBeat(): boolean {
    const read = (this.streaming ??= nextToAnswer(this.reads, this.cycle));
    if (!read) return false;
    const beat = (read.beats ?? this.performRead(read))[read.sent];
    const { id, data, resp, last } = this.port.r.payload;
    data.value = beat.data;
    resp.value = beat.resp;
    if (id) id.value = read.request.id;
    if (last) last.value = read.sent === read.request.len;
    return true;
  }

  private respond(request: AxiRequest, direction: AxiDirection, beat: number): AxiResp {
    const resp = this.options.respond?.(request, direction, beat) ?? 'OKAY';
    if (resp !== 'EXOKAY') return resp;
    return request.lock && (direction === 'read' || this.isReserved(request)) ? resp : 'OKAY';
  }

  private isReserved({ id, addr, len, size }: AxiRequest): boolean {
    const read = this.reservations.get(id);
    return read?.addr === addr && read.len === len && read.size === size;
  }

  private performWrite(write: Write): AxiResp {
    const { request, beats } = write;
    const resp = (write.resp = this.respond(request, 'write', 0));
    if (resp === 'OKAY' || resp === 'EXOKAY')
      beats.forEach(({ data, strb }, i) =>
        this.contents.writeWord(axiBeatAddress(request, i), this.lanes, data, strb),
      );
    this.options.onWrite?.(request, beats, resp);
    return resp;
  }

  private performRead(read: Read): readonly AxiReadBeat[] {
    const { request } = read;
    const beats: AxiReadBeat[] = [];
    for (let i = 0; i <= request.len; i++) {
      const resp = this.respond(request, 'read', i);
      const fails = resp === 'SLVERR' || resp === 'DECERR';
      beats.push({ data: fails ? 0n : this.contents.readWord(axiBeatAddress(request, i), this.lanes), resp });
    }
    this.options.onRead?.(request, beats);
    return (read.beats = beats);
  }

  private dueOf(request: AxiRequest, direction: AxiDirection): number {
    const { latency = 1 } = this.options;
    const due = this.cycle + Math.max(1, typeof latency === 'number' ? latency : latency(request, direction));
    this.busyUntil = Math.max(this.busyUntil, due);
    return due;
  }

  /** Whether a request channel moves in this cycle. */
  private takes({ valid, ready }: ChannelHandles<unknown>, direction: AxiDirection): boolean {
    const moves = valid.value === 1 && ready.value === 1;
    if (moves) this.count(direction);
    return moves;
  }

  private count(direction: AxiDirection): void {
    this.progress++;
    this.handshakes[direction]++;
  }

  sample(): void {
    const { port, addresses, bursts, streaming, saw } = this;
    saw.aw = isLeftStanding(port.aw);
    saw.w = isLeftStanding(port.w);
    saw.ar = isLeftStanding(port.ar);
    const actsAtOnce = this.options.effect !== 'response';
    if (this.takes(port.aw, 'write')) addresses.push(readRequest(port.aw.payload, this.lanes));
    if (this.takes(port.w, 'write')) {
      const { data, strb, last } = port.w.payload;
      this.beats.push({ data: data.big, strb: strb.big });
      if (last?.value !== 0) bursts.push(this.beats.splice(0));
    }
    if (addresses.length > 0 && bursts.length > 0) {
      const request = addresses.shift() as AxiRequest;
      const write = { request, beats: bursts.shift() ?? [], due: this.dueOf(request, 'write') };
      this.writes.push(write);
      if (actsAtOnce) this.performWrite(write);
    }
    if (this.takes(port.ar, 'read')) {
      const request = readRequest(port.ar.payload, this.lanes);
      const read = { request, due: this.dueOf(request, 'read'), sent: 0 };
      this.reads.push(read);
      if (request.lock) this.reservations.set(request.id, request);
      if (actsAtOnce) this.performRead(read);
    }

    if (this.answering && port.b.ready.value === 1) {
      this.writes.splice(this.writes.indexOf(this.answering), 1);
      this.answering = undefined;
      this.count('write');
    }
    if (streaming && this.offersBeat && port.r.ready.value === 1) {
      const ends = streaming.sent++ === streaming.request.len;
      if (ends) this.reads.splice(this.reads.indexOf(streaming), 1);
      if (ends || this.options.interleave) [this.streaming, streaming.due] = [undefined, this.cycle + 1];
      this.offersBeat = false;
      this.count('read');
    }
    if (++this.cycle < this.busyUntil) this.progress++;
  }

  /** Forgets every transaction, and keeps the contents. */
  reset(): void {
    this.port.b.valid.value = this.port.r.valid.value = this.offersBeat = false;
    this.addresses.clear();
    this.bursts.clear();
    this.reservations.clear();
    [this.beats, this.writes, this.reads, this.answering, this.streaming] = [
      [],
      [],
      [],
      undefined,
      undefined,
    ];
    this.saw = { aw: false, w: false, ar: false };
  }

  /** What its writes, or its reads, are waiting for. */
  waitingIn(direction: AxiDirection): string | undefined {
    const { saw, addresses, bursts, beats } = this;
    const { length: open } = direction === 'write' ? this.writes : this.reads;
    if (open > 0) return `its responses to be taken, with ${open} open`;
    if (direction === 'read') return saw.ar ? 'its own turn to be ready' : undefined;
    if (addresses.length > 0 || (saw.aw && !saw.w)) return 'WVALID, which must not wait for AWREADY';
    if (bursts.length + beats.length > 0 || (saw.w && !saw.aw))
      return 'AWVALID, which must not wait for WREADY';
    return saw.aw ? 'its own turn to be ready' : undefined;
  }

  waitingFor(): string | undefined {
    const open = this.writes.length + this.reads.length;
    if (open > 0) return `its responses to be taken, with ${open} open`;
    return this.waitingIn('write') ?? this.waitingIn('read');
  }
}
