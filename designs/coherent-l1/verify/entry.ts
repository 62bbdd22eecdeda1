import { Random } from '../../../sim/index.js';
import type { BundledDesign } from '../../kit/entry.js';
import { coherentL1 } from '../index.js';
import { coherentL1Bench, type CoherentL1Parameters } from './bench.js';
import { Chip } from './chip.js';
import type { Step } from './core.js';
import { coherentL1Experiment } from './experiment.js';
import { harness } from './harness.js';
import { BURST_KINDS, Workload } from './programs.js';

export const design: BundledDesign<CoherentL1Parameters> = {
  name: 'coherent-l1',
  summary: 'L1 data caches with LR/SC, which a directory keeps coherent across 2 to 4 cores',
  bench: coherentL1Bench,
  module: coherentL1,
  traffic({ parameters, cycles, seed, simulate, onProgress }) {
    const random = new Random(seed);
    const chip = new Chip(simulate(harness(parameters)), parameters);
    const workload = new Workload(parameters.sets, parameters.hold, seed, chip.models.memory);
    function* programOf(id: number): Generator<Step> {
      while (chip.cycle < cycles) {
        const burst = {
          kind: random.pick(BURST_KINDS),
          block: random.scale(18) - 1,
          count: 2,
          seed: random.uint32(),
        };
        onProgress(chip.cycle / cycles);
        yield* workload.steps(chip.cores[id], id, burst);
      }
    }
    chip.run(...chip.cores.map((_, id) => programOf(id)));
    workload.counter.check();
    const misses = chip.cores.reduce((sum, core) => sum + core.misses, 0);
    return [
      `${parameters.cores} cores made ${chip.progress} sequentially consistent accesses, with ${misses} misses and ${workload.counter.increments} LR/SC increments.`,
    ];
  },
  experiment: coherentL1Experiment,
};
