// Measures latencies on an idle crossbar, whose subordinates are always ready and answer in one cycle.
import { AxiManager, AxiMemory, axiRequest, type AxiTransaction } from '../../../lib/testing/index.js';
import { CheckFailure, type Simulation } from '../../../sim/index.js';
import type { AxiCrossbarPorts } from '../index.js';
import type { Issue } from './model.js';

const MOST_CYCLES = 10_000;

/** A burst of one-byte beats at the start of a subordinate's region in the default map. */
export function burstTo(
  subordinate: number,
  beats: number,
  write: boolean,
  { id = 0, user = 0n } = {},
): AxiTransaction {
  const addr = BigInt(0x1000_0000 + subordinate * 0x4_0000);
  return {
    request: axiRequest({ addr, size: 0, len: beats - 1, id, user }),
    beats: write ? Array.from({ length: beats }, () => ({ data: 0n, strb: 0n })) : undefined,
  };
}

export class Stopwatch {
  private readonly managers: readonly AxiManager[];

  constructor(private readonly sim: Simulation<AxiCrossbarPorts>) {
    this.managers = sim.io.up.map((port) => new AxiManager(sim, port));
    for (const port of sim.io.down) new AxiMemory(sim, port);
    sim.tick();
  }

  /** Offers transactions from cycle 0 on, and gives the cycle in which the last response or last beat comes. */
  time(issues: readonly Issue[]): number {
    const { sim, managers } = this;
    const start = sim.cycle;
    let end = start;
    for (const { manager, transaction } of issues)
      managers[manager].push(transaction, () => (end = sim.cycle));
    while (managers.some(({ pending }) => pending > 0)) {
      if (sim.cycle > start + MOST_CYCLES) throw new CheckFailure('watchdog', { cycle: sim.cycle });
      sim.tick();
    }
    sim.tick(8);
    return end - start;
  }
}
