// The thesis's figures for the L2.
import { range } from '../../../hdl/index.js';
import { treePseudoLru } from '../../../lib/index.js';
import { Random, simulate } from '../../../sim/index.js';
import { comparisonExperiment } from '../../hyve/verify/comparison.js';
import type { DesignTaskOptions } from '../../kit/entry.js';
import { exact, notReproducible, type Experiment } from '../../kit/experiment.js';
import type { CacheParameters } from './parameters.js';
import { ScriptedCache, type Command } from './scripted.js';
import { cacheOnTrace } from './trace.js';

const HITS = 1000;
const BLOCK_WORDS = 8;
const LATENCIES = [1, 4, 8, 10, 12, 16, 24];
/** Addresses this far apart share a set in the 32 KB cache. */
const WAY_BYTES = 0x4000;

/** Table 4, bit 6 first. For each way: the states in which it is the victim, and what a use of it writes. */
// prettier-ignore
const PSEUDO_LRU = [
  ['...0.00', '...1.11'], ['...1.00', '...0.11'], ['..0..10', '..1..01'], ['..1..10', '..0..01'],
  ['.0..0.1', '.1..1.0'], ['.1..0.1', '.0..1.0'], ['0...1.1', '1...0.0'], ['1...1.1', '0...0.0'],
];

/** How many pairs of a state and a way behave as the table says. */
function pseudoLruAgreement(): number {
  const sim = simulate(treePseudoLru({ sets: 2, ways: 8 }));
  const { update, victimReq, victimResp } = sim.io;
  const tree = sim.memory<number>('recency');
  const digits = (state: number): string => state.toString(2).padStart(7, '0');
  sim.tick(2);
  victimReq.payload.candidates.value = 0xff;
  const agrees = (state: number, way: number): boolean => {
    const [whenVictim, written] = PSEUDO_LRU[way];
    tree.write(0, state);
    [victimReq.valid.value, update.valid.value] = [1, 0];
    sim.tick();
    const isVictim = victimResp.payload.way.value === way;
    [victimReq.valid.value, update.valid.value, update.payload.way.value] = [0, 1, way];
    sim.tick();
    const next = [...written].map((bit, i) => (bit === '.' ? digits(state)[i] : bit)).join('');
    return isVictim === new RegExp(whenVictim).test(digits(state)) && digits(tree.read(0)) === next;
  };
  return range(128).flatMap((state) => range(8).filter((way) => agrees(state, way))).length;
}

/** The cycles of a load that evicts a clean line, and of one that evicts a dirty line. */
function missLatencies(cache: ScriptedCache, round: number): number[] {
  return (['LW', 'SW'] as const).map((op, set) => {
    const base = 0x1000 + 64 * round + 32 * set;
    cache.run([
      [op, base],
      [op, base + WAY_BYTES],
    ]);
    return cache.run([['LW', base + 2 * WAY_BYTES]])[0].cycle;
  });
}

export async function cacheExperiment(task: DesignTaskOptions<CacheParameters>): Promise<Experiment> {
  if (task.trace !== undefined) return comparisonExperiment(await cacheOnTrace(task.trace, task));
  const cache = new ScriptedCache();
  cache.run([
    ['LW', 0],
    ['LW', WAY_BYTES],
  ]);

  const random = new Random(task.seed);
  const mix = range(HITS).map((i): Command => [
    random.pick(['LW', 'SW', 'LB', 'SH'] as const),
    random.below(2) * WAY_BYTES + 4 * random.below(8),
    i,
  ]);
  const lastHit = cache.run(mix)[HITS - 1].cycle;

  const count = cache.sim.probe('buffer.count');
  const counts: number[] = [];
  cache.run(
    [
      ['SW', 0, 1],
      ['SW', 0, 2],
      ['LW', 0],
      ['LW', 0],
      ['LW', 0],
    ],
    () => counts.push(count.value),
  );

  const tags = cache.sim.memory('tags.rows');
  const [indexBits, tagBits] = ['policy.update.payload.set', 'tags.row_0.tag'].map(
    (path) => cache.sim.probe(path).width,
  );

  const measured = LATENCIES.map((latency, i) => {
    task.onProgress(i / LATENCIES.length);
    cache.memory.latency = latency;
    return missLatencies(cache, i);
  });
  const formulas = [
    (m: number): number => m + BLOCK_WORDS + 6,
    (m: number): number => Math.max(m, BLOCK_WORDS + 2) + BLOCK_WORDS + 6,
  ];
  const victims = ['clean', 'dirty'];

  return {
    source: '"Caches for Complex Open Source System-on-Chip Designs", Jung, 2019',
    findings: [
      exact(`Cycle of the last response to ${HITS} mixed hits`, HITS + 1, lastHit),
      exact('Fig. 9: write buffer under SW SW LW LW LW', '0 0 0 1 2 2 1 0', counts.slice(0, 8).join(' ')),
      exact(
        '32 KB: index bits, tag bits, tag RAM',
        '9, 18, 40 x 512',
        `${indexBits}, ${tagBits}, ${tags.width} x ${tags.depth}`,
      ),
      exact('Table 4: pseudo-LRU states and ways that agree', 1024, pseudoLruAgreement()),
      ...victims.map((victim, i) =>
        exact(
          `Miss cycles with a ${victim} victim (our formula)`,
          LATENCIES.map(formulas[i]).join(' '),
          measured.map((cycles) => cycles[i]).join(' '),
        ),
      ),
      notReproducible('Fig. 18: size of a 16 KB L2 in 14 nm', '185.38 x 144.96 um', 'needs that process'),
    ],
    plots: [
      {
        name: 'miss-latency',
        title: 'A miss in the 32 KB L2: the eviction hides behind a slow memory',
        xLabel: 'memory latency (cycles)',
        yLabel: 'response (cycles after the request)',
        series: victims.map((victim, i) => ({
          label: `${victim} victim`,
          points: LATENCIES.map((latency, j) => [latency, measured[j][i]]),
        })),
      },
    ],
    notes: [
      `The miss figures are for memory latencies of ${LATENCIES.join(', ')} cycles. The thesis reports no hit rates; --trace gives those of your own program.`,
    ],
  };
}
