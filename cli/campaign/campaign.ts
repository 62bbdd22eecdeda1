// Runs workers side by side. The failure that counts is the one with the lowest run number, then the lowest
// worker, so the result does not depend on which thread is faster.
import { Worker } from 'node:worker_threads';
import { mergeCoverage, type Coverage } from '../../sim/coverage.js';
import type { FuzzCase } from '../../sim/fuzz/case.js';
import { noStatistics, type FuzzStatistics } from '../../sim/fuzz/fuzzer.js';
import type { Finding, Report, Task } from './messages.js';

export interface CampaignListener {
  onProgress(campaign: Campaign): void;
  /** Called for the first failure at once, and for each better one. */
  onFinding(finding: Finding): void;
}

interface Member {
  readonly worker: Worker;
  statistics: FuzzStatistics;
  seconds: number;
  coverage: Coverage;
  corpus: readonly FuzzCase[];
  searching: boolean;
}

/** How long workers get to finish their case after Ctrl-C. */
const GRACE_MS = 3000;

export class Campaign {
  finding?: Finding;
  shrinking = false;
  interrupted = false;
  /** A mistake in the design or its bench, and workers that died. */
  error?: string;
  readonly deaths: string[] = [];
  readonly finished: Promise<void>;
  private readonly members: Member[];
  private readonly lastRun = new Float64Array(new SharedArrayBuffer(8)).fill(Infinity);
  private winner?: { member: Member; run: number };
  private shrinkSeconds = 0;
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
      });
      const member: Member = {
        worker,
        statistics: noStatistics(),
        seconds: 0,
        coverage: { points: [] },
        corpus: [],
        searching: true,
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

  /** Ends early, and keeps what has been found. */
  interrupt(): void {
    if (this.interrupted || this.shrinking) this.finish();
    this.interrupted = true;
    this.lastRun[0] = 0;
    setTimeout(this.finish, GRACE_MS).unref();
  }

  private receive(member: Member, report: Report): void {
    switch (report.kind) {
      case 'progress':
        [member.statistics, member.seconds] = [report.statistics, report.seconds];
        return this.listener.onProgress(this);
      case 'found': {
        const { winner, members } = this;
        const isEarlier =
          !winner ||
          report.run < winner.run ||
          (report.run === winner.run && members.indexOf(member) < members.indexOf(winner.member));
        if (!isEarlier) return;
        this.winner = { member, run: report.run };
        this.lastRun[0] = Math.min(this.lastRun[0], report.run);
        return this.improve(report.finding);
      }
      case 'smaller':
        return this.improve(report.finding);
      case 'results':
        [member.coverage, member.corpus] = [report.coverage, report.corpus];
        return report.final ? this.endSearch(member) : undefined;
      case 'shrunk':
        this.shrinkSeconds = report.seconds;
        this.improve(report.finding);
        this.shrinking = false;
        return this.finish();
      case 'error':
        this.error ??= report.message;
        this.lastRun[0] = 0;
        return this.shrinking ? this.finish() : this.endSearch(member);
    }
  }

  private improve(finding: Finding): void {
    this.finding = finding;
    this.listener.onFinding(finding);
    this.listener.onProgress(this);
  }

  private endSearch(member: Member): void {
    member.searching = false;
    if (this.members.some(({ searching }) => searching)) return;
    // A worker that has exited has the thread id -1.
    this.shrinking =
      this.winner !== undefined && this.winner.member.worker.threadId >= 0 && !this.interrupted;
    if (this.shrinking) this.winner?.member.worker.postMessage('shrink');
    else this.finish();
  }

  private noteExit(member: Member, death: string): void {
    if (!member.searching && !(this.shrinking && member === this.winner?.member)) return;
    if (!this.interrupted) this.deaths.push(death);
    if (member.searching) this.endSearch(member);
    else this.finish();
  }
}
