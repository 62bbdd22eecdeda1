import assert from 'node:assert/strict';
import { crmManager, crmThesisOptions, CrmDriver, crmSystem } from '../../../designs/crm/index.js';
import { MemoryModel } from '../../../designs/crm/verify/memory-model.js';
import { Testbench } from '../../../designs/crm/verify/testbench.js';
import { simulate } from '../../../sim/index.js';
import { itShipsAsADesign } from '../../support/design.js';

/** Every parameter is pinned, since each other set would be compiled anew. */
const SMALL = {
  tiles: 2,
  cores: 1,
  regionTiles: 2,
  lineBytes: 8,
  memoryBytes: 64,
  l1Sets: 2,
  l1Ways: 1,
  l2Sets: 2,
  l2Ways: 1,
  directorySets: 2,
  directoryWays: 1,
  directoryPolicy: 'LRU',
  directoryMethod: 'borda',
  tableEntries: 1,
  configDepth: 1,
  queueDepth: 2,
  criticalLevel: 2,
  safeLevel: 0,
  maxInvalidations: 2,
  maxWriteBacks: 2,
  trackerDepth: 1,
};

/** A failure reads as a program of at most a dozen operations, followed by a chart of the messages. */
function inspect(lines) {
  const text = lines.join('\n');
  assert.ok(lines.filter((line) => /^ +\d+\. /.test(line)).length <= 12, text);
  assert.match(text, /core \d\.\d:\n +\d+\. /);
  assert.match(text, /cycle +tile \d +tile \d[^]*◀─+ READ 0x\w+ ─┤|├─ READ 0x\w+ ─+▶/);
}

const bug = (check, changes = {}, seed = 1) => ({
  check,
  transactions: 7,
  parameters: { ...SMALL, ...changes },
  seed,
  inspect,
});

describe('crm', () => {
  itShipsAsADesign('crm', {
    small: { ...SMALL, lineBytes: 4, memoryBytes: 16 },
    campaign: {
      ...SMALL,
      tiles: 3,
      regionTiles: 3,
      cores: 2,
      directorySets: 1,
      directoryWays: 2,
      directoryPolicy: 'directory',
      tableEntries: 2,
    },
    runs: 30,
    coarse: true,
    bugs: {
      '1-poison-ignored': bug(/^(barrier|inclusion)/),
      '2-whole-line-write-backs': bug(/^(coherence|no lost byte)/),
      '3-barrier-copies-at-commit': bug(/^barrier/),
      '4-l1-skipped-on-l2-miss': bug(/^(barrier|inclusion)/),
      '5-tracker-waits-for-own-invs': bug(/^barrier/, { tiles: 3, regionTiles: 3 }),
    },
  });

  it("runs at the thesis's size: 16 tiles of 4 cores, with 8 tiles in a region", async () => {
    const bench = new Testbench(simulate(crmSystem(crmThesisOptions), { checks: false }), crmThesisOptions);
    const { sim, driver, cores } = bench;
    const sharers = [0, 2, 4, 6, 8, 10, 15];
    await sim.run(
      async () => {
        const { address } = await cores[3][0].run(
          driver.malloc({ home: 9, bytes: 32, sharers, at: 8 * 2 ** 20 - 32 }),
        );
        const loadEverywhere = async () =>
          new Set(
            (await Promise.all(cores.flat().map((core) => core.ask(driver.load(address))))).map(
              ({ rdata }) => rdata,
            ),
          );
        assert.deepEqual(await loadEverywhere(), new Set([0]));
        await cores[15][3].ask(driver.store(address, 0xc0ffee));
        await cores[15][3].ask(driver.barrier());
        assert.deepEqual(await loadEverywhere(), new Set([0xc0ffee]));
        await bench.rest();
      },
      { maxCycles: 20_000 },
    );
    assert.equal(bench.ledger.totals[9].inv, sharers.length - 1);
  });

  it('works without the tile: the manager alone invalidates a reader, and refuses a stray acknowledgement', () => {
    const options = { directoryWays: 1 };
    const sim = simulate(crmManager(options));
    const { io } = sim;
    const commit = (kind, peer) => {
      assert.equal(io.room.homeQueue.value, 1);
      io.commit.valid.value = 1;
      sim.write(io.commit.payload, { kind, core: 0, peer, line: 5, hit: 1 });
      const tracked = io.tracked.value;
      sim.tick();
      io.commit.valid.value = 0;
      sim.tick(8);
      return tracked;
    };
    io.id.value = 2;
    const { index, entry } = new CrmDriver(options).cfg(2, 0, { start: 0, end: 63, exports: [3] }).cfg;
    sim.write(io.config, { index, entry });
    commit('cfgArrives', 0);
    assert.deepEqual(sim.read(io.ackOut.payload), { kind: 'cfgAck', src: 2, dst: 0, err: 0 });
    assert.deepEqual([commit('readArrives', 1), commit('readArrives', 3), io.vc1Out.valid.value], [0, 1, 0]);
    commit('store', 2);
    assert.deepEqual(
      [io.vc1Out.valid.value, sim.read(io.vc1Out.payload)],
      [1, { kind: 'inv', src: 2, dst: 3, line: 5 }],
    );

    io.ackIn.valid.value = 1;
    sim.write(io.ackIn.payload, { kind: 'invAck', src: 3, dst: 2, err: 0 });
    assert.throws(() => sim.tick(), /every INV_ACK answers a pending INV/);
  });

  it('has a memory model that refuses a step back, and a value from a store still in another L2', () => {
    const memory = new MemoryModel(3, 256, 8);
    const [home, writer, reader] = [0, 1, 2].map((tile) => ({ name: `core ${tile}.0`, tile }));
    memory.store(home, 0, 1);
    memory.store(writer, 0, 2);
    assert.throws(() => memory.load(reader, 0, 2, []), /coherence.*no store that it can see/);
    memory.writeBackLeaves(1, 0);
    memory.writeBackArrives(1, 0);
    memory.load(reader, 0, 2, []);
    assert.throws(() => memory.load(reader, 0, 1, []), /coherence.*older than the 0x02 of core 1.0/);
  });

  it('names a parameter that it cannot build', () => {
    assert.throws(
      () => crmSystem({ regionTiles: 5 }),
      /regionTiles must be a whole number from 2 to 4, but is 5/,
    );
    assert.throws(() => crmSystem({ lineBytes: 12 }), /lineBytes must be a power of two, but is 12/);
    assert.throws(() => crmSystem({ criticalLevel: 9 }), /criticalLevel must be a whole number from 1 to 8/);
    assert.throws(() => crmSystem({ safeLevel: 6 }), /safeLevel must be a whole number from 0 to 5/);
    assert.throws(
      () => crmSystem({ directorySets: 64 }),
      /directorySets must be a whole number from 1 to 32/,
    );
    assert.throws(() => simulate(crmSystem({ directoryPolicy: { voters: ['MRU'] } })), /MRU/);
  });
});
