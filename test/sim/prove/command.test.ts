import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { itSlowly, ROOT, scratch, tickwire } from '../../support/tools.js';

const counter = (
  next,
  checks = '',
) => `module counter(input clk, input rst, input up, output reg [31:0] count);
  always @(posedge clk) if (rst) count <= 0; else if (up) count <= ${next};
\`ifdef FORMAL
${checks}
\`endif
endmodule
`;
const FAR = 'far: assert property (@(posedge clk) disable iff (rst) count != 4000000000);';

async function json(cwd, line, expectedStatus) {
  const { status, stdout, stderr } = await tickwire([...line.split(' '), '--json'], { cwd });
  assert.equal(status, expectedStatus, stdout + stderr);
  return JSON.parse(stdout);
}

describe('tickwire prove', () => {
  it('leaves an ordinary failure, which replays', async () => {
    const out = scratch();
    const { passed, properties, failure } = await json(ROOT, `prove examples/buggy-fifo.ts --out ${out}`, 1);
    assert.deepEqual([passed, failure.name, failure.cycles], [false, 'a push and a pop cancel', 7]);
    assert.deepEqual(
      properties.map(({ verdict }) => verdict),
      ['failed', 'proved', 'failed'],
    );
    for (const file of ['failure.vcd', 'failure.html', 'failure-2.json'])
      assert.ok(existsSync(join(out, file)), file);
    assert.equal((await json(ROOT, `replay ${out}/failure.json`, 1)).failure.message, failure.message);
  });

  itSlowly('proves Verilog, and draws each cover', async () => {
    const checks = `small_enough: assert property (@(posedge clk) disable iff (rst) count < 6);
      five: cover property (@(posedge clk) !rst && count == 5);`;
    const cwd = scratch({ 'counter.sv': counter('count == 5 ? 0 : count + 1', checks) });
    const { properties } = await json(cwd, 'prove counter.sv', 0);
    const five = properties.find(({ name }) => name === 'five');
    assert.deepEqual([properties.length, five.verdict, five.location.line], [2, 'reached', 5]);
    assert.match(readFileSync(join(cwd, five.file), 'utf8'), /^b101 /m);
    assert.deepEqual((await json(cwd, 'prove counter.sv --no-formal', 3)).properties, []);
  });

  itSlowly(
    'judges what speaks of the start, and does not pass over a check that it could not read',
    async () => {
      const cwd = scratch({
        'start.sv': counter(
          'count + 1',
          'reg flag = 1; always @(posedge clk) flag <= 0; initial assert (!flag);',
        ),
        'live.sv': counter('0', `${FAR}\nassert property (@(posedge clk) s_eventually up);`),
      });
      assert.equal((await json(cwd, 'prove start.sv', 1)).failure.cycles, 1);
      const { passed, properties } = await json(cwd, 'prove live.sv', 3);
      assert.deepEqual([passed, properties[0].verdict], [false, 'proved']);
    },
  );

  itSlowly('says when a failure needs a short reset', async () => {
    const checks = `reg late, held; always @(posedge clk) begin late <= rst; if (late) held <= 0; end
      cleared: assert property (@(posedge clk) disable iff (rst) !held);`;
    const cwd = scratch({ 'late.sv': counter('0', checks) });
    assert.match((await json(cwd, 'prove late.sv', 1)).notices.join(), /'cleared' has a short reset/);
    assert.ok((await json(cwd, 'prove late.sv --reset-cycles 2', 0)).passed);
  });

  itSlowly('compares two designs, and replays where they part', async () => {
    const cwd = scratch({
      'old.v': counter('count + 1'),
      'same.v': counter('-(~count)'),
      'new.v': counter('count == 3 ? 5 : count + 1'),
    });
    assert.ok((await json(cwd, 'prove old.v --against same.v', 0)).passed);
    const { failure } = await json(cwd, 'prove old.v --against new.v', 1);
    assert.match(failure.message, /design\.count = 4\n +against\.count = 5/);
    assert.equal((await json(cwd, 'replay fuzz-out/failure.json', 1)).failure.message, failure.message);
  });

  itSlowly('stops at Ctrl-C, and keeps what it has', async () => {
    const checks = `${FAR}\neasy: assert property (@(posedge clk) up || !up);`;
    const cwd = scratch({ 'counter.sv': counter('count * 3 + 1', checks) });
    const child = spawn(
      process.execPath,
      [join(ROOT, 'dist/cli/main.js'), 'prove', 'counter.sv', '--time', '1000'],
      { cwd },
    );
    let output = '';
    child.stdout.on('data', (text) => (output += text));
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    assert.equal((await once(child, 'close'))[0], 3);
    assert.match(output, /proved +'easy'[^]*bounded +'far'[^]*Undecided/);
  });
});
