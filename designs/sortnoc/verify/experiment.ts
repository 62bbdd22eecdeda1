// The paper's figures for the bare network.
import { memoize } from '../../../hdl/index.js';
import { simulate } from '../../../sim/index.js';
import type { DesignTaskOptions } from '../../kit/entry.js';
import { exact, notReproducible, trend, type Experiment, type ExperimentPlot } from '../../kit/experiment.js';
import { sortNoc } from '../index.js';
import { geometryOf } from './bench.js';
import { runLoad, type LoadResult } from './load.js';
import type { Geometry } from './model.js';

export const PAPER =
  '"A Distributed Hardware Monitoring System for Runtime Verification on Multi-Tile MPSoCs", Mettler, Mueller-Gritschneder and Schlichtmann, 2020';

/** The paper sends 10,000 in each run. Far from saturation a fifth of that gives the same means. */
const ELEMENTS = { loaded: 10_000, light: 2000 };
const RATES = [0.1, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98];
const SIZES = [2, 4, 6, 8];

/** The baseline is a plain mesh with a sorter that holds each element this long, so it can be no faster. */
const baselineFloor = (size: number): number => Math.max(2, 1.5 * (2 * size - 2));

export function sortNocExperiment({ seed, onProgress }: DesignTaskOptions<unknown>): Experiment {
  let done = 0;
  const square = (size: number): Geometry => geometryOf({ columns: size, rows: size, root: undefined });
  const networkOf = memoize((size: number) => simulate(sortNoc(square(size)), { checks: false }));
  const run = (size: number, rate: number): LoadResult => {
    const elements = rate > 0.1 ? ELEMENTS.loaded : ELEMENTS.light;
    onProgress(done++ / (RATES.length + SIZES.length + 2));
    networkOf(size).reset();
    return runLoad(networkOf(size), square(size), { rate, seed, elements, skipIdle: true });
  };
  const saturated = run(4, 16);
  const byRate = RATES.map((rate) => run(6, rate));
  const bySize = SIZES.map((size) => run(size, 0.1).meanLatency);
  const light = run(4, 0.001);
  const at = (rate: number): number => byRate[RATES.indexOf(rate)].meanLatency;
  const ofSize = (size: number): number => bySize[SIZES.indexOf(size)];
  const shares = ({ histogram }: LoadResult): ExperimentPlot['series'][0]['points'] => {
    const total = [...histogram.values()].reduce((sum, count) => sum + count, 0);
    return [...histogram]
      .sort((a, b) => a[0] - b[0])
      .map(([latency, count]) => [latency, (100 * count) / total]);
  };
  const compared = [4, 6, 8]
    .map((size) => `${ofSize(size).toFixed(1)} against ${baselineFloor(size)}`)
    .join(', ');

  return {
    source: PAPER,
    findings: [
      exact('Events in each cycle with all tiles saturated', 1, saturated.throughput),
      trend(
        '6x6 latency against load',
        'flat, then steep near 1',
        `${[0.1, 0.5, 0.9, 0.98].map((rate) => at(rate).toFixed(1)).join(', ')} at 0.1, 0.5, 0.9, 0.98`,
        at(0.5) < 1.05 * at(0.1) && at(0.98) > 1.5 * at(0.1),
      ),
      trend(
        'Latency against size',
        'grows with the diameter',
        `${ofSize(2).toFixed(1)} at 2x2 to ${ofSize(8).toFixed(1)} at 8x8`,
        bySize.every((latency, i) => i === 0 || latency > bySize[i - 1]),
      ),
      trend(
        "Against the baseline's floor at 4x4, 6x6, 8x8",
        'level at 4x4, ahead from 6x6',
        compared,
        ofSize(6) < baselineFloor(6),
      ),
      notReproducible('Area against the baseline', '73-94% fewer LUTs', 'needs an FPGA flow'),
    ],
    plots: [
      {
        name: 'latency-by-load',
        title: 'SortNoC 6x6: latency against load',
        xLabel: 'events per cycle',
        yLabel: 'mean latency (cycles)',
        series: [{ label: 'SortNoC', points: RATES.map((rate) => [rate, at(rate)]) }],
      },
      {
        name: 'latency-by-size',
        title: 'Latency against size, at 0.1 events per cycle',
        xLabel: 'tiles along a side',
        yLabel: 'mean latency (cycles)',
        series: [
          { label: 'SortNoC', points: SIZES.map((size) => [size, ofSize(size)]) },
          { label: 'baseline, at best', points: SIZES.map((size) => [size, baselineFloor(size)]) },
        ],
      },
      {
        name: 'latency-histogram',
        title: 'Distribution of latency',
        xLabel: 'latency (cycles)',
        yLabel: 'share of deliveries (%)',
        series: [
          { label: '4x4 at 0.001', points: shares(light) },
          { label: '6x6 at 0.1', points: shares(byRate[RATES.indexOf(0.1)]) },
        ],
      },
    ],
    notes: [
      `Runs above 0.1 events per cycle send ${ELEMENTS.loaded} events, as the paper's do, and the others ${ELEMENTS.light}.`,
      "The baseline is not built: its figure is the paper's formula for how long its sorter holds an element. With the delay lines as the paper gives them, SortNoC passes that floor only beyond 6x6.",
    ],
  };
}
