import type { BundledDesign } from '../../kit/entry.js';
import { axiCrossbarBench } from './bench.js';
import { axiCrossbarExperiment } from './experiment.js';
import { mixedTraffic, runProgram } from './load.js';
import { moduleOf, networkOf, type CrossbarParameters } from './parameters.js';

export const design: BundledDesign<CrossbarParameters> = {
  name: 'axi-crossbar',
  summary:
    'An AXI4 crossbar in which a write can fan out to many subordinates, or merge with others as a barrier',
  bench: axiCrossbarBench,
  traffic({ parameters, cycles, seed, simulate, onProgress }) {
    const sim = simulate(moduleOf(parameters));
    const goesOn = (): boolean => {
      onProgress(Math.min(1, sim.cycle / cycles));
      return sim.cycle < cycles;
    };
    const { reads, writes, multicasts, reductions, errors } = runProgram(
      sim,
      networkOf(parameters),
      mixedTraffic(goesOn),
      seed,
    );
    return [
      `${reads} reads and ${writes} writes matched the model. ${multicasts} were multicasts, ${reductions} took part in reductions, and ${errors} were rightly refused.`,
    ];
  },
  experiment: axiCrossbarExperiment,
};
