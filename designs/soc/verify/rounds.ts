// Plays the software: loads the monitor, hands out jobs, and holds results and interrupt to plain arithmetic.
import { ApbManager, Scoreboard, StreamSink, StreamSource } from '../../../lib/testing/index.js';
import { CheckFailure, type Simulation, type Stalls } from '../../../sim/index.js';
import type { MonitorProgram } from '../../runtime-monitor/index.js';
import type { SocPorts } from '../index.js';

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
export const MONITOR_LATENCY = 24;

export class Rounds {
  /** The cycles that each of worker 0's jobs took. */
  readonly durations: number[] = [];
  private readonly boards: Scoreboard<object>[];
  private startedAt?: number;

  constructor(
    private readonly sim: Simulation<SocPorts>,
    private readonly software: Software,
  ) {
    const { program, rounds, stalls } = software;
    const { workers } = sim.io;
    const firstOf = ({ first, stride }: Round, worker: number): number =>
      (first + (worker % workers.length) * stride) % 2 ** 16;
    const sumOf = (round: Round, worker: number): number =>
      (round.last + 1) * (firstOf(round, worker) + round.last / 2);

    const sources = workers.map(
      ({ job }, i) => new StreamSource(sim, job, { stalls: stalls?.(`jobs ${i}`) }),
    );
    this.boards = workers.map(({ result }, i) => {
      const board = new Scoreboard<object>(sim, { name: 'sums' });
      for (const round of rounds)
        board.expect({
          neighbour: sumOf(round, i + 1),
          total: workers.reduce((sum, _, k) => sum + sumOf(round, k), 0),
        });
      new StreamSink(sim, result, { stalls: stalls?.(`results ${i}`), onTransfer: board.observe });
      return board;
    });

    let loaded = 0;
    const onTransfer = (): void => {
      if (++loaded < program.writes.length) return;
      sources.forEach((source, i) =>
        rounds.forEach((round) => source.push({ first: firstOf(round, i), last: round.last })),
      );
    };
    new ApbManager(sim, sim.io.apb, { requests: program.writes, onTransfer });
    sim.attach({ name: 'stopwatch', sample: () => this.watch() });
  }

  get finished(): boolean {
    return this.boards.every(({ pending }) => pending === 0);
  }

  get late(): number {
    return this.durations.filter((cycles) => cycles > this.software.deadline).length;
  }

  private watch(): void {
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

  /** Call it `MONITOR_LATENCY` cycles after the last result. */
  checkInterrupt(): void {
    if (this.late === 0 || this.sim.io.irq.value === 1) return;
    throw new CheckFailure('a missed deadline is reported', {
      detail: `jobs took ${this.durations.join(', ')} cycles`,
      signals: ['irq'],
    });
  }
}
