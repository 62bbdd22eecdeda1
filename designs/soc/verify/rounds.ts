// Plays the software: loads the monitor, hands out jobs, and holds results, RAM, interrupt and verdicts to plain arithmetic.
import { ApbManager, Scoreboard, StreamSink, StreamSource } from '../../../lib/testing/index.js';
import type { ApbRequest, ApbResponse } from '../../../lib/testing/index.js';
import { CheckFailure, type Agent, type Simulation, type Stalls } from '../../../sim/index.js';
import type { MonitorProgram } from '../../runtime-monitor/index.js';
import type { SocJob, SocPorts } from '../index.js';

/** Every worker writes `last + 1` words. Worker `i` starts from `first + i * stride`. */
export interface Round {
  readonly last: number;
  readonly first: number;
  readonly stride: number;
}

export interface Software {
  readonly program: MonitorProgram;
  readonly deadline: number;
  readonly rounds: readonly Round[];
  readonly stalls?: (channel: string) => Stalls;
}

/** The cycles that an event takes, at most, from a worker to the interrupt. */
const MONITOR_LATENCY = 24;
const [UNKNOWN, PASS, FAIL] = [0, 1, 2];
const [PAGE_WORDS, HALF_WORDS, WORD] = [1024, 512, 2 ** 32];

const sum = (words: readonly number[]): number => words.reduce((total, word) => (total + word) % WORD, 0);

export class Rounds implements Agent {
  readonly name = 'the software';
  /** The cycles that each of worker 0's jobs took. */
  readonly durations: number[] = [];
  private readonly bus: ApbManager;
  private readonly sources: StreamSource<SocJob>[];
  private readonly boards: Scoreboard<object>[];
  private readonly expectedReads = new Map<ApbRequest, { readonly what: string; readonly data: number }>();
  private phase: 'loading' | 'working' | 'judging' = 'loading';
  private startedAt?: number;
  private quietFor = 0;

  constructor(
    private readonly sim: Simulation<SocPorts>,
    private readonly software: Software,
  ) {
    const { program, rounds, stalls } = software;
    const { workers, apb } = sim.io;
    this.sources = workers.map(({ job }, i) => new StreamSource(sim, job, { stalls: stalls?.(`jobs ${i}`) }));
    this.boards = workers.map(({ result }, i) => {
      const board = new Scoreboard<object>(sim, { name: 'sums' });
      for (const round of rounds)
        board.expect({
          neighbour: sum(this.wordsOf(round, (i + 1) % workers.length)),
          total: this.totalOf(round),
        });
      new StreamSink(sim, result, { stalls: stalls?.(`results ${i}`), onTransfer: board.observe });
      return board;
    });

    this.bus = new ApbManager(sim, apb, {
      stalls: stalls?.('apb'),
      onTransfer: (request, response) => this.checkAnswer(request, response),
    });
    for (const { address, data } of program.sizes) this.expectRead('a size of the monitor', address, data);
    for (const write of program.writes) this.bus.push(write);
    sim.attach(this);
  }

  get late(): number {
    return this.durations.filter((cycles) => cycles > this.software.deadline).length;
  }

  private wordsOf({ first, stride, last }: Round, worker: number): number[] {
    return Array.from({ length: last + 1 }, (_, i) => (first + worker * stride + i) % WORD);
  }

  private totalOf(round: Round): number {
    return sum(this.sim.io.workers.flatMap((_, worker) => this.wordsOf(round, worker)));
  }

  private expectRead(what: string, address: number, data: number): void {
    const request = { address };
    this.expectedReads.set(request, { what, data });
    this.bus.push(request);
  }

  private checkAnswer(request: ApbRequest, { data, error }: ApbResponse): void {
    const expected = this.expectedReads.get(request);
    if (!error && (!expected || data === expected.data)) return;
    throw new CheckFailure("the monitor's registers answer as they should", {
      detail: error
        ? `0x${request.address.toString(16)} was refused`
        : `${expected?.what} is ${data}, not ${expected?.data}`,
      signals: ['apb.paddr', 'apb.prdata', 'apb.pslverr'],
    });
  }

  sample(): void {
    this.timeWorker();
    if (this.phase === 'loading' && this.bus.pending === 0) this.handOutJobs();
    const isDone = this.phase === 'working' && this.boards.every(({ pending }) => pending === 0);
    if (isDone && ++this.quietFor === MONITOR_LATENCY) this.judge();
  }

  private handOutJobs(): void {
    this.phase = 'working';
    this.sources.forEach((source, worker) => {
      for (const round of this.software.rounds)
        source.push({ first: this.wordsOf(round, worker)[0], last: round.last });
    });
  }

  private timeWorker(): void {
    const { sim, startedAt } = this;
    const { job, result } = sim.io.workers[0];
    if (startedAt !== undefined && result.valid.value === 1) {
      this.durations.push(sim.cycle - 1 - startedAt);
      this.startedAt = undefined;
    }
    if (job.valid.value === 1 && job.ready.value === 1) this.startedAt = sim.cycle;
    const isOverdue = this.startedAt !== undefined && sim.cycle - this.startedAt > this.software.deadline;
    if (sim.io.irq.value === 1 && !isOverdue && this.late === 0) {
      throw new CheckFailure('the monitor finds the order kept', {
        detail: 'irq is high, and no deadline was missed',
        signals: ['irq'],
      });
    }
  }

  /** Once a deadline is missed, only the verdicts can tell whether the order was kept. */
  private judge(): void {
    const { late, durations } = this;
    this.phase = 'judging';
    this.checkRam();
    if (late > 0 && this.sim.io.irq.value === 0) {
      throw new CheckFailure('a missed deadline is reported', {
        detail: `jobs took ${durations.join(', ')} cycles`,
        signals: ['irq'],
      });
    }
    const ofDeadline = late > 0 ? FAIL : durations.length > 0 ? PASS : UNKNOWN;
    for (const { name, verdict } of this.software.program.checkers)
      this.expectRead(`the verdict of ${name}`, verdict, name === 'prompt' ? ofDeadline : UNKNOWN);
  }

  /** Rounds use the two halves of each page in turn, so the last two are still there. */
  private checkRam(): void {
    const ram = this.sim.memory<number>('ram.words');
    const check = (start: number, words: readonly number[]): void => {
      const found = ram.dump(start, words.length);
      if (found.every((word, i) => word === words[i])) return;
      throw new CheckFailure('RAM holds the last two rounds', {
        detail: `from word ${start} it has ${found.join(', ')}, not ${words.join(', ')}`,
      });
    };
    for (const [nth, round] of [...this.software.rounds.entries()].slice(-2)) {
      const half = (nth % 2) * HALF_WORDS;
      this.sim.io.workers.forEach((_, worker) =>
        check(worker * PAGE_WORDS + half, this.wordsOf(round, worker)),
      );
      check(half + HALF_WORDS - 1, [this.totalOf(round)]);
    }
  }

  waitingFor(): string | undefined {
    return this.phase === 'judging' && this.bus.pending === 0
      ? undefined
      : "the results and the monitor's verdicts";
  }
}
