// Timing, and the rows of the report.
import type { Simulation } from 'tickwire/sim';

export interface Row {
  readonly name: string;
  readonly unit: string;
  readonly ours: number;
  /** Verilator's figure, unless `peerName` says otherwise. */
  readonly peer?: number;
  readonly peerName?: string;
  /** Above 1 is in our favour. */
  readonly ratio?: number;
  /** The lowest and highest ratio of any round. */
  readonly spread?: readonly [number, number];
  readonly target?: string;
}

export interface Benchmark {
  readonly name: string;
  /** Takes minutes, so it runs only when it is named. */
  readonly long?: boolean;
  run(): Row[] | Promise<Row[]>;
}

export const ROUNDS = 5;
/** Long enough for a busy design to have been compiled for the second time. */
const STEADY_ROUNDS = 10;
export const FOLDER = 'out/bench';

export const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1];

/** Processor time, which other work on the machine disturbs less than it does the clock. */
export function cpuSeconds(work: () => void): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/**
 * Runs until the speed has stopped rising and V8's optimising compiler, which works on another thread, has gone
 * quiet. Gives cycles per second.
 */
export function warmUp(sim: Pick<Simulation, 'tick' | 'cycle'>): number {
  let rate = 0;
  for (let steady = 0, round = 0; steady < STEADY_ROUNDS && round < 100; round++) {
    const [first, started] = [sim.cycle, performance.now()];
    const seconds = cpuSeconds(() => {
      while (performance.now() - started < 200) sim.tick(2000);
    });
    const now = (sim.cycle - first) / seconds;
    const isAlone = seconds < (1.1 * (performance.now() - started)) / 1000;
    steady = now < 1.1 * rate && isAlone ? steady + 1 : 0;
    rate = Math.max(rate, now);
  }
  return rate;
}

/** Takes turns between two things that each give a rate. */
export async function compare(
  name: string,
  unit: string,
  ours: () => number | Promise<number>,
  peer: () => number | Promise<number>,
  rounds = ROUNDS,
): Promise<Row> {
  const pairs: [number, number][] = [];
  for (let round = 0; round < rounds; round++) pairs.push([await ours(), await peer()]);
  const ratios = pairs.map(([a, b]) => a / b);
  return {
    name,
    unit,
    ours: median(pairs.map(([a]) => a)),
    peer: median(pairs.map(([, b]) => b)),
    ratio: median(ratios),
    spread: [Math.min(...ratios), Math.max(...ratios)],
  };
}
