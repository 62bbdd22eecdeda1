// The checks that every bundled design must pass.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { loadBundledDesign } from '../../designs/index.js';
import { benchParameters, simulate } from '../../sim/index.js';
import { attempt, itSlowly, needs, ROOT, run, scratch, tickwire } from './tools.js';
import { lint, recordSteps, replayImported, replayUnder, synthesize } from './verilog.js';

const flagsOf = (parameters = {}) =>
  Object.entries(parameters).flatMap(([name, value]) => ['-p', `${name}=${value}`]);

/** A copy of the built package with a patch applied to its source. */
export async function patchedCopy(patch) {
  const copy = scratch();
  cpSync(join(ROOT, 'dist'), join(copy, 'dist'), {
    recursive: true,
    filter: (path) => !/\.(map|d\.ts)$/.test(path),
  });
  cpSync(join(ROOT, 'package.json'), join(copy, 'package.json'));
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  const files = [...readFileSync(patch, 'utf8').matchAll(/^\+\+\+ b\/(\S+)/gm)].map(([, file]) => file);
  for (const file of files) {
    mkdirSync(dirname(join(copy, file)), { recursive: true });
    cpSync(join(ROOT, file), join(copy, file));
  }
  await run('git', ['apply', patch], {
    cwd: copy,
    env: { ...process.env, GIT_CEILING_DIRECTORIES: dirname(copy) },
  });
  for (const file of files) {
    const { code } = transformSync(readFileSync(join(copy, file), 'utf8'), { loader: 'ts' });
    writeFileSync(join(copy, 'dist', file.replace(/\.ts$/, '.js')), code);
  }
  return copy;
}

/**
 * `bugs` has an entry for each patch in test/designs/<name>/bugs: `{ check, transactions }`, a pattern for the check
 * that catches it and the most transactions that the shrunk case may have, with optional `parameters`, `seed`, and
 * `inspect` to check the printed case.
 * `small` are parameters that keep the outside tools quick, and `campaign` those that the short campaign pins.
 * With `quick`, the slow checks run in a plain `npm test` too.
 */
export function itShipsAsADesign(
  name,
  { bugs, small = {}, campaign = {}, runs = 100, cycles = 300, coarse = false, quick = false },
) {
  const thorough = quick ? it : itSlowly;

  it('passes a short campaign', async () => {
    const { status, stdout, stderr } = await tickwire([
      'fuzz',
      name,
      '--runs',
      String(runs),
      ...flagsOf(campaign),
      '--out',
      scratch(),
    ]);
    assert.equal(status, 0, stdout + stderr);
  });

  thorough('meets the exact figures of its experiment', async () => {
    const { status, stdout, stderr } = await tickwire(['experiment', name, '--out', scratch()]);
    assert.equal(status, 0, stdout + stderr);
    assert.match(stdout, /exact: met/);
  });

  thorough('exports Verilog that lints, and synthesizes without latches', async function () {
    needs(this, 'verilator', 'iverilog', 'yosys');
    const design = await loadBundledDesign(name);
    const parameters = benchParameters(design.bench, small);
    const module = design.module?.(parameters) ?? design.bench.module(parameters);
    await lint(module);
    await synthesize(module, { coarse });
  });

  let traffic;
  const recordTraffic = async () => {
    const design = await loadBundledDesign(name);
    const recorded = [];
    const recording = (module) => {
      const sim = simulate(module);
      recorded.push({ module, steps: recordSteps(sim) });
      return sim;
    };
    await design.traffic({
      parameters: benchParameters(design.bench, small),
      cycles,
      seed: 1,
      onProgress() {},
      preview() {},
      simulate: recording,
    });
    assert.ok(
      new Set(recorded[0].steps.map(({ outputs }) => Object.values(outputs).join())).size > 10,
      'the traffic moves the outputs',
    );
    return recorded[0];
  };

  thorough('matches its Verilog under Verilator on replayed traffic', async function () {
    needs(this, 'verilator');
    await replayUnder('verilator', [await (traffic ??= recordTraffic())]);
  });

  thorough('matches itself when it is exported and imported again', async () =>
    replayImported(await (traffic ??= recordTraffic())),
  );

  const folder = join(ROOT, 'test/designs', name, 'bugs');
  for (const patch of readdirSync(folder)) {
    const bug = patch.replace(/\.patch$/, '');
    thorough(`catches and shrinks the planted bug ${bug}`, async () => {
      const { check, transactions, parameters, seed = 1, inspect } = bugs[bug];
      const cwd = await patchedCopy(join(folder, patch));
      const args = [
        'dist/cli/main.js',
        'fuzz',
        name,
        '--time',
        '60',
        '--seed',
        String(seed),
        '--json',
        ...flagsOf(parameters),
      ];
      const { status, stdout, stderr } = await attempt(process.execPath, args, { cwd });
      assert.equal(status, 1, stdout + stderr);
      const { failure } = JSON.parse(stdout);
      assert.match(failure.name, check);
      assert.ok(failure.transactions <= transactions, `it shrank only to:\n${failure.stimulus.join('\n')}`);
      inspect?.(failure.stimulus);
    });
  }
}
