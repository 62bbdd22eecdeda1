import assert from 'node:assert/strict';
import { CrmDriver } from '../../../designs/crm/index.js';
import { withBench } from './system.js';

/** Runs a routine against tiles that accept everything, and lists the entries that it writes. */
function dryRun(routine) {
  const writes = [];
  let step = routine.next();
  for (; !step.done; step = routine.next({ rdata: 0, err: 0 })) {
    const { tile, index, entry } = step.value.cfg;
    if (step.value.op === 'cfg')
      writes.push(
        `${tile}[${index}] ${entry.valid ? `${entry.start}-${entry.end} ${entry.dir.join('')}` : 'cleared'}`,
      );
  }
  return { result: step.value, writes };
}

describe('crm driver', () => {
  it('grows an entry for a neighbouring block, shrinks it and clears it', () => {
    const driver = new CrmDriver();
    const first = dryRun(driver.malloc({ home: 1, bytes: 10, sharers: [2, 0] }));
    assert.deepEqual(first.result, { home: 1, address: 256, bytes: 16, sharers: [0, 2] });
    assert.deepEqual(first.writes, ['1[0] 0-15 2020', '0[0] 0-7 0100', '2[0] 0-7 0100']);
    const second = dryRun(driver.malloc({ home: 1, bytes: 8, sharers: [0, 2] }));
    assert.equal(second.writes[0], '1[0] 0-23 2020');
    assert.deepEqual(dryRun(driver.free(first.result)).writes, [
      '1[0] 16-23 2020',
      '0[0] 0-7 0100',
      '2[0] 0-7 0100',
    ]);
    assert.deepEqual(dryRun(driver.free(second.result)).writes, [
      '1[0] cleared',
      '0[0] cleared',
      '2[0] cleared',
    ]);
    assert.throws(() => dryRun(driver.free(second.result)), /block at address 272 is not allocated/);
  });

  it('changes nothing when memory or entries run out', () => {
    const driver = new CrmDriver();
    const nothing = { result: undefined, writes: [] };
    assert.ok(dryRun(driver.malloc({ home: 0, bytes: 200, sharers: [1] })).result);
    assert.deepEqual(dryRun(driver.malloc({ home: 0, bytes: 64, sharers: [1] })), nothing);
    assert.deepEqual(dryRun(driver.malloc({ home: 0, bytes: 8, sharers: [1], at: 192 })), nothing);
    assert.equal(dryRun(driver.malloc({ home: 0, bytes: 8, sharers: [2] })).result.address, 200);
    assert.deepEqual(dryRun(driver.malloc({ home: 0, bytes: 8, sharers: [3] })), nothing);
  });

  it('names a bad argument', () => {
    const malloc = (changes) => () =>
      dryRun(new CrmDriver().malloc({ home: 0, bytes: 8, sharers: [1], ...changes }));
    assert.throws(
      malloc({ sharers: [1, 2, 3] }),
      /sharers besides the home must be a whole number from 1 to 2, but is 3/,
    );
    assert.throws(malloc({ sharers: [4] }), /a sharer must be a whole number from 0 to 3/);
    assert.throws(malloc({ at: 4 }), /at must be the start of a line of 8 bytes/);
    assert.throws(malloc({ bytes: 0 }), /bytes must be a whole number from 1 to 256/);
  });

  it('makes a block cacheable, and leaves no copy behind when it is freed', () =>
    withBench(async ({ sim, driver, cores }) => {
      const reads = sim.io.tiles[1].observe.counters.messages[0];
      const missesOfTwoLoads = async () => {
        const before = reads.value;
        for (const address of [0, 4]) await cores[1][0].ask(driver.load(address));
        return reads.value - before;
      };
      assert.equal(await missesOfTwoLoads(), 2);
      const block = await cores[2][0].run(driver.malloc({ home: 0, bytes: 8, sharers: [1] }));
      assert.equal(await missesOfTwoLoads(), 1);
      await cores[3][0].run(driver.free(block));
      assert.equal(await missesOfTwoLoads(), 2);
    }));

  it('gives two cores that allocate at once different blocks', () =>
    withBench(async ({ driver, cores }) => {
      const blocks = await Promise.all(
        [1, 2].map((tile) => cores[tile][0].run(driver.malloc({ home: 0, bytes: 8, sharers: [tile] }))),
      );
      assert.deepEqual(
        blocks.map(({ address }) => address),
        [0, 8],
      );
    }));

  it("sets up the thesis's example region, and reports an entry that a tile rejects", () =>
    withBench(async ({ sim, driver, cores }) => {
      const [core] = cores[0];
      for (const [tile, peer] of [
        [0, 1],
        [1, 0],
      ])
        await core.ask(
          driver.cfg(tile, 0, { start: 0, end: 255, exports: [peer], imports: [peer], regionId: 1 }),
        );
      assert.deepEqual(await core.run(driver.settle()), { cfgPending: 0, cfgErr: false, overflow: false });

      await core.ask(driver.cfg(0, 1, { start: 0, end: 7, exports: [2] }));
      assert.deepEqual(await core.run(driver.settle()), { cfgPending: 0, cfgErr: true, overflow: false });
      await core.ask(driver.cfg(3, 1, { start: 0, end: 7, imports: [0, 1, 2, 3] }));
      await core.run(driver.settle());
      assert.deepEqual(
        sim.io.tiles.map(({ overflow }) => overflow.value),
        [0, 0, 0, 1],
      );
    }));
});
