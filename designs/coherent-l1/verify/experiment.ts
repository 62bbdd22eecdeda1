// The thesis's figures for the L1, the litmus tests, and LR/SC under contention.
import { defineModule, input, output, range } from '../../../hdl/index.js';
import { treePseudoLru } from '../../../lib/index.js';
import { Random, simulate, type Simulation } from '../../../sim/index.js';
import type { DesignTaskOptions } from '../../kit/entry.js';
import { exact, notReproducible, trend, type Experiment } from '../../kit/experiment.js';
import { butterfly, wayIndex, wholeBlock } from '../layout.js';
import { accessTo, BLOCK_BYTES, type Op } from './access.js';
import { Chip } from './chip.js';
import type { Step } from './core.js';
import { harness, type HarnessPorts } from './harness.js';
import { allowedOutcomes, LITMUS_TESTS, runLitmus } from './litmus.js';
import { AtomicCounter } from './programs.js';

const OPTIONS = { cores: 4 };
const [HITS, LITMUS_RUNS, INCREMENTS] = [200, 40, 25];
/** Blocks this far apart share a set. */
const SET_STRIDE = 64 * BLOCK_BYTES;

/** The cycle of the last response to some hits, counted from the first request. */
function lastResponse(chip: Chip, random: Random): number {
  chip.run([accessTo('store', 0)]);
  const start = chip.cycle;
  chip.run(range(HITS).map((i) => accessTo(random.pick(['load', 'store']), 8 * random.below(8), BigInt(i))));
  return chip.cycle - 1 - start;
}

function writeBufferCounts(sim: Simulation<HarnessPorts>, chip: Chip): number[] {
  const count = sim.probe('cache_0.rams.buffer.count');
  const ops: Op[] = ['store', 'store', 'load', 'load', 'load'];
  chip.cores[0].start(ops.map((op) => accessTo(op, 0)));
  return range(8).map(() => {
    const { value } = count;
    sim.tick();
    return value;
  });
}

/** How many of the 64 words of a full set are in bank `way XOR word`. */
function interleavedWords(sim: Simulation<HarnessPorts>, chip: Chip): number {
  const set = 5;
  const addressOf = (way: number, word: number): number => way * SET_STRIDE + set * BLOCK_BYTES + 8 * word;
  chip.run(range(8).map((way) => accessTo('load', addressOf(way, 0))));
  const banks = range(8).map((bank) => sim.memory(`cache_0.rams.bank_${bank}`));
  return range(64).filter((i) => {
    const [way, word] = [i >> 3, i & 7];
    return banks[way ^ word].read(8 * set + word) === chip.models.memory.word(addressOf(way, word));
  }).length;
}

/** How many of 8 words, for 8 ways, the butterfly brings from bank `way XOR word`. */
function unscrambledWords(): number {
  const ports = { banks: input(wholeBlock), way: input(wayIndex), block: output(wholeBlock) };
  const sim = simulate(
    defineModule('Butterfly', ports, (io) => io.block.set(butterfly([...io.banks], io.way))),
  );
  sim.write(sim.io.banks, range(8));
  return range(8).flatMap((way) => {
    sim.io.way.value = way;
    return sim.io.block.filter(({ big }, word) => big === BigInt(way ^ word));
  }).length;
}

/** Table 4: the bits that an access to each way sets and clears, and the bits that name it the victim. */
const TABLE_4 = [
  ['---1-11', 'zzz0z00'],
  ['---0-11', 'zzz1z00'],
  ['--1--01', 'zz0zz10'],
  ['--0--01', 'zz1zz10'],
  ['-1--1-0', 'z0zz0z1'],
  ['-0--1-0', 'z1zz0z1'],
  ['1---0-0', '0zzz1z1'],
  ['0---0-0', '1zzz1z1'],
];

/** How many of the 128 states, with an access to each of 8 ways, give the victim and the next state of Table 4. */
function rowsOfTable4(): number {
  const sim = simulate(treePseudoLru({ sets: 1, ways: 8 }));
  const { update, victimReq, victimResp } = sim.io;
  const recency = sim.memory('recency');
  const overwrite = (state: number, pattern: string): number =>
    parseInt([...pattern].map((bit, i) => ('01'.includes(bit) ? bit : (state >> (6 - i)) & 1)).join(''), 2);
  victimReq.payload.candidates.value = 0xff;
  sim.tick();
  return range(128 * 8).filter((i) => {
    const [state, way] = [i >> 3, i & 7];
    recency.write(0, state);
    [victimReq.valid.value, update.valid.value] = [1, 0];
    sim.tick();
    const victim = victimResp.payload.way.value;
    [victimReq.valid.value, update.valid.value, update.payload.way.value] = [0, 1, way];
    sim.tick();
    return (
      overwrite(state, TABLE_4[victim][1]) === state && recency.read(0) === overwrite(state, TABLE_4[way][0])
    );
  }).length;
}

