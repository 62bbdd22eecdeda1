// Sends requests to one L2, and holds its responses, its timing and what it tells its policy to the model.
import { Queue, sameData, showData, type AgentHost } from '../../../lib/testing/index.js';
import { CheckFailure, type Agent, type Handles, type Probe, type Stalls } from '../../../sim/index.js';
import { l2Ops, type L2ClientPorts } from '../index.js';
import { hex } from './blocks.js';
import type { Effect, L2Model, Request, Transfer } from './model.js';
import { showRequest } from './programs.js';

export interface ClientOptions {
  readonly name: string;
  /** The path of the cache, with its dot, or nothing if it is the top. */
  readonly scope: string;
  readonly model: L2Model;
  readonly requests: Iterator<Request>;
  readonly stalls: (name: string) => Stalls;
  /** The most cycles that a request may spend in TV, apart from those counted by `memoryStalls`. */
  readonly patience: number;
  readonly memoryStalls: () => number;
  readonly onEffect?: (request: Request, effect: Effect) => void;
}

interface InFlight {
  readonly request: Request;
  readonly effect: Effect;
}

const UPDATE_FIELDS = ['kind', 'set', 'way', 'isWrite', 'addr'] as const;

export class Client implements Agent {
  readonly name: string;
  /** How many responses have been taken. */
  progress = 0;
  /** What the cache has yet to ask of memory. */
  readonly transfers = new Queue<Transfer>();
  /** False once memory has failed, after which any data may come back. */
  checksData = true;
  private next: Request | undefined;
  private offering = false;
  private taking = false;
  private tl: InFlight | undefined;
  private tv: InFlight | undefined;
  private deadline = 0;
  private questions = 0;
  private readonly pauses: Stalls;
  private readonly refusals: Stalls;
  private readonly policy: {
    update: Probe;
    victimReq: Probe;
    initDone: Probe;
    fields: Probe<number | string>[];
  };
  private isAwake = false;

  constructor(
    private readonly sim: AgentHost,
    private readonly port: Pick<Handles<L2ClientPorts>, 'req' | 'resp'>,
    private readonly policyErr: () => number,
    private readonly options: ClientOptions,
  ) {
    const { name, scope, stalls } = options;
    this.name = name;
    [this.pauses, this.refusals] = [stalls(`${name} req`), stalls(`${name} resp`)];
    this.policy = {
      update: sim.probe(`${scope}policy.update.valid`),
      victimReq: sim.probe(`${scope}policy.victimReq.valid`),
      initDone: sim.probe(`${scope}policy.initDone`),
      fields: UPDATE_FIELDS.map((field) =>
        sim.probe<number | string>(`${scope}policy.update.payload.${field}`),
      ),
    };
    this.advance();
    sim.attach(this);
  }

  private advance(): void {
    const next = this.options.requests.next();
    this.next = next.done ? undefined : next.value;
  }

  drive(): void {
    const { req, resp } = this.port;
    if (!this.pauses() && !this.offering && this.next) {
      const { op, addr, data, mask, sigext } = req.payload;
      ({
        op: op.value,
        addr: addr.value,
        data: data.big,
        mask: mask.value,
        sigext: sigext.value,
      } = this.next);
      this.offering = true;
    }
    req.valid.value = this.offering;
    resp.ready.value = this.taking = !this.refusals();
  }

  private fail(check: string, problem: string, subject = this.tv?.request): never {
    const { req, resp } = this.port;
    throw new CheckFailure(check, {
      detail: subject ? `${showRequest(subject)}: ${problem}` : problem,
      signals: [req.valid, req.ready, req.payload.op, resp.valid, resp.ready, resp.payload.data].map(
        ({ path }) => path,
      ),
    });
  }

  private checkResponse({ data, err, questions, policyErr }: Effect): void {
    const { payload } = this.port.resp;
    if (payload.err.value !== err) this.fail('responses equal the model', `err should be ${err}`);
    if (this.checksData && payload.data.big !== data)
      this.fail('responses equal the model', `got ${hex(payload.data.big)}, but expected ${hex(data)}`);
    if (this.questions !== questions)
      this.fail('the policy is asked only when no way is empty', `it was asked ${this.questions} times`);
    this.questions = 0;
    if (this.policyErr() !== policyErr)
      this.fail('a faulty policy is reported', `policyErr should be ${policyErr}`);
  }

  private checkUpdate(expected: Effect['update']): void {
    const { update, fields } = this.policy;
    if (!expected && !update.value) return;
    const told = update.value
      ? Object.fromEntries(UPDATE_FIELDS.map((field, i) => [field, fields[i].value]))
      : undefined;
    if (!sameData(told, expected))
      this.fail('the policy hears of each use', `it got ${showData(told)}, not ${showData(expected)}`);
  }

  private checkReady(ready: boolean, hasRoom: boolean): void {
    const { next, options, tl, tv } = this;
    if (!this.isAwake && ready && !this.policy.initDone.value)
      this.fail('it waits for its policy', 'req.ready is high', next);
    this.isAwake ||= ready;
    // A TAGST also waits for the write buffer, which is out of sight. The watchdog bounds that, as it does the start.
    const isDelayed =
      next?.op === l2Ops.TAGST && [tl, tv].some((older) => older && older.request.op !== l2Ops.TAGST);
    if (ready ? !hasRoom || isDelayed : hasRoom && this.isAwake && next?.op !== l2Ops.TAGST)
      this.fail('one request a cycle', `req.ready should be ${Number(!ready)} in ${options.name}`, next);
  }

  sample(): void {
    const { tl, tv, next, options } = this;
    const responds = this.port.resp.valid.value === 1;
    const now = this.sim.cycle - options.memoryStalls();
    if (!tv?.effect.isSlow && responds !== (tv !== undefined))
      this.fail('a hit takes two cycles', `resp.valid is ${Number(responds)}`);
    if (tv && !responds && now > this.deadline)
      this.fail('a miss ends in time', `no response in ${options.patience} unstalled cycles`);

    this.questions += this.policy.victimReq.value;
    const retires = responds && this.taking;
    if (retires && tv) {
      this.checkResponse(tv.effect);
      this.progress++;
    }
    this.checkUpdate(retires ? tv?.effect.update : undefined);
    const ready = this.offering && this.port.req.ready.value === 1;
    if (this.offering) this.checkReady(ready, retires || !tv || (!tl && !tv.effect.isSlow));

    if (retires || !tv) [this.tv, this.tl, this.deadline] = [tl, undefined, now + options.patience];
    if (!ready || !next) return;
    const effect = options.model.apply(next);
    for (const transfer of effect.transfers) this.transfers.push(transfer);
    options.onEffect?.(next, effect);
    this.tl = { request: next, effect };
    this.offering = false;
    this.advance();
  }

  waitingFor(): string | undefined {
    const oldest = this.tv ?? this.tl;
    if (oldest) return `the response to ${showRequest(oldest.request)}`;
    return this.next && 'req.ready';
  }
}
