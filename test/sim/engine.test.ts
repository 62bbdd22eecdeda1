// What the engine promises about cost. Nothing here is timed: it counts work, bytes and pages.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import * as t from '../../hdl/index.js';
import { WORK_DONE } from '../../sim/compiler/layout.js';
import { simulate } from '../../sim/index.js';
import { withThresholds } from '../support/agreement.js';
import { ROOT, run, scratch } from '../support/tools.js';

const word = t.uint(32);

const mixer = t.defineModule('Mixer', { enable: t.input(t.bool), value: t.output(word) }, (io) => {
  const state = t.reg(word, 1);
  const mixed = t.range(60).reduce((value, i) => value.add(value.shr(1 + (i % 7))).xor(i), state);
  t.when(io.enable, () => state.set(mixed));
  io.value.set(state);
});

const mixers = () =>
  t.defineModule('Mixers', { enables: t.input(t.uint(8)), sum: t.output(word) }, (io) => {
    const values = io.enables.bits().map((enable) => {
      const each = t.instance(mixer);
      each.enable.set(enable);
      return each.value;
    });
    io.sum.set(values.reduce((sum, value) => sum.add(value)));
  });

/** Runs a program in a process of its own, and gives the number that it prints. */
async function measure(program, flags = []) {
  const imports = `import * as t from 'tickwire'; import { simulate } from 'tickwire/sim'; import v8 from 'node:v8';`;
  const args = [...flags, '--input-type=module', '-e', imports + program];
  return Number(await run(process.execPath, args, { cwd: ROOT }));
}

describe('the engine', () => {
  it('runs only the logic whose inputs changed', () => {
    const sim = simulate(mixers());
    const { machine } = sim.engine;
    const workWith = (enables) => {
      sim.io.enables.value = enables;
      sim.tick(5);
      machine.words[WORK_DONE / 4] = 0;
      sim.tick(10);
      return machine.words[WORK_DONE / 4];
    };
    const [all, one, none] = [255, 4, 0].map(workWith);
    assert.ok(one > 0 && one < all / 5, `${one} of ${all}`);
    assert.equal(none, 0);
  });

  it('changes to its busy code and back, with the same results', () => {
    const [free, stepped] = [simulate(mixers()), simulate(mixers())];
    const { freeRun } = free.engine.machine;
    const phases = [0, 255, 0, 255].map((enables) => {
      free.io.enables.value = stepped.io.enables.value = enables;
      withThresholds({ busy: { worthCompiling: 0, stretch: 2500 } }, () => free.tick(6000));
      for (let cycle = 0; cycle < 6000; cycle++) stepped.tick();
      assert.equal(free.io.sum.value, stepped.io.sum.value);
      return freeRun.busyCyclesLeft > 0;
    });
    assert.deepEqual(phases, [false, true, false, true]);
  });

  it('keeps a divisor from 0 and an address in range inside a branch that rules both out', () => {
    const ports = { a: t.input(word), b: t.input(word), y: t.output(word) };
    const sim = simulate(
      t.defineModule('Guarded', ports, ({ a, b, y }) => {
        const table = t.rom(word, [5, 6, 7]);
        y.set(t.mux(b.eq(0), 1, a.div(b)).add(t.mux(a.lt(3), table.read(a), 2)));
      }),
    );
    sim.io.a.value = 0x3fffffff;
    assert.equal(sim.io.y.value, 3);
  });

  it('joins a field that is wider than what is left of its word', () => {
    const sim = simulate(
      t.defineModule('Joined', { a: t.input(t.uint(64)), y: t.output(t.uint(70)) }, ({ a, y }) =>
        y.set(t.cat(a.slice(63, 40).zext(30).add(0), a.trunc(40)).not()),
      ),
    );
    sim.io.a.big = 2n ** 64n - 2n;
    assert.equal(sim.io.y.big, (63n << 64n) + 1n);
  });

  it('wakes a register that an asynchronous reset cleared between two edges', () => {
    const pulsed = t.defineModule('Pulsed', { calm: t.input(t.bool) }, (io) => {
      const time = t.reg(t.uint(8), 0);
      time.set(time.add(1));
      const clear = t.all(time.add(3).mul(5).eq(40), io.calm.not());
      for (const name of ['other', 'held']) {
        const flag = t.withReset(clear, () => t.reg(t.bool, 0, { asyncReset: true, name: `${name}Flag` }));
        flag.set(1);
      }
    });
    const sim = withThresholds({ partitions: { module: 0, least: 0 } }, () => simulate(pulsed));
    sim.tick(5);
    sim.io.calm.value = 1;
    assert.equal(sim.probe('heldFlag').value, 0);
    sim.tick();
    assert.equal(sim.probe('heldFlag').value, 1);
  });

  it('repeats a steady write after another clock has overwritten its word', async () => {
    const folder = scratch({
      'ports.v': `module ports(input fast, input slow, input poke, input [1:0] at, output [7:0] word);
        reg [7:0] words [0:3];
        always @(posedge fast) words[at] <= 8'd5;
        always @(posedge slow) if (poke) words[at] <= 8'd9;
        assign word = words[at];
      endmodule`,
    });
    const module = await t.importVerilog({ files: [join(folder, 'ports.v')], clocks: ['fast', 'slow'] });
    const sim = simulate(module, { periods: { slow: 35 } });
    sim.io.poke.value = 1;
    sim.tick(1, 'slow');
    sim.io.poke.value = 0;
    assert.equal(sim.io.word.value, 9);
    sim.tick();
    assert.equal(sim.io.word.value, 5);
  });

  it('allocates nothing to set an input, tick and read an output', async () => {
    const bytesAllocated = (extra) =>
      measure(
        `const ports = { step: t.input(t.uint(16)), total: t.output(t.uint(16)),
          bias: t.input(t.sint(8)), mode: t.input(t.enumeration(['up', 'down'])) };
        const sim = simulate(t.defineModule('Sum', ports, (io) => {
          const total = t.reg(t.uint(16), 0);
          total.set(total.add(io.step));
          io.total.set(total);
        }));
        let seen = 0;
        const cycles = () => {
          for (let i = 0; i < 200_000; i++) {
            sim.io.step.value = i & 0xffff;
            sim.io.bias.value = -(i & 127) | 0;
            sim.io.mode.value = sim.io.mode.value === 'up' ? 'down' : 'up';
            sim.tick();
            seen ^= sim.io.total.value;
            ${extra}
          }
        };
        const young = () => v8.getHeapSpaceStatistics().find((space) => space.space_name === 'new_space').space_used_size;
        const rounds = [];
        for (let round = 0; round < 8; round++) {
          gc();
          const before = young();
          cycles();
          rounds.push(young() - before);
        }
        console.log(Math.min(...rounds));`,
        ['--expose-gc', '--min-semi-space-size=64', '--max-semi-space-size=64'],
      );
    // Asking for the figures takes a few kilobytes itself.
    const bytes = await bytesAllocated('');
    assert.ok(bytes < 10_000, `${bytes} bytes`);
    assert.ok((await bytesAllocated('if (i % 100 === 0) globalThis.kept = { i };')) > 10_000);
  });

  it('pays only for the pages of a large memory that are touched', async () => {
    const megabytes = await measure(
      `const ports = { address: t.input(t.uint(25)), word: t.output(t.uint(64)) };
      const sparse = t.defineModule('Sparse', ports, (io) => {
        const words = t.memory(t.uint(64), 2 ** 25);
        words.write(io.address, words.read(io.address).add(1));
        io.word.set(words.read(io.address));
      });
      const before = process.memoryUsage.rss();
      const sim = simulate(sparse);
      const snapshots = t.range(100).map((i) => {
        sim.io.address.value = i * 300_000;
        sim.tick(3);
        return sim.snapshot();
      });
      sim.restore(snapshots[50]);
      if (sim.io.word.big === 3n) console.log((process.memoryUsage.rss() - before) / 2 ** 20);`,
    );
    assert.ok(megabytes > 0 && megabytes < 40, `${megabytes} MB for a memory of 256 MB`);
  });
});

