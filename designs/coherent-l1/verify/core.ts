// Plays one core: it issues a program's accesses back to back, and replays those that the cache drops.
import { CheckFailure, type Handles, type Stalls } from '../../../sim/index.js';
import type { L1CorePort } from '../index.js';
import type { Access } from './access.js';

/** `wait` lasts until every earlier access has its result, and `idle` for one cycle. */
export type Step = Access | 'wait' | 'idle';

export class Core {
  /** The accesses that are offered, accepted in this cycle, and in each stage. */
  offered: Access | undefined = undefined;
  accepted: Access | undefined = undefined;
  inLookup: Access | undefined = undefined;
  inVerify: Access | undefined = undefined;
  /** It ignores its stalls, as within an LR/SC sequence. */
  hurries = false;
  completed = 0;
  misses = 0;
  stalls: Stalls | undefined = undefined;
  private program: Iterator<Step> | undefined = undefined;
  private readonly toIssue: Access[] = [];
  private waiting = false;
  private onPort: Access | undefined = undefined;

  constructor(readonly port: Handles<L1CorePort>) {}

  start(program: Iterable<Step>): void {
    this.program = program[Symbol.iterator]();
  }

  get busy(): boolean {
    return this.program !== undefined || this.unfinished;
  }

  private get unfinished(): boolean {
    return this.toIssue.length > 0 || this.inLookup !== undefined || this.inVerify !== undefined;
  }

  drive(): void {
    while (this.program && this.toIssue.length === 0 && !(this.waiting && this.unfinished)) {
      const next = this.program.next();
      this.waiting = next.value === 'wait';
      if (next.done) this.program = undefined;
      else if (next.value === 'idle') break;
      else if (next.value !== 'wait') this.toIssue.push(next.value);
    }

    const { req, translation } = this.port;
    const offered = (this.offered = this.stalls?.() && !this.hurries ? undefined : this.toIssue[0]);
    req.valid.value = offered !== undefined;
    if (offered && offered !== this.onPort) {
      this.onPort = offered;
      req.payload.op.value = offered.op;
      req.payload.size.value = Math.log2(offered.bytes);
      req.payload.pageOffset.value = offered.address % 4096;
      req.payload.data.big = offered.data;
    }
    if (!this.inLookup) return;
    translation.tlbMiss.value = this.inLookup.tlbMisses > 0;
    translation.ptag.value = Math.floor(this.inLookup.address / 4096);
    translation.uncached.value = this.inLookup.uncached;
  }

  /** Notes the handshake of this cycle. */
  observe(): void {
    this.accepted = this.offered && this.port.req.ready.value === 1 ? this.toIssue.shift() : undefined;
  }

  /** Takes the response, and moves its view of the pipeline on. */
  advance(): void {
    const { resp, miss } = this.port;
    const { accepted, inLookup, inVerify } = this;
    const misses = miss.value === 1;
    if (resp.valid.value + miss.value !== (inVerify ? 1 : 0))
      throw new CheckFailure('a request responds or misses in cycle 2', {
        signals: [resp.valid.path, miss.path],
      });
    if (inVerify && !misses) {
      inVerify.result = resp.payload.data.big;
      this.completed++;
    }

    const untranslated = inLookup !== undefined && inLookup.tlbMisses > 0;
    if (untranslated) inLookup.tlbMisses--;
    if (misses || untranslated) {
      if (misses) this.misses++;
      const dropped = [misses && !inVerify?.abandoned ? inVerify : undefined, inLookup, accepted];
      this.toIssue.unshift(...dropped.filter((access) => access !== undefined));
      this.inVerify = this.inLookup = undefined;
    } else {
      this.inVerify = inLookup;
      this.inLookup = accepted;
    }
  }
}
