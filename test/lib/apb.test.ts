import assert from 'node:assert/strict';
import { assertion, connect, defineModule, flip, reg, uint, when } from '../../hdl/index.js';
import { apb, apbDecoder } from '../../lib/index.js';
import { ApbManager, ApbSubordinate } from '../../lib/testing/index.js';
import { fuzz, Random, randomStalls, simulate } from '../../sim/index.js';

const bus = apb({ addressBits: 8, dataBits: 16 });
const through = defineModule('Through', { in: flip(bus), out: bus }, (io) => connect(io.in, io.out));

describe('APB', () => {
  describe('rules', () => {
    const setup = { psel: 1, penable: 0, pwrite: 1, paddr: 4, pwdata: 7, pready: 0 };
    const access = { penable: 1 };
    function play(...cycles) {
      const sim = simulate(through);
      for (const { pready, ...changes } of cycles) {
        if (pready !== undefined) sim.io.out.pready.value = pready;
        for (const [name, value] of Object.entries(changes)) sim.io.in[name].value = value;
        sim.tick();
      }
    }

    for (const [what, cycles, rule] of [
      ['an access without a setup', [{ psel: 1, penable: 1 }], /starts with a setup cycle/],
      ['an access that outlasts pready', [setup, { ...access, pready: 1 }, {}], /starts with a setup cycle/],
      ['two setup cycles', [setup, {}], /high from setup until pready/],
      ['a transfer that is given up', [setup, access, { psel: 0 }], /high from setup until pready/],
      ['a change of address', [setup, access, { paddr: 8 }], /paddr and pwrite hold/],
      ['a change of direction', [setup, { ...access, pwrite: 0 }], /paddr and pwrite hold/],
      ['a change of write data', [setup, { ...access, pwdata: 8 }], /pwdata holds/],
    ]) {
      it(`catch ${what}`, () => assert.throws(() => play(...cycles), rule));
    }

    it("allow another subordinate's penable, pready during setup, and any pwdata in a read", () => {
      assert.doesNotThrow(() =>
        play(
          access,
          { ...setup, pwrite: 0, pready: 1 },
          { ...access, pwdata: 9, pready: 0 },
          { pready: 1 },
          setup,
        ),
      );
    });
  });

  describe('models', () => {
    function pair(manager = {}, subordinate = {}) {
      const sim = simulate(through);
      return [sim, new ApbManager(sim, sim.io.in, manager), new ApbSubordinate(sim, sim.io.out, subordinate)];
    }

    it('take two cycles for each transfer, back to back', async () => {
      const [sim, manager] = pair();
      const results = await sim.run(() =>
        Promise.all([manager.write(4, 0xbeef), manager.read(4), manager.read(8)]),
      );
      assert.deepEqual(results, [undefined, 0xbeef, 0]);
      assert.equal(sim.cycle, 6);
    });

    it('keep the rules and the data under stalls on both sides', async () => {
      const random = new Random(1);
      const [sim, manager] = pair(
        { stalls: randomStalls(random, 0.5) },
        { stalls: randomStalls(random, 0.7) },
      );
      await sim.run(async () => {
        for (let i = 0; i < 50; i++) manager.push({ address: 4 * i, data: 1000 + i });
        for (let i = 0; i < 50; i++) assert.equal(await manager.read(4 * i), 1000 + i);
      });
      assert.ok(sim.cycle > 400);
    });

    it('report pslverr, and the refused write has no effect', async () => {
      const [sim, manager, memory] = pair({}, { refuses: ({ address }) => address >= 0x80 });
      await sim.run(async () => {
        assert.deepEqual(await manager.transfer({ address: 0x80, data: 1 }), { data: 0, error: true });
        await assert.rejects(manager.read(0x84), /in: no pslverr.*the read of 0x84 was refused/);
      });
      assert.equal(memory.words.size, 0);
    });

    it('start a transfer again after a reset', () => {
      const [sim, manager, memory] = pair({ requests: [{ address: 4, data: 5 }] });
      sim.tick();
      sim.reset();
      sim.tick(2);
      assert.deepEqual([manager.pending, [...memory.words]], [0, [[4, 5]]]);
    });

    it('refuse a request that does not fit, and say what a hung test waits for', async () => {
      const [sim, manager] = pair({}, { stalls: () => true });
      assert.throws(
        () => manager.push({ address: 256 }),
        /address of a transfer on in must be .* to 0xff, but is 256/,
      );
      await assert.rejects(manager.write(0, -1), /data of a transfer on in must be .* to 0xffff, but is -1/);
      await assert.rejects(
        sim.run(() => manager.read(8), { maxCycles: 20 }),
        /waits for the read of 0x8 on in/,
      );
    });
  });

  describe('decoder', () => {
    const decoder = apbDecoder({ subordinates: 3, windowBits: 4, addressBits: 8 });

    it('gives each subordinate its window, and refuses the rest', async () => {
      const sim = simulate(decoder);
      const random = new Random(2);
      const manager = new ApbManager(sim, sim.io.in);
      const memories = sim.io.out.map(
        (port) =>
          new ApbSubordinate(sim, port, {
            stalls: randomStalls(random, 0.5),
            refuses: ({ address }) => address === 12,
          }),
      );
      await sim.run(async () => {
        for (const i of [0, 1, 2]) await manager.write(16 * i + 4, 10 + i);
        for (const i of [0, 1, 2]) assert.equal(await manager.read(16 * i + 4), 10 + i);
        for (const address of [0x1c, 0x34, 0x84])
          assert.deepEqual(await manager.transfer({ address }), { data: 0, error: true });
      });
      assert.deepEqual(
        memories.map(({ words }) => [...words]),
        [[[4, 10]], [[4, 11]], [[4, 12]]],
      );
    });

    it('keeps the rules on every port under the fuzzer', async () => {
      const report = await fuzz(decoder, { runs: 50, seed: 1 });
      assert.ok(report.passed, report.text);
    });
  });

  it('lets the fuzzer find a faulty register with no bench, in two transfers', async () => {
    const faulty = defineModule('Faulty', { apb: flip(bus) }, ({ apb }) => {
      const writes = reg(uint(2), 0);
      when(apb.psel.and(apb.penable).and(apb.pwrite).and(apb.paddr.eq(0x5c)), () =>
        writes.set(writes.add(1)),
      );
      apb.pready.set(1);
      apb.pslverr.set(0);
      apb.prdata.set(0);
      assertion('written at most once', writes.lt(2));
    });
    const { failure } = await fuzz(faulty, { runs: 500, seed: 1 });
    assert.equal(failure.name, 'written at most once');
    assert.equal(failure.cycles, 5);
  });
});
