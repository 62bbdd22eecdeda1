// Runs workers side by side. The failure that counts is the one with the lowest run number, then the lowest
// worker, so the result does not depend on which thread is faster.
import { Worker } from 'node:worker_threads';
import { WORKER_CODE_MB } from '../../hdl/address-space.js';
import { mergeCoverage, type Coverage } from '../../sim/coverage.js';
import { mergeBases, type VerdictBasis } from '../../sim/fuzz/basis.js';
import type { FuzzCase } from '../../sim/fuzz/case.js';
import { noStatistics, type FuzzStatistics } from '../../sim/fuzz/fuzzer.js';
import type { Finding, Report, Task } from './messages.js';

export interface CampaignListener {
  onProgress(campaign: Campaign): void;
  /** Called for each distinct failure at once, and again with its key for each better one. */
  onFinding(key: string, finding: Finding): void;
}

interface Member {
  readonly worker: Worker;
  readonly keepsGoing: boolean;
  basis?: VerdictBasis;
  statistics: FuzzStatistics;
  seconds: number;
  coverage: Coverage;
  corpus: readonly FuzzCase[];
  state: 'searching' | 'idle' | 'shrinking' | 'gone';
}

interface Winner {
  readonly member: Member;
  readonly run: number;
  readonly finding: Finding;
}

/** How long workers get to finish their case after Ctrl-C. */
const GRACE_MS = 3000;
const ECHO_MS = 100;

export class Campaign {
  /** The failure that was last found or made smaller. */
  latest?: Finding;
  interrupted = false;
  /** A mistake in the design or its bench, and workers that died. */
  error?: string;
  readonly deaths: string[] = [];
  readonly finished: Promise<void>;
  private readonly members: Member[];
  private readonly lastRun = new Float64Array(new SharedArrayBuffer(8)).fill(Infinity);
  private readonly winners = new Map<string, Winner>();
  private shrinkSeconds = 0;
  private interruptedAt = -Infinity;
  private finish!: () => void;

  constructor(
    tasks: readonly Omit<Task, 'lastRun'>[],
    private readonly listener: CampaignListener,
  ) {
    this.finished = new Promise<void>((resolve) => (this.finish = resolve)).then(() => {
      for (const { worker } of this.members) void worker.terminate();
    });
    this.members = tasks.map((task, index) => {
      const worker = new Worker(new URL('./worker.js', import.meta.url), {
        workerData: { ...task, lastRun: this.lastRun },
        stdout: true,
        resourceLimits: { codeRangeSizeMb: WORKER_CODE_MB },
      });
      const member: Member = {
        worker,
        statistics: noStatistics(),
        seconds: 0,
        coverage: { points: [] },
        corpus: [],
        keepsGoing: task.options.keepGoing ?? false,
        state: 'searching',
      };
      worker.stdout.pipe(process.stderr, { end: false });
      let cause: string | undefined;
      worker.on('message', (report: Report) => this.receive(member, report));
      worker.on('error', (error: Error) => (cause = error.message));
      worker.on('exit', (code) =>
        this.noteExit(member, `worker ${index + 1} died: ${cause ?? `it exited with status ${code}`}`),
      );
      return member;
    });
  }

  get statistics(): FuzzStatistics {
    const total = noStatistics();
    for (const { statistics } of this.members) {
      for (const key of ['runs', 'cycles', 'variants', 'redrawnCycles', 'lostCycles'] as const)
        total[key] += statistics[key];
      for (const [name, count] of Object.entries(statistics.rejectedBy))
        total.rejectedBy[name] = (total.rejectedBy[name] ?? 0) + count;
    }
    // Every worker starts with the default parameters.
    total.variants = Math.max(1, total.variants - this.members.length + 1);
    return total;
  }

  /** The time spent on compiling, running and shrinking, without that of starting threads and loading files. */
  get seconds(): number {
    return Math.max(...this.members.map(({ seconds }) => seconds)) + this.shrinkSeconds;
  }

  get coverage(): Coverage {
    return mergeCoverage(this.members.map(({ coverage }) => coverage));
  }

  get corpus(): FuzzCase[] {
    return this.members.flatMap(({ corpus }) => corpus);
  }

  get basis(): VerdictBasis {
    return mergeBases(this.members.flatMap(({ basis }) => basis ?? []));
  }

  /** The earliest first. */
  get findings(): { key: string; finding: Finding }[] {
    return [...this.winners]
      .sort(([, a], [, b]) => this.compare(a, b))
      .map(([key, { finding }]) => ({ key, finding }));
  }

  get shrinking(): boolean {
    return this.members.some(({ state }) => state === 'shrinking');
  }

  /** Ends early, and keeps what has been found. */
  interrupt(): void {
    // One Ctrl-C comes twice if a process in between passes it on.
    if (performance.now() - this.interruptedAt < ECHO_MS) return;
    this.interruptedAt = performance.now();
    if (this.interrupted || this.shrinking) this.finish();
    this.interrupted = true;
    this.lastRun[0] = 0;
    setTimeout(this.finish, GRACE_MS).unref();
  }

  private compare(a: Winner, b: Winner): number {
    return a.run - b.run || this.members.indexOf(a.member) - this.members.indexOf(b.member);
  }

  private receive(member: Member, report: Report): void {
    switch (report.kind) {
      case 'progress':
        member.statistics = report.statistics;
        member.seconds = report.seconds;
        return this.listener.onProgress(this);
      case 'found':
      case 'smaller': {
        const { key, run, finding } = report;
        const candidate = { member, run, finding };
        if (this.compare(candidate, this.winners.get(key) ?? candidate) > 0) return;
        this.winners.set(key, candidate);
        if (!member.keepsGoing) this.lastRun[0] = Math.min(this.lastRun[0], run);
        this.latest = finding;
        this.listener.onFinding(key, finding);
        return this.listener.onProgress(this);
      }
      case 'results':
        member.basis = report.basis;
        member.coverage = report.coverage;
        member.corpus = report.corpus;
        return report.final ? this.endWork(member) : undefined;
      case 'shrunk':
        this.shrinkSeconds = Math.max(this.shrinkSeconds, report.seconds);
        return this.endWork(member);
      case 'error':
        this.error ??= report.message;
        this.lastRun[0] = 0;
        return this.endWork(member, 'gone');
    }
  }

  /** When the last search ends, each failure is shrunk by the worker that found it. */
  private endWork(member: Member, state: Member['state'] = 'idle'): void {
    const wasSearching = member.state === 'searching';
    member.state = state;
    if (this.members.some((other) => other.state === 'searching')) return;
    for (const finder of wasSearching && !this.interrupted ? this.members : []) {
      const keys = [...this.winners].flatMap(([key, winner]) => (winner.member === finder ? key : []));
      if (keys.length === 0 || finder.state === 'gone') continue;
      finder.state = 'shrinking';
      finder.worker.postMessage(keys);
    }
    if (!this.shrinking) this.finish();
  }

  private noteExit(member: Member, death: string): void {
    const wasWorking = member.state === 'searching' || member.state === 'shrinking';
    if (wasWorking && !this.interrupted) this.deaths.push(death);
    if (wasWorking) this.endWork(member, 'gone');
    else member.state = 'gone';
  }
}
