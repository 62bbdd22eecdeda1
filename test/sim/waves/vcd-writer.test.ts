import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import * as t from '../../../hdl/index.js';
import { bool, defineModule, input, uint } from '../../../hdl/index.js';
import { parseVcd, Random, simulate } from '../../../sim/index.js';
import { StampWriter } from '../../../sim/waves/vcd-stamps.js';
import { cornerBits, randomCircuit, recipes } from '../../support/random-circuit.js';
import { attempt, ROOT, scratch } from '../../support/tools.js';
import { readWithVcdStream } from '../../support/vcd-stream.js';

const vcdPath = () => join(scratch(), 'deep/waves.vcd');
const counter = defineModule(
  'Counter',
  { x: input(bool), data: input(t.vec(t.struct({ tag: uint(2) }), 2)) },
  () => {
    const count = t.reg(uint(8), 0);
    count.set(count.add(1));
    t.assertion('below 20', count.lt(20));
  },
);
const changesOf = async (file, path) => {
  const { variables, changes } = await readWithVcdStream(readFileSync(file));
  return changes
    .get(variables.find((variable) => variable.path === path).code)
    .map(([time, value]) => [Number(time), Number(value)]);
};

describe('the VCD writer', () => {
  it('gives vcd-stream every value of random circuits at every edge', async () => {
    for (const recipe of fc.sample(recipes, { seed: 7, numRuns: 8 })) {
      const [file, random] = [vcdPath(), new Random(recipe.seed)];
      const sim = simulate(randomCircuit(recipe), { vcd: file });
      const paths = parseVcd(readFileSync(file))
        .signals.filter(({ isClock }) => !isClock)
        .map(({ path }) => path);
      const expected = [];
      const record = () =>
        expected.push([sim.time, paths.map((path) => sim.probe(path.replace('Random.', '')).bits)]);
      sim.engine.recorders.push({ from: 0, to: Infinity, record });
      for (let cycle = 0; cycle < 12; cycle++) {
        for (const port of sim.io.in) port.big = cornerBits(random, port.width);
        sim.tick();
      }
      sim.close();

      const { variables, changes } = await readWithVcdStream(readFileSync(file));
      const scale = /100ps/.test(readFileSync(file, 'latin1').slice(0, 100)) ? 10 : 1;
      const logs = paths.map((path) =>
        changes.get(variables.find((variable) => variable.path === path).code),
      );
      for (const [time, values] of expected)
        assert.deepEqual(
          logs.map((log) => log.findLast(([at]) => at <= time * scale)[1]),
          values,
        );
    }
  });

  it('spells timestamps of every length', () => {
    const output = Buffer.alloc(1024);
    const writer = new StampWriter(output);
    const stamps = [
      0,
      7,
      9999,
      10_000,
      10_005,
      19_999,
      20_000,
      99_990,
      100_000,
      1_230_456,
      2 ** 31,
      2 ** 32 + 1,
      2 ** 53 - 1,
    ];
    const end = stamps.reduce((at, stamp) => writer.write(stamp, at), 0);
    assert.equal(output.toString('latin1', 0, end), stamps.map((stamp) => `#${stamp}\n`).join(''));
  });

  it('draws the clock, and keeps one settled value for each timestamp', async () => {
    const file = vcdPath();
    const sim = simulate(counter, { vcd: file });
    sim.io.x.value = 1;
    sim.probe('count').value.toFixed();
    sim.io.x.value = 0;
    sim.tick();
    sim.io.x.value = 1;
    sim.close();
    assert.deepEqual(await changesOf(file, 'Counter.x'), [
      [0, 0],
      [10, 1],
    ]);
    assert.deepEqual(await changesOf(file, 'Counter.clk'), [
      [0, 1],
      [5, 0],
      [10, 1],
      [15, 0],
    ]);
  });

  it('names elements without brackets, and keeps to a filter and a window', async () => {
    const file = vcdPath();
    const sim = simulate(counter, { vcd: { file, signals: ['data_1', 'c*t'], from: 10, to: 11 } });
    sim.tick(15);
    sim.close();
    assert.deepEqual(
      (await readWithVcdStream(readFileSync(file))).variables.map(({ path }) => path),
      ['Counter.clk', 'Counter.count', 'Counter.data_1.tag'],
    );
    assert.deepEqual(await changesOf(file, 'Counter.count'), [
      [100, 10],
      [110, 11],
    ]);
    assert.throws(
      () => simulate(counter, { vcd: { file, signals: 'nothing' } }),
      /no signal of Counter matches nothing/,
    );
  });

  it('is whole after a failed assertion, without close()', async () => {
    const file = vcdPath();
    assert.throws(() => simulate(counter, { vcd: file }).tick(100), /below 20/);
    assert.deepEqual((await changesOf(file, 'Counter.count')).at(-1), [200, 20]);
    assert.deepEqual(parseVcd(readFileSync(file)).warnings, []);
  });

  it('is whole after the program dies of an error of its own', async () => {
    const file = vcdPath();
    const program = `import { simulate } from 'tickwire/sim'; import { fifo } from 'tickwire/lib'; import { uint } from 'tickwire';
      const sim = simulate(fifo(uint(8)), { vcd: process.argv[1] }); sim.io.in.valid.value = 1; sim.tick(5); throw new Error('oops');`;
    assert.equal(
      (await attempt(process.execPath, ['--input-type=module', '-e', program, file], { cwd: ROOT })).status,
      1,
    );
    assert.deepEqual(await changesOf(file, 'Fifo.count'), [
      [0, 0],
      [10, 1],
      [20, 2],
    ]);
  });

  it('never lets time run back after a restore', async () => {
    const file = vcdPath();
    const sim = simulate(counter, { vcd: file });
    const start = sim.snapshot();
    sim.tick(2);
    sim.restore(start);
    sim.tick();
    sim.close();
    assert.deepEqual(await changesOf(file, 'Counter.count'), [
      [0, 0],
      [10, 1],
      [20, 0],
      [30, 1],
    ]);
  });
});
