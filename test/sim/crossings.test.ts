import assert from 'node:assert/strict';
import { join } from 'node:path';
import * as t from '../../hdl/index.js';
import { assertion, bool, defineModule, input, reg, uint, when, withDomain } from '../../hdl/index.js';
import { asyncFifo, fromGray, synchronize, toGray } from '../../lib/index.js';
import { Scoreboard, StreamSink, StreamSource } from '../../lib/testing/index.js';
import { defineBench, fuzz, loadCase, replay, saveCase, simulate } from '../../sim/index.js';
import { scratch } from '../support/tools.js';

const far = t.clockDomain('far');
const sender = (body) => defineModule('Crossing', { go: input(bool), step: input(uint(2)) }, body);

/** A count that stops at 31, and crosses in the code that `encode` gives it. */
const counting = (encode, decode) =>
  sender(({ go }) => {
    const count = reg(uint(5), 0);
    const next = t.mux(go.and(count.ne(31)), count.add(1), count);
    count.set(next);
    const code = encode(count, next);
    withDomain(far, () => {
      const seen = decode(synchronize(code));
      assertion('never goes back', seen.ge(t.delayed(seen, 0)));
      assertion('is never ahead', seen.le(count));
    });
  });
const same = (value) => value;

describe('a bit that crosses clock domains', () => {
  const flipping = (check) =>
    sender(({ go }) => {
      const pair = reg(uint(2), 1);
      when(go, () => pair.set(pair.not()));
      withDomain(far, () => check(pair));
    });
  const broken = {
    'a binary count': counting(same, same),
    'a Gray code made after the last register': counting((count) => toGray(count), fromGray),
    'a value that flips between 01 and 10': flipping((pair) => assertion('whole', synchronize(pair).ne(3))),
    'an AND before the first stage': flipping((pair) => assertion('low', synchronize(pair.andR()).not())),
    'one bit synchronised twice': flipping((pair) =>
      assertion('agree', synchronize(pair.bit(1)).eq(synchronize(pair.bit(1)))),
    ),
    'one bit synchronised twice in one register': flipping((pair) =>
      assertion(
        'agree',
        synchronize(t.cat(pair.bit(1), pair.bit(1)))
          .xorR()
          .not(),
      ),
    ),
    'an input of two bits': sender(({ step }) => {
      t.assumption('never both', step.ne(3));
      withDomain(far, () => assertion('whole', synchronize(step).ne(3)));
    }),
  };
  for (const [name, module] of Object.entries(broken)) {
    it(`may be late, which breaks ${name}`, () => {
      const { failure } = fuzz(module, { runs: 300 });
      assert.ok(failure.cycles <= 8, `${failure.cycles} cycles`);
      assert.match(failure.stimulus.join('\n'), /a crossing bit is late after cycle \d+ of far: \S+ takes/);
      const ideal = fuzz(module, { runs: 50, lateBits: false });
      assert.ok(
        ideal.passed && ideal.notices.some((notice) => /crossings were ideal/.test(notice)),
        ideal.text,
      );
    });
  }

  it('must not be one of a binary count, even if no check of the design minds', () => {
    const sampling = (sample) =>
      sender(({ go, step }) => {
        const count = reg(uint(4), 0, { name: 'count' });
        when(go, () => count.set(count.add(1)));
        sample(count, step);
      });
    const whole = sampling((count) => withDomain(far, () => synchronize(count)));
    const bitByBit = sampling((count) =>
      withDomain(far, () => t.range(4).map((i) => synchronize(count.bit(i)))),
    );
    for (const module of [whole, bitByBit]) {
      const { failure } = fuzz(module, { runs: 20 });
      assert.match(
        failure.message,
        /'count' counts in binary, and '\S+' samples it on far as it goes from 1 to 2/,
      );
      assert.equal(replay(module, failure.case).failure.message, failure.message);
    }
    assert.match(
      fuzz(whole, { runs: 20, waive: ['*Gray code'] }).text,
      /^Passed[^]*Waived: .*broken in [1-9]/,
    );

    const harmless = [
      sampling((count) => withDomain(far, () => synchronize(count.bit(1)))),
      sampling((_, step) => {
        const flags = t.delayed(step, 0);
        withDomain(far, () => synchronize(flags));
      }),
    ];
    for (const module of harmless) assert.ok(fuzz(module, { runs: 400 }).passed);
  });

  it('is late in the same way when its case is saved and replayed', () => {
    const path = join(scratch(), 'failure.json');
    const module = broken['a binary count'];
    const { failure } = fuzz(module, { shrinkSeconds: 0 });
    saveCase(path, module, failure);
    const again = replay(module, loadCase(path, module)).failure;
    assert.deepEqual([again.message, again.stimulus], [failure.message, failure.stimulus]);
    assert.ok(replay(module, { ...failure.case, lateBits: undefined }).passed);
  });

  it('never tears a Gray code, however fast it counts', () => {
    const gray = counting((_, next) => t.delayed(toGray(next), 0), fromGray);
    const report = fuzz(gray, { runs: 400 });
    assert.ok(report.passed, report.text);
    const inputs = { clk: { rows: 200, columns: { go: new Array(200).fill(1) } } };
    const corpus = t.range(60).map((seed) => ({
      parameters: {},
      transactions: {},
      stalls: {},
      inputs,
      periods: { clk: 2, far: 1 + (seed % 20) },
      lateBits: seed,
    }));
    assert.ok(fuzz(gray, { corpus, runs: 60 }).passed);
    assert.ok(!fuzz(counting(same, same), { corpus, runs: 60 }).passed);
  });
});

