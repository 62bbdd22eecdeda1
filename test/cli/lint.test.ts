// Lint as a command, as notices in the other commands, and as warnings in a running test.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundledDesignNames } from '../../designs/kit/registry.js';
import { IMPORTS, project } from '../support/lint.js';
import { attempt, itSlowly, ROOT, tickwire } from '../support/tools.js';

const design = (body, before = '') => `import { bool, defineModule, input, output, when } from 'tickwire';
${before}
export default defineModule('Gate', { a: input(bool), b: input(bool), y: output(bool) }, (io) => {
  ${body}
});
`;
const FAULTY = design('io.y.set(0); when(io.a && io.b, () => io.y.set(1));');
const NOTICE =
  "gate.ts:4: io.a is a signal, which JavaScript's && takes as always true. Write io.a.and(io.b). [javascript-operator]";

describe('tickwire lint', () => {
  const cwd = project({
    'gate.ts': FAULTY,
    'clean.ts': design(
      'io.y.set(FAST && depth > 1 ? io.a.and(io.b) : io.a);',
      'const FAST = true, depth = 2;',
    ),
    'latch.ts': design('when(!io.a, () => io.y.set(io.b));'),
    'Saved.TS': Buffer.from(`\uFEFF${FAULTY.replaceAll('\n', '\r\n')}`, 'utf16le'),
  });
  const run = (args, cache = 'cache') =>
    tickwire(args, { cwd, env: { ...process.env, TICKWIRE_CACHE: join(cwd, cache) } });

  it('prints each finding with its line and its mend, whatever the encoding', async () => {
    assert.deepEqual(await run(['lint', 'Saved.TS']), {
      status: 1,
      stdout:
        "Saved.TS:4: io.a is a signal, which JavaScript's && takes as always true. [javascript-operator]\n" +
        '  Write io.a.and(io.b).\n1 finding in 1 design and 1 source file.\n',
      stderr: '',
    });
  });

  it('refuses a rule that it does not have', async () => {
    const { status, stderr } = await run(['lint', 'gate.ts', '--ignore', 'no-efect']);
    assert.equal(status, 2);
    assert.match(stderr, /lint has no rule 'no-efect'\. It has no-effect, /);
  });

  it('gives its findings as notices in other commands, and sees an edit', async () => {
    const exported = await run(['verilog', 'gate.ts']);
    assert.deepEqual([exported.status, exported.stderr], [0, `notice: ${NOTICE}\n`]);
    const [entry] = readdirSync(join(cwd, 'cache'));
    writeFileSync(join(cwd, 'cache', entry), '{ "damaged');
    const fuzzed = await run(['fuzz', 'gate.ts', '--runs', '5', '--json']);
    assert.equal(JSON.parse(fuzzed.stdout).notices[0], NOTICE);

    writeFileSync(join(cwd, 'gate.ts'), FAULTY.replace('io.a && io.b', 'io.a.and(io.b)'));
    assert.equal((await run(['verilog', 'gate.ts'])).stderr, '');
  });

  it('does not start the type checker for a design that leaves no doubt', async () => {
    assert.equal((await run(['verilog', 'clean.ts'], 'unused')).stderr, '');
    assert.equal(existsSync(join(cwd, 'unused')), false);
  });

  itSlowly('names the mistake behind an error of elaboration', async () => {
    const { status, stderr } = await run(['lint', 'latch.ts']);
    assert.equal(status, 2);
    assert.match(stderr, /^notice: latch\.ts:4: .* Write io\.a\.not\(\)\..*\nerror: .*latch/);
  });

  itSlowly('finds nothing in the library, the designs, the examples and the template', async () => {
    const sources = ['lib', 'designs', 'examples', 'templates'].flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true })
        .filter((file) => file.endsWith('.ts'))
        .map((file) => join(ROOT, folder, file)),
    );
    const script = `${IMPORTS.replace(/type \w+,?/g, '')}
      import { lint } from 'tickwire';
      import * as lib from 'tickwire/lib';
      import { loadBundledDesign } from '${ROOT}dist/designs/kit/registry.js';
      import { benchParameters } from '${ROOT}dist/sim/fuzz/bench.js';
      const designs = await Promise.all(${JSON.stringify(bundledDesignNames())}.map(loadBundledDesign));
      const byte = uint(8);
      const modules = [
        ...designs.map(({ bench }) => bench.module(benchParameters(bench, {}))),
        ...'fifo pipeline spillRegister priorityArbiter roundRobinArbiter streamFork streamMux streamDemux'.split(' ').map((name) => lib[name](byte)),
        lib.asyncFifo(byte, { from: clockDomain('left'), to: clockDomain('right') }),
        lib.axiRam(),
        lib.axiCut(),
      ];
      console.log((await lint([...modules, ...${JSON.stringify(sources)}])).text);`;
    const { stdout, stderr } = await attempt(process.execPath, ['--input-type=module'], {
      cwd,
      input: script,
    });
    assert.match(stdout, /^No findings in \d+ designs and \d+ source files/, stdout + stderr);

    const examples = await tickwire(['lint', 'examples', 'templates']);
    assert.equal(examples.status, 0, examples.stdout + examples.stderr);
  });
});

describe('a slip in a running test', () => {
  const cwd = project({});
  const run = (body) =>
    attempt(process.execPath, ['--input-type=module'], {
      cwd,
      input: `import { uint } from 'tickwire';
        import { fifo } from 'tickwire/lib';
        import { Scoreboard, StreamSink, StreamSource } from 'tickwire/lib/testing';
        import { simulate } from 'tickwire/sim';
        const sim = simulate(fifo(uint(8)));
        const source = new StreamSource(sim, sim.io.in);
        const sink = new StreamSink(sim, sim.io.out);
        ${body}`,
    });
  const codesIn = (stderr) => [...stderr.matchAll(/\[([\w-]+)\] TickwireWarning/g)].map(([, code]) => code);

  it('gives a warning, and changes no exit status', async () => {
    const { status, stderr } = await run(`
      new Scoreboard(sim).assertEmpty();
      await sim.run(async () => { await sim.wait(2); sim.wait(5); });
      await sim.run(async () => { source.send(7); });
      sim.tick(5);
      await source.send(8);`);
    assert.equal(status, 13);
    assert.deepEqual(codesIn(stderr), ['nothing-ran', 'not-awaited', 'not-awaited', 'await-outside-run']);
    assert.match(stderr, /ended without waiting for cycle 7 of clk\./);
    assert.match(stderr, /ended without waiting for in to take 7\./);
    assert.match(
      stderr,
      /:13: nothing advanced the simulation while the test waited for in to take 8\. Wait inside sim\.run/,
    );
  });

  it('is not seen in tasks that run on, races, or promises that tick() settles', async () => {
    const { status, stderr } = await run(`
      const board = new Scoreboard(sim);
      const taken = source.send(1);
      sim.tick(5);
      await taken;
      board.assertEmpty();
      await sim.run(async () => {
        void (async () => { for (;;) await sim.wait(1); })();
        void (async () => { for (;;) await sink.receive(); })();
        await Promise.race([source.send(2), sim.wait(100)]);
        await sim.wait(5);
      });`);
    assert.deepEqual([status, stderr], [0, '']);
  });
});
