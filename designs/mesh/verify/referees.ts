// The checks of every cycle: the promises that cores rely on, and agreement with the model.
import { CheckFailure, type Probe, type Simulation } from '../../../sim/index.js';
import type { MeshPorts } from '../index.js';
import type { Core, Referee } from './cores.js';
import { MeshModel, type EndpointModel, type Request } from './model.js';
import { showPlace, type Setup } from './setup.js';

/** Credits are conserved, and replies keep coming. It looks only at the ports. */
export class CreditReferee implements Referee {
  private lastNews = 0;

  constructor(
    private readonly setup: Setup,
    private readonly cores: readonly Core[],
  ) {}

  check(cycle: number): void {
    const { maxCredits, columns, rows } = this.setup;
    let [outstanding, wait, latency] = [0, 0, 0];
    for (const core of this.cores) {
      const { credits, credit } = core.port;
      if (credits.value + core.sent - core.answered !== maxCredits) {
        throw new CheckFailure('credits are conserved', {
          detail: `${showPlace(core.place)} has ${credits.value} of ${maxCredits}, with ${core.sent - core.answered} requests unanswered`,
          signals: [credits.path, credit.path, core.port.out.valid.path, core.port.out.ready.path],
        });
      }
      if (credit.value === 1) this.lastNews = cycle;
      outstanding += core.outstanding;
      wait = Math.max(wait, core.longestWait);
      latency = Math.max(latency, core.longestLatency);
    }
    const bound = 4 * (columns + rows) + 2 * (wait + latency) + 16;
    if (outstanding === 0) this.lastNews = cycle;
    else if (cycle - this.lastNews > bound)
      throw new CheckFailure('replies keep coming', {
        detail: `${outstanding} requests are outstanding, and no reply has come for ${bound} cycles`,
      });
  }
}

/** Sees the requests between each two places pass some point, and refuses one that is repeated or overtaken. */
export class PairOrder {
  private readonly last = new Map<number, number>();

  constructor(private readonly name: string) {}

  passes({ source, x, y, serial }: Request): void {
    const pair = ((source.x * 128 + source.y) * 2 ** 16 + x) * 2 ** 16 + y;
    const before = this.last.get(pair) ?? -1;
    if (serial <= before)
      throw new CheckFailure(this.name, {
        detail: `request ${serial} of ${showPlace(source)} for ${showPlace({ x, y })} came after request ${before}`,
      });
    this.last.set(pair, serial);
  }
}

function expect(check: string, probe: Probe, expected: number | boolean): void {
  if (probe.value === Number(expected)) return;
  throw new CheckFailure(check, {
    detail: `${probe.path} is ${probe.value}, but should be ${Number(expected)}`,
    signals: [probe.path],
  });
}

const [REQUESTS, REPLIES, STATUS] = [
  'requests arrive as in the model',
  'replies arrive as in the model',
  'status is as in the model',
];

/**
 * Holds every output, in every cycle, to the model, whose packets take the XY path through round-robin arbiters.
 * The model also tells which request each one is, so order can be checked.
 */
export class ModelReferee implements Referee {
  private readonly model: MeshModel;
  private readonly commits = new PairOrder('requests commit once and in order');
  private readonly answers = new PairOrder('replies come once and in order');

  constructor(
    private readonly sim: Simulation<MeshPorts>,
    setup: Setup,
    private readonly cores: readonly Core[],
  ) {
    this.model = new MeshModel(setup);
  }

  check(): void {
    const { model, cores } = this;
    for (let i = 0; i < cores.length; i++) this.checkCore(cores[i], model.endpoints[i]);
    expect(STATUS, this.sim.io.routeError, model.routeError);
    model.step(cores);
  }

  private checkCore({ port, yumi }: Core, endpoint: EndpointModel): void {
    const { presented, swap } = endpoint;
    expect(REQUESTS, port.memory.in.valid, presented !== undefined);
    if (presented) {
      const { payload } = port.memory.in;
      const { op, address, mask, data, y } = presented.command;
      expect(REQUESTS, payload.write, op === 'store' || swap !== undefined);
      expect(REQUESTS, payload.address, address);
      expect(REQUESTS, payload.mask, mask);
      expect(REQUESTS, payload.data, data);
      expect(REQUESTS, payload.y, y);
      if (yumi && !swap) this.commits.passes(presented);
    }

    const reply = endpoint.arrivals.head;
    expect(REPLIES, port.credit, reply !== undefined);
    expect(REPLIES, port.returned.valid, reply !== undefined && reply.request.command.op !== 'store');
    if (reply) {
      expect(REPLIES, port.returned.payload.tag, reply.request.command.tag);
      expect(REPLIES, port.returned.payload.error, reply.error);
      expect(REPLIES, port.returned.payload.data, reply.data);
      this.answers.passes(reply.request);
    }

    expect(STATUS, port.out.ready, endpoint.canSend);
    expect(STATUS, port.swapBusy, swap !== undefined);
    expect(STATUS, port.freeze, endpoint.freeze);
    expect(STATUS, port.reverseArbiterPriority, endpoint.priority);
    expect(STATUS, port.protocolError, endpoint.protocolError);
  }
}
