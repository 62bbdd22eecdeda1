import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { project } from '../support/project.js';
import { needs, ROOT, run, tickwire } from '../support/tools.js';

const BUGGY = readFileSync(join(ROOT, 'examples/buggy-fifo.ts'), 'utf8');
const FIXED = BUGGY.replace('io.in.valid.and(full.not())', 'pushes');
const CLI = join(ROOT, 'dist/cli/main.js');

/** A bench that fails at once, and runs `onShrink` whenever it is run after that. */
const failsThen = (
  onShrink,
) => `import fc from 'fast-check'; import { uint } from 'tickwire'; import { fifo } from 'tickwire/lib';
  import { CheckFailure, defineBench } from 'tickwire/sim'; import { isMainThread } from 'node:worker_threads';
  let failed = false;
  export default defineBench({ name: 'doomed', module: () => fifo(uint(8)), setup({ transactions }) {
    if (failed && !isMainThread) { ${onShrink} }
    if (transactions('items', fc.nat()).length > 2) { failed = true; throw new CheckFailure('too many'); } } });`;

describe('campaigns', () => {
  it('save a failure, replay it, keep it from the next campaign, and pass once it is fixed', async () => {
    const { cwd, cli, json, read, write } = project({ 'fifo.ts': BUGGY });
    const first = await json('fuzz fifo.ts --jobs 2 --runs 400 --junit report.xml', 1);
    assert.deepEqual(
      [first.passed, first.failure.name, first.failure.cycles],
      [false, 'a push and a pop cancel', 6],
    );
    assert.match(
      read('report.xml'),
      /failures="1".*<failure type="a push and a pop cancel" message="assertion &#39;a push/s,
    );
    assert.match(read('fuzz-out/failure.gtkw'), /\[dumpfile\] "failure\.vcd"[^]*\nBuggyFifo\.count\[2:0\]\n/);

    assert.match(
      (await cli('fuzz fifo.ts --jobs 2 --runs 400')).stdout,
      /\^ fails[^]*is now fuzz-out\/failure\.1\.json\.\nTo repeat it: npx tickwire replay fuzz-out\/failure\.json/,
    );
    assert.equal(read('fuzz-out/failure.json'), read('fuzz-out/failure.1.json'));
    assert.equal(readdirSync(join(cwd, 'fuzz-out')).length, 8);

    write(
      'fuzz-out/windows.json',
      Buffer.from(`\uFEFF${read('fuzz-out/failure.json').replaceAll('\n', '\r\n')}`, 'utf16le'),
    );
    assert.equal((await json('replay fuzz-out/windows.json', 1)).failure.cycles, 6);
    write('fifo.ts', FIXED);
    assert.equal((await json('replay fuzz-out/failure.json', 0)).passed, true);

    write('fifo.ts', FIXED.replace('uint(8)', 'uint(9)'));
    assert.match(
      (await json('replay fuzz-out/failure.json', 2)).error,
      /no longer fits BuggyFifo: the port 'in\.payload' was input uint\(8\)/,
    );
    const saved = read('fuzz-out/failure.json');
    for (const [text, wording] of [
      [saved.slice(0, 200), /it is cut off or damaged/],
      [saved.replace('"version": 2', '"version": 99'), /has format version 99/],
      [saved.replace('"version": 2', '"version": "2"'), /is damaged at version/],
      [
        saved.replace('"rows": 6', '"rows": 7'),
        /is damaged at case\.inputs\.clk: each column needs one cell for each row/,
      ],
    ]) {
      write('bad.json', text);
      assert.match((await json('replay bad.json', 2)).error, wording);
    }
  });

  it('spread over GNU parallel, and merge', async function () {
    needs(this, 'parallel');
    const { cwd, json, read } = project({ 'fifo.ts': FIXED });
    await run(
      'parallel',
      [
        '--will-cite',
        '-q',
        process.execPath,
        CLI,
        ...'fuzz fifo.ts --runs 101 --shard {}/2 --out shard-{} ::: 1 2'.split(' '),
      ],
      { cwd },
    );
    const merged = await json('merge shard-1 shard-2 shard-1/ --out all --lcov all.info', 0);
    const hits = ({ points }) => points.find(({ kind }) => kind === 'implication').hits;
    const shards = [1, 2].map((shard) => hits(JSON.parse(read(`shard-${shard}/coverage.json`))));
    assert.notEqual(shards[0], shards[1]);
    assert.deepEqual([merged.runs, hits(merged.coverage)], [101, shards[0] + shards[1]]);
    assert.match(read('all.info'), /^TN:\nSF:fifo\.ts\nBRDA:\d+,0,0,\d+\n[^]*\nLH:\d+\nend_of_record\n$/);
    assert.equal((await json('merge all shard-2', 0)).runs, 101);
    assert.equal((await json('fuzz fifo.ts --runs 20 --corpus all', 0)).runs, 20);
  });

  it('lose no finding to a worker that dies', async () => {
    const { cli, json } = project({ 'bench.ts': failsThen('process.exit(3);') });
    const { status, stderr } = await cli('fuzz bench.ts');
    assert.deepEqual([status, stderr], [1, 'warning: worker 1 died: it exited with status 3\n']);
    assert.equal((await json('replay fuzz-out/failure.json --shrink', 1)).failure.transactions, 3);
  });

  it('lose no finding to Ctrl-C', async () => {
    const { cwd } = project({
      'bench.ts': failsThen('Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);'),
    });
    const child = spawn(process.execPath, [CLI, 'fuzz', 'bench.ts'], { cwd, stdio: 'ignore' });
    const exit = once(child, 'exit');
    while (!existsSync(join(cwd, 'fuzz-out/failure.json')) && child.exitCode === null) await setTimeout(20);
    child.kill('SIGINT');
    assert.deepEqual([(await exit)[0], existsSync(join(cwd, 'fuzz-out/failure.html'))], [1, true]);
  });

  it("fuzz somebody else's Verilog against a protocol, and replay it", async () => {
    const source = `module skid (input clk, rst, in_valid, input [7:0] in_data, output in_ready, output reg out_valid, output reg [7:0] out_data, input out_ready);
      assign in_ready = !out_valid || out_ready;
      always @(posedge clk) begin if (in_ready) out_valid <= in_valid; if (in_valid) out_data <= in_data; if (rst) out_valid <= 0; end endmodule`;
    const { cwd, json } = project({ 'skid.v': source });
    process.env.TICKWIRE_CACHE = join(cwd, 'cache');
    const { failure } = await json('fuzz skid.v --stream in --stream out', 1);
    assert.deepEqual([failure.name, failure.cycles], ['out: payload holds until ready', 3]);
    assert.match(
      (await json('replay fuzz-out/failure.json', 1)).failure.message,
      /skid\.v:1\): skid is at fault/,
    );
  });

  it('list the survivors of mutation', async () => {
    const { survivors, mutants } = await project({ 'fifo.ts': FIXED }).json(
      'mutate fifo.ts --mutants 12 --runs 20 --min-score 100',
      1,
    );
    assert.ok(mutants === 12 && survivors.length > 0 && survivors.every(({ location }) => location.line > 0));
  });
});

