// The whole mesh, cycle by cycle. Each endpoint has a sequential memory of its own, in which a swap is one step.
import { Buffer, EAST, gridOfRouters, LOCAL, SOUTH, type Exit, type RouterModel } from './network-model.js';
import { placesOf, type Command, type Place, type Setup } from './setup.js';

export interface Request extends Place {
  readonly command: Command;
  readonly source: Place;
  /** Counts the requests of its source. */
  readonly serial: number;
}

export interface Reply extends Place {
  readonly request: Request;
  readonly error: boolean;
  readonly data: number;
  /** What has to happen before it can leave. */
  awaits?: 'word' | 'store';
}

/** What a core does in one cycle. */
export interface CoreActions {
  readonly offer: Command | undefined;
  readonly yumi: boolean;
  readonly returning: boolean;
}

const replyTo = (request: Request, error: boolean, data: number, awaits?: Reply['awaits']): Reply => ({
  x: request.source.x,
  y: request.source.y,
  request,
  error,
  data,
  awaits,
});

export class EndpointModel {
  readonly requests: Buffer<Request>;
  /** The reply register: it is emptied in every cycle, so it always has room. */
  readonly arrivals = new Buffer<Reply>(Infinity);
  credits: number;
  freeze: boolean;
  priority = false;
  protocolError = false;
  /** The reply of the swap in progress. */
  swap: Reply | undefined = undefined;
  private readonly slots: Reply[] = [];
  private readonly memory = new Map<number, Uint8Array>();
  private sent = 0;

  constructor(
    private readonly setup: Setup,
    readonly place: Place,
    private readonly forward: Exit<Request>,
    private readonly reverse: Exit<Reply>,
  ) {
    this.requests = new Buffer(setup.endpointDepth);
    this.credits = setup.maxCredits;
    this.freeze = setup.freezeInit;
  }

  get canSend(): boolean {
    return this.credits > 0 && this.forward.hasRoom();
  }

  /** The request that the core is shown. */
  get presented(): Request | undefined {
    const { head } = this.requests;
    if (!head || this.isConfig(head)) return undefined;
    return (this.swap ? this.swap.awaits === 'store' : this.slots.length < this.setup.pending)
      ? head
      : undefined;
  }

  private isConfig({ command }: Request): boolean {
    return this.setup.configSpace && command.address >= 2 ** (this.setup.addressBits - 1);
  }

  step({ offer, yumi, returning }: CoreActions): void {
    const { slots, presented } = this;
    const { head } = this.requests;
    const hadSlot = slots.length < this.setup.pending;

    if (offer && this.canSend) {
      this.forward.put({ x: offer.x, y: offer.y, command: offer, source: this.place, serial: this.sent++ });
      this.credits--;
    }
    if (this.arrivals.head) {
      this.arrivals.take();
      this.credits++;
    }

    const filled = returning ? slots.find(({ awaits }) => awaits === 'word') : undefined;
    if (filled) filled.awaits = filled === this.swap ? 'store' : undefined;
    if ((returning && !filled) || (yumi && !presented)) this.protocolError = true;
    if (slots.length > 0 && !slots[0].awaits && this.reverse.hasRoom())
      this.reverse.put(slots.shift() as Reply);

    if (presented && yumi) this.serve(presented);
    else if (head && hadSlot && this.isConfig(head)) slots.push(this.configure(this.requests.take()));
  }

  private serve(request: Request): void {
    if (this.swap) {
      this.swap.awaits = this.swap = undefined;
      this.requests.take();
      return;
    }
    const { op, address, mask, data, y } = request.command;
    const key = y * 2 ** this.setup.addressBits + address;
    const bytes = this.memory.get(key) ?? new Uint8Array(4);
    const old = bytes.reduceRight((word, byte) => word * 256 + byte, 0);
    if (op !== 'load') {
      for (let i = 0; i < 4; i++) if ((mask >> i) & 1) bytes[i] = data >>> (8 * i);
      this.memory.set(key, bytes);
    }
    const reply = op === 'store' ? replyTo(request, false, 0) : replyTo(request, false, old, 'word');
    this.slots.push(reply);
    if (op === 'load' || op === 'store') this.requests.take();
    else this.swap = reply;
  }

  private configure(request: Request): Reply {
    const { op, address, data } = request.command;
    const word = address - 2 ** (this.setup.addressBits - 1);
    if (word > 1 || (op !== 'load' && op !== 'store')) return replyTo(request, true, 0);
    if (op === 'load') return replyTo(request, false, Number(word === 0 ? this.freeze : this.priority));
    if (word === 0) this.freeze = data % 2 === 1;
    else this.priority = !this.priority;
    return replyTo(request, false, 0);
  }
}

export class MeshModel {
  readonly endpoints: EndpointModel[];
  routeError = false;
  private readonly routers: (RouterModel<Request> | RouterModel<Reply>)[];
  private readonly buffers: (Buffer<Request> | Buffer<Reply>)[];

  constructor(setup: Setup) {
    const { columns, rows } = setup;
    const [forward, reverse] = [gridOfRouters<Request>(setup), gridOfRouters<Reply>(setup)];
    forward.forEach(({ exits }, i) => {
      for (const side of [EAST, SOUTH]) {
        const back = reverse[i].inputs[side];
        exits[side] ??= { hasRoom: () => back.hasRoom(), put: (lost) => back.put(replyTo(lost, true, 0)) };
      }
    });
    this.endpoints = placesOf(setup).map((place) => {
      const node = Math.min(place.y, rows - 1) * columns + place.x;
      const side = place.y < rows ? LOCAL : SOUTH;
      const endpoint = new EndpointModel(
        setup,
        place,
        forward[node].inputs[side],
        reverse[node].inputs[side],
      );
      forward[node].exits[side] = endpoint.requests;
      reverse[node].exits[side] = endpoint.arrivals;
      return endpoint;
    });
    this.routers = [...forward, ...reverse];
    this.buffers = [
      ...forward.flatMap(({ inputs }) => inputs),
      ...reverse.flatMap(({ inputs }) => inputs),
      ...this.endpoints.flatMap(({ requests, arrivals }) => [requests, arrivals]),
    ];
  }

  step(actions: readonly CoreActions[]): void {
    for (let i = 0; i < actions.length; i++) this.endpoints[i].step(actions[i]);
    for (const router of this.routers) if (router.step()) this.routeError = true;
    for (const buffer of this.buffers) buffer.endCycle();
  }
}
