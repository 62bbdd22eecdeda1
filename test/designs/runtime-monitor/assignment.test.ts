import assert from 'node:assert/strict';
import { assignRequirements } from '../../../designs/index.js';
import { randomRequirements } from '../../../designs/runtime-monitor/verify/assignment-experiment.js';
import { range } from '../../../hdl/index.js';
import { Random } from '../../../sim/index.js';

const CASES = Number(process.env.ASSIGNMENTS ?? 120);
const count = (requirements, kind) => requirements.filter((requirement) => requirement.kind === kind).length;
const eventsOf = (requirements) => new Set(requirements.flatMap(({ events }) => events));

/** Checks every capacity, and gives the number of clusters, or 0 if they were refused. */
function clustersOf(requirements, capacity, strategy) {
  let assignment;
  try {
    assignment = assignRequirements(requirements, capacity, strategy);
  } catch (error) {
    assert.match(error.message, /^out of (automata|timers|events): (?!.*reached its limit)/);
    return 0;
  }
  const { clusters, optimal } = assignment;
  const all = (key) => clusters.flatMap((cluster) => cluster[key]).sort((a, b) => a - b);
  assert.deepEqual(
    [all('monitors'), all('requirements')],
    [range(capacity.monitors), range(requirements.length)],
  );
  let events = 0;
  for (const { monitors, requirements: indexes } of clusters) {
    const members = indexes.map((i) => requirements[i]);
    assert.ok(count(members, 'automaton') <= monitors.length * capacity.automata);
    assert.ok(count(members, 'timer') <= monitors.length * capacity.timers);
    assert.ok(eventsOf(members).size <= capacity.events);
    events += eventsOf(members).size;
  }
  assert.equal(events, eventsOf(requirements).size, 'no event is in two clusters');
  assert.ok(optimal || strategy === 'greedy');
  return clusters.length;
}

/** Tries every partition of the requirements. */
function bruteForce(requirements, capacity, sets = [], next = 0) {
  if (next === requirements.length) {
    const sizes = sets.map((set) =>
      Math.ceil(Math.max(count(set, 'automaton') / capacity.automata, count(set, 'timer') / capacity.timers)),
    );
    const used = sizes.reduce((sum, size) => sum + size, 0);
    return used > capacity.monitors ? 0 : sets.length + capacity.monitors - used;
  }
  const added = requirements[next];
  const options = [...sets, []].map((set, i) => {
    const sharesElsewhere = sets.some(
      (other) => other !== set && added.events.some((event) => eventsOf(other).has(event)),
    );
    if (sharesElsewhere || eventsOf([...set, added]).size > capacity.events) return 0;
    return bruteForce(requirements, capacity, sets.toSpliced(i, 1, [...set, added]), next + 1);
  });
  return Math.max(...options);
}

/** Groups of up to three that share an event. */
function grouped(random, groups) {
  let event = 0;
  return range(groups).flatMap(() => {
    const hub = event++;
    return range(1 + random.below(3)).map(() => ({
      name: 'r',
      kind: random.pick(['automaton', 'timer']),
      events: [hub, ...range(random.below(3)).map(() => event++)],
    }));
  });
}

describe('assigning requirements to monitors', () => {
  it('matches brute force, and never falls behind the baseline', () => {
    const seen = { refused: 0, merged: 0, ahead: 0 };
    for (let seed = 0; seed < CASES; seed++) {
      const random = new Random(seed);
      const requirements = grouped(random, 2 + random.below(5));
      const capacity = {
        monitors: 3 + random.below(4),
        automata: 1 + random.below(3),
        timers: 1 + random.below(3),
        events: 5 + random.below(10),
      };
      const [optimal, greedy] = ['optimal', 'greedy'].map((strategy) =>
        clustersOf(requirements, capacity, strategy),
      );
      assert.equal(optimal, bruteForce(requirements, capacity), `seed ${seed}`);
      assert.ok(optimal >= greedy, `seed ${seed}`);
      seen.refused += optimal === 0;
      seen.merged += optimal > 0 && optimal < capacity.monitors;
      seen.ahead += optimal > greedy;
    }
    assert.ok(
      Object.values(seen).every((cases) => cases > 5),
      JSON.stringify(seen),
    );
  });

  it('proves its result for 100 requirements on 16 tiles, with little to spare', () => {
    for (const pool of [300, 1000, 3000, 100_000]) {
      for (const events of [24, 64, 256]) {
        const requirements = randomRequirements(new Random(pool, events), 100, pool);
        const [automata, timers] = ['automaton', 'timer'].map((kind) =>
          Math.ceil(count(requirements, kind) / 16),
        );
        const capacity = { monitors: 16, automata, timers, events };
        assert.ok(
          clustersOf(requirements, capacity, 'optimal') >= clustersOf(requirements, capacity, 'greedy'),
        );
      }
    }
  });

  it('names the resource that ran out', () => {
    const capacity = { monitors: 2, automata: 1, timers: 2, events: 4 };
    const some = (kind, ...lists) => lists.map((events, i) => ({ name: `r${i}`, kind, events: [...events] }));
    for (const [requirements, message, strategy] of [
      [
        some('automaton', 'a', 'b', 'c'),
        /out of automata: the requirements need 3, and 2 monitors have 1 each/,
      ],
      [some('timer', 'a', 'b', 'c', 'd', 'e'), /out of timers: the requirements need 5/],
      [some('automaton', 'abcde', 'fghi'), /out of events: the requirements need 9/],
      [
        some('automaton', 'abc', 'cde'),
        /out of events: 'r0' and the requirements that share events with it use 5/,
      ],
      [
        [...some('automaton', 'abc', 'def'), ...some('timer', 'gh')],
        /out of events: the requirements use 8, and there is no way/,
      ],
      [
        some('automaton', 'abc', 'cde'),
        /out of events: 'r1' joins monitors into a cluster with 5 events/,
        'greedy',
      ],
      [some('timer', 'a'), /must be 'optimal' or 'greedy', but is 'best'/, 'best'],
    ]) {
      assert.throws(() => assignRequirements(requirements, capacity, strategy), message);
    }
  });
});
