import assert from 'node:assert/strict';
import { measureLatencies } from '../../../designs/crm/verify/latencies.js';
import { waveToSvg } from '../../../sim/index.js';
import { assertFigure } from '../../support/figures.js';
import { freshBench, withBench } from './system.js';

/** The cycles from a request being taken to its answer. */
async function latencyOf({ sim, cores }, tile, request) {
  await sim.until(() => sim.io.tiles[tile].cores[0].req.ready.value);
  const start = sim.cycle;
  await cores[tile][0].ask(request);
  return sim.cycle - start - 1;
}

describe('crm timing', () => {
  it('has these latencies, all within the bounds of the thesis', async () => {
    assert.deepEqual(await measureLatencies(freshBench()), {
      configure: { snoop: 3, management: 3 },
      'directory update': { snoop: 3, management: 3 },
      'generate INV': { snoop: 3, management: 3 },
      'execute INV': { snoop: 2, management: 5 },
      'write-back': { snoop: 3, management: 2 },
      barrier: { snoop: 3, management: 3 },
    });
  });

  it('answers from the L1 in 1 cycle, over the bus in 3 and from another tile in 11', () =>
    withBench(async (bench) => {
      const { driver, cores } = bench;
      await cores[0][0].run(driver.malloc({ home: 0, bytes: 8, sharers: [1] }));
      const latencies = [];
      for (const request of [
        driver.load(0x108),
        driver.load(0),
        driver.load(4),
        driver.store(0, 1),
        driver.load(1),
      ])
        latencies.push(await latencyOf(bench, 1, request));
      assert.deepEqual(latencies, [3, 11, 1, 3, 1]);
    }));

  it('commits every other cycle, and grants the master that has waited longest', () =>
    withBench(async ({ sim, driver, cores, dmas }) => {
      const { valid, payload } = sim.io.tiles[0].observe.commit;
      const commits = [];
      await sim.wait(4);
      sim.attach({
        sample: () =>
          valid.value &&
          commits.push([sim.cycle, payload.kind.value === 'store' ? payload.core.value : 'DMA']),
      });
      const read = { write: 0, offset: 0, byteMask: 0, lineData: 0 };
      const together = async (...requesters) => {
        const stores = requesters
          .filter((each) => each !== 'DMA')
          .map((core) => cores[0][core].ask(driver.store(0, 1)));
        // A core's request reaches the bus a cycle after it is taken, and the DMA port's at once.
        await sim.wait();
        await Promise.all([...stores, requesters.includes('DMA') && dmas[0].ask(read)]);
        const round = commits.splice(0);
        return round.map(([cycle, master]) => [cycle - round[0][0], master]);
      };
      assert.deepEqual(await together(0, 1, 'DMA'), [
        [0, 0],
        [2, 1],
        [4, 'DMA'],
      ]);
      await together(1);
      await together(0);
      assert.deepEqual(await together(0, 1, 'DMA'), [
        [0, 'DMA'],
        [2, 1],
        [4, 0],
      ]);
    }));

  it('sweeps 3 cycles for each line that leaves a region, and all of them when its tiles change', () =>
    withBench(async ({ sim, driver, cores }) => {
      const change = async (first, last, exports) => {
        const acks = sim.io.tiles[0].observe.counters.messages[9];
        const [start, before] = [sim.cycle, acks.value];
        await cores[0][0].ask(driver.cfg(0, 0, { start: 8 * first, end: 8 * last + 7, exports }));
        await sim.until(() => acks.value > before);
        return sim.cycle - start;
      };
      await sim.wait(4);
      const base = await change(4, 11, [1]);
      assert.equal((await change(0, 19, [1])) - base, 1, 'growing');
      assert.equal((await change(0, 14, [1])) - base, 1 + 3 * 5, 'shrinking');
      assert.equal((await change(2, 11, [1])) - base, 1 + 3 * 5, 'shrinking at both ends');
      assert.equal((await change(2, 11, [1, 2])) - base, 3 * 10, 'adding a sharer');
    }));

  it("ends a barrier without waiting for another core's later stores", () =>
    withBench(async (bench) => {
      const { sim, driver, cores } = bench;
      await cores[0][0].run(driver.malloc({ home: 0, bytes: 8, sharers: [1] }));
      await cores[0][0].run(driver.malloc({ home: 0, bytes: 8, sharers: [2] }));
      await Promise.all([cores[1][0].ask(driver.load(0)), cores[2][0].ask(driver.load(8))]);
      const start = sim.cycle;
      bench.pause(1, 1, 50);
      bench.pause(2, 1, 200);
      await cores[0][0].ask(driver.store(0, 1));
      const barrier = cores[0][0].ask(driver.barrier());
      await sim.wait(10);
      await cores[0][1].ask(driver.store(8, 1));
      await barrier;
      assert.equal(sim.cycle - start, 62);
    }));

  it('draws the figure of its README', () =>
    withBench(async (bench) => {
      const { sim, driver, cores } = bench;
      await cores[0][0].run(driver.malloc({ home: 0, bytes: 8, sharers: [1] }));
      await cores[1][0].ask(driver.load(0));
      await bench.rest();
      const recording = sim.record({
        signals: [
          'tiles_0.cores_0.{req.valid,req.payload.op,resp.valid}',
          'tiles_0.observe.sent_1.valid',
          'tiles_1.observe.{commit.valid,commit.payload.kind,sent_2.valid}',
        ],
      });
      await cores[0][0].ask(driver.store(0, 1));
      await cores[0][0].ask(driver.barrier());
      await sim.wait();
      assertFigure('designs/crm/timing.svg', waveToSvg(recording.waveform()));
    }));
});
