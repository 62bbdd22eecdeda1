import assert from 'node:assert/strict';
import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { project } from '../support/project.js';
import { attempt, itSlowly, ROOT } from '../support/tools.js';

const FAULTY = `import { assertion, defineModule, delayed, input, uint } from 'tickwire';
  export default defineModule('Faulty', { x: input(uint(8)) }, ({ x }) => {
    assertion('small', x.lt(200));
    assertion('late', delayed(delayed(x, 0), 0).ne(7));
  });`;
const DEAF = `module deaf (input clk, rst, in_valid, input [7:0] in_data, output in_ready); assign in_ready = 0; endmodule`;

describe('a verdict on the command line', () => {
  it('admits that it rests on nothing, in fuzz, sim and merge', async () => {
    const { cli, json } = project({ 'deaf.v': DEAF });
    const { stdout, stderr } = await cli('fuzz deaf.v --stream in --runs 20 --jobs 2 --out shard');
    assert.match(stdout, /^Passed 20 runs, but with no check and no transfer on in: /);
    assert.match(stderr, /notice: the design has no check[^]*notice: no transfer happened on in,/);
    for (const line of ['sim deaf.v --stream in', 'merge shard']) {
      const { checks, transfers, notices } = await json(line, 0);
      assert.deepEqual([checks, transfers], [[], { in: 0 }]);
      assert.match(notices.join('\n'), /has no check[^]*no transfer happened on in,/);
    }
  });

  it('keeps going, and saves each failure under its own name', async () => {
    const { cwd, json } = project({ 'faulty.ts': FAULTY });
    const { failures } = await json('fuzz faulty.ts --keep-going --runs 200 --jobs 2 --out found', 1);
    assert.deepEqual(failures.map(({ name, cycles }) => [name, cycles]).sort(), [
      ['late', 3],
      ['small', 1],
    ]);
    assert.equal(readdirSync(join(cwd, 'found')).filter((name) => name.startsWith('failure')).length, 8);
    assert.equal((await json(`replay ${failures[1].file}`, 1)).failure.name, failures[1].name);
    assert.equal((await json('merge found', 1)).failures.length, 2);
  });

  itSlowly('takes waivers, and refuses one that matches nothing', async () => {
    const { json } = project({ 'faulty.ts': FAULTY });
    const { failure, waivers } = await json('fuzz faulty.ts --waive small', 1);
    assert.deepEqual([failure.name, waivers[0].checks], ['late', ['small']]);
    assert.match(
      (await json('fuzz faulty.ts --waive smal', 2)).error,
      /the waiver 'smal' matches no check.*'small'/,
    );
    assert.match((await json('fuzz sortnoc --runs 2 --waive smal', 2)).error, /matches no check/);
  });

  it('finds a design with no reset wrong in cycle 0, and takes the flags of Verilog to replay it', async () => {
    const { json, read } = project({
      'files.f': 'start.sv',
      'start.sv': `module start (input clk, output reg [3:0] y);
        \`ifdef MENDED
        initial y = 0;
        \`endif
        always @(posedge clk) begin y <= 0; assert (y == 0); end endmodule`,
    });
    const { failure } = await json('fuzz start.sv', 1);
    assert.match(`${failure.message}\n${failure.waveform}`, /failed at cycle 0[^]*\^ fails/);
    assert.match(read('fuzz-out/failure.vcd'), /\$dumpvars/);
    assert.ok((await json('replay fuzz-out -f files.f -D MENDED', 0)).passed);
  });
});

describe("a stranger's failure file", () => {
  const marking = `import { writeFileSync } from 'node:fs'; writeFileSync('ran', '');\n${FAULTY}`;
  const naming = (design) =>
    JSON.stringify({
      format: 'tickwire-failure',
      version: 2,
      design,
      bench: { name: 'Faulty', schema: 1 },
      ports: { x: 'input uint(8)' },
      failure: { name: 'small', message: '', cycles: 1 },
      case: {
        parameters: {},
        transactions: {},
        stalls: {},
        inputs: { clk: { rows: 1, columns: { x: [200] } } },
      },
    });

  it('runs no design outside the project unless the command line names it', async () => {
    const outside = join(project({ 'design.ts': marking }).cwd, 'design.ts');
    const { cwd, json, write } = project({ 'faulty.ts': FAULTY, 'installed/node_modules/tool.ts': marking });
    symlinkSync(join(outside, '..'), join(cwd, 'link'));
    const foreign = { files: [outside] };
    for (const [design, words = ''] of [
      [foreign],
      [{ files: [`installed/../${relative(cwd, outside)}`] }],
      [{ files: ['link/design.ts'] }],
      [{ files: ['installed/node_modules/tool.ts'] }],
      [{ name: outside }],
      [{ files: ['faulty.ts'], lockstep: foreign }],
      [{ checks: { against: foreign } }, ' faulty.ts'],
    ]) {
      write('failure.json', naming(design));
      assert.match(
        (await json(`replay failure.json${words}`, 2)).error,
        /outside this project.*name it on the command line: npx/,
      );
    }
    await json('merge . --out merged', 1);
    assert.ok(!existsSync(join(cwd, 'ran')));

    write('failure.json', naming(foreign));
    const { failure } = await json(`replay failure.json ${outside} --out again`, 1);
    assert.equal(failure.replay, `npx tickwire replay again/failure.json ${outside}`);
    assert.ok(existsSync(join(cwd, 'ran')));
  });
});

describe('under a limit on address space', () => {
  const limited = (cwd, ...args) =>
    attempt('sh', ['-c', 'ulimit -v 6000000 && exec "$@"', 'sh', process.execPath, ...args], { cwd });
  const CLI = join(ROOT, 'dist/cli/main.js');

  before(function () {
    if (process.platform !== 'linux') this.skip();
  });

  it('the command line fuzzes, and draws a failure', async () => {
    const { status, stdout, stderr } = await limited(
      project({ 'faulty.ts': FAULTY }).cwd,
      CLI,
      'fuzz',
      'faulty.ts',
    );
    assert.deepEqual([status, /\^ fails/.test(stdout)], [1, true], stderr);
  });

  itSlowly('it imports Verilog, and says what to change for a design that does not fit', async () => {
    const huge = `import { defineModule, memory, uint } from 'tickwire';
      export default defineModule('Huge', {}, () => [0, 1, 2].forEach(() => memory(uint(64), 2 ** 27 - 1024)));`;
    const { cwd } = project({ 'deaf.v': `${DEAF} // ${Date.now()}`, 'huge.ts': huge });
    assert.equal((await limited(cwd, CLI, 'fuzz', 'deaf.v', '--runs', '5', '--jobs', '2')).status, 0);
    const { status, stderr } = await limited(cwd, CLI, 'sim', 'huge.ts');
    assert.deepEqual(
      [status, /limited to 5859 MiB by ulimit -v\. Raise that limit/.test(stderr)],
      [2, true],
      stderr,
    );
  });

  itSlowly('a program runs, or is told which flag lets it', async () => {
    const program = `import { defineModule } from 'tickwire'; import { simulate } from 'tickwire/sim';
      simulate(defineModule('Empty', {}, () => {})).tick();`;
    const { cwd } = project({ 'program.js': program });
    const { status, stderr } = await limited(cwd, 'program.js');
    if (status !== 0) assert.match(stderr, /Run with NODE_OPTIONS=--disable-wasm-trap-handler/);
    assert.equal((await limited(cwd, '--disable-wasm-trap-handler', 'program.js')).status, 0);
  });
});
