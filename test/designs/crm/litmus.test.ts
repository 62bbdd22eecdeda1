import assert from 'node:assert/strict';
import { withBench } from './system.js';

const ADDRESSES = { x: 0x000, y: 0x108 };
const TILES = [0, 1, 2, 3];

/**
 * Runs one thread on each of some tiles under many schedules, and gives every outcome: what the loads return, in the
 * order in which they are written. `Wx` stores 1 to x, `Rx` loads it, and `B` is a barrier.
 */
async function outcomesOf(threads) {
  const outcomes = new Set();
  const programs = Object.entries(threads).map(([tile, text]) => ({ tile, steps: text.split(' ') }));
  await withBench(async (bench) => {
    const { sim, driver, cores } = bench;
    for (const home of [0, 1]) await cores[home][0].run(driver.malloc({ home, bytes: 16, sharers: TILES }));
    const request = ([op, name]) =>
      op === 'B'
        ? driver.barrier()
        : op === 'W'
          ? driver.store(ADDRESSES[name], 1)
          : driver.load(ADDRESSES[name]);

    for (const slowChannel of [undefined, 1]) {
      for (const cached of ['nothing', 'the last load']) {
        for (const late of [undefined, 'even', 'odd', 'readers', 'writers']) {
          for (const address of Object.values(ADDRESSES)) await cores[0][1].ask(driver.store(address, 0));
          await cores[0][1].ask(driver.barrier());
          for (const { tile, steps } of cached === 'nothing' ? [] : programs)
            if (steps.at(-1)[0] === 'R') await cores[tile][0].ask(request(steps.at(-1)));
          if (slowChannel) for (const tile of TILES) bench.pause(tile, slowChannel, 100);

          const loaded = await Promise.all(
            programs.map(async ({ tile, steps }) => {
              const roles = [tile % 2 ? 'odd' : 'even', steps[0][0] === 'R' ? 'readers' : 'writers'];
              if (roles.includes(late)) await sim.wait(50);
              const values = [];
              for (const step of steps) {
                if (step === '..') await sim.wait(40);
                else if (step[0] === 'R') values.push((await cores[tile][0].ask(request(step))).rdata);
                else await cores[tile][0].ask(request(step));
              }
              return values.join('');
            }),
          );
          outcomes.add(loaded.join(''));
          await sim.until(() => bench.quiescent);
        }
      }
    }
  });
  return [...outcomes].sort();
}

describe('crm litmus tests', () => {
  it('passes a message behind a barrier: never the flag without the data', async () => {
    assert.deepEqual(await outcomesOf({ 2: 'Wx B Wy', 3: 'Ry Rx' }), ['00', '01', '11']);
  });

  it('can show the flag without the data when there is no barrier', async () => {
    assert.ok((await outcomesOf({ 2: 'Wx Wy', 3: 'Ry Rx' })).includes('10'));
  });

  it('never reads 0/0 in store buffering with barriers', async () => {
    assert.deepEqual(await outcomesOf({ 2: 'Wx B Ry', 3: 'Wy B Rx' }), ['01', '10', '11']);
  });

  it('can read 0/0 in store buffering without them', async () => {
    assert.ok((await outcomesOf({ 2: 'Wx Ry', 3: 'Wy Rx' })).includes('00'));
  });

  it('never reads a new value and then the old one', async () => {
    assert.deepEqual(await outcomesOf({ 2: 'Wx', 3: 'Rx .. Rx' }), ['00', '01', '11']);
  });

  it('lets two readers disagree on the order of two stores, even with barriers (IRIW)', async () => {
    assert.ok((await outcomesOf({ 0: 'Wx B', 1: 'Wy B', 2: 'Rx B Ry', 3: 'Ry B Rx' })).includes('1010'));
  });
});
