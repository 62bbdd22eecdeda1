// The thesis's worked elections, its flavours on synthetic traces, and its directory micro-benchmark.
import { range } from '../../../hdl/index.js';
import { Random } from '../../../sim/index.js';
import type { DesignTaskOptions } from '../../kit/entry.js';
import {
  exact,
  notReproducible,
  trend,
  type Experiment,
  type ExperimentFinding,
  type ExperimentTable,
} from '../../kit/experiment.js';
import { hyveCache, hyveCacheFlavours, hyveFlavours, hyveMethods, hyveVote, hyveVoters } from '../index.js';
import type { HyveMethod } from '../index.js';
import { comparisonExperiment } from './comparison.js';
import { directoryBenchmark } from './directory-benchmark.js';
import { votersNamed, type HyveParameters } from './parameters.js';
import { CacheRunner, hyveOnTrace, unchecked } from './runners.js';

type Tally = Record<HyveMethod, { scores: string; winner: string }>;

/** Each ballot lists the candidates from most to least wanted. */
export function holdElection(candidates: string, ballots: readonly string[]): Tally {
  const sim = unchecked(hyveVote({ voters: ballots.length, candidates: candidates.length }));
  const { ranks, mask, method, borda, wins, firsts, winner } = sim.io;
  sim.write(
    ranks,
    ballots.map((ballot) => [...candidates].map((name) => ballot.length - 1 - ballot.indexOf(name))),
  );
  mask.value = 2 ** ballots.length - 1;
  const under = (name: HyveMethod, scores: typeof borda): Tally[HyveMethod] => {
    method.value = hyveMethods[name];
    return { scores: sim.read(scores).join(', '), winner: candidates[winner.value] };
  };
  return {
    plurality: under('plurality', firsts),
    borda: under('borda', borda),
    condorcet: under('condorcet', wins),
  };
}

function elections(): ExperimentFinding[] {
  const votes = { xyz: 8, yxz: 6, yzx: 3, zxy: 6, zyx: 4 };
  const table = holdElection(
    'xyz',
    Object.entries(votes).flatMap(([ballot, count]) => range(count).map(() => ballot)),
  );
  const shown = ({ scores, winner }: Tally[HyveMethod]): string => `${scores}: ${winner}`;
  const figure = holdElection('ABCD', ['CABD', 'BADC', 'DACB']);
  return [
    exact('Table 4.1 by plurality', '8, 9, 10: z', shown(table.plurality)),
    exact('Table 4.1 by Borda', '55, 57, 50: y', shown(table.borda)),
    exact('Table 4.1 by Condorcet', '2, 1, 0: x', shown(table.condorcet)),
    exact(
      "Fig. 4.1: nobody's first choice wins both",
      'A, A',
      `${figure.borda.winner}, ${figure.condorcet.winner}`,
    ),
    exact(
      'Table 4.2: pairs, triples, quadruples',
      '12, 9, 2',
      [2, 3, 4].map((size) => hyveCacheFlavours.filter(({ length }) => length === size).length).join(', '),
    ),
  ];
}

const [SETS, WAYS, ACCESSES] = [8, 4, 3000];
const LINES = SETS * WAYS;

function syntheticTraces(random: Random): Record<string, number[]> {
  const trace = (line: (i: number) => number): number[] => range(ACCESSES).map(line);
  return {
    loop: trace((i) => i % (1.25 * LINES)),
    'hot and scan': trace((i) => (i % 150 < 100 ? random.below(0.75 * LINES) : LINES + i)),
    skewed: trace(() => random.scale(8 * LINES)),
    phases: trace(
      (i) => LINES * Math.floor(i / 500) + (i % 1000 < 500 ? i % (1.25 * LINES) : random.below(0.75 * LINES)),
    ),
  };
}

function flavoursOnTraces(seed: number): { table: ExperimentTable; finding: ExperimentFinding } {
  const traces = syntheticTraces(new Random(seed));
  const flavours = Object.keys(hyveFlavours).filter((name) => name !== 'directory');
  const singles = Object.values(hyveVoters).flatMap(({ name, needsMesh }) => (needsMesh ? [] : name));
  const misses = new Map(
    [...singles, ...flavours].map((name) => {
      const runner = new CacheRunner(
        unchecked(hyveCache({ sets: SETS, ways: WAYS, voters: votersNamed(name) })),
      );
      return [name, Object.values(traces).map((lines) => runner.missesOn(lines))];
    }),
  );
  const missesOf = (name: string): number[] => misses.get(name) ?? [];
  const stateBits = (name: string): number =>
    votersNamed(name).reduce(
      (sum, voter) => sum + WAYS * (hyveVoters[voter].bits?.({ ways: WAYS, lfuBits: 4, rrpvBits: 2 }) ?? 0),
      0,
    );
  const wins = flavours.flatMap((name) =>
    missesOf(name).filter((count, trace) =>
      votersNamed(name).every((voter) => count < missesOf(voter)[trace]),
    ),
  ).length;
  return {
    table: {
      title: `Misses in ${ACCESSES} synthetic accesses to ${SETS} sets of ${WAYS} ways, under Borda`,
      rows: [
        ['policy', 'voters', 'bits a set', ...Object.keys(traces)],
        ...[...misses].map(([name, counts]) => [
          name,
          votersNamed(name).join('+'),
          stateBits(name),
          ...counts,
        ]),
      ],
    },
    finding: trend(
      'A flavour can beat all its voters',
      'on some programs',
      `in ${wins} of ${flavours.length * Object.keys(traces).length} synthetic runs`,
      wins > 0,
    ),
  };
}

export async function hyveExperiment(task: DesignTaskOptions<HyveParameters>): Promise<Experiment> {
  if (task.trace !== undefined) return comparisonExperiment(await hyveOnTrace(task.trace, task));
  const flavours = flavoursOnTraces(task.seed);
  const directory = directoryBenchmark(task.onProgress);
  return {
    source:
      '"Coherence-on-Demand and Hybrid Eviction Policies for Multiprocessor System-on-Chip Architectures", Srivatsa, 2022',
    findings: [
      ...elections(),
      flavours.finding,
      ...directory.findings,
      notReproducible('Mean misses against LRU', '7.4% fewer', 'needs PARSEC and SPLASH-2 runs; try --trace'),
      notReproducible('Run time with the directory flavour', 'up to 11% less', 'needs PARSEC runs'),
      notReproducible('Area of flavour a, 4 ways', '158 LUTs', 'needs an FPGA flow'),
    ],
    tables: [flavours.table, directory.table],
    notes: [directory.note],
  };
}