describe('the command line', () => {
  const counter = `import { bool, defineModule, input, output, reg, uint, when } from 'tickwire';
    console.log('loading');
    export const counter = (width: number) => defineModule('Counter', { enable: input(bool), count: output(uint(width)) }, (io) => {
      const count = reg(uint(width), 0);
      when(io.enable, () => count.set(count.add(1)));
      io.count.set(count);
    });
    export const later = async ({ width = 3 }) => counter(width);
    export const broken = defineModule('Broken', { y: output(bool) }, () => {});
    export const crashes = () => (undefined as any).x;
    export const misspelt = () => defineModule('M', {}, () => void reg(bool, 0, { nmae: 'x' }));`;

  it('takes modules, functions and promises, however the file was saved', async () => {
    const { cli, json } = project({
      'c.ts': counter,
      'Wide.TS': Buffer.from(`\uFEFF${counter.replaceAll('\n', '\r\n')}`, 'utf16le'),
    });
    assert.match(
      (await cli('verilog c.ts:counter -p width=5')).stdout,
      /^\/\/ Generated[^]*output wire \[4:0\] count/,
    );
    assert.match((await json('verilog Wide.TS:later -p width=7', 0)).verilog, /reg {2}\[6:0\] count_1;/);
    assert.equal((await json('sim c.ts:later --cycles 300 --vcd out/c.vcd', 0)).cycles, 300);
    assert.equal((await json('wave out/c.vcd --info', 0)).endTime, '3010');
  });

  for (const [line, wording] of [
    ['verilog c.ts', /c\.ts has no default export\. Name one of c\.ts:broken, c\.ts:counter/],
    ['verilog c.ts:counter', /needs its parameter 'width'\. Give it with -p width=<value>/],
    ['verilog c.ts:later -p depth=1', /has no parameter 'depth'\. It has width/],
    ['fuzz c.ts:broken', /c\.ts:9: output 'y' in module Broken is never assigned/],
    ['sim c.ts:crashes', /c\.ts:10: TypeError: Cannot read properties/],
    ['sim c.ts:misspelt', /c\.ts:11: reg\(\) has no option 'nmae'\. It has .*name/],
    ['sim bad.ts', /bad\.ts:2: Expected identifier/],
    ['sim nope', /there is no design or file 'nope'\. The bundled designs are .*sortnoc/],
    ['sim sortnoc -p columns=1e9', /columns must be a whole number from 1 to 64/],
    ['fuzz sortnoc --runs many', /It must be a whole number from 1 up/],
    ['fuzz sortnoc --out c.ts/out', /cannot write c\.ts\/out: part of its path is not a folder/],
    ['wave c.ts', /c\.ts:1: this is not a VCD file/],
  ]) {
    it(`exits with 2 and no stack trace on: ${line}`, async () => {
      const { status, stderr } = await project({ 'c.ts': counter, 'bad.ts': '\nconst = ;' }).cli(line);
      assert.match(stderr, wording);
      assert.deepEqual([status, /^\s+at /m.test(stderr)], [2, false]);
    });
  }

  it('lists the designs, and reads a waveform from standard input', async () => {
    const { designs } = JSON.parse((await tickwire(['list', '--json'])).stdout);
    assert.deepEqual(designs.find(({ name }) => name === 'sortnoc').parameters[0], {
      name: 'columns',
      default: 2,
      about: 'tiles in a row',
    });
    const { stdout, stderr } = await tickwire(['wave', '-', '--radix', 'decimal'], {
      input: '$var wire 8 ! x $end $enddefinitions $end #0 b11111 !\n#5 b1',
    });
    assert.deepEqual(
      [stdout, stderr],
      ['time  0\nx     |31\n', 'warning: the input is cut off at line 2. Everything before that was read.\n'],
    );
  });
});
