// The coherent caches' fuzz bench: cores that fight over a few blocks, with stalls on every channel.
import fc from 'fast-check';
import { defineBench, type BenchContext } from '../../../sim/index.js';
import type { CoherentL1Options } from '../index.js';
import { Chip } from './chip.js';
import type { Step } from './core.js';
import { harness, type HarnessPorts } from './harness.js';
import { BURST_KINDS, idle, Workload } from './programs.js';

export type CoherentL1Parameters = Required<CoherentL1Options>;

/** After `gap` cycles, each of `cores` cores from `core` on runs the burst. */
const burst = fc.record({
  kind: fc.constantFrom(...BURST_KINDS),
  core: fc.nat(3),
  cores: fc.integer({ min: 1, max: 3 }),
  block: fc.oneof({ arbitrary: fc.nat(1), weight: 3 }, { arbitrary: fc.nat(17), weight: 1 }),
  count: fc.integer({ min: 1, max: 6 }),
  gap: fc.oneof({ arbitrary: fc.nat(2), weight: 3 }, { arbitrary: fc.nat(40), weight: 1 }),
  /** Draws the ops, sizes, words, TLB misses and abandoned replays. */
  seed: fc.nat(0xffff),
});
const addressSeed = fc.nat(0xffff);

function setUp(context: BenchContext<HarnessPorts, CoherentL1Parameters>): void {
  const { sim, parameters } = context;
  const { cores, sets, hold } = parameters;
  const bursts = context.transactions('bursts', burst, { maxLength: 12 });
  const retried = context.cover('an increment fails and is retried');
  const chip = new Chip(sim, parameters, context.stalls);
  const workload = new Workload(sets, hold, context.choose('addresses', addressSeed), chip.models.memory);
  const runsOn = (item: (typeof bursts)[number], id: number): boolean =>
    (id - (item.core % cores) + cores) % cores < item.cores;

  function* programOf(id: number): Generator<Step> {
    for (const item of bursts.filter((item) => runsOn(item, id))) {
      yield* idle(item.gap);
      yield* workload.steps(chip.cores[id], id, item);
    }
  }
  chip.cores.forEach((core, id) => core.start(programOf(id)));

  context.atEnd(() => {
    workload.counter.check();
    if (workload.counter.failures > 0) retried();
  });
  context.explain(() =>
    bursts.map((item) => {
      const ids = [...chip.cores.keys()].filter((id) => runsOn(item, id));
      return `cores ${ids.join(', ')}: ${item.count} x ${item.kind} from block ${item.block}, after ${item.gap} cycles`;
    }),
  );
}

export const coherentL1Bench = defineBench<HarnessPorts, CoherentL1Parameters>({
  name: 'coherent-l1',
  parameters: {
    cores: { default: 2, vary: fc.integer({ min: 2, max: 4 }), about: 'caches, from 2 to 4' },
    sets: { default: 64, vary: fc.constantFrom(2, 4, 1, 2, 64), about: 'sets in each cache' },
    hold: {
      default: 32,
      vary: fc.constantFrom(8, 13, 32),
      about: 'cycles for which LR/SC keeps commands waiting',
    },
    starveMax: {
      default: 4,
      vary: fc.integer({ min: 1, max: 5 }),
      about: 'cycles before a blocked engine stops the pipeline',
    },
    linkStages: { default: 1, vary: fc.nat(2), about: 'register stages on each channel' },
  },
  resets: true,
  watchdog: 3000,
  module: harness,
  setup: setUp,
});
