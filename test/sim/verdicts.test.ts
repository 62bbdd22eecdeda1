import assert from 'node:assert/strict';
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
import { axi4Lite, axi4Stream, fifo, stream, wrapCounter } from '../../lib/index.js';
import { StreamSink, StreamSource } from '../../lib/testing/index.js';
import { benchOf, CheckFailure, defineBench, fuzz, replay } from '../../sim/index.js';

const byteIn = (body) => defineModule('Top', { x: input(uint(8)) }, body);
const headline = ({ text }) => text.split('\n')[0];
const quiet = { parameters: {}, transactions: {}, stalls: {}, inputs: {} };
const tieOff = (outputs) => outputs.forEach((signal) => t.assign(signal, t.zero(t.typeOf(signal))));

describe('a verdict', () => {
  it('says so when there is no check, or none that was triggered', () => {
    const bare = fuzz(
      byteIn(({ x }) => reg(uint(8), 0).set(x)),
      { runs: 5 },
    );
    assert.match(headline(bare), /^Passed 5 runs, but with no check: /);
    assert.match(bare.notices[0], /has no check, so nothing was checked/);

    const vacuous = fuzz(
      byteIn(({ x }) => when(x.ne(x), () => assertion('never', false))),
      { runs: 5 },
    );
    assert.match(headline(vacuous), /but with no check ever triggered/);
    assert.deepEqual(vacuous.checks, [{ name: 'never', module: 'Top', kind: 'assertion', triggered: false }]);
    assert.match(
      replay(
        byteIn(() => {}),
        quiet,
      ).notices[0],
      /has no check/,
    );
  });

  it('tells a bench that only drives from one that may check', () => {
    const module = () => byteIn(() => {});
    const driving = defineBench({ name: 'drives', module, setup: ({ sim, drive }) => drive(sim.io) });
    const checking = defineBench({ name: 'checks', module, setup: ({ atEnd }) => atEnd(() => {}) });
    assert.match(headline(fuzz(driving, { runs: 2 })), /but with no check/);
    assert.match(fuzz(checking, { runs: 2 }).text, /^Passed 2 runs: .*\nChecks: only the bench's own/);
  });

  it('counts the transfers on each port exactly, whoever drives it', () => {
    const bench = defineBench({
      name: 'counted',
      module: () => fifo(uint(8)),
      setup({ sim, check, transfers, notice }) {
        const [judged, moved] = [check('in order'), transfers('side door')];
        check('unused');
        notice('the side door is a guess.');
        new StreamSource(sim, sim.io.in, { items: t.range(20) });
        new StreamSink(sim, sim.io.out, { onTransfer: (item) => (item < 3 ? moved() : judged()) });
      },
    });
    const report = fuzz(bench, { runs: 10 });
    assert.deepEqual(report.transfers, { in: 200, out: 200, 'side door': 30 });
    assert.deepEqual(
      report.checks.filter(({ kind }) => kind === 'bench').map(({ name, triggered }) => [name, triggered]),
      [
        ['in order', true],
        ['unused', false],
      ],
    );
    assert.match(report.text, /\nNever triggered: .*'unused'\nTransfers: in 200, out 200, side door 30\n/);
    assert.deepEqual(report.notices, ['the side door is a guess.']);
  });

  it('names a port on which nothing moved', () => {
    const ports = { in: flip(stream(uint(8))), out: stream(uint(8)), bus: axi4Lite(), mode: input(bool) };
    const dead = defineModule('Dead', ports, ({ in: taken, out, bus }) => {
      tieOff([taken.ready, out.valid, out.payload, bus.b.ready, bus.r.ready]);
      tieOff([bus.aw, bus.w, bus.ar].flatMap(({ valid, payload }) => [valid, payload]));
    });
    const report = fuzz(dead, { runs: 10 });
    assert.match(headline(report), /^Passed 10 runs, but with no transfer on in, out, bus: /);
    assert.match(report.notices[0], /^no transfer happened on in, out, bus,/);
    assert.equal(report.channels['bus.aw'], 0);
  });

  it('fails AXI streams that never move, as it does plain ones', () => {
    const ports = { in: flip(axi4Stream({ dataBits: 8 })), out: axi4Stream({ dataBits: 8 }) };
    const dead = defineModule('Dead', ports, (io) => tieOff([io.in.ready, io.out.valid, io.out.payload]));
    assert.equal(fuzz(dead, { runs: 10 }).failure.name, 'watchdog');
  });

  it('counts and names the cases that ended early', () => {
    const report = fuzz(
      byteIn(() => {
        const age = wrapCounter(4096, true);
        assumption('young', age.lt(200));
        assertion('hidden', age.ne(210));
      }),
      { runs: 100, guided: false },
    );
    const cases = report.endedEarly["the assumption 'young'"];
    assert.ok(cases > 0);
    assert.match(report.text, new RegExp(`\nEnded early: ${cases} cases? at the assumption 'young'`));
    assert.match(report.notices.join(), /ended early at the assumption 'young'/);
  });

  it('finds a direction that hangs while another stays busy', () => {
    const bench = (answersAt) =>
      defineBench({
        name: 'busy',
        module: () => byteIn(() => {}),
        watchdog: 50,
        setup({ sim, watch }) {
          watch('reads', { progress: () => sim.cycle, waitingFor: () => 'more data' });
          watch('writes', { progress: () => Number(sim.cycle >= answersAt), waitingFor: () => 'WVALID' });
        },
      });
    assert.ok(fuzz(bench(40), { runs: 1 }).passed);
    assert.match(
      fuzz(bench(60), { runs: 1 }).failure.message,
      /nothing has moved on writes .*\n {2}writes waits for WVALID$/,
    );
  });
});

describe('a waiver', () => {
  const faulty = byteIn(({ x }) => {
    assertion('bus: rule 2: at once', false);
    assertion('bus: rule 21: large', x.lt(200));
    assertion('late', t.delayed(t.delayed(x, 0), 0).ne(7));
  });

  it('takes a name, a part of one or a pattern, and is said in the verdict', () => {
    const first = (...waive) => fuzz(faulty, { waive }).failure.name;
    assert.equal(first('Rule 2', 'late'), 'bus: rule 21: large');
    assert.equal(first('bus'), 'late');
    const numbered = byteIn(() => assertion('m: AXI rule 2: holds', false));
    assert.ok(fuzz(numbered, { waive: ['rule 2'], runs: 5 }).passed);
    assert.equal(first('b*rule*at once', 'late'), 'bus: rule 21: large');
    const report = fuzz(faulty, { waive: ['rule*', 'late'], runs: 20 });
    assert.match(
      report.text,
      /^Passed 20 runs, but with no check.*\nChecks: none\.\nWaived: 'rule\*' \(2 checks, broken in \d\d cases\)/,
    );
    assert.match(report.notices.join(), /'late' is waived/);
  });

  it('goes with the case, so that it replays', () => {
    const { failure } = fuzz(faulty, { waive: ['bus'] });
    assert.equal(replay(faulty, failure.case).failure.name, 'late');
  });

  it('is an error if it matches nothing', () => {
    assert.throws(
      () => fuzz(faulty, { waive: ['rule'] }),
      /'rule' matches no check\..*'bus: rule 2: at once', 'bus: rule 21: large'\.$/,
    );
    assert.throws(() => fuzz(faulty, { waive: ['(late'] }), /matches no check/);
    assert.throws(() => fuzz(faulty, { waive: 'late' }), /must be a list/);
  });

  it('lets a bench go on if it asks, and otherwise ends the case', () => {
    const bench = defineBench({
      name: 'strict',
      module: () => byteIn(() => {}),
      setup({ waived, atEnd }) {
        if (!waived('asks')) throw new CheckFailure('asks');
        atEnd(() => {
          throw new CheckFailure('throws');
        });
      },
    });
    assert.equal(fuzz(bench, { waive: ['asks'] }).failure.name, 'throws');
    const { endedEarly } = fuzz(bench, { waive: ['asks', 'throws'], runs: 3 });
    assert.deepEqual(endedEarly, { "the waived check 'throws'": 3 });
    assert.throws(() => fuzz(bench, { waive: ['other'] }), /no check of the bench failed under that name/);
  });

  it('is not needed to find every failure, even behind one that always comes first', () => {
    const { failure, failures, text } = fuzz(faulty, { keepGoing: true, runs: 300 });
    assert.deepEqual(failures.map(({ name, cycles }) => [name, cycles]).sort(), [
      ['bus: rule 21: large', 1],
      ['bus: rule 2: at once', 1],
      ['late', 3],
    ]);
    assert.equal(failure, failures[0]);
    assert.match(text, /^Failed 3 checks in 300 runs[^]*also breaks 'bus: rule 2: at once'/);
    for (const { name, case: played } of failures) assert.equal(replay(faulty, played).failure.name, name);
  });
});

describe('a campaign that keeps going', () => {
  it('tells apart checks whose names differ only in a number', () => {
    const bits = byteIn(({ x }) => t.range(3).forEach((i) => assertion(`bit_${i}`, x.bit(i).not())));
    const { failures } = fuzz(bits, { keepGoing: true, runs: 50 });
    assert.deepEqual(failures.map(({ name }) => name).sort(), ['bit_0', 'bit_1', 'bit_2']);
  });

  it('leaves cases that do not pass while a failure that they ran past is still there', () => {
    const { failure } = replay(
      byteIn(() => assertion('first', false)),
      { ...quiet, passedOver: ['first'], inputs: { clk: { rows: 1, columns: {} } } },
    );
    assert.equal(failure.name, 'first');
  });
});

describe('an exact case', () => {
  const far = t.clockDomain('far');
  const race = defineModule('Race', { x: input(uint(8)), y: output(uint(8)) }, ({ x, y }) => {
    const table = t.memory(uint(8), 4, { name: 'table' });
    const base = reg(uint(8));
    const near = wrapCounter(8, true);
    y.set(table.read(2).add(base).add(x));
    assumption('small', x.lt(100));
    t.withDomain(far, () => assertion('slow', t.all(wrapCounter(8, true).eq(3), near.eq(0), y.eq(60)).not()));
  });
  const step = (clock, inputs = {}) => ({ clocks: [clock], inputs });
  const exact = {
    start: { base: 20n, 'table[2]': 30n, 'table[3]': 1n },
    unchecked: 1,
    steps: [
      { inputs: { rst: 1n, far_rst: 1n, x: 255n } },
      step('far', { far_rst: 0n, x: 5n }),
      step('clk'),
      step('far', { rst: 0n }),
      step('far', { x: 10n }),
      step('far'),
      step('clk'),
    ],
  };

  it('sets the first state, every input and the order of edges, and shrinks', () => {
    const ignored = { ...benchOf(race), automatic: false, setup: () => assert.fail('no setup is wanted') };
    const { failure } = replay(ignored, { ...quiet, exact });
    assert.match(failure.message, /'slow' failed at cycle 4/);
    assert.match(failure.waveform, /\nclk +‾+\\_+\/‾+\\_+\/‾+\\_+\n/);

    const small = replay(race, { ...quiet, exact }, { shrink: true }).failure.case.exact;
    assert.deepEqual(small.start, { base: 20n, 'table[2]': 30n });
    assert.deepEqual(
      small.steps.map(({ inputs }) => inputs.x),
      [0n, 0n, 0n, 0n, 10n],
    );
  });

  it('ends at a broken assumption, and says what no longer fits', () => {
    assert.equal(
      replay(race, { ...quiet, exact: { ...exact, unchecked: 0, steps: [{ inputs: { x: 255n } }] } })
        .rejectedBy,
      'small',
    );
    assert.match(
      replay(race, { ...quiet, exact: { start: { gone: 1n }, steps: [] } }).notices.join(),
      /'gone', which the design no longer has/,
    );
    assert.throws(
      () => replay(race, { ...quiet, exact: { start: {}, steps: [{ inputs: { y: 1n } }] } }),
      /'y', which is no input/,
    );
  });
});
