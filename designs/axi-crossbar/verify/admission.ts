// Checks that the crossbar admits all that it may, which no check of correctness can see. The subordinates hold back
// every response until nothing moves. By then, exactly the unicasts that the ID rules allow must have reached them.
import { AxiManager, AxiMemory } from '../../../lib/testing/index.js';
import { CheckFailure, type Simulation } from '../../../sim/index.js';
import type { AxiCrossbarPorts } from '../index.js';
import { portFor, type Issue } from './model.js';
import type { Network } from './network.js';
import { CrossbarScoreboard } from './scoreboard.js';

/** Longer than any delay of a manager, with the longest pipeline after it. */
const QUIET_CYCLES = 48;

/** The subordinate of each unicast that gets through while nothing is answered. */
function admitted(
  { entries, idClassBits, maxInFlight }: Network,
  unicasts: readonly Issue[],
): (number | undefined)[] {
  const blocked = new Set<string>();
  const inFlight = new Map<string, (number | undefined)[]>();
  for (const { manager, transaction } of unicasts) {
    const channel = `${manager} ${transaction.beats ? 'aw' : 'ar'}`;
    const key = `${channel} ${transaction.request.id % 2 ** idClassBits}`;
    const [port, earlier] = [portFor(entries[manager], transaction.request.addr), inFlight.get(key) ?? []];
    if (earlier.length === maxInFlight || earlier.some((other) => other !== port)) blocked.add(channel);
    if (!blocked.has(channel)) inFlight.set(key, [...earlier, port]);
  }
  return [...inFlight.values()].flat();
}

/** Issues those of `unicasts` that have a subordinate, on a single crossbar. */
export function holdResponses(
  sim: Simulation<AxiCrossbarPorts>,
  network: Network,
  unicasts: readonly Issue[],
): CrossbarScoreboard {
  let [holding, seen, movedAt] = [true, 0, sim.cycle];
  const stalls = { b: () => holding, r: () => holding };
  const scoreboard = new CrossbarScoreboard(sim, network, {
    manager: (port) => new AxiManager(sim, port),
    memory: (port, options) => new AxiMemory(sim, port, { stalls, capacity: Infinity, ...options }),
  });
  const mapped = unicasts.filter(
    ({ manager, transaction }) => portFor(network.entries[manager], transaction.request.addr) !== undefined,
  );
  for (const issue of mapped) scoreboard.issue([issue]);

  function release(): void {
    const ports = admitted(network, mapped);
    scoreboard.memories.forEach(({ pending }, j) => {
      const { length } = ports.filter((port) => port === j);
      if (pending === length) return;
      throw new CheckFailure('exactly what the ID rules allow is admitted', {
        detail: `down_${j} has ${pending} requests, but should have ${length}`,
        signals: [`down_${j}.aw.valid`, `down_${j}.ar.valid`],
      });
    });
    holding = false;
  }

  const holder = sim.attach({
    // Holding back is the environment's delay, which the watchdog must not count.
    progress: 0,
    sample(): void {
      if (!holding) return;
      holder.progress++;
      const handshakes = scoreboard.managers.reduce((sum, manager) => sum + manager.progress, 0);
      if (handshakes > seen) [seen, movedAt] = [handshakes, sim.cycle];
      if (sim.cycle - movedAt > QUIET_CYCLES) release();
    },
  });
  return scoreboard;
}
