// The paper's figures: the round trip, arbitration, credits, the bisection, and latency against load.
import { range, uint } from '../../../hdl/index.js';
import { simulate } from '../../../sim/index.js';
import type { DesignTaskOptions } from '../../kit/entry.js';
import { exact, mean, notReproducible, trend, type Experiment } from '../../kit/experiment.js';
import { mesh, meshRouter, type MeshOp, type MeshOptions } from '../index.js';
import { Cores } from './cores.js';
import { runLoad, type Load, type LoadResult } from './load.js';
import { commandTo, placesOf, setupOf, type Place } from './setup.js';

/** The first tile sends requests back to back to the last endpoint. Cycle 0 is that of the first. */
function stream(
  options: MeshOptions,
  op: MeshOp,
  count: number,
  latency = 1,
): { at: number; data: number }[] {
  const setup = setupOf(options);
  const cores = new Cores(simulate(mesh(setup), { checks: false }), setup);
  const [master, slave] = [cores.all[0], cores.all[cores.all.length - 1]];
  const replies: { at: number; data: number }[] = [];
  for (const address of range(count)) slave.memory.set(address, address);
  slave.start({ latency: () => latency });
  master.start({
    latency: () => latency,
    program: range(count).map((address) => commandTo(slave.place, op, address)),
    onReply: () => replies.push({ at: cores.cycle, data: master.lastData }),
  });
  cores.finish();
  return replies;
}

/** The cycles in which five packets that enter a router in cycle 0, all for its own tile, leave it. */
function arbitrationTimes(): number[] {
  const sim = simulate(meshRouter(uint(8)));
  const sides = Object.values(sim.io.sides);
  const { out } = sim.io.sides.local;
  out.ready.value = 1;
  for (const side of sides) side.in.valid.value = 1;
  return range(8).flatMap(() => {
    sim.tick();
    for (const side of sides) side.in.valid.value = 0;
    return out.valid.value === 1 ? sim.cycle : [];
  });
}

const ROUND_TRIP = 128;
const CREDITS = [16, 64, 128, 129, 160];

/** Loads in each cycle on a 128-cycle round trip: one router, and a core that takes the rest of the time. */
function rateWith(maxCredits: number): number {
  const options = { columns: 1, rows: 1, maxCredits, pending: ROUND_TRIP };
  const replies = stream(options, 'load', 3 * maxCredits, ROUND_TRIP - 4);
  return maxCredits / (replies[2 * maxCredits].at - replies[maxCredits].at);
}

const acrossMedian =
  (columns: number) =>
  (from: Place, to: Place): boolean =>
    from.x < columns / 2 !== to.x < columns / 2;

/** The mean of 2 hops + 5 over every pair of tiles that `reaches` allows. */
function unloadedLatency(options: MeshOptions, reaches: Load['reaches'] = () => true): number {
  const places = placesOf(setupOf(options));
  return mean(
    places.flatMap((from) =>
      places
        .filter((to) => reaches(from, to))
        .map((to) => 2 * (Math.abs(from.x - to.x) + Math.abs(from.y - to.y)) + 5),
    ),
  );
}

const RATES = [0.02, 0.1, 0.2, 0.25, 0.3, 0.35, 0.4];
const LOAD_CYCLES = 600;

