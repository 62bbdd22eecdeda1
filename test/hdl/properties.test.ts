import assert from 'node:assert/strict';
import * as t from '../../hdl/index.js';
import { assertion, assumption, bool, defineModule, input, sva, uint, when } from '../../hdl/index.js';
import { CheckFailure, formatCoverage, simulate } from '../../sim/index.js';

const withProperty = (body) =>
  defineModule('Top', { a: input(bool), b: input(bool), n: input(uint(4)) }, body);

/** Drives `a` and `b` from strings of bits, and gives the failure, if any. */
function failureOf(body, a, b = '') {
  const sim = simulate(withProperty(body));
  try {
    [...a].forEach((bit, i) => {
      [sim.io.a.value, sim.io.b.value, sim.io.n.value] = [Number(bit), Number(b[i] ?? 0), i % 16];
      sim.tick();
    });
  } catch (error) {
    if (error instanceof CheckFailure) return error;
    throw error;
  }
}
const cycleOf = (...args) => failureOf(...args)?.details.cycle;

describe('properties', () => {
  it('track overlapping attempts each on its own', () => {
    const body = (io) => assertion('p', sva`${io.a} |-> ##3 ${io.b}`);
    assert.equal(cycleOf(body, '1100000', '0001100'), undefined);
    assert.equal(cycleOf(body, '1100000', '0001000'), 4);
  });

  it('report the property, instance, line, cycle, values and the last cycles', () => {
    const inner = withProperty((io) =>
      assertion('answered', sva`${io.a} |-> ##[1:2] ${io.b} && ${io.n} > 0`),
    );
    const { message } = failureOf((io) => {
      const unit = t.instance(inner);
      for (const name of ['a', 'b', 'n']) unit[name].set(io[name]);
    }, '0100');
    assert.equal(
      message.replace(/:\d+\)/, ')'),
      `assertion 'answered' failed in unit at cycle 3 (test/hdl/properties.test.ts)
  unit.a = 0
  unit.b = 0
  unit.n = 3

cycle   0  1  2  3
unit.a  ___/‾‾\\_____
unit.b  ____________
unit.n  |0 |1 |2 |3
                 ^ fails
`,
    );
  });

  it('hold only inside their when', () => {
    const body = (io) => when(io.a, () => assertion('p', sva`##1 ${io.b}`));
    assert.deepEqual([cycleOf(body, '0100', '0010'), cycleOf(body, '0100', '0100')], [undefined, 2]);
  });

  it('are off during reset unless marked', () => {
    const inReset = (options) =>
      simulate(withProperty(() => assertion('p', t.inReset().not(), options))).reset();
    inReset({});
    assert.throws(() => inReset({ duringReset: true }), /assertion 'p' failed/);
  });

  it('blame the testbench at the top, and the parent below it', () => {
    const body = (io) => assumption('never both', io.a.and(io.b).not());
    assert.match(
      failureOf(body, '1', '1').message,
      /assumption 'never both' failed.*the testbench is at fault/,
    );
    const parent = (io) =>
      Object.values(t.instance(withProperty(body), { name: 'unit' })).forEach((port) =>
        port.set(port.width === 1 ? io.a : 0),
      );
    assert.match(
      failureOf(parent, '1').message,
      /assertion 'never both' failed in unit.*the module around unit is at fault/,
    );
  });

  it('take counts, members and other properties from the template', () => {
    const body = (io) => {
      const state = t.fsm(['idle', 'busy']);
      when(io.a, () => state.set('busy'));
      const twice = sva`${io.b}[*${2}]`;
      assertion('p', sva`$rose(${state} == 'busy') |=> ${twice} ##${1} $past(${io.n}, 2) == 2`);
    };
    assert.deepEqual(
      [
        cycleOf(body, '100000', '001100'),
        cycleOf(body, '100000', '001000'),
        cycleOf(body, '010000', '000110'),
      ],
      [undefined, 3, 5],
    );
  });

  it('report an implication that never triggered as vacuous', () => {
    const sim = simulate(
      withProperty((io) => [
        assertion('idle', sva`${io.a} |=> ${io.b}`),
        assertion('busy', sva`!${io.a} |-> !${io.b}`),
      ]),
    );
    sim.tick(3);
    assert.match(
      formatCoverage(sim.coverage()),
      /implications 1\/2\nNever reached:\n {2}test\/hdl\/properties\.test\.ts:\d+ {2}'idle' is vacuous/,
    );
  });

  it('follow a delay of a thousand cycles', () => {
    assert.equal(
      cycleOf((io) => assertion('p', sva`${io.a} |-> ##[1:1000] ${io.b}`), '1'.padEnd(1100, '0')),
      1000,
    );
  });

  for (const [title, make, wording] of [
    [
      'a syntax error at its column',
      ({ a, b }) => sva`${a} |-> ##[1:4 ${b}`,
      /column 17 of the template: expected '\]', but found '\$\{b\}'\.\n {2}\$\{a\} \|-> ##\[1:4 \$\{b\}\n {18}\^/,
    ],
    ['an early end', ({ a }) => sva`${a} |->`, /column 9.*the text ends/],
    ['a stray operator', ({ a, b }) => sva`${a} |-> && ${b}`, /column 10.*found '&&'/],
    [
      'an unsupported operator',
      ({ a, b }) => sva`${a} within ${b}`,
      /column 6.*the operator 'within' is not supported/,
    ],
    [
      'an unsupported function',
      ({ a }) => sva`$isunknown(${a})`,
      /the function '\$isunknown' is not supported/,
    ],
    ['a bare name', () => sva`req`, /'req' is not known\. Write a signal as \$\{req\}/],
    ['an empty range', ({ a }) => sva`##[4:1] ${a}`, /the range 4:1 is empty/],
    [
      'a width mistake',
      ({ a, n }) => sva`${a} |-> ${n} + ${a} == 1`,
      /column 15.*width mismatch in add\(\) on 'n'/,
    ],
    ['a wide condition', ({ n }) => sva`${n}`, /must be a bool, but 'n' is uint\(4\)/],
    ['a sequence in expr', ({ a }) => t.expr`${a} ##1 ${a}`, /'##' makes a sequence/],
    [
      'a monitor that is too large',
      ({ a }) => sva`##100000 ${a}`,
      /too complex: a monitor is limited to 4096 states/,
    ],
  ]) {
    it(`name ${title}`, () =>
      assert.throws(() => simulate(withProperty((io) => assertion('p', make(io)))), wording));
  }

  it('print trace lines', () => {
    const lines = [];
    const body = (io) =>
      when(io.a, () =>
        t.trace(
          'n=%d hex=%x %b %s 100%%',
          io.n.asSigned(),
          io.n,
          io.n,
          t.lit(t.struct({ s: t.enumeration(['on']) }), { s: 'on' }),
        ),
      );
    const sim = simulate(withProperty(body), { onTrace: (line) => lines.push(line) });
    sim.tick(2);
    [sim.io.a.value, sim.io.n.value] = [1, 12];
    sim.tick(2);
    assert.deepEqual(
      lines,
      [2, 3].map((cycle) => `[${cycle}] n=-4 hex=c 1100 {s: on} 100%`),
    );
  });
});
