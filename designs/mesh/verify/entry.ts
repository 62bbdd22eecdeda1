import type { BundledDesign } from '../../kit/entry.js';
import { mesh } from '../index.js';
import { meshBench, setupFor, type MeshParameters } from './bench.js';
import { meshExperiment } from './experiment.js';
import { runLoad } from './load.js';
import { checkModelled } from './setup.js';

export const design: BundledDesign<MeshParameters> = {
  name: 'mesh',
  summary: 'A manycore mesh that gives its tiles one address space through remote loads, stores and swaps',
  bench: meshBench,
  traffic({ parameters, cycles, seed, simulate }) {
    const setup = checkModelled(setupFor(parameters));
    const { columns, rows } = setup;
    // Half of what the bisection carries, or less.
    const rate = Math.min(0.25, 1 / Math.max(columns, rows));
    const ops = ['load', 'load', 'store', 'store', 'swapAcquire'] as const;
    const { requests, meanLatency } = runLoad(simulate(mesh(setup)), setup, { rate, seed, cycles, ops });
    return [
      `The ${columns}x${rows} mesh answered ${requests} loads, stores and swaps as its model does, after ${meanLatency.toFixed(2)} cycles on average.`,
    ];
  },
  experiment: meshExperiment,
};