export function meshExperiment({ seed, onProgress }: DesignTaskOptions<unknown>): Experiment {
  const figure3 = { columns: 2, rows: 1, southDevices: [1] };
  const loads = stream(figure3, 'load', 3);
  const stores = stream(figure3, 'store', 100);
  const byCredits = CREDITS.map(rateWith);
  const withCredits = (credits: number): number => byCredits[CREDITS.indexOf(credits)];

  const setup = setupOf({ columns: 8, rows: 4 });
  const sim = simulate(mesh(setup), { checks: false });
  const start = sim.snapshot();
  let done = 0;
  const run = (rate: number, reaches?: Load['reaches']): LoadResult => {
    onProgress(++done / (RATES.length + 3));
    sim.restore(start);
    return runLoad(sim, setup, { rate, reaches, seed, cycles: LOAD_CYCLES, ops: ['load'] });
  };
  const byRate = RATES.map((rate) => run(rate));
  const [light, saturated] = [0.02, 1].map((rate) => run(rate, acrossMedian(8)));
  const [floor, medianFloor] = [unloadedLatency(setup), unloadedLatency(setup, acrossMedian(8))];
  const paperSize = unloadedLatency({ columns: 32, rows: 16 }, acrossMedian(32));
  const [first, last] = [byRate[0].meanLatency, byRate[byRate.length - 1].meanLatency];

  return {
    source: '"The BaseJump Manycore Accelerator Network", Shaolin Xie and Michael Bedford Taylor',
    findings: [
      exact('Cycles in which three loads return (Fig. 3)', '7, 8, 9', loads.map(({ at }) => at).join(', ')),
      exact('Their data', '0, 1, 2', loads.map(({ data }) => data).join(', ')),
      exact('Cycles through a router for five rivals', '1, 2, 3, 4, 5', arbitrationTimes().join(', ')),
      exact(
        'Remote stores in each cycle',
        1,
        (stores.length - 1) / (stores[stores.length - 1].at - stores[0].at),
      ),
      trend(
        'Credits for full rate on a 128-cycle round trip',
        '128',
        `129; 128 give ${withCredits(128).toFixed(4)}`,
        withCredits(129) === 1 && withCredits(128) > 0.99,
      ),
      exact(
        `Loads in 129 cycles with ${CREDITS.join(', ')} credits`,
        CREDITS.map((credits) => Math.min(credits, ROUND_TRIP + 1)).join(', '),
        byCredits.map((rate) => Number((rate * (ROUND_TRIP + 1)).toFixed(3))).join(', '),
      ),
      trend(
        'Loads across the median of 8x4, in each cycle',
        'at most 8',
        saturated.throughput.toFixed(2),
        saturated.throughput <= 8 && saturated.throughput > 4,
      ),
      trend(
        'Their round trip, lightly loaded',
        `${medianFloor} by 2 hops + 5`,
        light.meanLatency.toFixed(2),
        Math.abs(light.meanLatency - medianFloor) < 1,
      ),
      trend(
        'The same at 32x16',
        '48',
        `${paperSize.toFixed(1)}, by that formula`,
        Math.round(paperSize) === 48,
      ),
      trend(
        '8x4 latency against uniform load',
        `${floor} unloaded, then steep`,
        `${first.toFixed(1)} at ${RATES[0]}, ${last.toFixed(1)} at ${RATES[RATES.length - 1]}`,
        first < floor + 1 && last > 2 * floor,
      ),
      notReproducible('Celerity', '511 cores at 1 GHz in 16 nm', 'needs a chip'),
    ],
    tables: [
      {
        title: `Uniform loads on 8x4, for ${LOAD_CYCLES} cycles`,
        rows: [
          ['Offered per tile', 'Carried per tile', 'Mean latency'],
          ...byRate.map(({ throughput, meanLatency }, i) => [RATES[i], throughput / 32, meanLatency]),
        ],
      },
    ],
    plots: [
      {
        name: 'throughput-by-credits',
        title: 'Throughput against credits, on a 128-cycle round trip',
        xLabel: 'credits',
        yLabel: 'loads per cycle',
        series: [{ label: 'measured', points: CREDITS.map((credits) => [credits, withCredits(credits)]) }],
      },
      {
        name: 'latency-by-load',
        title: 'Mesh 8x4: latency against uniform load',
        xLabel: 'loads offered per tile and cycle',
        yLabel: 'mean latency (cycles)',
        series: [
          { label: 'measured', points: RATES.map((rate, i) => [rate, byRate[i].meanLatency]) },
          { label: 'unloaded', points: RATES.map((rate) => [rate, floor]) },
        ],
      },
    ],
    notes: [
      'The credit counter is a register, so a credit can be spent again one cycle after its reply: K credits carry K loads in 129 cycles, where the paper counts 128.',
      'The paper has no table of latency against load, and its 32 operations across the median of 512 tiles are a ceiling of two for each row. The figures beside those rows are that rule at 8x4, and our own formula.',
    ],
  };
}
