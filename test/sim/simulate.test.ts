import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import * as t from '../../hdl/index.js';
import { bool, defineModule, input, output, reg, uint, when } from '../../hdl/index.js';
import { fifo, wrapCounter } from '../../lib/index.js';
import { Scoreboard, StreamMonitor, StreamSink, StreamSource } from '../../lib/testing/index.js';
import { Random, randomStalls, simulate } from '../../sim/index.js';

const packet = t.struct({
  kind: t.enumeration(['get', 'put']),
  offset: t.sint(40),
  data: t.vec(uint(60), 2),
});
const store = (depth) =>
  defineModule(
    'Store',
    { write: input(bool), at: input(uint(24)), in: input(packet), out: output(packet) },
    (io) => {
      const words = t.memory(packet, depth);
      const writes = reg(uint(8), 0);
      const scratch = reg(uint(70));
      t.named(writes.add(100).xor(scratch.trunc(8)), { name: 'unused' });
      when(io.write, () => {
        words.write(io.at, io.in);
        writes.set(writes.add(1));
      });
      t.assign(io.out, words.read(io.at));
    },
  );
const sample = { kind: 'put', offset: -5, data: [1n << 59n, 3n] };
const blank = { kind: 'get', offset: 0, data: [0n, 0n] };

function put(sim, at, word) {
  [sim.io.write.value, sim.io.at.value] = [true, at];
  sim.write(sim.io.in, word);
  sim.tick();
  sim.io.write.value = false;
}

describe('simulate', () => {
  it('reads signs, members, wide values and whole structs', () => {
    const sim = simulate(store(4));
    put(sim, 2, sample);
    assert.deepEqual(sim.read(sim.io.out), sample);
    assert.deepEqual(
      [sim.io.out.kind.value, sim.io.out.offset.value, sim.io.out.offset.big],
      ['put', -5, -5n],
    );
    assert.deepEqual(sim.read(sim.probe('out', packet)), sample);
    assert.throws(
      () => sim.io.out.data[0].value,
      /'out\.data_0' has 60 bits, too many for a number\. Read it with \.big/,
    );
  });

  it('refuses what does not fit, and what is no input', () => {
    const { io } = simulate(store(4));
    assert.throws(() => (io.at.value = 2 ** 24), /cannot set 'at': 16777216 does not fit in uint\(24\)/);
    assert.throws(() => (io.at.value = 1.5), /not a whole number/);
    assert.throws(() => (io.in.kind.value = 'post'), /'post' is not a member/);
    assert.throws(() => (io.out.offset.value = 1), /only an input of the top module can be driven/);
    assert.throws(() => io.at + 1, /Read it with \.value/);
    assert.throws(() => io.at.set(1), /has no \.set\(\)\. Assign to its \.value/);
    assert.throws(
      () => simulate(store(4), { vdc: 'a.vcd' }),
      /simulate\(\) has no option 'vdc'\. It has vcd, /,
    );
    assert.throws(() => simulate(store(4), 'a.vcd'), /takes its options as an object/);
  });

  it('shows signals and handles briefly to console.log', () => {
    let shown;
    const sim = simulate(
      t.defineModule('Shown', { a: t.input(t.sint(8)), y: t.output(t.sint(70)) }, (io) => {
        io.y.set(io.a.sext(70));
        shown = inspect([io.a, io.a.add(1)]);
      }),
    );
    sim.io.a.value = -3;
    assert.equal(shown, "[ <'a', a sint(8)>, <a sint(8) value> ]");
    assert.equal(inspect(sim), "{ module: 'Shown', cycle: 0, io: { a: <a = -3>, y: <y = -3> } }");
  });

  it('probes logic that nothing uses, and suggests names', () => {
    const sim = simulate(store(4));
    put(sim, 0, sample);
    assert.equal(sim.probe('unused').value, 101);
    assert.equal(sim.probe('in.data[1]').big, 3n);
    assert.throws(() => sim.probe('wrote'), /no signal 'wrote' in Store/);
    assert.throws(() => sim.probe('in'), /Its parts are in\.kind, in\.offset/);
  });

  for (const depth of [4, 100, 200_000]) {
    it(`loads, dumps, restores and keeps over reset a memory of ${depth} words`, () => {
      const sim = simulate(store(depth));
      const words = sim.memory('words');
      const empty = sim.snapshot();
      words.load([sample, sample], depth - 2);
      const loaded = sim.snapshot();
      put(sim, depth - 1, blank);
      put(sim, 0, sample);
      put(sim, depth, sample);
      sim.reset();
      assert.deepEqual(
        [words.read(0), ...words.dump(depth - 2), sim.probe('writes').value],
        [sample, sample, blank, 0],
      );
      sim.restore(loaded);
      assert.deepEqual([words.read(0), ...words.dump(depth - 2), sim.cycle], [blank, sample, sample, 0]);
      sim.restore(empty);
      assert.deepEqual(words.dump(depth - 2), [blank, blank]);
      assert.throws(
        () => words.load([sample, sample], depth - 1),
        /2 words from address \d+ are out of range/,
      );
      assert.deepEqual(words.read(depth - 1), blank);
      assert.throws(() => simulate(store(depth)).restore(empty), /not a snapshot of the same module/);
    });
  }

  it('starts only registers without a reset at seeded random bits', () => {
    const module = store(4);
    const [a, b, c] = [1, 1, 2].map((randomInit) => simulate(module, { randomInit }));
    a.tick();
    assert.equal(a.probe('scratch').big, b.probe('scratch').big);
    assert.notEqual(a.probe('scratch').big >> 64n, c.probe('scratch').big >> 64n);
    assert.deepEqual([a.probe('writes').value, simulate(module).probe('scratch').big], [0, 0n]);
  });

  it('keeps clocks in pace, and lets coinciding edges see the old values', () => {
    const fast = t.clockDomain('fast', { period: 4 });
    const sim = simulate(
      defineModule('Two', {}, () => {
        const slow = wrapCounter(256, true);
        const quick = t.withDomain(fast, () => wrapCounter(256, true));
        t.delayed(quick, 0, { crossing: true, name: 'seenQuick' });
        t.delayed(slow, 0, { crossing: true, name: 'seenSlow', domain: fast });
      }),
    );
    const values = () => ['slow', 'quick', 'seenQuick', 'seenSlow'].map((name) => sim.probe(name).value);
    sim.tick(2);
    assert.deepEqual([sim.time, ...values()], [20, 2, 5, 4, 1]);
    sim.tick(3, fast);
    assert.deepEqual([sim.time, ...values()], [32, 3, 8, 7, 3]);
    assert.throws(() => sim.tick(1, 'nope'), /no clock 'nope'\. It has 'clk', 'fast'/);
  });

  it('stays in the failing cycle, and can go on with other inputs', () => {
    const sim = simulate(
      defineModule('Guarded', { x: input(bool) }, (io) => {
        const count = wrapCounter(2 ** 20, io.x);
        t.assertion('stops', count.eq(50_000).and(io.x).not());
      }),
    );
    sim.io.x.value = 1;
    assert.throws(() => sim.tick(60_000), /at cycle 50000[^]*\|c34f\|c350\n/);
    sim.io.x.value = 0;
    sim.tick();
    assert.deepEqual([sim.cycle, sim.probe('count').value], [50_001, 50_000]);
  });
});

