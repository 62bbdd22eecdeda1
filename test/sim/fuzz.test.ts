import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import buggyFifo from '../../examples/buggy-fifo.js';
import * as t from '../../hdl/index.js';
import {
  assertion,
  assumption,
  bool,
  defineModule,
  flip,
  input,
  output,
  reg,
  uint,
  when,
} from '../../hdl/index.js';
import { fifo, stream, wrapCounter } from '../../lib/index.js';
import { StreamSink, StreamSource } from '../../lib/testing/index.js';
import {
  CheckFailure,
  defineBench,
  fuzz,
  loadCase,
  mutate,
  registerDriver,
  replay,
  saveCase,
} from '../../sim/index.js';
import { scratch } from '../support/tools.js';

const byteIn = (body) => defineModule('Top', { x: input(uint(8)), y: input(uint(8)) }, body);
const stage = (body) => defineModule('Stage', { in: flip(stream(uint(8))), out: stream(uint(8)) }, body);
const SECRET = [0x3b, 0xe9, 0x52, 0xa7, 0x6d, 0x91, 0xc4, 0x2e];

describe('the fuzzer', () => {
  it('shrinks the example bug to its six cycles, whatever the seed', () => {
    for (const seed of [1, 2, 3]) assert.equal(fuzz(buggyFifo, { seed }).failure.cycles, 6);
  });

  it('gives the same campaign for the same seed', () => {
    const [a, b, c] = [1, 1, 2].map((seed) => fuzz(fifo(uint(8)), { seed, runs: 100 }));
    assert.deepEqual([a.passed, a.cycles, a.coverage], [true, b.cycles, b.coverage]);
    assert.notEqual(a.cycles, c.cycles);
  });

  const locks = {
    'a state machine': ({ x }) => {
      const state = t.fsm(t.range(9).map((i) => `s${i}`));
      state.set('s0');
      t.match(
        state,
        Object.fromEntries(
          SECRET.map((byte, i) => [`s${i}`, () => when(x.eq(byte), () => state.set(`s${i + 1}`))]),
        ),
      );
      assertion('stays shut', state.ne('s8'));
    },
    'a counter and a table': ({ x }) => {
      const matched = reg(uint(4), 0);
      matched.set(t.mux(x.eq(t.rom(uint(8), SECRET).read(matched)), matched.add(1), 0));
      assertion('stays shut', matched.ne(8));
    },
  };
  for (const [kind, body] of Object.entries(locks)) {
    it(`opens a lock of eight secret bytes in ${kind} with guidance, and not without`, () => {
      const guided = fuzz(byteIn(body), { runs: 100_000 });
      assert.deepEqual(guided.failure.case.inputs.clk.columns.x, [...SECRET, 0]);
      assert.ok(fuzz(byteIn(body), { runs: guided.runs, guided: false }).passed);
    });
  }

  it('catches a module that drops valid or changes its payload, unasked', () => {
    const fickle = (dropsValid) =>
      stage((io) => {
        const count = wrapCounter(256, true);
        io.in.ready.set(1);
        io.out.valid.set(dropsValid ? count.bit(0).not() : true);
        io.out.payload.set(dropsValid ? 0 : count);
      });
    const failures = [true, false].map((dropsValid) => fuzz(fickle(dropsValid)).failure);
    assert.deepEqual(
      failures.map(({ name, cycles }) => [name, cycles]),
      [
        ['out: valid holds until ready', 2],
        ['out: payload holds until ready', 2],
      ],
    );
  });

  it('finds a deadlock with its watchdog', () => {
    const { failure } = fuzz(
      stage((io) => {
        const stuck = reg(bool, 0);
        when(io.in.valid.and(io.in.payload.gt(200)), () => stuck.set(1));
        io.in.ready.set(stuck.not());
        io.out.valid.set(0);
        io.out.payload.set(0);
      }),
    );
    assert.match(failure.message, /watchdog.*no stream has moved since cycle 1/);
    assert.deepEqual(failure.case.inputs.clk.columns['in.payload'], [201]);
  });

  it('honours assumptions, and reports how often it redrew', () => {
    const report = fuzz(
      byteIn(({ x, y }) => {
        assumption('ordered', x.lt(y));
        assumption('steady', t.sva`${x} == 3 |=> $stable(${y})`);
        assertion('no wrap', y.sub(x).le(y));
      }),
      { runs: 200 },
    );
    assert.ok(report.passed && report.rejectionRate > 0.1 && report.rejectionRate < 0.9, report.text);
    assert.match(report.text, /Assumptions rejected \d+\.\d% of the cycles/);
  });

  it('fails a campaign that is mostly rejected', () => {
    const report = fuzz(
      byteIn(({ x, y }) => assumption('rare', x.mul(y).eq(251 * 241))),
      { runs: 50 },
    );
    assert.equal(report.passed, false);
    assert.match(report.text, /mostly rejected.*the assumption 'rare'/);
  });

  it('varies the first state, the time of reset and the ratio of clocks', () => {
    const unreset = byteIn(() => assertion('small', reg(uint(8)).lt(100)));
    assert.match(fuzz(unreset).text, /start at random bits/);
    assert.ok(fuzz(unreset, { randomInit: false, runs: 50 }).passed);

    const halfReset = byteIn(({ x }) => {
      const [a, b] = [reg(bool, 0), reg(bool)];
      when(x.bit(0), () => [a, b].forEach((flag) => flag.set(1)));
      assertion('together', a.eq(b));
    });
    assert.equal(fuzz(halfReset, { randomInit: false }).failure.case.resetAt, 1);

    const other = t.clockDomain('other');
    const lockstep = byteIn(() =>
      assertion('in step', wrapCounter(4, true).eq(t.withDomain(other, () => wrapCounter(4, true)))),
    );
    assert.ok(fuzz(lockstep).failure.case.periods);
  });

  it('lists what was never reached, by source line', () => {
    const { text } = fuzz(
      byteIn(({ x }) => {
        const state = t.fsm(['idle', 'lost']);
        t.match(state, { idle: () => when(x.and(x.not()).orR(), () => state.set('lost')) });
        t.cover('seen', x.eq(1));
      }),
      { runs: 50 },
    );
    assert.match(text, /cover points 1\/1, branches 1\/2, states 1\/2, transitions 0\/1/);
    assert.match(
      text,
      /fuzz\.test\.ts:\d+ {2}when\(\) in Top\n.*state 'state: lost'.*\n.*transition 'state: idle -> lost'/,
    );
  });

  it("drives a user's own protocol by its rules, or by a registered driver", () => {
    const pulse = (name) => ({
      name,
      rules: ({ strobe }, { initiator }) => initiator('one cycle', t.sva`${strobe} |=> !${strobe}`),
    });
    const receiver = (protocol) =>
      defineModule('Receiver', { in: flip(t.withProtocol(protocol, { strobe: output(bool) })) }, (io) => {
        assertion('never twice', t.sva`not (${io.in.strobe}[*2])`);
        t.cover('strobed', io.in.strobe);
      });
    assert.ok(fuzz(receiver(pulse('pulse')), { runs: 50 }).rejectionRate > 0);

    registerDriver(pulse('driven'), {
      initiator({ handles }, { sim, randomize }) {
        randomize([]);
        sim.attach({ drive: () => (handles.strobe.value = 1 - handles.strobe.value) });
      },
      target() {},
    });
    const { passed, rejectionRate, coverage } = fuzz(receiver(pulse('driven')), { runs: 50, resets: false });
    assert.deepEqual([passed, rejectionRate, coverage.points[0].hits > 0], [true, 0, true]);
  });
});

