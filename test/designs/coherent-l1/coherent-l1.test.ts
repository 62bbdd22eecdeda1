import assert from 'node:assert/strict';
import { accessTo, FlatMemory } from '../../../designs/coherent-l1/verify/access.js';
import { CacheModel, checkSingleWriter } from '../../../designs/coherent-l1/verify/cache-model.js';
import { Chip } from '../../../designs/coherent-l1/verify/chip.js';
import { harness } from '../../../designs/coherent-l1/verify/harness.js';
import { allowedOutcomes, LITMUS_TESTS } from '../../../designs/coherent-l1/verify/litmus.js';
import { AtomicCounter, idle } from '../../../designs/coherent-l1/verify/programs.js';
import { coherentL1 } from '../../../designs/index.js';
import { range } from '../../../hdl/index.js';
import { simulate, waveToSvg } from '../../../sim/index.js';
import { itShipsAsADesign } from '../../support/design.js';
import { assertFigure } from '../../support/figures.js';

describe('coherent-l1', () => {
  const parameters = { cores: 2, sets: 2, hold: 8, starveMax: 4, linkStages: 1 };
  itShipsAsADesign('coherent-l1', {
    small: parameters,
    campaign: parameters,
    runs: 30,
    coarse: true,
    bugs: {
      '1-bypass-prefers-older': { check: /sequentially consistent/, transactions: 4, parameters },
      '2-invalidation-keeps-reservation': { check: /needs its reservation/, transactions: 8, parameters },
    },
  });

  describe('with two cores', () => {
    let sim, chip;
    before(() => {
      sim = simulate(harness({ sets: 2 }));
      chip = new Chip(sim, { sets: 2 });
    });
    beforeEach(() => {
      sim.detach(chip);
      sim.reset();
      chip = new Chip(sim, { sets: 2 });
      sim.tick(2);
    });

    /** The cycle of the response, counted from the first offer. */
    const latency = (core, access) => {
      const start = chip.cycle;
      chip.cores[core].start([access]);
      chip.run();
      return chip.cycle - 1 - start;
    };

    it('takes exact times for a hit, each kind of miss and uncached accesses', () => {
      assert.deepEqual(
        {
          fromMemory: latency(0, accessTo('load', 0)),
          hit: latency(0, accessTo('store', 0)),
          fromDirtyOwner: latency(1, accessTo('load', 0)),
          upgrade: latency(1, accessTo('store', 0)),
          uncachedLoad: latency(0, accessTo('load', 4096, 0n, 4, true)),
          uncachedStore: latency(0, accessTo('store', 4096, 0n, 4, true)),
        },
        { fromMemory: 25, hit: 2, fromDirtyOwner: 46, upgrade: 13, uncachedLoad: 14, uncachedStore: 12 },
      );
    });

    it('keeps a block for hold - 3 idle cycles after a load-reserved that missed, and no longer', () => {
      const attempt = (address, gap) => {
        const store = accessTo('storeConditional', address, 1n);
        chip.run(
          [accessTo('loadReserved', address), 'wait', ...idle(gap), store],
          [...idle(5), accessTo('store', address)],
        );
        return store.result;
      };
      assert.deepEqual([attempt(0, 29), attempt(64, 30)], [0n, 1n]);
    });

    it('stops a stream of hits for one cycle, after 4, to invalidate a shared line', () => {
      chip.run([accessTo('load', 64)], [accessTo('load', 0)]);
      chip.run([accessTo('load', 0)]);
      const { req } = sim.io.cores[0];
      const { command } = sim.io.taps[0];
      chip.cores[0].start(range(40).map(() => accessTo('load', 64)));
      chip.cores[1].start([accessTo('store', 0)]);
      const readiness = range(40).flatMap(() => [command.valid.value ? req.ready.value : [], sim.tick()][0]);
      assert.deepEqual(readiness, [1, 1, 1, 1, 0]);
    });
  });

  it('draws the figure of its README', () => {
    const sim = simulate(harness({ sets: 2 }));
    const chip = new Chip(sim, { sets: 2 });
    sim.tick(2);
    chip.run([], [accessTo('load', 0)]);
    const order = [
      'cores_0.req.ready',
      'cores_0.miss',
      'taps_0.request.valid',
      'taps_1.command.valid',
      'taps_1.command.payload.kind',
      'taps_1.response.valid',
      'taps_1.dataResponse.valid',
      'taps_0.command.valid',
      'taps_0.dataIn.valid',
      'taps_0.response.valid',
      'cores_0.resp.valid',
    ];
    const recording = sim.record({ signals: order });
    chip.run([accessTo('store', 0)]);
    assertFigure('designs/coherent-l1/timing.svg', waveToSvg(recording.waveform()));
  });

  it('forbids the outcome that each litmus test is known for', () => {
    const forbidden = [
      '1 0 1 1',
      '0 0 1 1',
      '1 1 1 1',
      '1 0 1 0',
      '1 1',
      '0 1 2',
      '1 2 1',
      '1 1 0 1 1',
      '1 0 1 0 1 1',
    ];
    Object.entries(LITMUS_TESTS).forEach(([name, threads], i) => {
      const allowed = allowedOutcomes(threads);
      assert.equal(forbidden[i].length, [...allowed][0].length, name);
      assert.ok(!allowed.has(forbidden[i]), name);
      assert.equal(allowed.size, 2 ** Math.max(2, threads.length) - 1, name);
    });
  });

  it('has checks that notice a second copy of an exclusive block, a loop that never ends and a lost increment', () => {
    const memory = new FlatMemory();
    const caches = range(2).map(() => new CacheModel(2, 8, memory));
    for (const cache of caches) cache.setLine(7, 3, 'shared');
    checkSingleWriter(caches, 7);
    caches[1].setLine(7, 3, 'exclusive');
    assert.throws(() => checkSingleWriter(caches, 7), /an exclusive block is valid nowhere else/);

    const counter = new AtomicCounter(0, memory);
    assert.throws(() => [...counter.increment({}, 0)], /LR\/SC makes progress/);
    counter.increments++;
    assert.throws(() => counter.check(), /no increment is lost/);
  });

  it('names a parameter that is out of range', () => {
    assert.throws(() => coherentL1({ cores: 5 }), /cores must be a whole number from 2 to 4, but is 5/);
    assert.throws(() => coherentL1({ sets: 48 }), /sets must be a power of two, but is 48/);
    assert.throws(() => coherentL1({ sets: 128 }), /sets must be a whole number from 1 to 64/);
  });
});
