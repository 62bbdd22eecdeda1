// The small runs behind the experiment.
import { range } from '../../../hdl/index.js';
import { simulate } from '../../../sim/index.js';
import { CrmDriver, crmShape, crmSystem, type CrmOptions, type CrmRequest } from '../index.js';
import { memoryAt } from './at-rest.js';
import { Testbench, type System } from './testbench.js';

/** The cycles from asking for a region of `lines` lines to be cleared until that is acknowledged. */
export function sweepCycles(sim: System, options: CrmOptions, lines: number): number {
  const driver = new CrmDriver(options);
  const { req, resp } = sim.io.tiles[0].cores[0];
  const acks = sim.probe('tile_0.cfgAckCount');
  // Without agents, the long wait runs at the simulator's full speed.
  const configure = (request: CrmRequest): number => {
    while (req.ready.value === 0 || sim.probe('tile_0.manager.home.event.ready').value === 0) sim.tick();
    const [start, before] = [sim.cycle, acks.value];
    sim.write(req.payload, request);
    req.valid.value = resp.ready.value = 1;
    sim.tick();
    req.valid.value = 0;
    for (const stride of [4096, 64, 1]) {
      let earlier = sim.snapshot();
      for (; acks.value === before; sim.tick(stride)) earlier = sim.snapshot();
      if (stride > 1) sim.restore(earlier);
    }
    return sim.cycle - start;
  };
  configure(driver.cfg(0, 0, { start: 0, end: lines * crmShape(options).lineBytes - 1, exports: [1] }));
  return configure(driver.cfg(0, 0));
}

/** Tiles 1 and 2 cache a line of tile 0, and then write one word of it each. It returns those words as they end up. */
export async function falseSharing(options: CrmOptions, system = crmSystem(options)): Promise<number[]> {
  const bench = new Testbench(simulate(system), options, options.resolveFalseSharing);
  const { sim, driver, cores } = bench;
  await sim.run(async () => {
    await cores[0][0].run(driver.malloc({ home: 0, bytes: 8, sharers: [1, 2] }));
    await Promise.all([1, 2].map((tile) => cores[tile][0].ask(driver.load(0))));
    await Promise.all([cores[1][0].ask(driver.store(0, 0x11)), cores[2][0].ask(driver.store(4, 0x22))]);
    await bench.rest();
  });
  const line = BigInt(memoryAt(sim, 'tile_0.tileMemory').read(0));
  return [0n, 32n].map((low) => Number(BigInt.asUintN(32, line >> low)));
}

export const PIPELINE = { frames: 3, frameWords: 32, scratchWords: 48 } as const;

/**
 * Tile 0 works out each frame in private scratch memory and publishes it, and tile 1 reads it. The region is the
 * frame alone, or all the memory in use. It returns the pushes into tile 0's home queue.
 */
export async function pipelinePushes(bench: Testbench, region: 'frame' | 'everything'): Promise<number> {
  const { sim, driver } = bench;
  const [[producer], [consumer]] = bench.cores;
  const { frames, frameWords, scratchWords } = PIPELINE;
  await sim.run(async () => {
    const words = region === 'frame' ? frameWords : frameWords + scratchWords;
    await producer.run(driver.malloc({ home: 0, bytes: 4 * words, sharers: [1] }));
    for (const frame of range(frames)) {
      for (const word of range(frameWords + scratchWords).reverse())
        await producer.ask(driver.store(4 * word, frame + 1));
      await producer.ask(driver.barrier());
      for (const word of range(frameWords)) await consumer.ask(driver.load(4 * word));
    }
    await bench.rest();
  });
  return sim.io.tiles[0].observe.counters.homePushes.value;
}