describe('a bench', () => {
  // The arbitrary goes through `map` and `chain`, which fast-check cannot shrink once a value has been saved.
  const word = fc.nat(3).chain((shift) => fc.nat(30).map((value) => ({ value: BigInt(value << shift) })));
  const bench = (schema = 1, width = 8) =>
    defineBench({
      name: 'sum',
      schema,
      parameters: { depth: { default: 4, vary: fc.integer({ min: 1, max: 6 }) } },
      module: ({ depth }) => fifo(uint(width), { depth }),
      setup({ sim, transactions, stalls }) {
        new StreamSource(sim, sim.io.in, { items: transactions('words', word).map(({ value }) => value) });
        const onTransfer = (value) => {
          if (value >= 20 && sim.io.count.value > 1) throw new CheckFailure('crowded');
          assert.notEqual(value, 0xff);
        };
        new StreamSink(sim, sim.io.out, { stalls: stalls('out'), onTransfer });
      },
    });

  it('shrinks transactions, stalls and parameters', () => {
    const { failure } = fuzz(bench());
    assert.deepEqual(
      [failure.case.parameters, failure.case.transactions.words.items.length, failure.cycles],
      [{ depth: 2 }, 2, 3],
    );
    assert.match(
      failure.stimulus.join('\n'),
      /words: { value: 2\dn }\nwords: { value: 0n }\nout stalls in cycles (0-)?1$/,
    );
  });

  it('shrinks a reloaded case as well as a new one', () => {
    const path = join(scratch(), 'failure.json');
    const raw = fuzz(bench(), { shrinkSeconds: 0, seed: 3 }).failure;
    saveCase(path, bench(), raw);
    const loaded = loadCase(path, bench());
    assert.equal(replay(bench(), loaded).cycles, raw.cycles);
    const { failure } = replay(bench(), loaded, { shrink: true });
    assert.ok(raw.case.transactions.words.items.length > 2);
    assert.deepEqual(
      failure.case.transactions.words.items.map(({ value }) => value < 25n),
      [true, true],
    );

    assert.throws(
      () => loadCase(path, bench(2)),
      /no longer fits: it has schema 1 of the bench 'sum', which now has schema 2/,
    );
    assert.throws(
      () => loadCase(path, bench(1, 9)),
      /the port 'in\.payload' was input uint\(8\) and is now input uint\(9\)/,
    );
  });

  it('restarts the watchdog at a reset', () => {
    const slow = defineBench({
      name: 'slow',
      module: () => fifo(bool),
      watchdog: 100,
      resets: true,
      setup({ sim, waitFor }) {
        const start = sim.cycle;
        waitFor('a quiet spell', () => sim.cycle - start >= 80);
      },
    });
    const once = { parameters: {}, transactions: {}, stalls: {}, inputs: {}, resetAt: 70 };
    assert.equal(replay(slow, once).failure, undefined);
  });

  it('says who waits when it hangs, and refuses an unknown parameter', () => {
    const stuck = defineBench({
      name: 'stuck',
      module: () => fifo(bool),
      setup: ({ sim, transactions }) =>
        new StreamSource(sim, sim.io.in, { items: transactions('bits', fc.boolean()) }),
    });
    assert.match(
      fuzz(stuck).failure.message,
      /nothing has moved since cycle \d+\n {2}in waits for ready, with 1 left to send/,
    );
    assert.throws(
      () => fuzz(bench(), { parameters: { deep: 1 } }),
      /sum has no parameter 'deep'\. It has depth/,
    );
  });
});

describe('mutation', () => {
  const adder = (checked) =>
    defineModule('Adder', { a: input(uint(4)), enable: input(bool), total: output(uint(4)) }, (io) => {
      const sum = reg(uint(4), 0);
      when(io.enable, () => sum.set(sum.add(io.a)));
      io.total.set(sum);
      if (checked)
        assertion(
          'adds',
          t.sva`1 |=> ${io.total} == $past(${io.total}) + ($past(${io.enable}) ? $past(${io.a}) : 0)`,
        );
    });

  it('lists the survivors of a weak bench by line, and none of a strong one', () => {
    const weak = mutate(adder(false), { runs: 20 });
    assert.deepEqual([...new Set(weak.survivors.map(({ kind }) => kind))].sort(), [
      'dropped assignment',
      'inverted condition',
      'stuck bit',
      'swapped operator',
    ]);
    assert.match(weak.text, /fuzz\.test\.ts:\d+ {2}Adder: add becomes sub in the value of 'sum'/);
    assert.equal(mutate(adder(true), { runs: 20 }).score, 1);
  });
});
