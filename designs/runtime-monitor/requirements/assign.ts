// Assigns requirements to monitors. Those that share an event must be in one cluster, since an event names only one.
import { checkParameter, range, TickwireError } from '../../../hdl/index.js';
import { MOST_TILES } from '../options.js';
import { pack, type Size } from './packing.js';

/** What one requirement takes: a checker, and a number for each of its events. */
export interface RequirementNeeds {
  readonly name: string;
  readonly kind: 'automaton' | 'timer';
  readonly events: readonly (string | number)[];
}

/** How many monitors there are, and what each of them has. */
export interface MonitorCapacity {
  readonly monitors: number;
  readonly automata: number;
  readonly timers: number;
  readonly events: number;
}

/** Monitors that listen to the same events, and pool their checkers. */
export interface MonitorCluster {
  readonly monitors: readonly number[];
  /** Indexes into the list of requirements. */
  readonly requirements: readonly number[];
}

/** Every monitor is in exactly one cluster, which may have nothing to check. */
export interface MonitorAssignment {
  readonly clusters: readonly MonitorCluster[];
  /** Whether it is proven that no assignment has more clusters. */
  readonly optimal: boolean;
}

/** `optimal` keeps the most clusters, and so the most events, available. `greedy` is the paper's baseline. */
export type MonitorAssignmentStrategy = 'optimal' | 'greedy';

/** Sets of numbers that can be joined (union-find). */
class Partition {
  private readonly parents: number[];

  constructor(count: number) {
    this.parents = range(count);
  }

  leaderOf(member: number): number {
    const { parents } = this;
    while (parents[member] !== member) member = parents[member] = parents[parents[member]];
    return member;
  }

  join(a: number, b: number): void {
    this.parents[this.leaderOf(a)] = this.leaderOf(b);
  }

  sets(): number[][] {
    const sets = new Map<number, number[]>();
    for (const member of this.parents.keys()) {
      const set = sets.get(this.leaderOf(member)) ?? [];
      set.push(member);
      sets.set(this.leaderOf(member), set);
    }
    return [...sets.values()];
  }
}

function sharingEvents(requirements: readonly RequirementNeeds[]): number[][] {
  const partition = new Partition(requirements.length);
  const firstUser = new Map<string | number, number>();
  requirements.forEach(({ events }, i) => {
    for (const event of events) {
      if (!firstUser.has(event)) firstUser.set(event, i);
      partition.join(i, firstUser.get(event) ?? i);
    }
  });
  return partition.sets();
}

function sizeOf(requirements: readonly RequirementNeeds[]): Size {
  const automata = requirements.filter(({ kind }) => kind === 'automaton').length;
  return [
    automata,
    requirements.length - automata,
    new Set(requirements.flatMap(({ events }) => events)).size,
  ];
}

const RESOURCES = ['automata', 'timers', 'events'] as const;

/** Puts each requirement on the first monitor with room, and then merges the monitors that share an event. It gives a problem if that fails. */
function assignGreedily(
  requirements: readonly RequirementNeeds[],
  capacity: MonitorCapacity,
): MonitorCluster[] | string {
  const partition = new Partition(capacity.monitors);
  const monitors = range(capacity.monitors).map(() => ({
    automaton: 0,
    timer: 0,
    placed: new Array<number>(),
    events: new Set<string | number>(),
  }));
  const clusterOf = (monitor: number): Set<string | number> => monitors[partition.leaderOf(monitor)].events;
  const listener = new Map<string | number, number>();

  for (const [i, { name, kind, events }] of requirements.entries()) {
    const resource = kind === 'timer' ? 'timers' : 'automata';
    const hasNumbers = (known: Set<string | number>): boolean =>
      known.size + new Set(events.filter((event) => !known.has(event))).size <= capacity.events;
    const chosen = monitors.findIndex(
      (monitor, m) => monitor[kind] < capacity[resource] && hasNumbers(clusterOf(m)),
    );
    if (chosen < 0)
      return `out of events: no monitor with a free ${kind} has numbers left for the events of '${name}'.`;
    monitors[chosen][kind]++;
    monitors[chosen].placed.push(i);

    const merged = clusterOf(chosen);
    for (const event of events) {
      const other = listener.get(event) ?? chosen;
      if (clusterOf(other) !== merged) for (const theirs of clusterOf(other)) merged.add(theirs);
      partition.join(other, chosen);
      merged.add(event);
      listener.set(event, chosen);
    }
    if (merged.size > capacity.events)
      return `out of events: '${name}' joins monitors into a cluster with ${merged.size} events, and a cluster has ${capacity.events}.`;
  }
  return partition.sets().map((members) => ({
    monitors: members,
    requirements: members.flatMap((monitor) => monitors[monitor].placed).sort((a, b) => a - b),
  }));
}

function assignOptimally(
  requirements: readonly RequirementNeeds[],
  capacity: MonitorCapacity,
): MonitorAssignment {
  const groups = sharingEvents(requirements);
  const sizes = groups.map((group) => sizeOf(group.map((i) => requirements[i])));
  sizes.forEach(([, , events], g) => {
    if (events <= capacity.events) return;
    throw new TickwireError(
      `out of events: '${requirements[groups[g][0]].name}' and the requirements that share events with it use ${events}, and a cluster has ${capacity.events}.`,
    );
  });

  const { bins, proven } = pack(
    sizes,
    [capacity.automata, capacity.timers, capacity.events],
    capacity.monitors,
  );
  let used = 0;
  const busy = bins?.map(({ monitors, groups: members }) => ({
    monitors: range(monitors).map(() => used++),
    requirements: members.flatMap((g) => groups[g]).sort((a, b) => a - b),
  }));
  const clusters = busy && [
    ...busy,
    ...range(capacity.monitors - used).map((i) => ({ monitors: [used + i], requirements: [] })),
  ];
  const baseline = proven ? '' : assignGreedily(requirements, capacity);
  if (typeof baseline !== 'string' && baseline.length > (clusters?.length ?? 0))
    return { clusters: baseline, optimal: false };
  if (clusters) return { clusters, optimal: proven };
  // One cluster of all monitors would have the checkers, so it is always events that are short.
  throw new TickwireError(
    `out of events: the requirements use ${sizeOf(requirements)[2]}, and ${proven ? 'there is no' : 'the search reached its limit without a'} ` +
      `way to divide them among clusters of ${capacity.events} events that also have the automata and timers for them.`,
  );
}

/** Divides requirements among monitors. If they do not fit, the error names the resource that ran out. */
export function assignRequirements(
  requirements: readonly RequirementNeeds[],
  capacity: MonitorCapacity,
  strategy: MonitorAssignmentStrategy = 'optimal',
): MonitorAssignment {
  const { monitors } = capacity;
  const needed = sizeOf(requirements);
  checkParameter('monitors', monitors, 1, MOST_TILES);
  RESOURCES.forEach((resource, d) => {
    const each = checkParameter(resource, capacity[resource], 1, 2 ** 16);
    if (needed[d] <= monitors * each) return;
    const have = monitors === 1 ? `the one monitor has ${each}` : `${monitors} monitors have ${each} each`;
    throw new TickwireError(`out of ${resource}: the requirements need ${needed[d]}, and ${have}.`);
  });
  if (strategy === 'optimal') return assignOptimally(requirements, capacity);
  if (strategy !== 'greedy')
    throw new TickwireError(`the assignment must be 'optimal' or 'greedy', but is '${String(strategy)}'.`);
  const clusters = assignGreedily(requirements, capacity);
  if (typeof clusters === 'string') throw new TickwireError(clusters);
  return { clusters, optimal: clusters.length === monitors };
}