describe('a reset of one domain alone', () => {
  it('is tried only when asked for, where the design does not tell the other side', () => {
    const silent = defineModule('Crossing', { go: input(bool) }, ({ go }) => {
      const flag = reg(bool, 0);
      when(go, () => flag.set(1));
      withDomain(far, () => {
        const seen = synchronize(flag);
        assertion('never falls', seen.ge(t.delayed(seen, 0)));
      });
    });
    const report = fuzz(silent, { runs: 100 });
    assert.ok(report.passed, report.text);
    assert.match(report.notices.join(), /reset of clk or far, so that never came alone/);
    assert.equal(fuzz(silent, { resetAlone: true }).failure.case.loneReset, 'clk');
  });

  it('finds state that the other side forgets to clear', () => {
    const mirror = (clearsCopy) =>
      sender(({ go }) => {
        const flag = reg(bool, 0);
        when(go, () => flag.set(1));
        const inNearReset = reg(bool, 1);
        inNearReset.set(0);
        const inFarReset = withDomain(far, () => t.delayed(t.lit(bool, 0), 1));
        synchronize(inFarReset);
        withDomain(far, () => {
          const nearResets = synchronize(inNearReset);
          const seen = synchronize(flag);
          const copy = reg(bool, 0);
          when(seen, () => copy.set(1));
          when(seen.not().and(clearsCopy), () => copy.set(0));
          t.cover('told', nearResets);
          assertion('copy follows', t.sva`!${seen}[*3] |-> !${copy}`);
        });
      });
    const { failure } = fuzz(mirror(false));
    assert.match(failure.stimulus.join('\n'), /the domain of clk is reset alone/);
    assert.ok(fuzz(mirror(false), { runs: 100, resetAlone: false }).passed);
    assert.deepEqual(fuzz(mirror(true), { runs: 100 }).notices, []);
  });
});

describe('asyncFifo', () => {
  for (const asyncReset of [false, true]) {
    for (const period of [2, 10, 70]) {
      const from = t.clockDomain('near', { asyncReset });
      const to = t.clockDomain('far', { asyncReset, period });
      const used = () => {
        const sim = simulate(asyncFifo(uint(8), { from, to, depth: 4 }));
        const source = new StreamSource(sim, sim.io.in, { items: [1, 2, 3], domain: from });
        const sink = new StreamSink(sim, sim.io.out, { domain: to });
        sim.tick(80, from);
        return { sim, source, sink };
      };

      it(`names a one-sided reset before it emits anything wrong (period ${period}, asyncReset ${asyncReset})`, () => {
        for (const [side, domain] of Object.entries({ writer: from, reader: to })) {
          for (const cycles of [1, 30]) {
            const { sim, sink } = used();
            const resetAlone = () => {
              sim.reset(cycles, domain);
              sim.tick(80, from);
            };
            assert.throws(resetAlone, new RegExp(`no one-sided reset of asyncFifo: a reset of the ${side}`));
            assert.deepEqual(sink.received, [1, 2, 3]);
          }
        }
        const { sim, source, sink } = used();
        sim.reset();
        sim.reset(1, from);
        source.push(4);
        sim.tick(80, from);
        assert.deepEqual(sink.received, [1, 2, 3, 4]);
      });
    }
  }

  it('keeps its data under late bits, at any ratio of clocks', () => {
    const bench = defineBench({
      name: 'asyncFifo',
      module: () => asyncFifo(uint(8), { from: t.defaultDomain, to: far, depth: 4 }),
      resets: true,
      setup({ sim, stalls }) {
        const board = new Scoreboard(sim);
        const items = t.range(40);
        items.forEach(board.expect);
        new StreamSource(sim, sim.io.in, { items, stalls: stalls('in') });
        new StreamSink(sim, sim.io.out, { stalls: stalls('out'), domain: far, onTransfer: board.observe });
      },
    });
    const report = fuzz(bench, { runs: 150 });
    assert.ok(report.passed, report.text);
  });

  it('ends the cases that reset one side, and says so', () => {
    const report = fuzz(asyncFifo(uint(8), { from: t.defaultDomain, to: far }), {
      runs: 100,
      resetAlone: true,
    });
    assert.match(report.text, /^Passed[^]*Ended early: \d+ cases? at the assumption 'no one-sided reset/);
  });
});
