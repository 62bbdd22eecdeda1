// The directory micro-benchmark: three teams of tiles sweep data sets of their own through 128 sets of 4 ways.
import { range } from '../../../hdl/index.js';
import { exact, trend, type ExperimentFinding, type ExperimentTable } from '../../kit/experiment.js';
import { directoryRunner, type DirectoryAccess } from './runners.js';

const [SETS, PASSES] = [128, 8];
const LINES: Record<string, number> = { S: 128, M: 256, L: 384, XL: 512 };
/** T1, T2 and T3, as a bit for each tile. */
const TEAMS = [[15], [8, 9], [1, 4, 5]].map((tiles) => tiles.reduce((bits, tile) => bits + 2 ** tile, 0));
/** The sizes of T3's, T2's and T1's data. */
const SCENARIOS = ['S-S-L', 'L-S-S', 'L-S-L', 'XL-S-XL', 'XL-M-XL'];
/** The directory flavour with all but one voter masked is that voter alone. */
const MASKS = { LRU: 1, LNS: 2, SDF: 4, HyVE: 7 };
type Policy = keyof typeof MASKS;

function accessesOf(scenario: string): DirectoryAccess[] {
  const sizes = scenario
    .split('-')
    .map((size) => LINES[size])
    .reverse();
  return range(PASSES * Math.max(...sizes)).flatMap((i) =>
    TEAMS.map((team, t): DirectoryAccess => [t * LINES.XL + (i % sizes[t]), team]),
  );
}

export function directoryBenchmark(onProgress: (share: number) => void): {
  findings: ExperimentFinding[];
  table: ExperimentTable;
  note: string;
} {
  const run = directoryRunner({ sets: SETS, ways: 4 });
  const policies = Object.keys(MASKS) as Policy[];
  const results = SCENARIOS.map((scenario, i) => {
    onProgress(i / SCENARIOS.length);
    const accesses = accessesOf(scenario);
    return policies.map((policy) => run(MASKS[policy], accesses));
  });
  const countsOf = (scenario: string, policy: Policy): number[] =>
    results[SCENARIOS.indexOf(scenario)][policies.indexOf(policy)];
  /** Holds if the first policy's count is below all the others'. */
  const least = (scenario: string, column: number, paper: string, ...rivals: Policy[]): ExperimentFinding => {
    const counts = rivals.map((policy) => countsOf(scenario, policy)[column]);
    const claim = `${scenario}: ${['evictions', 'invalidations', 'hops'][column]}`;
    return trend(
      claim,
      paper,
      rivals.map((policy, i) => `${policy} ${counts[i]}`).join(', '),
      counts.slice(1).every((count) => counts[0] < count),
    );
  };
  const lruEvictsMost = least('XL-M-XL', 0, 'LRU most', 'LRU', 'LNS', 'SDF');
  const evictions = (scenario: string, policy: Policy): number => countsOf(scenario, policy)[0];

  // The fifth line evicts one of the teams' lines, and the counters show whose.
  const crowded = [0, 1, 2, 1, 1].map((team, i): DirectoryAccess => [i * SETS, TEAMS[team]]);
  const victimOf = (policy: Policy): string => run(MASKS[policy], crowded).slice(1).join(' and ');

  return {
    findings: [
      exact("Fig. 4.27: sharers and hops of LNS's victim", '1 and 6', victimOf('LNS')),
      exact("Fig. 4.27: sharers and hops of SDF's victim", '3 and 4', victimOf('SDF')),
      least('S-S-L', 0, 'LNS below SDF', 'LNS', 'SDF'),
      least('L-S-S', 0, 'SDF below LNS', 'SDF', 'LNS'),
      least('L-S-L', 1, 'LNS fewest', 'LNS', 'LRU', 'SDF'),
      least('L-S-L', 2, 'SDF fewest', 'SDF', 'LRU', 'LNS'),
      least('XL-S-XL', 0, 'LRU fewest alone', 'LRU', 'LNS', 'SDF'),
      trend(
        lruEvictsMost.claim,
        'LRU most',
        lruEvictsMost.ours,
        evictions('XL-M-XL', 'LRU') > Math.max(evictions('XL-M-XL', 'LNS'), evictions('XL-M-XL', 'SDF')),
      ),
      least('L-S-L', 0, 'HyVE fewest', 'HyVE', 'LRU', 'LNS', 'SDF'),
      least('XL-S-XL', 0, 'HyVE below LRU', 'HyVE', 'LRU'),
      least('XL-M-XL', 0, 'HyVE below LRU', 'HyVE', 'LRU'),
    ],
    table: {
      title: `Directory: evictions/invalidations/hops in ${PASSES} passes`,
      rows: [
        ['T3-T2-T1', ...policies],
        ...SCENARIOS.map((scenario, i) => [scenario, ...results[i].map((counts) => counts.join('/'))]),
      ],
    },
    note:
      'With these teams, fewer sharers always means more hops. So LNS and SDF cancel, LRU decides, and HyVE gains nothing, unlike in the thesis. ' +
      'The thesis gives neither its rule for equal ranks nor how its tiles interleave.',
  };
}
