// Fig. 15: optimal against greedy assignment, for random requirements from event pools of several sizes.
import { range, TickwireError } from '../../../hdl/index.js';
import { Random } from '../../../sim/index.js';
import { mean, trend, type Experiment } from '../../kit/experiment.js';
import {
  assignRequirements,
  type MonitorAssignmentStrategy,
  type RequirementNeeds,
} from '../requirements/assign.js';

const CAPACITY = { monitors: 16, automata: 4, timers: 4, events: 256 };
const [REQUIREMENTS, TRIALS] = [100, 20];
const POOLS = [50, 200, 500, 1000, 1500, 2000, 3000, 5000];

/** Half are timers, with two events. The others are automata with one to seven edges, each on an event of the pool. */
export function randomRequirements(random: Random, count: number, pool: number): RequirementNeeds[] {
  return range(count).map((i) => {
    const kind = random.chance(0.5) ? 'timer' : 'automaton';
    const events = range(kind === 'timer' ? 2 : 1 + random.below(7)).map(() => random.below(pool));
    return { name: `r${i}`, kind, events };
  });
}

/** 0 if they do not fit. */
function clustersFor(requirements: readonly RequirementNeeds[], strategy: MonitorAssignmentStrategy): number {
  try {
    return assignRequirements(requirements, CAPACITY, strategy).clusters.length;
  } catch (error) {
    if (error instanceof TickwireError) return 0;
    throw error;
  }
}

export function compareAssignments(seed: number): Omit<Experiment, 'source'> {
  const results = POOLS.map((pool) => {
    const random = new Random(seed, pool);
    const sets = range(TRIALS).map(() => randomRequirements(random, REQUIREMENTS, pool));
    const [optimal, greedy] = (['optimal', 'greedy'] as const).map((strategy) =>
      sets.map((set) => clustersFor(set, strategy)),
    );
    return { pool, optimal, greedy, gain: mean(optimal) - mean(greedy) };
  });
  const neverWorse = results.every(({ optimal, greedy }) =>
    optimal.every((clusters, i) => clusters >= greedy[i]),
  );
  const [smallest, largest] = [results[0], results[results.length - 1]];
  const failures = (clusters: number[]): number => clusters.filter((count) => count === 0).length;
  const setting = `${REQUIREMENTS} requirements on ${CAPACITY.monitors} monitors of ${CAPACITY.automata} automata and ${CAPACITY.timers} timers`;

  return {
    findings: [
      trend(
        'Fig. 15: clusters, optimal against greedy',
        'ahead, most with large pools',
        [smallest, largest].map(({ gain, pool }) => `${gain.toFixed(1)} more from ${pool} events`).join(', '),
        neverWorse && largest.gain > smallest.gain,
      ),
    ],
    tables: [
      {
        title: `Clusters for ${setting}: means of ${TRIALS} sets, with 0 for one that does not fit`,
        rows: [
          ['Event pool', 'Optimal', 'Greedy', 'Optimal fails', 'Greedy fails'],
          ...results.map(({ pool, optimal, greedy }) => [
            pool,
            mean(optimal).toFixed(2),
            mean(greedy).toFixed(2),
            failures(optimal),
            failures(greedy),
          ]),
        ],
      },
    ],
    plots: [
      {
        name: 'assignment',
        title: setting,
        xLabel: 'events in the pool',
        yLabel: 'mean clusters',
        series: (['optimal', 'greedy'] as const).map((label) => ({
          label,
          points: results.map((result) => [result.pool, mean(result[label])]),
        })),
      },
    ],
  };
}
