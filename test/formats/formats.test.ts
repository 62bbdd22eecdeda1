// Files that a release wrote must open in every later one. The samples are never changed; a new format adds its own.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadCase, readVcd, replay } from '../../sim/index.js';
import { ROOT, scratch, tickwire } from '../support/tools.js';
import { sampled } from './sampled-design.js';

const samples = join(ROOT, 'test/formats/samples/version-1');
const json = async (...args) => JSON.parse((await tickwire([...args, '--json'])).stdout);

describe('stored files of format version 1', () => {
  it('replay a failure', async () => {
    assert.equal((await json('replay', join(samples, 'failure.json'))).failure.cycles, 6);
  });

  it('merge coverage, and start a campaign from a corpus', async () => {
    const { runs, cases, coverage, notices } = await json('merge', join(samples, 'campaign'));
    assert.match(notices.join(), /does not record its checks and transfers/);
    assert.ok(runs === 4 && cases > 0 && coverage.points.some(({ toggles }) => toggles));
    assert.equal(
      (await json('fuzz', 'sortnoc', '--runs', '4', '--corpus', join(samples, 'campaign'))).passed,
      true,
    );
  });

  it('open a waveform with its clock', async () => {
    const { clocks, signals } = await readVcd(join(samples, 'failure.vcd'), { signals: 'count' });
    assert.deepEqual(
      [clocks[0].period, [...signals[0].changes()].at(-1)],
      [10, { time: '50', value: '011' }],
    );
  });
});

describe('stored files of format version 2', () => {
  const folder = join(ROOT, 'test/formats/samples/version-2');

  for (const name of ['drawn.json', 'exact.json']) {
    it(`replay the failure in ${name}, with the values that it had`, () => {
      const path = join(folder, name);
      const firstWords = (message) => message.replace(/ \(.*\)/, '');
      const saved = JSON.parse(readFileSync(path, 'utf8')).failure;
      const { message, cycles } = replay(sampled, loadCase(path, sampled)).failure;
      assert.deepEqual([firstWords(message), cycles], [firstWords(saved.message), saved.cycles]);
    });
  }

  it('merge what a verdict rested on, and start a campaign from a corpus', async () => {
    const campaign = join(folder, 'campaign');
    const { runs, transfers, waivers } = await json('merge', campaign);
    assert.deepEqual([runs, transfers, waivers.length], [3, { in: 4, out: 2 }, 1]);
    const again = ['--waive', '*', '--runs', '3', '--corpus', campaign, '--out', scratch()];
    assert.equal((await json('fuzz', 'examples/buggy-fifo.ts', ...again)).passed, true);
  });
});
