// Steady random traffic, for `tickwire sim` and the experiment.
import { Random, type Simulation } from '../../../sim/index.js';
import type { MeshOp, MeshPorts } from '../index.js';
import { Cores, type Step } from './cores.js';
import { CreditReferee, ModelReferee } from './referees.js';
import { commandTo, type Place, type Setup } from './setup.js';

export interface Load {
  /** The chance that a tile makes a request in a cycle. Requests queue at the tile until they are accepted. */
  readonly rate: number;
  readonly cycles: number;
  readonly seed: number;
  readonly ops: readonly MeshOp[];
  /** Which places a tile may address. Defaults to all, itself included. */
  readonly reaches?: (from: Place, to: Place) => boolean;
}

export interface LoadResult {
  readonly requests: number;
  /** Replies in each cycle over the whole mesh, in the last three quarters of the load. */
  readonly throughput: number;
  /** From making a request to its reply, the wait at the tile included. */
  readonly meanLatency: number;
}

/** Runs until the load ends and every reply has come, and checks every output on the way. What is still queued at the end is not sent. */
export function runLoad(sim: Simulation<MeshPorts>, setup: Setup, load: Load): LoadResult {
  const { rate, cycles, ops, reaches = () => true } = load;
  const random = new Random(load.seed);
  const cores = new Cores(sim, setup);
  cores.referees.push(new CreditReferee(setup, cores.all), new ModelReferee(sim, setup, cores.all));
  const warm = Math.floor(cycles / 4);
  let [requests, measured, totalLatency] = [0, 0, 0];

  function* programOf(targets: readonly Place[]): Generator<Step> {
    for (let made = 0; made < cycles && cores.cycle < cycles; made++) {
      if (!random.chance(rate)) continue;
      while (cores.cycle < made) yield 'idle';
      // The latencies add up to the sum of the reply times less the sum of these, whichever reply is whose.
      totalLatency -= made;
      yield commandTo(
        random.pick(targets),
        random.pick(ops),
        random.below(16),
        random.below(2 ** setup.dataBits),
        2 ** (setup.dataBits / 8) - 1,
        requests++ % 2 ** setup.tagBits,
      );
    }
  }
  const onReply = (): void => {
    totalLatency += cores.cycle;
    if (cores.cycle >= warm && cores.cycle < cycles) measured++;
  };

  const places = cores.all.map(({ place }) => place);
  for (const core of cores.all.filter(({ place }) => place.y < setup.rows))
    core.start({ program: programOf(places.filter((to) => reaches(core.place, to))), onReply });
  cores.finish();
  sim.detach(cores);
  return {
    requests,
    throughput: measured / Math.max(1, cycles - warm),
    meanLatency: totalLatency / Math.max(1, requests),
  };
}
