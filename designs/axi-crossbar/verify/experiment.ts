// The thesis's figures, and our own target for multicast.
import { range, stateBits } from '../../../hdl/index.js';
import { Random, simulate } from '../../../sim/index.js';
import type { DesignTaskOptions } from '../../kit/entry.js';
import { exact, mean, notReproducible, trend, type Experiment } from '../../kit/experiment.js';
import { axiCrossbar, axiCrossbarUser } from '../index.js';
import { shapeOf } from '../options.js';
import { reductionUnit } from '../reduction-unit.js';
import { BarrierRig } from './barriers.js';
import { regression, runProgram } from './load.js';
import { evenRegions, singleSwitch } from './network.js';
import { burstTo, Stopwatch } from './timing.js';

type Part = Omit<Experiment, 'source'>;

const SIZES = [2, 3, 4, 5, 6, 7, 8];
const ROUNDS = 150;
const MEMBERS = [4, 8, 16, 32];
const FOUR_IN_TWO_LEAVES = [0, 1, 4, 5];
const SPREADS = [0, 50, 200, 1000];
const THESIS_BARRIER = 44;
const FAN_OUTS = [2, 4, 8];
const BEATS = [1, 16];

function regressions(seed: number, step: () => void): Part {
  const runs = SIZES.map((size) => {
    const shape = { managers: size, subordinates: size, idBits: 2, dataBits: 32, multicast: false };
    const at = { ...shape, regions: evenRegions(size), defaultPorts: [], reducers: size, exits: range(size) };
    const network = singleSwitch(at, size, { addressBits: 32, idClassBits: shape.idBits, maxInFlight: 8 });
    const sim = simulate(axiCrossbar({ ...shape, checked: false }));
    // A failed check ends the experiment with its own report.
    const { reads, writes, reductions } = runProgram(sim, network, regression(network, ROUNDS), seed);
    step();
    return { size, cycles: sim.cycle, each: [reads, writes, reductions].map((count) => count / size) };
  });
  const counts = new Set(runs.map(({ each }) => each.join(', ')));
  return {
    findings: [
      exact('Sizes that pass the regression', SIZES.join(' '), runs.map(({ size }) => size).join(' ')),
      exact('Reads, writes and reductions of each manager', '300, 300, 150', [...counts].join('; ')),
    ],
    tables: [
      {
        title: 'Regression',
        rows: [
          ['Ports', ...SIZES],
          ['Cycles', ...runs.map(({ cycles }) => cycles)],
        ],
      },
    ],
  };
}

function barriers(seed: number, step: () => void): Part {
  const rig = new BarrierRig();
  const random = new Random(seed);
  step();
  const [hardware, software] = (['hardware', 'software'] as const).map((kind) =>
    MEMBERS.map((members) => rig.time(kind, members === 4 ? FOUR_IN_TWO_LEAVES : range(members))),
  );
  const inOneLeaf = rig.time('hardware', range(4));
  const [constant] = hardware;
  const bySpread = SPREADS.map((most) => {
    const trials = range(most === 0 ? 1 : 2).map(() => range(32).map(() => random.below(most + 1)));
    step();
    return {
      spread: mean(trials.map((delays) => Math.max(...delays) - Math.min(...delays))),
      hardware: mean(trials.map((delays) => rig.time('hardware', range(32), delays))),
      software: mean(trials.map((delays) => rig.time('software', range(32), delays))),
    };
  });
  const gains = bySpread.map(({ hardware, software }) => software / hardware);
  const beyondSpread = new Set(
    bySpread.map(({ hardware, spread }) => Math.round(100 * (hardware - spread)) / 100),
  );
  // 32 arrivals, uniform over 1000 cycles, are this far apart on average.
  const padded = (1000 * 31) / 33 + THESIS_BARRIER;

  return {
    findings: [
      exact(
        'Hardware barrier: cycles that 32 members add to 4',
        0,
        Math.max(...hardware) - Math.min(...hardware),
      ),
      notReproducible(
        'Hardware barrier: cycles',
        `about ${THESIS_BARRIER}`,
        `${constant}, without cores and clusters`,
      ),
      exact(
        'Hardware barrier: cycles after the last arrival',
        `${constant} (our constant)`,
        `${[...beyondSpread].join(', ')} (our constant)`,
      ),
      trend(
        'Hardware barrier with arrivals over 1000 cycles',
        '978',
        `${padded.toFixed(0)}: the expected spread, plus our constant padded to ${THESIS_BARRIER}`,
        beyondSpread.size === 1 && Math.abs(padded / 978 - 1) < 0.01,
      ),
      trend(
        'Software barrier for 4 and for 32 members',
        '96, 304',
        `${software[0]}, ${software[MEMBERS.length - 1]}`,
        software.every((cycles, i) => i === 0 || cycles > software[i - 1]),
      ),
      trend(
        `Speed-up of 32 members at delays ${SPREADS.join(', ')}`,
        '6.9, 3.5, 1.8, 1.15',
        gains.map((gain) => gain.toFixed(2)).join(', '),
        gains.every((gain, i) => gain > 1 && (i === 0 || gain < gains[i - 1])),
      ),
    ],
    tables: [
      {
        title: 'Barrier cycles when all arrive together',
        rows: [
          ['Members', ...MEMBERS],
          ['Hardware', ...hardware],
          ['Software', ...software],
        ],
      },
    ],
    plots: [
      {
        name: 'barrier-by-members',
        title: 'Barrier on a tree of 8 leaves',
        xLabel: 'members',
        yLabel: 'first arrival to last exit (cycles)',
        series: Object.entries({ hardware, software }).map(([label, cycles]) => ({
          label,
          points: MEMBERS.map((members, i) => [members, cycles[i]]),
        })),
      },
      {
        name: 'barrier-by-delay',
        title: 'Barrier of 32 members that arrive at random',
        xLabel: 'longest delay (cycles)',
        yLabel: 'first arrival to last exit (cycles)',
        series: (['hardware', 'software'] as const).map((label) => ({
          label,
          points: SPREADS.map((most, i) => [most, bySpread[i][label]]),
        })),
      },
    ],
    notes: [
      `The 4 members are in two leaves. In one leaf they take ${inOneLeaf} cycles, since the root then has nothing to merge.`,
      "Barriers run on 8 leaves of 4 generators. A generator issues its next access in the cycle after a response, so it polls far faster than a core does. The software barrier is the thesis's Algorithm 2 on a counter that adds on a write.",
    ],
  };
}

