// Plays a core or a DMA engine: it runs routines in order, with one request outstanding.
import { Queue, type AgentHost } from '../../../lib/testing/index.js';
import type { Agent, InputHandle, Probe, Stalls } from '../../../sim/index.js';
import { fail } from './events.js';

export type Routine<Request, Response, Result = unknown> = Generator<Request, Result, Response>;

export interface Job<Request, Response> {
  /** Called once in each cycle until it says yes. */
  mayStart?(): boolean;
  start(): Routine<Request, Response>;
  done(result: unknown): void;
}

/** One pair of request and response streams, and who wants to hear of them. */
export interface Link<Request, Response> {
  readonly req: { readonly valid: InputHandle; readonly ready: Probe };
  readonly resp: { readonly valid: Probe; readonly ready: InputHandle };
  write(request: Request): void;
  read(): Response;
  accepted(request: Request): void;
  /** Called as the answer first shows, `latency` cycles after the request was taken. */
  answered(request: Request, response: Response, latency: number): void;
}

export class Requester<Request, Response> implements Agent {
  /** How many jobs have ended. */
  progress = 0;
  /** Cycles in which it takes no answer. */
  stalls: Stalls | undefined = undefined;
  /** The request that is being offered or served. */
  request: Request | undefined = undefined;
  private readonly jobs = new Queue<Job<Request, Response>>();
  private routine: Routine<Request, Response> | undefined = undefined;
  private response: Response | undefined = undefined;
  private phase: 'idle' | 'offering' | 'waiting' = 'idle';
  private latency = 0;
  private offers = false;
  private takes = false;

  constructor(
    private readonly sim: AgentHost,
    readonly name: string,
    readonly tile: number,
    private readonly link: Link<Request, Response>,
  ) {
    link.req.valid.value = 0;
    link.resp.ready.value = 0;
    sim.attach(this);
  }

  add(job: Job<Request, Response>): void {
    this.jobs.push(job);
  }

  /** Inside `sim.run`, runs a routine after the earlier ones. */
  run<Result>(routine: Routine<Request, Response, Result>): Promise<Result> {
    const ended = this.sim.defer<Result>(`a routine of ${this.name}`);
    this.add({ start: () => routine, done: (result) => ended.resolve(result as Result) });
    return ended.promise;
  }

  /** Inside `sim.run`, makes one request. */
  ask(request: Request): Promise<Response> {
    return this.run(
      (function* (): Routine<Request, Response, Response> {
        return yield request;
      })(),
    );
  }

  drive(): void {
    const { link } = this;
    const job = this.routine ? undefined : this.jobs.first;
    if (job && (job.mayStart?.() ?? true)) this.advance((this.routine = job.start()).next());
    if (this.request !== undefined && this.phase === 'idle') {
      link.write(this.request);
      this.phase = 'offering';
    }
    if (this.offers !== (this.phase === 'offering')) link.req.valid.value = this.offers = !this.offers;
    if (this.takes === (this.stalls?.() ?? false)) link.resp.ready.value = this.takes = !this.takes;
  }

  sample(): void {
    const { link, request } = this;
    const answers = link.resp.valid.value === 1;
    if (request === undefined || this.phase !== 'waiting') {
      if (answers) fail('ports', this.tile, `${this.name} gets an answer that it did not ask for`);
      if (request === undefined || !this.offers || link.req.ready.value === 0) return;
      [this.phase, this.latency] = ['waiting', 0];
      return link.accepted(request);
    }
    this.latency++;
    if (!answers) return;
    if (this.response === undefined) link.answered(request, (this.response = link.read()), this.latency);
    if (!this.takes) return;
    const { response } = this;
    [this.phase, this.response] = ['idle', undefined];
    if (this.routine) this.advance(this.routine.next(response));
  }

  private advance(step: IteratorResult<Request, unknown>): void {
    this.request = step.done ? undefined : step.value;
    if (!step.done) return;
    this.routine = undefined;
    this.progress++;
    this.jobs.shift()?.done(step.value);
  }

  waitingFor(): string | undefined {
    if (this.jobs.length === 0) return undefined;
    return this.routine ? 'an answer' : 'its turn';
  }
}