function contend(chip: Chip, cores: number): { rise: number; failures: number; cyclesEach: number } {
  const address = SET_STRIDE * (16 + cores);
  const counter = new AtomicCounter(address, chip.models.memory);
  function* program(id: number): Generator<Step> {
    for (let i = 0; i < INCREMENTS; i++) yield* counter.increment(chip.cores[id], 2);
  }
  const [before, after] = [accessTo('load', address), accessTo('load', address)];
  chip.run([before]);
  const start = chip.cycle;
  chip.run(...range(cores).map(program));
  const cyclesEach = (chip.cycle - start) / counter.increments;
  chip.run([after]);
  return {
    rise: Number((after.result ?? 0n) - (before.result ?? 0n)),
    failures: counter.failures,
    cyclesEach,
  };
}

export function coherentL1Experiment({ seed, onProgress }: DesignTaskOptions<unknown>): Experiment {
  const random = new Random(seed);
  const sim = simulate(harness(OPTIONS), { checks: false });
  const chip = new Chip(sim, OPTIONS);
  const hitsEnd = lastResponse(chip, random);
  const counts = writeBufferCounts(sim, chip);
  const interleaved = interleavedWords(sim, chip);
  const dataBits = range(8).reduce((sum, i) => {
    const { depth, width } = sim.memory(`cache_0.rams.bank_${i}`);
    return sum + depth * width;
  }, 0);
  const contention = [1, 2, 3, 4].map((cores) => contend(chip, cores));

  const litmus = Object.entries(LITMUS_TESTS).map(([name, threads], i, tests) => {
    onProgress(i / tests.length);
    const allowed = allowedOutcomes(threads);
    const outcomes = range(LITMUS_RUNS).map(() => runLitmus(chip, threads, random));
    const seen = new Set(outcomes.filter((outcome) => allowed.has(outcome))).size;
    return {
      name,
      threads,
      allowed: allowed.size,
      seen,
      forbidden: outcomes.filter((outcome) => !allowed.has(outcome)).length,
    };
  });
  const total = (field: 'allowed' | 'seen' | 'forbidden'): number =>
    litmus.reduce((sum, test) => sum + test[field], 0);

  return {
    source: '"Caches for Complex Open Source System-on-Chip Designs", Dai Cheol Jung, 2019',
    findings: [
      exact('KB of data in 8 banks', 32, dataBits / 8192),
      exact(`Cycle of the last response to ${HITS} hits`, HITS + 1, hitsEnd),
      exact('Write buffer after SW SW LW LW LW (Fig. 9)', '0 0 0 1 2 2 1 0', counts.join(' ')),
      exact('Words of a set in bank way XOR word (Fig. 14)', 64, interleaved),
      exact('Words that the butterfly puts in place (Fig. 15)', 64, unscrambledWords()),
      exact('Pseudo-LRU states and ways as in Table 4', 1024, rowsOfTable4()),
      exact(
        `Outcomes that are not sequentially consistent, in ${litmus.length * LITMUS_RUNS} litmus runs`,
        0,
        total('forbidden'),
      ),
      trend(
        'Allowed outcomes that occur',
        'not given',
        `${total('seen')} of ${total('allowed')}`,
        total('seen') > total('allowed') / 2,
      ),
      exact(
        `Count after ${INCREMENTS} LR/SC increments on each of 1 to 4 cores`,
        contention.map((_, i) => (i + 1) * INCREMENTS).join(', '),
        contention.map(({ rise }) => rise).join(', '),
      ),
      notReproducible('Floorplan of the core (Fig. 19)', '1250 x 655 um in 40 nm', 'needs a layout flow'),
    ],
    tables: [
      {
        title: `Litmus tests, ${LITMUS_RUNS} runs each`,
        rows: [
          ['Test', 'Cores', 'Allowed', 'Seen', 'Forbidden'],
          ...litmus.map(({ name, threads, allowed, seen, forbidden }) => [
            name,
            threads.join(' | '),
            allowed,
            seen,
            forbidden,
          ]),
        ],
      },
      {
        title: 'LR/SC increments of one word',
        rows: [
          ['Cores', 'Cycles for each', 'Failed attempts'],
          ...contention.map(({ cyclesEach, failures }, i) => [i + 1, cyclesEach, failures]),
        ],
      },
    ],
    notes: [
      'The thesis reports no hit rates or speeds, and has neither LR/SC nor a directory. It checks random traces for sequential consistency; the litmus tests and the increments are our own targets.',
    ],
  };
}
