// What the agents of the unit and the hosts share: offering steps, writing the configuration, and comparing.
import { sameData, showData } from '../../../lib/testing/index.js';
import {
  CheckFailure,
  type Agent,
  type Handles,
  type InputHandle,
  type Probe,
  type Stalls,
} from '../../../sim/index.js';
import type { HyveConfigPorts } from '../index.js';
import type { HyveModel } from './model.js';
import type { Step, Stimulus } from './stimulus.js';

type CommonPorts = Pick<Handles<HyveConfigPorts>, 'cfg' | 'cfgErr'> & {
  readonly req: { readonly valid: InputHandle; readonly ready: Probe };
  readonly resp: { readonly valid: Probe; readonly ready: InputHandle };
};

export function expectSame(check: string, what: string, got: unknown, expected: unknown): void {
  if (sameData(got, expected)) return;
  throw new CheckFailure(check, {
    detail: `${what} is ${showData(got)}, but should be ${showData(expected)}`,
    signals: ['req.valid', 'req.ready', 'resp.valid', 'resp.ready', 'resp.payload.way'],
  });
}

export abstract class Driver implements Agent {
  readonly name = 'the requester';
  /** How many responses have been taken. */
  progress = 0;
  evictions = 0;
  protected cycle = 0;
  protected offering = false;
  protected taking = false;
  private accepted = 0;
  private next: Step | undefined;
  private repeats = 0;
  private config: Step['config'] = null;
  private refused = false;
  private readonly pauses: Stalls;
  private readonly refusals: Stalls;
  private readonly coverRefusal: () => void;

  constructor(
    private readonly ports: CommonPorts,
    private readonly voting: HyveModel,
    private readonly stimulus: Stimulus,
  ) {
    [this.pauses, this.refusals] = ['req', 'resp'].map(stimulus.stalls);
    this.next = stimulus.steps.next().value;
    this.coverRefusal = stimulus.cover('a configuration is refused');
  }

  /** Puts a request on the port. `repeat` counts from 0 within a step. */
  protected abstract offer(step: Step, repeat: number): void;
  /** Checks one cycle, before the model hears of that cycle's configuration. */
  protected abstract check(accepts: boolean): void;

  drive(): void {
    const { req, resp, cfg } = this.ports;
    const step = this.pauses() || this.offering ? undefined : this.next;
    this.config = step && this.repeats === 0 ? step.config : null;
    if (this.config) {
      cfg.payload.mask.value = this.config.mask % 2 ** cfg.payload.mask.width;
      cfg.payload.method.value = this.config.method;
    } else if (step) cfg.payload.mask.value = 0;
    if (step) {
      this.offer(step, this.repeats);
      this.offering = true;
      if (++this.repeats >= step.times) [this.next, this.repeats] = [this.stimulus.steps.next().value, 0];
    }
    cfg.valid.value = this.config !== null;
    req.valid.value = this.offering;
    resp.ready.value = this.taking = !this.refusals();
  }

  sample(): void {
    const { req, cfg, cfgErr } = this.ports;
    const accepts = this.offering && req.ready.value === 1;
    this.check(accepts);
    if (accepts) [this.offering, this.accepted] = [false, this.accepted + 1];

    expectSame('a bad configuration is refused', 'cfgErr', cfgErr.value, Number(this.refused));
    this.refused = this.config !== null && !this.voting.configure(cfg.payload.mask.value, this.config.method);
    if (this.config) expectSame('a configuration never waits', 'cfg.ready', cfg.ready.value, 1);
    if (this.refused) this.coverRefusal();
    this.cycle++;
  }

  waitingFor(): string | undefined {
    if (this.progress < this.accepted) return 'a response';
    return this.offering || this.next ? 'req.ready' : undefined;
  }
}
