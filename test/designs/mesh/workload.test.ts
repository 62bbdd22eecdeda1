import assert from 'node:assert/strict';
import { simulate } from 'tickwire/sim';
import { meshWorkload } from '../../../bench/workloads/mesh.js';
import { range } from '../../../hdl/index.js';

describe('the mesh workload', () => {
  for (const [activity, least, most] of [
    ['busy', 1500, 2000],
    ['idle', 20, 60],
  ]) {
    it(`moves its checksum in ${least} to ${most} of 2,000 cycles when ${activity}`, () => {
      const sim = simulate(meshWorkload(2).make(activity), { checks: activity === 'busy' });
      const checksums = new Set(range(2000).map(() => (sim.tick(), sim.io.checksum.value)));
      assert.ok(checksums.size >= least && checksums.size <= most, `it has ${checksums.size} values`);
    });
  }
});
