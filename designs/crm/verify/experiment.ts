// The thesis's figures for the manager.
import { stateBits } from '../../../hdl/index.js';
import { simulate } from '../../../sim/index.js';
import type { DesignTaskOptions } from '../../kit/entry.js';
import {
  exact,
  notReproducible,
  trend,
  type Experiment,
  type ExperimentFinding,
} from '../../kit/experiment.js';
import { crmManager, crmThesisOptions, crmDirectory, crmSystem } from '../index.js';
import { LATENCY_BOUNDS, measureLatencies, type Latencies } from './latencies.js';
import { falseSharing, PIPELINE, pipelinePushes, sweepCycles } from './scenarios.js';
import { Testbench } from './testbench.js';

/** The thesis's lines, and enough memory for its longest sweep. Nothing here depends on more tiles or cores. */
const OPTIONS = {
  tiles: 3,
  cores: 1,
  lineBytes: 32,
  memoryBytes: 2 ** 21,
  l1Sets: 4,
  l2Sets: 4,
  directorySets: 4,
};
const SWEEPS = [1, 64, 1024, 4096, 49_152];
const CYCLES_PER_MS = 50_000;

/** The bits in the memory of a directory with 32 Ki entries. */
function directoryBits(tiles: number, tagBits: number): number {
  const directory = crmDirectory({ sets: 32_768, ways: 1, tagBits, flagBits: 2, sharerBits: tiles - 1 });
  return stateBits(directory).memories;
}

function savings(): { findings: ExperimentFinding[]; rows: (string | number)[][] } {
  const cases = [
    [16, 4, 12],
    [64, 8, 12],
    [16, 8, 12],
    [16, 8, 4],
  ].map(([tiles, regionTiles, tagBits]) => {
    const [full, regional] = [directoryBits(tiles, tagBits), directoryBits(regionTiles, tagBits)];
    return { row: [tiles, regionTiles, tagBits + 2, full, regional], saved: 100 * (1 - regional / full) };
  });
  const percent = (i: number, digits = 1): string => `${cases[i].saved.toFixed(digits)}%`;
  return {
    findings: [
      exact('Directory saved, 16 tiles and regions of 4', '41.4%', percent(0)),
      exact('Directory saved, 64 tiles and regions of 8', '73%', percent(1, 0)),
      trend(
        'Block RAM saved, 16 tiles and regions of 8',
        '38%',
        `${percent(2)}, or ${percent(3)} with 4-bit tags`,
        percent(3, 0) === '38%',
      ),
    ],
    rows: [
      ['tiles', 'in a region', 'tag and flag bits', 'bits for all tiles', 'bits for a region', 'saved'],
      ...cases.map(({ row }, i) => [...row, percent(i)]),
    ],
  };
}

export async function crmExperiment({ onProgress }: DesignTaskOptions<unknown>): Promise<Experiment> {
  const system = crmSystem(OPTIONS);
  const fresh = (): Testbench => new Testbench(simulate(system), OPTIONS);
  const directory = savings();
  const { registers, memories } = stateBits(crmManager(crmThesisOptions));
  const latencies = await measureLatencies(fresh());
  const steps = Object.keys(LATENCY_BOUNDS) as (keyof Latencies)[];
  const withinBounds = steps.flatMap((step) =>
    (['snoop', 'management'] as const).filter((part) => latencies[step][part] <= LATENCY_BOUNDS[step][part]),
  );
  onProgress(0.3);

  const sweeping = simulate(system);
  const sweeps = SWEEPS.map((lines) => [lines, sweepCycles(sweeping, OPTIONS, lines)] as const);
  const slopes = new Set(
    sweeps.slice(1).map(([lines, cycles], i) => (cycles - sweeps[i][1]) / (lines - sweeps[i][0])),
  );
  const longest = sweeps[sweeps.length - 1][1];
  onProgress(0.7);

  const survivors = (words: number[]): string => `${words.filter((word) => word !== 0).length} of 2`;
  const unresolved = await falseSharing({ tiles: 3, cores: 1, directoryWays: 1, resolveFalseSharing: false });
  const resolved = await falseSharing(OPTIONS, system);
  const [everything, frame] = [
    await pipelinePushes(fresh(), 'everything'),
    await pipelinePushes(fresh(), 'frame'),
  ];

  return {
    source:
      '"Coherence-on-Demand and Hybrid Eviction Policies for Multiprocessor System-on-Chip Architectures", Srivatsa, 2022',
    findings: [
      ...directory.findings,
      exact('Latencies within the bounds of Table 3.6', 2 * steps.length, withinBounds.length),
      exact(
        'Reset time against range',
        'linear',
        slopes.size === 1 ? 'linear' : `slopes of ${[...slopes].join(', ')}`,
      ),
      trend(
        'Resetting 1.5 MiB at 50 MHz',
        'about 2.6 ms',
        `${(longest / CYCLES_PER_MS).toFixed(2)} ms: ${longest} cycles, ${[...slopes].join(' to ')} a line`,
        Math.abs(longest / CYCLES_PER_MS / 2.6 - 1) < 0.2,
      ),
      exact('Updates that survive false sharing, unresolved', '1 of 2', survivors(unresolved)),
      exact('Updates that survive false sharing, resolved', '2 of 2', survivors(resolved)),
      exact(
        'Pushes that malloc saves: the private stores',
        PIPELINE.frames * PIPELINE.scratchWords,
        everything - frame,
      ),
      trend(
        'Queue entries saved by malloc',
        'about 40%',
        `${(100 * (1 - frame / everything)).toFixed(0)}% on our workload: ${frame} against ${everything}`,
        frame < everything,
      ),
      notReproducible(
        'FPGA cost of one manager',
        '5486 LUTs, 7077 registers',
        `ours has ${registers} register bits and ${memories} memory bits`,
      ),
      notReproducible('Speed against message passing', 'up to 42% faster', 'needs processors and an OS'),
      notReproducible(
        'Speed against software shared memory',
        'up to 45% faster',
        'needs processors and an OS',
      ),
    ],
    tables: [
      { title: 'Memory bits of a directory with 32 Ki entries', rows: directory.rows },
      {
        title: 'Latency in cycles',
        rows: [
          ['', 'snoop', 'bound', 'management', 'bound'],
          ...steps.map((step) => [
            step,
            latencies[step].snoop,
            LATENCY_BOUNDS[step].snoop,
            latencies[step].management,
            LATENCY_BOUNDS[step].management,
          ]),
        ],
      },
    ],
    plots: [
      {
        name: 'reset-time',
        title: 'Time to dissolve a region, at 50 MHz',
        xLabel: 'range (KiB)',
        yLabel: 'time (µs)',
        series: [
          {
            label: 'ours',
            points: sweeps.map(([lines, cycles]) => [lines / 32, (1000 * cycles) / CYCLES_PER_MS]),
          },
          {
            label: 'thesis',
            points: [
              [0, 0],
              [1536, 2600],
            ],
          },
        ],
      },
    ],
    notes: [
      "The thesis's formula gives its 38% only if tags span no more than one tile's memory. That reading is ours.",
      "The thesis's latencies include the costs of an AHB bus, so they are bounds here. The share of pushes that malloc saves is the share of private stores, which depends on the workload.",
    ],
  };
}
