// Files that a release wrote must open in every later one. The samples are never changed; a new format adds its own.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readVcd } from '../../sim/index.js';
import { ROOT, tickwire } from '../support/tools.js';

const samples = join(ROOT, 'test/formats/samples/version-1');
const json = async (...args) => JSON.parse((await tickwire([...args, '--json'])).stdout);

describe('stored files of format version 1', () => {
  it('replay a failure', async () => {
    assert.equal((await json('replay', join(samples, 'failure.json'))).failure.cycles, 6);
  });

  it('merge coverage, and start a campaign from a corpus', async () => {
    const { runs, cases, coverage } = await json('merge', join(samples, 'campaign'));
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
