import assert from 'node:assert/strict';
import * as t from '../../hdl/index.js';
import * as lib from '../../lib/index.js';
import { fuzz, simulate } from '../../sim/index.js';

const withInputs = (body) =>
  t.defineModule('Top', { a: t.input(t.bool), b: t.input(t.bool), x: t.input(t.uint(11)) }, body);

/** The values that `build` takes, with the inputs `a` and `b` from strings of bits. */
function trace(build, a, b = '') {
  const sim = simulate(withInputs((io) => t.named(build(io), { name: 'seen' })));
  return [...a]
    .map((bit, i) => {
      [sim.io.a.value, sim.io.b.value] = [Number(bit), Number(b[i] ?? 0)];
      const { value } = sim.probe('seen');
      sim.tick();
      return value;
    })
    .join('');
}

describe('counters and codes', () => {
  it('wrap, saturate and cancel', () => {
    assert.equal(
      trace(({ a, b }) => lib.wrapCounter(3, a, { clear: b }), '1011111', '0000010'),
      '0112010',
    );
    assert.equal(
      trace(({ a, b }) => lib.saturatingCounter(2, a, { clear: b }), '111111', '000100'),
      '012201',
    );
    assert.equal(
      trace(({ a, b }) => lib.upDownCounter(3, { up: a, down: b, start: 1 }), '110100', '010010'),
      '122232',
    );
  });

  it('has a Gray code that changes one bit at a time and decodes', () => {
    const module = withInputs(({ x }) => {
      t.assertion('decodes', lib.fromGray(lib.toGray(x)).eq(x));
      t.assertion('one bit', t.popCount(lib.toGray(x).xor(lib.toGray(x.add(1)))).eq(1));
    });
    assert.ok(fuzz(module, { runs: 100 }).passed);
  });

  it('has LFSRs of the longest period', () => {
    // The period is 2^n - 1 exactly if x^period is 1 and no x^(period / prime) is, modulo the feedback polynomial.
    const primesOf = (n) => {
      const primes = [];
      for (let p = 3n; p * p <= n; p += 2n) for (; n % p === 0n; n /= p) primes.push(p);
      return n > 1n ? [...primes, n] : primes;
    };
    for (const width of [...t.range(31).map((i) => i + 2), 48, 64]) {
      const sim = simulate(withInputs(() => t.named(lib.lfsr(width), { name: 'seen' })));
      sim.tick();
      const polynomial = (sim.probe('seen').big << 1n) | 1n;
      const times = (a, b) =>
        b === 0n
          ? 0n
          : (b & 1n ? a : 0n) ^ times(a >> BigInt(width - 1) ? (a << 1n) ^ polynomial : a << 1n, b >> 1n);
      const power = (base, n) =>
        n === 0n ? 1n : times(n & 1n ? base : 1n, power(times(base, base), n >> 1n));
      const period = (1n << BigInt(width)) - 1n;
      assert.ok(
        power(2n, period) === 1n && primesOf(period).every((prime) => power(2n, period / prime) !== 1n),
        `${width} bits`,
      );
    }
    assert.equal(
      trace(({ a }) => lib.lfsr(3, { step: a }), '011111111'),
      '116375421',
    );
  });

  it('synchronises a level, and a reset that starts at once and ends on an edge', () => {
    assert.equal(
      trace(({ a }) => lib.synchronize(a), '01100000'),
      '00011000',
    );
    assert.equal(
      trace(({ a }) => lib.synchronize(a, { resetValue: 1 }), '01100000'),
      '11011000',
    );
    assert.equal(
      trace(({ a }) => lib.synchronizeReset(a), '000100000'),
      '110111000',
    );
  });
});
