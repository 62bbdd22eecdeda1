import { Random, randomStalls } from '../../../sim/index.js';
import type { BundledDesign } from '../../kit/entry.js';
import { attachDriver, hyveBench } from './bench.js';
import { comparisonLines } from './comparison.js';
import { hyveExperiment } from './experiment.js';
import { moduleOf, type HyveParameters } from './parameters.js';
import { hyveOnTrace } from './runners.js';
import { randomSteps } from './stimulus.js';

export const design: BundledDesign<HyveParameters> = {
  name: 'hyve',
  summary: 'Replacement policies that elect the victim, for caches and sparse directories',
  bench: hyveBench,
  takesTrace: true,
  async traffic(task) {
    const { parameters, cycles, seed, trace, simulate, onProgress } = task;
    if (trace !== undefined) return comparisonLines(await hyveOnTrace(trace, task, simulate));
    const sim = simulate(moduleOf(parameters));
    const random = new Random(seed);
    const driver = attachDriver(sim, parameters, {
      steps: randomSteps(random),
      stalls: () => randomStalls(random, 0.1),
      cover: () => () => {},
    });
    while (sim.cycle < cycles) {
      sim.tick(Math.min(10_000, cycles - sim.cycle));
      onProgress(sim.cycle / cycles);
    }
    return [`All ${driver.progress} responses, with ${driver.evictions} elections, equal the model's.`];
  },
  experiment: hyveExperiment,
};
