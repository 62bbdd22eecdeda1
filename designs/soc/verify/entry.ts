import fc from 'fast-check';
import { memoize, range } from '../../../hdl/index.js';
import { defineBench, Random, simulate, type Simulation } from '../../../sim/index.js';
import type { BundledDesign } from '../../kit/entry.js';
import { exact, trend } from '../../kit/experiment.js';
import { soc, socRequirements, type SocPorts } from '../index.js';
import { Rounds, type Round } from './rounds.js';

interface Parameters {
  workers: number;
  sets: number;
  ways: number;
}

const programFor = memoize((deadline: number, workers: number) => socRequirements(deadline, { workers }));
const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const round = fc.record({
  last: fc.oneof(fc.nat(4), fc.nat(31)),
  first: word,
  stride: word,
});
const deadlines = fc.nat(12).map((step) => 60 * (13 - step));

const bench = defineBench<SocPorts, Parameters>({
  name: 'soc',
  parameters: {
    workers: { default: 4, vary: fc.constantFrom(2, 4), about: 'traffic generators, 2 or 4' },
    sets: { default: 2, vary: fc.constantFrom(2, 4), about: 'sets in each cache' },
    ways: { default: 2, vary: fc.constantFrom(2, 4), about: 'ways in each cache' },
  },
  watchdog: 3000,
  resets: true,
  module: soc,
  setup({ sim, parameters, transactions, choose, stalls, atEnd, cover }) {
    const deadline = choose('deadline', deadlines);
    const rounds = new Rounds(sim, {
      program: programFor(deadline, parameters.workers),
      deadline,
      rounds: transactions('rounds', round, { maxLength: 4 }),
      stalls,
    });
    const [met, missed] = ['every deadline is met', 'a deadline is missed'].map(cover);
    atEnd(() => {
      if (rounds.durations.length > 0) (rounds.late > 0 ? missed : met)();
    });
  },
});

function play(sim: Simulation<SocPorts>, deadline: number, list: readonly Round[]): Rounds {
  const rounds = new Rounds(sim, {
    program: programFor(deadline, sim.io.workers.length),
    deadline,
    rounds: list,
  });
  while (rounds.waitingFor() !== undefined) sim.tick(8);
  return rounds;
}

export const design: BundledDesign<Parameters> = {
  name: 'soc',
  summary: 'Workers, caches, the crossbar and the runtime monitor as one system',
  bench,

  traffic({ parameters, cycles, seed, simulate: start, preview }) {
    const [sim, random, deadline] = [start(soc(parameters)), new Random(seed), 1000];
    const list = range(Math.ceil(cycles / 400)).map((i) => ({
      last: i === 0 ? 0 : random.below(32),
      first: random.below(1000),
      stride: 100,
    }));
    const state = sim.probe<string>('core_0.state');
    const showsFirstMeeting = sim.attach({
      sample() {
        if (state.value !== 'meeting') return;
        preview(['core_?.state', 'ram.axi.{aw,w,b}.valid', 'irq']);
        sim.detach(showsFirstMeeting);
      },
    });
    const { durations, late } = play(sim, deadline, list);
    return [
      `${parameters.workers} workers met at the barrier ${list.length} times, and every sum was right.`,
      `The monitor found the order kept. The longest round took ${Math.max(...durations)} cycles, and ${late} missed the deadline of ${deadline}.`,
    ];
  },

  experiment({ parameters }) {
    const module = soc(parameters);
    const run = (deadline: number, last: number): [cycles: number, irq: number] => {
      const sim = simulate(module);
      return [play(sim, deadline, [{ last, first: 1, stride: 1 }]).durations[0], sim.io.irq.value];
    };
    const points = [1, 4, 8, 16, 24, 32].map((words) => [words, run(10_000, words - 1)[0]] as const);
    const [, cycles] = points[0];
    return {
      source: "The system is ours, so these are our own targets, not a paper's.",
      findings: [
        exact(`irq after a round of ${cycles} cycles, with that deadline`, 0, run(cycles, 0)[1]),
        exact('The same, with a deadline one cycle shorter', 1, run(cycles - 1, 0)[1]),
        trend(
          'A round against its words',
          'grows',
          `${cycles} to ${points[5][1]} cycles`,
          points.every(([, taken], i) => i === 0 || taken > points[i - 1][1]),
        ),
      ],
      plots: [
        {
          name: 'round',
          title: 'The length of a round',
          xLabel: 'words for each worker',
          yLabel: 'cycles',
          series: [{ label: `${parameters.workers} workers`, points }],
        },
      ],
    };
  },
};