function multicasts(): Part {
  const watch = new Stopwatch(simulate(axiCrossbar({ managers: 1, subordinates: 8, checked: false })));
  const rows = BEATS.flatMap((beats) =>
    FAN_OUTS.map((targets) => {
      const user = axiCrossbarUser('multicast', (targets - 1) * 0x4_0000);
      const unicasts = range(targets).map((j) => ({
        manager: 0,
        transaction: burstTo(j, beats, true, { id: j }),
      }));
      const once = watch.time([{ manager: 0, transaction: burstTo(0, beats, true, { user }) }]);
      return { beats, targets, once, repeated: watch.time(unicasts) };
    }),
  );
  const list = (of: (row: (typeof rows)[number]) => number): string => rows.map(of).join(' ');
  return {
    findings: [
      exact(
        'Multicast of L beats: L + 4 (our target)',
        list(({ beats }) => beats + 4),
        list(({ once }) => once),
      ),
      exact(
        'k unicasts: k(L + 1) + 1 (our target)',
        list(({ beats, targets }) => targets * (beats + 1) + 1),
        list(({ repeated }) => repeated),
      ),
    ],
    tables: [
      {
        title: 'Cycles to write the same data to several subordinates',
        rows: [
          ['Beats', 'Subordinates', 'Multicast', 'Unicasts'],
          ...rows.map(({ beats, targets, once, repeated }) => [beats, targets, once, repeated]),
        ],
      },
    ],
  };
}

/** The flip-flops of the reduction units that hold IDs of 4 bits. Every subordinate has the same unit. */
function idFlipFlops(size: number): number {
  const unit = (idBits: number): number =>
    stateBits(reductionUnit(shapeOf({ managers: size, subordinates: size, idBits }))).registers;
  return size * (unit(4) - unit(0));
}

function costs(): Part {
  const bits = [4, 8, 16].map(idFlipFlops);
  return {
    findings: [
      exact('Flip-flops for IDs at 16x16', 1024, bits[2]),
      notReproducible(
        'Area overhead at 4x4, 8x8, 16x16',
        '4.8, 23, 57%',
        `needs a cell library; the ID flip-flops are ${bits.join(', ')}`,
      ),
      notReproducible('Bitonic sort on 32 cores', '2.43x for 64 elements', 'needs the cores and their code'),
    ],
  };
}

export function axiCrossbarExperiment({ seed, onProgress }: DesignTaskOptions<unknown>): Experiment {
  let done = 0;
  const step = (): void => onProgress(++done / (SIZES.length + SPREADS.length + 2));
  const parts = [regressions(seed, step), barriers(seed, step), multicasts(), costs()];
  return {
    source: '"A reduction-capable AXI XBAR for fast M-to-1 communication", Leone, 2024',
    findings: parts.flatMap(({ findings }) => findings),
    tables: parts.flatMap(({ tables = [] }) => tables),
    plots: parts.flatMap(({ plots = [] }) => plots),
    notes: parts.flatMap(({ notes = [] }) => notes),
  };
}