describe('pruning', () => {
  const design = t.defineModule(
    'Debugged',
    { step: t.input(word), unused: t.input(t.bool), sum: t.output(word) },
    (io) => {
      const sum = t.reg(word, 0);
      const debug = t.reg(word, 0);
      const checked = t.reg(word, 0);
      const log = t.memory(word, 4);
      sum.set(sum.add(io.step));
      debug.set(t.range(60).reduce((value, i) => value.add(value.shr(1 + (i % 7))).xor(sum), debug));
      checked.set(checked.add(1));
      log.write(0, debug);
      t.assertion('it is young', checked.lt(10));
      io.sum.set(sum);
    },
  );

  it('keeps outputs and checks, with less work', () => {
    const [whole, pruned] = [false, true].map((prune) => {
      const sim = simulate(design, { prune });
      sim.io.step.value = 3;
      sim.tick(10);
      assert.equal(sim.io.sum.value, 30);
      assert.throws(() => sim.tick(), /it is young/);
      return sim.engine.machine.words[WORK_DONE / 4];
    });
    assert.ok(pruned < whole / 4, `${pruned} against ${whole}`);
  });

  it('never shows what it left out', () => {
    const sim = simulate(design, { prune: true, checks: false });
    const recording = sim.record();
    sim.tick(2);
    assert.deepEqual(
      recording
        .waveform()
        .signals.map(({ name }) => name)
        .sort(),
      ['clk', 'rst', 'step', 'sum', 'sum_1', 'unused'],
    );
    for (const name of ['debug', 'checked'])
      assert.throws(() => sim.probe(name), /was pruned, since no output or check depends on it/);
    assert.throws(() => sim.memory('log'), /'log' was pruned/);
    assert.throws(() => simulate(design, { prune: true, coverage: true }), /cannot go with prune/);
  });
});
