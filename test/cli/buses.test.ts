import assert from 'node:assert/strict';
import { planted, STREAM_FIFO } from '../lib/cores.js';
import { project } from '../support/project.js';
import { itSlowly } from '../support/tools.js';

const BROKEN = planted(STREAM_FIFO, 's_tid, s_tuser}', "s_tid, 1'b0}");
const FIFO = `import { uint } from 'tickwire';
import { fifo } from 'tickwire/lib';
export default (width) => fifo(uint(width));`;

describe('the flags about buses', () => {
  it('check the data of Verilog, and keep what a replay needs', async () => {
    const { json } = project({ 'broken.sv': BROKEN, 'right.sv': STREAM_FIFO });
    const { failure, notices } = await json('fuzz broken.sv --check stream --traffic beats=2', 1);
    assert.equal(failure.name, 'm: user comes out unchanged');
    assert.ok(notices.includes('bound s: AXI4-Stream receiver, clock clk, reset rst.'));
    assert.equal((await json('replay fuzz-out', 1)).failure.name, failure.name);
  });

  itSlowly('suggest --bind, compare two designs, and replay on a mended one', async () => {
    const { json, cli } = project({ 'broken.sv': BROKEN, 'right.sv': STREAM_FIFO, 'fifo.ts': FIFO });
    assert.match((await json('fuzz right.sv --runs 2', 0)).notices.join(), /s, m\. Add --bind/);
    const { failure } = await json('fuzz broken.sv --top top --against right.sv', 1);
    assert.equal(failure.name, "m: each transfer equals the other design's");
    await json('replay fuzz-out', 1);
    await json('replay fuzz-out right.sv', 0);

    await json('fuzz fifo.ts -p width=16 --check stream --runs 5', 0);
    await json('fuzz fifo.ts -p width=16 --against right.sv:top --against-parameter DEPTH=8 --runs 5', 0);
    const refused = await cli('fuzz fifo.ts -p width=16 --traffic narrow=false');
    assert.deepEqual([refused.status, /narrow applies to no port of Fifo/.test(refused.stderr)], [2, true]);
  });
});