describe('testbenches', () => {
  const start = () => simulate(fifo(uint(8)));

  it('move a stream through sources, sinks, monitors and a scoreboard', () => {
    const [sim, random] = [start(), new Random(1)];
    const board = new Scoreboard(sim);
    new StreamSource(sim, sim.io.in, {
      items: t.range(50),
      stalls: randomStalls(random, 0.3),
      onTransfer: board.expect,
    });
    new StreamSink(sim, sim.io.out, { stalls: randomStalls(random, 0.5), onTransfer: board.observe });
    const monitor = new StreamMonitor(sim, sim.io.out);
    sim.tick(300);
    board.assertEmpty();
    assert.deepEqual(monitor.received, t.range(50));
    assert.throws(() => board.observe(1), /got 1, and nothing was expected/);
    board.expect(2);
    assert.throws(() => board.assertEmpty(), /still waits for 1 more item/);
    assert.throws(() => board.observe(3), /got 3, but expected 2/);
  });

  it('refuse agents that race', () => {
    const sim = start();
    sim.attach({ name: 'one', drive: () => (sim.io.in.valid.value = 0) });
    const two = sim.attach({ name: 'two', drive: () => (sim.io.in.valid.value = 0) });
    assert.throws(() => sim.tick(), /two agents drive 'in\.valid': 'one' and 'two'/);
    sim.detach(two);
    sim.attach({ name: 'late', sample: () => (sim.io.out.ready.value = 1) });
    assert.throws(() => sim.tick(), /'late' set 'out\.ready' in sample\(\)/);
  });

  it('run async tests', async () => {
    const sim = start();
    const [source, sink] = [new StreamSource(sim, sim.io.in), new StreamSink(sim, sim.io.out)];
    const result = await sim.run(async () => {
      const [, , first, second] = await Promise.all([
        source.send(7),
        source.send(8),
        sink.receive(),
        sink.receive(),
      ]);
      await new Promise((resolve) => setTimeout(resolve, 5));
      await sim.wait(10);
      source.push(9);
      await sim.until(() => sim.io.out.valid.value);
      return [first, second, sim.cycle];
    });
    assert.deepEqual(result, [7, 8, 14]);
  });

  it('say who waits for what at the cycle limit', async () => {
    const sim = start();
    const source = new StreamSource(sim, sim.io.in);
    const test = () =>
      Promise.all([
        source.send(1),
        source.send(2),
        source.send(3),
        sim.until(() => sim.io.count.value === 3),
      ]);
    await assert.rejects(
      sim.run(test, { maxCycles: 50 }),
      /within 50 cycles\n {2}the test waits for in to take 3, since cycle 0\n {2}the test waits for sim\.io\.count\.value ?=== ?3.*\n {2}in waits for ready, with 1 left/,
    );
    assert.throws(() => sim.wait(), /Wait inside sim\.run/);
  });

  it('catch a sender that breaks the stream rules, unasked', () => {
    const sim = start();
    sim.io.in.valid.value = 1;
    sim.tick(3);
    sim.io.in.payload.value = 5;
    assert.throws(
      () => sim.tick(),
      /assumption 'in: payload holds until ready' failed at cycle 3.*the testbench is at fault/,
    );
  });
});
