import assert from 'node:assert/strict';
import { ScriptedCache } from '../../../designs/cache/verify/scripted.js';
import { CacheRunner } from '../../../designs/hyve/verify/runners.js';
import {
  hyveCache,
  hyvePolicy,
  l2AxiAdapter,
  l2Cache,
  l2MeshAttachment,
  l2WithAxi,
  loadBundledDesign,
} from '../../../designs/index.js';
import { range } from '../../../hdl/index.js';
import { defineReplacementPolicy, trueLru } from '../../../lib/index.js';
import { checkAxiPaths } from '../../../lib/testing/index.js';
import { fuzz, Random, simulate, waveToSvg } from '../../../sim/index.js';
import { itShipsAsADesign } from '../../support/design.js';
import { assertFigure } from '../../support/figures.js';

const SMALL = { sets: 2, ways: 2, blockWords: 2 };
/** The address of a tag in set 0 of the small cache. */
const line = (tag) => 16 * tag;
const dataOf = (replies) => replies.map(({ data }) => data);

describe('cache', () => {
  const fixed = {
    ...SMALL,
    dataBits: 32,
    addressBits: 32,
    initSweep: true,
    policy: 'plru',
    method: 'borda',
    policyMaxLatency: 16,
  };
  const alone = { ...fixed, memory: 'dma', caches: 1, axiDataBits: 32, outstanding: 4 };
  // Three of each shrunk case's transactions are the bench's own choices.
  itShipsAsADesign('cache', {
    runs: 10,
    small: { ...SMALL, policy: 'c', memory: 'axi' },
    coarse: true,
    bugs: {
      '1-drains-under-stalled-load': {
        check: /responses equal the model/,
        transactions: 7,
        parameters: alone,
      },
      '2-bypass-prefers-older': { check: /responses equal the model/, transactions: 8, parameters: alone },
      '3-recover-skips-reread': {
        check: /equals? the model|a hit takes two cycles|one request a cycle/,
        transactions: 6,
        parameters: alone,
      },
      '4-read-passes-write': {
        check: /equals? the model/,
        transactions: 12,
        parameters: { ...alone, memory: 'axi' },
      },
    },
  });

  for (const parameters of [
    { policy: 'unruly', policyMaxLatency: 2 },
    { policy: 'lru', ways: 4, memory: 'axi', caches: 2, outstanding: 1 },
  ]) {
    it(`passes a short campaign with ${JSON.stringify(parameters)}`, async () => {
      const { bench } = await loadBundledDesign('cache');
      const report = await fuzz(bench, { runs: 40, parameters: { ...alone, ...parameters } });
      assert.ok(report.passed, report.failure?.message);
    });
  }

  it('is ready one cycle a set after reset', () => {
    assert.equal(new ScriptedCache({ ...SMALL, sets: 16 }).sim.cycle, 16);
    const eager = defineReplacementPolicy('Eager', () => {});
    assert.equal(new ScriptedCache({ ...SMALL, policy: eager, initSweep: false }).sim.cycle, 0);
  });

  it('answers a miss in M + B + 6 cycles, or max(M, B + 2) + B + 6 if the victim is dirty', () => {
    const cache = new ScriptedCache(SMALL);
    let tag = 0;
    for (const latency of [1, 3, 4, 5, 9]) {
      cache.memory.latency = latency;
      for (const [op, cycles] of [
        ['LW', latency + 8],
        ['SW', Math.max(latency, 4) + 8],
      ]) {
        cache.run([
          [op, line(++tag)],
          [op, line(++tag)],
        ]);
        assert.equal(cache.run([['LW', line(++tag)]])[0].cycle, cycles);
      }
    }
  });

  it('pins a locked line, and refuses a miss with hit timing once every way is locked', () => {
    const cache = new ScriptedCache(SMALL);
    cache.run([
      ['ALOCK', line(2)],
      ['SW', line(2), 7],
      ['LW', line(3)],
      ['LW', line(4)],
      ['LW', line(5)],
    ]);
    assert.deepEqual(
      dataOf(
        cache.run([
          ['TAGLA', line(0)],
          ['TAGLV', line(0)],
          ['TAGLA', line(1)],
        ]),
      ),
      [line(2), 3, line(5)],
    );
    cache.run([['TAGST', line(1), 2 ** 30]]);
    assert.deepEqual(
      cache.run([
        ['LW', line(9)],
        ['LH', line(2) + 1],
        ['LW', line(2)],
      ]),
      [
        { cycle: 2, data: 0, err: 1 },
        { cycle: 3, data: 0, err: 1 },
        { cycle: 4, data: 7, err: 0 },
      ],
    );
  });

  it('uses the lowest candidate when a policy stays silent for its whole limit', () => {
    const cache = new ScriptedCache({ ...SMALL, policy: defineReplacementPolicy('Silent', () => {}) });
    cache.run([
      ['LW', line(1)],
      ['LW', line(2)],
    ]);
    assert.equal(cache.sim.io.policyErr.value, 0);
    assert.equal(cache.run([['LW', line(3)]])[0].cycle, 1 + 2 + 6 + 15);
    assert.deepEqual(
      [cache.sim.io.policyErr.value, ...dataOf(cache.run([['TAGLA', line(0)]]))],
      [1, line(3)],
    );
  });

  it('evicts under HyVE what the cache host evicts', () => {
    const options = { voters: ['BIP', 'FIFO', 'SRRIP'], method: 'condorcet', bimodal: 4 };
    const random = new Random(3);
    const lines = range(400).map(() => random.scale(24));
    const cache = new ScriptedCache({ ...SMALL, ways: 4, policy: hyvePolicy(options) });
    const [answers, way] = ['valid', 'payload.way'].map((name) =>
      cache.sim.probe(`policy.victimResp.${name}`),
    );
    const victims = [];
    cache.run(
      lines.map((block) => ['LW', 8 * block]),
      () => answers.value && victims.push(way.value),
    );
    assert.ok(victims.length > 50);
    assert.deepEqual(victims, new CacheRunner(simulate(hyveCache({ ...options, sets: 2 }))).victimsOf(lines));
  });

  it('has true LRU for any number of ways', () => {
    const sim = simulate(trueLru({ sets: 1, ways: 3 }));
    const { update, victimReq, victimResp } = sim.io;
    sim.tick();
    update.valid.value = 1;
    for (const way of [1, 0, 2]) {
      update.payload.way.value = way;
      sim.tick();
    }
    [update.valid.value, victimReq.valid.value] = [0, 1];
    const victims = [0b111, 0b101, 0b100].map((candidates) => {
      victimReq.payload.candidates.value = candidates;
      sim.tick();
      return victimResp.payload.way.value;
    });
    assert.deepEqual(victims, [1, 0, 2]);
  });

  it('has no combinational path across its AXI port', () =>
    checkAxiPaths(l2WithAxi({ ...SMALL, caches: 2, axi: { dataBits: 32 } })));

  it('names a parameter that does not fit', () => {
    assert.throws(() => l2Cache({ ways: 3 }), /ways must be a power of two, but is 3/);
    assert.throws(() => l2Cache({ addressBits: 14 }), /32768 bytes needs addressBits of at least 15/);
    assert.throws(() => l2Cache({ addressBits: 40 }), /addressBits must be a whole number from 6 to 32/);
    assert.throws(
      () => l2AxiAdapter({ axi: { dataBits: 512 } }),
      /axi.dataBits must be a whole number from 32 to 256/,
    );
    assert.throws(() => l2MeshAttachment({ dataBits: 64 }), /the mesh has 32-bit words/);
  });

  it('draws the figure of its README', () => {
    const cache = new ScriptedCache(SMALL);
    cache.run([['LW', 0]]);
    const recording = cache.sim.record({
      signals: [
        'req.valid',
        'offered.kind',
        'buffer.count',
        'buffer.drain.valid',
        'resp.valid',
        'resp.payload.data',
      ],
    });
    cache.run([
      ['SW', 0, 1],
      ['SW', 0, 2],
      ['LW', 0],
      ['LW', 0],
      ['LW', 0],
    ]);
    assertFigure('designs/cache/timing.svg', waveToSvg(recording.waveform()));
  });
});
