import type { BundledDesign } from '../../kit/entry.js';
import { monitorBench, type MonitorParameters } from './bench.js';
import { monitorExperiment } from './experiment.js';
import { runTraffic } from './traffic.js';

export const design: BundledDesign<MonitorParameters> = {
  name: 'runtime-monitor',
  summary: 'Probes, automata and timers that check order and deadlines across tiles, over SortNoC',
  bench: monitorBench,
  traffic: runTraffic,
  experiment: monitorExperiment,
};
