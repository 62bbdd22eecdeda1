// Agents for streams and flows.
import { checkOptions } from '../../hdl/index.js';
import type { Data, Type } from '../../hdl/index.js';
import type {
  Agent,
  Deferred,
  Drivable,
  InputHandle,
  Probe,
  Readable,
  Simulation,
  Stalls,
} from '../../sim/index.js';
import { showData } from './data.js';
import { Queue } from './queue.js';

/** What an agent needs of a simulation, whatever its ports. */
export type AgentHost = Omit<Simulation, 'io'>;

/** What every bus model can be told. */
export interface AgentOptions {
  /** The clock that it runs on. Defaults to that of its port. */
  readonly domain?: Agent['domain'];
  /** For messages. Defaults to the port's path. */
  readonly name?: string;
}

/** Lets an agent keep a fuzz case running only while `condition` holds. */
export function awaitOnlyWhile(agent: Required<Pick<Agent, 'waitingFor'>>, condition: () => boolean): void {
  const waitingFor = agent.waitingFor.bind(agent);
  agent.waitingFor = () => (condition() ? waitingFor() : undefined);
}

const portName = (valid: { readonly path: string }): string =>
  valid.path.replace(/\.?valid$/, '') || 'the stream';

/** The options of `StreamSource`. */
export interface StreamSourceOptions<T extends Type> extends AgentOptions {
  /** What to send first. */
  readonly items?: Iterable<Data<T>>;
  /** Cycles in which it starts no new offer. */
  readonly stalls?: Stalls;
  /** Called in the cycle in which an item is taken. */
  readonly onTransfer?: (item: Data<T>) => void;
}

/** Sends items into a stream, in order, and holds each until it is taken. It attaches itself. */
export class StreamSource<T extends Type> implements Agent {
  readonly name: string;
  readonly domain: Agent['domain'];
  /** How many items have been taken. */
  progress = 0;
  private readonly queue = new Queue<{ item: Data<T>; taken?: Deferred<void> }>();
  private offering = false;

  constructor(
    private readonly sim: AgentHost,
    private readonly port: {
      readonly valid: InputHandle;
      readonly ready: Probe;
      readonly payload: Drivable<T>;
    },
    private readonly options: StreamSourceOptions<NoInfer<T>> = {},
  ) {
    checkOptions('StreamSource', options, ['items', 'stalls', 'onTransfer', 'name', 'domain']);
    this.name = options.name ?? portName(port.valid);
    this.domain = options.domain ?? port.valid.domain;
    for (const item of options.items ?? []) this.push(item);
    sim.attach(this);
  }

  /** How many items have yet to be taken. */
  get pending(): number {
    return this.queue.length;
  }

  push(item: Data<T>): void {
    this.queue.push({ item });
  }

  /** Queues an item, and resolves once it has been taken. */
  send(item: Data<T>): Promise<void> {
    const taken = this.sim.defer(`${this.name} to take ${showData(item)}`);
    this.queue.push({ item, taken });
    return taken.promise;
  }

  drive(): void {
    const stalls = this.options.stalls?.();
    if (this.offering) return;
    const next = stalls ? undefined : this.queue.first;
    if (next) this.sim.write(this.port.payload, next.item);
    this.port.valid.value = this.offering = next !== undefined;
  }

  sample(): void {
    const sent = this.offering && this.port.ready.value === 1 ? this.queue.shift() : undefined;
    if (!sent) return;
    this.offering = false;
    this.progress++;
    this.options.onTransfer?.(sent.item);
    sent.taken?.resolve();
  }

  /** Withdraws its offer. The item is offered again after reset. */
  reset(): void {
    this.port.valid.value = this.offering = false;
  }

  waitingFor(): string | undefined {
    return this.queue.length > 0 ? `ready, with ${this.queue.length} left to send` : undefined;
  }
}

/** The options of `StreamMonitor`. */
export interface StreamMonitorOptions<T extends Type> extends AgentOptions {
  /** Called in the cycle of each transfer. With it, items are not kept in `received`. */
  readonly onTransfer?: (item: Data<T>) => void;
}

/** Watches a stream, or a flow, which has no `ready`. It attaches itself. */
export class StreamMonitor<T extends Type> implements Agent {
  readonly name: string;
  readonly domain: Agent['domain'];
  /** How many items have moved. */
  progress = 0;
  /** The items that moved and that `receive` has not returned. */
  readonly received: Data<T>[] = [];
  private readonly receivers = new Queue<Deferred<Data<T>>>();

  constructor(
    private readonly sim: AgentHost,
    private readonly watched: {
      readonly valid: Probe;
      readonly ready?: Probe;
      readonly payload: Readable<T>;
    },
    private readonly monitorOptions: StreamMonitorOptions<NoInfer<T>> = {},
  ) {
    checkOptions('StreamMonitor', monitorOptions, ['name', 'domain', 'onTransfer']);
    this.name = monitorOptions.name ?? portName(watched.valid);
    this.domain = monitorOptions.domain ?? watched.valid.domain;
    sim.attach(this);
  }

  /** The next item, once it has moved. */
  receive(): Promise<Data<T>> {
    if (this.received.length > 0) return Promise.resolve(this.received.shift() as Data<T>);
    const next = this.sim.defer<Data<T>>(`an item from ${this.name}`);
    this.receivers.push(next);
    return next.promise;
  }

  sample(): void {
    const { valid, ready, payload } = this.watched;
    if (valid.value === 0 || ready?.value === 0) return;
    const item = this.sim.read(payload);
    const receiver = this.receivers.shift();
    this.progress++;
    this.monitorOptions.onTransfer?.(item);
    if (receiver) receiver.resolve(item);
    else if (!this.monitorOptions.onTransfer) this.received.push(item);
  }
}

/** The options of `StreamSink`. */
export interface StreamSinkOptions<T extends Type> extends StreamMonitorOptions<T> {
  /** Cycles in which it is not ready. */
  readonly stalls?: Stalls;
  /** It raises `ready` only after it has seen `valid`, which finds senders that wait for `ready`. Defaults to false. */
  readonly waitsForValid?: boolean;
}

/** Takes the items of a stream. It attaches itself. */
export class StreamSink<T extends Type> extends StreamMonitor<T> {
  private sawOffer = false;

  constructor(
    sim: AgentHost,
    private readonly port: {
      readonly valid: Probe;
      readonly ready: InputHandle;
      readonly payload: Readable<T>;
    },
    private readonly options: StreamSinkOptions<NoInfer<T>> = {},
  ) {
    checkOptions('StreamSink', options, ['stalls', 'waitsForValid', 'onTransfer', 'name', 'domain']);
    super(sim, port, { name: options.name, domain: options.domain, onTransfer: options.onTransfer });
  }

  drive(): void {
    const { stalls, waitsForValid } = this.options;
    this.port.ready.value = !stalls?.() && (this.sawOffer || !waitsForValid);
  }

  override sample(): void {
    this.sawOffer = this.port.valid.value === 1 && this.port.ready.value === 0;
    super.sample();
  }
}
