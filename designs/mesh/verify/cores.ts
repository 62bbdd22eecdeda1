// Plays the core behind every endpoint: a program that sends requests, and a memory that serves them.
import { Queue } from '../../../lib/testing/index.js';
import type { Agent, Handles, Simulation, Stalls } from '../../../sim/index.js';
import type { MeshCorePorts, MeshPorts } from '../index.js';
import type { CoreActions } from './model.js';
import { placesOf, type Command, type Place, type Setup } from './setup.js';

/** A fence waits for every credit, and `idle` for one cycle. */
export type Step = Command | 'fence' | 'idle';

export interface CoreBehaviour {
  readonly program?: Iterable<Step>;
  /** Cycles in which it takes no request. */
  readonly stalls?: Stalls;
  /** The cycles from taking the next load to returning its word. Defaults to 1. */
  readonly latency?: () => number;
  /** Called in the cycle of each reply. */
  readonly onReply?: () => void;
}

export class Core implements CoreActions {
  offer: Command | undefined = undefined;
  yumi = false;
  returning = false;
  /** Requests that have been accepted, and replies that have come. */
  sent = 0;
  answered = 0;
  /** Requests that the network drops, whose credits never return. */
  lost = 0;
  /** The data of the last reply that had any. */
  lastData = 0;
  /** The longest that it has kept a request waiting, and the longest that a load has taken. */
  longestWait = 0;
  longestLatency = 1;
  /** A handshake to break as soon as there is a chance. */
  mischief: 'yumi' | 'returning' | undefined = undefined;
  readonly memory = new Map<number, number>();
  private behaviour: CoreBehaviour = {};
  private program: Iterator<Step> | undefined = undefined;
  private readonly loads = new Queue<{ word: number; due: number }>();
  private fencing = false;
  private isNewOffer = false;
  private waited = 0;
  private lastDue = 0;

  constructor(
    private readonly setup: Setup,
    readonly place: Place,
    readonly port: Handles<MeshCorePorts>,
  ) {}

  start(behaviour: CoreBehaviour): void {
    this.behaviour = behaviour;
    this.program = behaviour.program?.[Symbol.iterator]();
  }

  get outstanding(): number {
    return this.sent - this.answered - this.lost;
  }

  get busy(): boolean {
    return this.program !== undefined || this.outstanding > 0;
  }

  /** Chooses what to do in this cycle, from outputs that depend on no input. */
  decide(cycle: number): void {
    const { port } = this;
    const requested = port.memory.in.valid.value === 1;
    this.yumi = requested && !this.behaviour.stalls?.();
    this.waited = requested && !this.yumi ? this.waited + 1 : 0;
    if (this.waited > this.longestWait) this.longestWait = this.waited;
    this.returning = this.loads.first?.due === cycle;
    if (this.mischief === 'yumi' ? !requested : this.mischief === 'returning' && this.loads.length === 0) {
      this[this.mischief as 'yumi' | 'returning'] = true;
      this.mischief = undefined;
    }

    while (this.program && !this.offer) {
      if (this.fencing && port.credits.value + this.lost !== this.setup.maxCredits) break;
      const next = this.program.next();
      this.fencing = next.value === 'fence';
      if (next.done) this.program = undefined;
      else if (next.value === 'idle') break;
      else if (next.value !== 'fence') [this.offer, this.isNewOffer] = [next.value, true];
    }
  }

  drive(): void {
    const { memory, out } = this.port;
    memory.in.yumi.value = this.yumi;
    memory.returning.valid.value = this.returning;
    if (this.returning) memory.returning.payload.value = this.loads.shift()?.word ?? 1;
    out.valid.value = this.offer !== undefined;
    if (!this.offer || !this.isNewOffer) return;
    const { payload } = out;
    payload.x.value = this.offer.x;
    payload.y.value = this.offer.y;
    payload.op.value = this.offer.op;
    payload.address.value = this.offer.address;
    payload.mask.value = this.offer.mask;
    payload.data.value = this.offer.data;
    payload.tag.value = this.offer.tag;
    this.isNewOffer = false;
  }

  sample(cycle: number): void {
    const { port, offer, place } = this;
    if (this.yumi && port.memory.in.valid.value === 1) this.access(cycle);
    if (offer && port.out.ready.value === 1) {
      if (place.y === this.setup.rows && offer.x === place.x && offer.y >= place.y) this.lost++;
      this.sent++;
      this.offer = undefined;
    }
    if (port.credit.value === 0) return;
    if (port.returned.valid.value === 1) this.lastData = port.returned.payload.data.value;
    this.answered++;
    this.behaviour.onReply?.();
  }

  private access(cycle: number): void {
    const { write, address, mask, data, y } = this.port.memory.in.payload;
    const key = (y.value - this.place.y) * 2 ** this.setup.addressBits + address.value;
    const word = this.memory.get(key) ?? 0;
    if (write.value === 1) {
      const lanes = Math.imul((mask.value * 0x204081) & 0x1010101, 0xff);
      this.memory.set(key, ((word & ~lanes) | (data.value & lanes)) >>> 0);
      return;
    }
    this.lastDue = Math.max(this.lastDue + 1, cycle + (this.behaviour.latency?.() ?? 1));
    this.longestLatency = Math.max(this.longestLatency, this.lastDue - cycle);
    this.loads.push({ word, due: this.lastDue });
  }
}

/** Something that checks each cycle, after the cores have acted and before they take note of the result. */
export interface Referee {
  check(cycle: number): void;
}

export class Cores implements Agent {
  readonly name = 'the cores';
  readonly all: Core[];
  readonly referees: Referee[] = [];
  cycle = 0;

  constructor(
    private readonly sim: Simulation<MeshPorts>,
    setup: Setup,
  ) {
    const ports = [...sim.io.tiles, ...sim.io.south];
    this.all = placesOf(setup).map((place, i) => new Core(setup, place, ports[i]));
    sim.attach(this);
  }

  get progress(): number {
    return this.all.reduce((sum, { sent, answered }) => sum + sent + answered, 0);
  }

  drive(): void {
    // All reads come before all writes, so that the logic settles once for them.
    for (const core of this.all) core.decide(this.cycle);
    for (const core of this.all) core.drive();
  }

  sample(): void {
    for (const referee of this.referees) referee.check(this.cycle);
    for (const core of this.all) core.sample(this.cycle);
    this.cycle++;
  }

  waitingFor(): string | undefined {
    return this.all.some(({ busy }) => busy)
      ? 'their programs to end and their credits to return'
      : undefined;
  }

  /** Runs until every program has ended and every reply has come. */
  finish(): void {
    while (this.waitingFor() !== undefined) this.sim.tick(8);
  }
}
