// Holds the unit to the untimed model, and its handshakes to the exact cycle.
import type { Data } from '../../../hdl/index.js';
import type { Simulation } from '../../../sim/index.js';
import type { HyvePorts, HyveRequest, HyveResponse } from '../index.js';
import { Driver, expectSame } from './driver.js';
import { HyveModel, type ModelOptions } from './model.js';
import { sharersFrom, type Step, type Stimulus } from './stimulus.js';

export class UnitDriver extends Driver {
  private request: Data<HyveRequest> | undefined;
  private readonly inFlight: { set: number | bigint; due: number; response: Data<HyveResponse> }[] = [];
  private readonly covers: Record<'illegal' | 'empty' | 'newVictim', () => void>;

  constructor(
    private readonly sim: Simulation<HyvePorts>,
    private readonly options: ModelOptions,
    stimulus: Stimulus,
    private readonly model = new HyveModel(options),
  ) {
    super(sim.io, model, stimulus);
    this.covers = {
      illegal: stimulus.cover('an illegal request'),
      empty: stimulus.cover('an empty way is filled'),
      newVictim: stimulus.cover("the victim is nobody's favourite"),
    };
    sim.attach(this);
  }

  protected offer({ alloc, set, way, holes, sharers }: Step, repeat: number): void {
    const { payload } = this.sim.io.req;
    this.request = {
      op: alloc ? 'alloc' : 'touch',
      set: set % 2 ** payload.set.width,
      way: way % 2 ** payload.way.width,
      validMask: ~holes & (2 ** this.model.ways - 1),
      sharers: payload.sharers.map(({ width }, i) => sharersFrom(sharers + repeat, i, width)),
    };
    this.sim.write(payload, this.request);
  }

  protected check(accepts: boolean): void {
    const { inFlight, cycle, request, covers } = this;
    const { req, resp } = this.sim.io;
    if (this.offering) {
      const hasRoom = cycle >= (this.options.sets ?? 4) && (inFlight.length < 2 || this.taking);
      const ready = hasRoom && inFlight.every(({ set }) => set !== request?.set);
      // Taking a request early is left to show as a wrong answer, which says more.
      if (ready) expectSame('a request waits only for its set', 'req.ready', req.ready.value, 1);
    }
    const due = inFlight.length > 0 && inFlight[0].due <= cycle;
    expectSame('an answer takes two cycles', 'resp.valid', resp.valid.value, Number(due));
    if (due && this.taking) {
      const { response } = inFlight[0];
      expectSame('responses equal the model', 'the response', this.sim.read(resp.payload), response);
      if (response.err) covers.illegal();
      if (response.evicted && !response.agree) covers.newVictim();
      this.evictions += Number(response.evicted);
      this.progress++;
      inFlight.shift();
    }
    if (!accepts || !request) return;
    const response = this.model.request(request);
    if (request.op === 'alloc' && !response.evicted && !response.err) covers.empty();
    inFlight.push({ set: request.set, due: cycle + 2, response });
  }
}
