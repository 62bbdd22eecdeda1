import assert from 'node:assert/strict';
import * as t from '../../hdl/index.js';
import { assertion, bool, defineModule, input, reg, uint, when } from '../../hdl/index.js';
import { axi4Stream } from '../../lib/index.js';
import { benchOf, defineBench, fuzz, replay, simulate } from '../../sim/index.js';

const byteIn = (body) => defineModule('Top', { x: input(uint(8)) }, body);
const passes = (subject, options) => {
  const report = fuzz(subject, { runs: 150, ...options });
  assert.ok(report.passed, report.text);
};

/** Offers a beat whenever `go` has been high, and holds it. `validOf` gives TVALID from that register. */
const transmitter = (resetOf, validOf = (offering) => offering) =>
  defineModule(
    'Transmitter',
    { go: input(bool), force: input(bool), out: axi4Stream({ dataBits: 8 }) },
    (io) => {
      const offering = t.withReset(resetOf(), () => reg(bool, 0));
      when(io.out.ready.or(offering.not()), () => offering.set(io.go));
      io.out.valid.set(validOf(offering, io));
      t.assign(io.out.payload, t.zero(t.typeOf(io.out.payload)));
    },
  );

describe('the resets of the fuzzer', () => {
  it('can last long enough for a core that registers its reset, or flushes a pipeline with it', () => {
    const registered = transmitter(() => t.inReset().or(t.delayed(t.inReset())));
    const late = transmitter(() => t.delayed(t.inReset()));
    const flushing = byteIn(() => {
      const last = t.range(4).reduce((value) => t.delayed(value), t.lit(uint(8), 0));
      assertion('flushed', last.eq(0));
    });
    passes(registered);
    for (const module of [late, flushing]) {
      assert.match(fuzz(module).failure.stimulus.at(-1), /passes with a longer reset.*--reset-cycles 16/);
      passes(module, { resetCycles: 5 });
    }
    assert.throws(() => fuzz(late, { resetCycles: 0 }), /resetCycles must be/);
  });

  it('judge the last cycle of a long reset', () => {
    const module = byteIn(() =>
      assertion('brief', t.inReset().and(t.delayed(t.inReset())).not(), { duringReset: true }),
    );
    assert.equal(fuzz(module, { resetCycles: 8 }).failure.cycles, 8);
  });

  it('give plain inputs random values, but not those that an assumption reads', () => {
    const overridden = transmitter(
      () => t.inReset(),
      (offering, io) => offering.or(t.delayed(io.force.and(t.inReset()))),
    );
    const { failure } = fuzz(overridden);
    assert.match(failure.name, /AXI rule 1/);
    assert.deepEqual(failure.case.resetInputs, { force: 1 });

    passes(
      byteIn(({ x }) => {
        t.assumption('small', x.lt(10));
        assertion('stays small', t.delayed(x).lt(10));
      }),
    );
  });

  it('start a register at random bits unless the reset reaches it', () => {
    const under = (resetOf) =>
      byteIn(() => assertion('zero', t.withReset(resetOf(), () => reg(uint(8), 0)).eq(0)));
    const { failure } = fuzz(under(() => false));
    assert.deepEqual(
      [failure.cycles, failure.stimulus],
      [1, ['registers that the reset does not reach start at random bits']],
    );
    passes(
      under(() => false),
      { randomInit: false },
    );
    passes(under(() => t.delayed(t.inReset())));
  });

  for (const [width, depth] of [
    [3, 4],
    [8, 1000],
    [70, 1 << 16],
  ]) {
    it(`start a memory of ${depth} words of ${width} bits at random, unless it has first contents`, () => {
      const holding = (init, holds) =>
        byteIn(({ x }) => {
          const words = t.memory(uint(width), depth, { init });
          when(x.eq(1), () => words.write(0, 0));
          assertion('holds', holds(words.read(3)));
        });
      const isZero = (word) => word.eq(0);
      const { failure } = fuzz(holding(undefined, isZero));
      assert.deepEqual(failure.stimulus, ['memories without first contents start at random bits']);
      passes(holding([0], isZero));

      const { notices, passed } = fuzz(
        holding(undefined, (word) => word.zext(width + 1).lt(1n << BigInt(width))),
        { runs: 20 },
      );
      assert.deepEqual([passed, /only the first 16384 words/.test(notices.join())], [true, depth > 1000]);

      const bench = (randomMemories) =>
        defineBench({ name: 'bench', module: () => holding(undefined, isZero), randomMemories, setup() {} });
      assert.deepEqual(
        [undefined, true].map((random) => fuzz(bench(random), { runs: 30 }).passed),
        [true, false],
      );
    });
  }

  it('leave alone in reset an input that the bench does not randomize', () => {
    const module = byteIn(({ x }) => assertion('zero', t.delayed(x).eq(0)));
    passes({ ...benchOf(module), setup: () => {} });
  });

  it('judge nothing in the power-up reset, except in a case of format version 1', () => {
    const module = byteIn(() => {
      const flag = reg(uint(8));
      when(t.inReset(), () => flag.set(0));
      assertion('clear', flag.eq(0), { duringReset: true });
    });
    passes(module);
    const { failure } = replay(module, {
      parameters: {},
      transactions: {},
      stalls: {},
      inputs: {},
      randomInit: 1,
    });
    assert.match(failure.waveform, /^cycle +0\n[^]*\^ fails/);
  });
});

describe('a random start of simulate()', () => {
  it('takes in the registers that no reset reaches, and no memory', () => {
    const module = byteIn(({ x }) => {
      t.withReset(false, () => reg(uint(32), 0, { name: 'unreached' }));
      reg(uint(32), 0, { name: 'reached' });
      t.memory(uint(32), 4, { name: 'words' }).write(0, x.zext(32));
    });
    const areRandom = (sim) =>
      [sim.probe('unreached').value, sim.probe('reached').value, sim.memory('words').read(3)].map(Boolean);
    assert.deepEqual(areRandom(simulate(module, { randomInit: 1 })), [true, false, false]);
  });
});
