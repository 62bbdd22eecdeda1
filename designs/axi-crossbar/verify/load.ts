// Long checked runs of random traffic, for `tickwire sim` and the experiment.
import fc from 'fast-check';
import { range } from '../../../hdl/index.js';
import { axiChannels } from '../../../lib/index.js';
import { AxiManager, AxiMemory, axiReadyPolicies, type AxiStalls } from '../../../lib/testing/index.js';
import { CheckFailure, Random, randomStalls, type Simulation } from '../../../sim/index.js';
import type { AxiCrossbarPorts } from '../index.js';
import { Feeder } from './feeder.js';
import { identityOf, membersOf, type Issue } from './model.js';
import { type Network } from './network.js';
import { Composer, operation, type Operation } from './operations.js';
import { checkAtRest } from './rest.js';
import { CrossbarScoreboard } from './scoreboard.js';

/** Makes the transactions of a run from an endless supply of random operations. */
export type Program = (draw: () => Operation, composer: Composer) => Iterator<readonly Issue[], unknown>;

export interface Tally {
  /** Transactions, counting each member of a reduction. */
  reads: number;
  writes: number;
  reductions: number;
  multicasts: number;
  errors: number;
}

const QUIET_CYCLES = 256;

function supplyOf(seed: number): () => Operation {
  let [batch, batches]: [Operation[], number] = [[], 0];
  return () => {
    if (batch.length === 0)
      batch = fc.sample(operation, { numRuns: 64, seed: seed * 65_537 + batches++, unbiased: true });
    return batch.pop() as Operation;
  };
}

/** Runs a program to its end against stalling, reordering subordinates, and checks everything on the way. */
export function runProgram(
  sim: Simulation<AxiCrossbarPorts>,
  network: Network,
  program: Program,
  seed: number,
): Tally {
  const random = new Random(seed);
  const stalls = (): AxiStalls =>
    Object.fromEntries(axiChannels.map((name) => [name, randomStalls(random, 0.1)]));
  const scoreboard = new CrossbarScoreboard(sim, network, {
    manager: (port) => new AxiManager(sim, port, { stalls: stalls() }),
    memory: (port, options) =>
      new AxiMemory(sim, port, {
        ...options,
        stalls: stalls(),
        ready: random.pick(axiReadyPolicies),
        latency: () => random.scale(8),
        interleave: true,
      }),
  });
  const tally = { reads: 0, writes: 0, reductions: 0, multicasts: 0, errors: 0 };
  const composer = new Composer(network, sim.io.up);
  const feeder = new Feeder(scoreboard, composer, program(supplyOf(seed), composer), {
    window: 8,
    onIssue(issues, fate) {
      const [{ request, beats }] = issues.map(({ transaction }) => transaction);
      tally[beats ? 'writes' : 'reads'] += issues.length;
      if (fate.kind === 'error') tally.errors += issues.length;
      else if (fate.kind === 'fan-out') tally.multicasts++;
      else if (request.user & 2n) tally.reductions += issues.length;
    },
  });
  sim.attach(feeder);

  const agents = [...scoreboard.managers, ...scoreboard.memories];
  let [progress, movedAt] = [0, sim.cycle];
  while ([feeder, ...agents].some((agent) => agent.waitingFor() !== undefined)) {
    sim.tick(16);
    const now = agents.reduce((sum, agent) => sum + agent.progress, 0);
    if (now > progress) [progress, movedAt] = [now, sim.cycle];
    if (sim.cycle - movedAt > QUIET_CYCLES)
      throw new CheckFailure('watchdog', {
        cycle: sim.cycle,
        detail: `nothing has moved since cycle ${movedAt}`,
      });
  }
  scoreboard.finish();
  checkAtRest(sim, network);
  return tally;
}

/** Every kind of operation, for as long as `goesOn` says. */
export const mixedTraffic = (goesOn: () => boolean): Program =>
  function* (draw, composer) {
    while (goesOn()) yield composer.compose(draw());
  };

/** In each round, every manager makes two reads and a write, and takes part in one reduction. */
export const regression = (network: Network, rounds: number): Program =>
  function* (draw, composer) {
    const managers = range(network.entries.length);
    const identity = (manager: number): bigint =>
      identityOf(network.entries[manager % managers.length]) ?? 0n;
    const legal = (manager: number, op: number, write: boolean): Operation => {
      const drawn = draw();
      return {
        ...drawn,
        manager,
        op,
        place: drawn.place % 2,
        flaw: 0,
        plan: { ...drawn.plan, write, len: drawn.plan.len % 4 },
      };
    };
    for (let round = 0; round < rounds; round++) {
      for (const write of [false, true, false])
        for (const manager of managers) yield composer.compose(legal(manager, 0, write));
      const mask = identity(1 + (round % (managers.length - 1))) ^ identity(0);
      for (const manager of managers) {
        const leads = membersOf(network, manager, mask)[0] === manager;
        if (leads) yield composer.compose(legal(manager, 2 + ((round + manager) % 2), true), mask);
      }
    }
  };
