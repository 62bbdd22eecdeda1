// Barriers on a tree of crossbars, with traffic generators in place of the thesis's cores.
import { AxiManager, AxiMemory, axiRequest, SparseMemory } from '../../../lib/testing/index.js';
import type { AxiTransaction } from '../../../lib/testing/index.js';
import { CheckFailure, simulate, type Simulation } from '../../../sim/index.js';
import { axiCrossbarTree, axiCrossbarUser, type AxiCrossbarPorts } from '../index.js';

const SIZE = 3;
const ROOT_MEMORY = 0x8000_0000n;
/** As in the thesis, the software's variables are in the first cluster's memory. */
const [COUNTER, ITERATION] = [0x1000_0000n, 0x1000_0008n];
/** A write this far above a word adds to that word, which stands in for an atomic. */
const ADD_WINDOW = 0x1000n;
const MOST_CYCLES = 100_000;

/** What one core does at a barrier. Each transaction ends before the next starts, and a read gives its word. */
type Routine = Generator<AxiTransaction, void, bigint>;

const read = (addr: bigint): AxiTransaction => ({ request: axiRequest({ addr, size: SIZE }) });
const write = (addr: bigint, data: bigint, user = 0n): AxiTransaction => ({
  request: axiRequest({ addr, size: SIZE, user }),
  beats: [{ data, strb: 0xffn }],
});

function* hardwareBarrier(members: readonly number[]): Routine {
  const varying = members.reduce((bits, core) => bits | core);
  yield write(ROOT_MEMORY, 0n, axiCrossbarUser('and', varying * 0x4_0000));
}

/**
 * The thesis's Algorithm 2. There a core reads the iteration after it has counted itself in, so it can miss the
 * change and wait for ever. Here each core knows the iteration beforehand.
 */
function* softwareBarrier(members: number, core: number, iteration: bigint): Routine {
  yield write(COUNTER + ADD_WINDOW, 1n);
  if (core > 0) {
    while ((yield read(ITERATION)) === iteration);
    return;
  }
  while ((yield read(COUNTER)) !== BigInt(members));
  yield write(COUNTER, 0n);
  yield write(ITERATION + ADD_WINDOW, 1n);
}

/** 8 leaves of 4 cores under one root. */
export class BarrierRig {
  private readonly sim: Simulation<AxiCrossbarPorts>;
  private readonly cores: readonly AxiManager[];
  private readonly shared = new SparseMemory();

  constructor() {
    const sim = (this.sim = simulate(axiCrossbarTree({ idBits: 0, checked: false }), { checks: false }));
    const { up, down } = sim.io;
    const { shared } = this;
    this.cores = up.slice(0, -1).map((port) => new AxiManager(sim, port));
    new AxiMemory(sim, down[down.length - 1]);
    new AxiMemory(sim, down[0], {
      contents: shared,
      onWrite({ addr }, [{ data }]) {
        if (addr & ADD_WINDOW)
          shared.writeWord(addr - ADD_WINDOW, 8, shared.readWord(addr - ADD_WINDOW, 8) + data, 0xffn);
      },
    });
    sim.tick();
  }

  /** Cycles from the first arrival to the last exit, for members from core 0 up that arrive after these delays. */
  time(kind: 'hardware' | 'software', members: readonly number[], delays = members.map(() => 0)): number {
    const { sim, cores } = this;
    const iteration = this.shared.readWord(ITERATION, 8);
    const first = Math.min(...delays);
    const start = sim.cycle;
    let [waiting, end] = [members.length, start];

    const step = (core: number, routine: Routine, word: bigint): void => {
      const { done, value } = routine.next(word);
      if (done) [waiting, end] = [waiting - 1, sim.cycle];
      else cores[core].push(value, ({ beats }) => step(core, routine, beats.at(0)?.data ?? 0n));
    };
    const arrivals = members
      .map((core, i) => ({ core, at: start + delays[i] - first }))
      .sort((a, b) => a.at - b.at);
    for (const { core, at } of arrivals) {
      sim.tick(at - sim.cycle);
      step(
        core,
        kind === 'hardware' ? hardwareBarrier(members) : softwareBarrier(members.length, core, iteration),
        0n,
      );
    }
    while (waiting > 0) {
      if (sim.cycle > start + MOST_CYCLES) throw new CheckFailure('a barrier ends', { cycle: sim.cycle });
      sim.tick();
    }
    sim.tick(8);
    return end - start;
  }
}
