import type { BundledDesign } from '../../kit/entry.js';
import { sortNoc } from '../index.js';
import { geometryOf, optionsOf, sortNocBench, type SortNocParameters } from './bench.js';
import { sortNocExperiment } from './experiment.js';
import { runLoad } from './load.js';

export const design: BundledDesign<SortNocParameters> = {
  name: 'sortnoc',
  summary: 'A tree network that sorts timestamped events from every tile into one stream',
  bench: sortNocBench,
  traffic({ parameters, cycles, seed, simulate }) {
    const { delivered, meanLatency } = runLoad(
      simulate(sortNoc(optionsOf(parameters))),
      geometryOf(parameters),
      { rate: 0.7, seed, cycles },
    );
    return [
      `All ${parameters.columns * parameters.rows} tiles saw one sorted stream of ${delivered} events, after ${meanLatency.toFixed(2)} cycles on average.`,
    ];
  },
  experiment: sortNocExperiment,
};
