import { AxiMemory } from '../../../lib/testing/index.js';
import { CheckFailure, Random, randomStalls, type Stalls } from '../../../sim/index.js';
import { comparisonLines } from '../../hyve/verify/comparison.js';
import type { BundledDesign, DesignTrafficOptions } from '../../kit/entry.js';
import { cacheBench } from './bench.js';
import { cacheExperiment } from './experiment.js';
import { surround } from './harness.js';
import { moduleOf, type CacheParameters } from './parameters.js';
import { randomSteps } from './programs.js';
import { cacheOnTrace } from './trace.js';

const LONGEST_SILENCE = 20_000;

function randomTraffic({
  parameters,
  cycles,
  seed,
  simulate,
  onProgress,
  preview,
}: DesignTrafficOptions<CacheParameters>): string[] {
  const sim = simulate(moduleOf(parameters));
  const random = new Random(seed);
  const stalls = (): Stalls => randomStalls(random, 0.1);
  const end = cycles + (parameters.initSweep ? parameters.sets : 0);
  let [fills, writeBacks] = [0, 0];
  const harness = surround(sim, parameters, {
    steps: () => randomSteps(random, () => sim.cycle < end),
    stalls,
    tagBit: seed,
    dma: { latency: 4, serial: false },
    axiMemory: (port, options) =>
      new AxiMemory(sim, port, { ...options, latency: () => 1 + random.below(8), effect: 'response' }),
    failingResponse: 0,
    onEffect(_, { transfers }) {
      for (const { bytes } of transfers)
        [fills, writeBacks] = bytes ? [fills, writeBacks + 1] : [fills + 1, writeBacks];
    },
  });
  const responses = (): number => harness.clients.reduce((sum, { progress }) => sum + progress, 0);
  if (parameters.initSweep) {
    sim.tick(parameters.sets - 1);
    preview();
  }
  let [answered, answeredAt] = [0, parameters.sets];
  while (!harness.isFinished()) {
    if (responses() > answered) [answered, answeredAt] = [responses(), sim.cycle];
    if (sim.cycle - answeredAt > LONGEST_SILENCE + parameters.policyMaxLatency)
      throw new CheckFailure('every request is answered', { cycle: sim.cycle, stuckSince: answeredAt });
    sim.tick(Math.max(16, Math.min(10_000, end - sim.cycle)));
    onProgress(sim.cycle / end);
  }
  harness.checkMemory();
  return [
    `All ${responses()} responses, ${fills} fills and ${writeBacks} write-backs equal the model's, and so does flushed memory.`,
  ];
}

export const design: BundledDesign<CacheParameters> = {
  name: 'cache',
  summary: 'A pipelined write-back L2 with line locking, a pluggable policy and an AXI4 adapter',
  bench: cacheBench,
  takesTrace: true,
  traffic: async (task) =>
    task.trace === undefined
      ? randomTraffic(task)
      : comparisonLines(await cacheOnTrace(task.trace, task, task.simulate)),
  experiment: cacheExperiment,
};
