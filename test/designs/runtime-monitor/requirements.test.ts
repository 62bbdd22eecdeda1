import assert from 'node:assert/strict';
import { join } from 'node:path';
import {
  compileRequirements,
  compileRequirementsFile,
  readVerdicts,
  RequirementsError,
} from '../../../designs/index.js';
import { machineOfFormula } from '../../../designs/runtime-monitor/requirements/ltl.js';
import { parse } from '../../../designs/runtime-monitor/requirements/parser.js';
import { SourceText } from '../../../designs/runtime-monitor/requirements/syntax.js';
import { range } from '../../../hdl/index.js';
import { Random } from '../../../sim/index.js';
import { scratch } from '../../support/tools.js';
import { Chip, SMALL } from './chip.js';

const FORMULAS = Number(process.env.FORMULAS ?? 100);
const EVENTS = 'event a = pc 4  event b = pc 8  event c = pc 12\n';

function machineOf(formula) {
  const source = new SourceText(`rule r: ${formula}`, 'test');
  const [rule] = parse(source);
  return machineOfFormula(source, rule.name, rule.formula, ['a', 'b', 'c']);
}

/**
 * A random safety formula, with its meaning on a trace straight from the definitions. `hopeful` is what anything
 * past the end of the trace counts as, so a formula is refuted when it is false even at its most hopeful.
 */
function randomFormula(random, depth, positive = true) {
  const event = random.pick(['a', 'b', 'c']);
  const make = (text, holds) => ({
    text,
    holds: (trace, hopeful) => (trace === '' ? hopeful : holds(trace, hopeful)),
  });
  if (depth === 0) return make(event, (trace) => trace[0] === event);
  const operand = (sign = positive) => randomFormula(random, random.below(depth), sign);
  const [p, q, negative] = [operand(), operand(), operand(!positive)];
  const rests = (trace) => range(trace.length + 1).map((i) => trace.slice(i));
  const until = (t, h) =>
    rests(t).some((rest, i) => q.holds(rest, h) && range(i).every((j) => p.holds(t.slice(j), h)));
  const release = (t, h) =>
    rests(t).every((rest, i) => q.holds(rest, h) || range(i).some((j) => p.holds(t.slice(j), h)));
  const temporal = positive
    ? [
        make(`G (${p.text})`, (t, h) => rests(t).every((rest) => p.holds(rest, h))),
        make(`never (${negative.text})`, (t, h) => rests(t).every((rest) => !negative.holds(rest, !h))),
        make(`(${p.text}) unless (${q.text})`, until),
        make(`(${p.text}) R (${q.text})`, release),
      ]
    : [
        make(`F (${p.text})`, (t, h) => rests(t).some((rest) => p.holds(rest, h))),
        make(`(${p.text}) U (${q.text})`, until),
      ];
  return random.pick([
    make(`!(${negative.text})`, (t, h) => !negative.holds(t, !h)),
    make(`next (${p.text})`, (t, h) => p.holds(t.slice(1), h)),
    make(`(${p.text}) && (${q.text})`, (t, h) => p.holds(t, h) && q.holds(t, h)),
    make(`(${p.text}) or (${q.text})`, (t, h) => p.holds(t, h) || q.holds(t, h)),
    make(`(${negative.text}) -> (${q.text})`, (t, h) => !negative.holds(t, !h) || q.holds(t, h)),
    ...temporal,
  ]);
}

describe('requirements', () => {
  describe('LTL', () => {
    it('fails on exactly the traces that refute a formula', () => {
      const traces = [''];
      for (const trace of traces)
        if (trace.length < 4) traces.push(...[...'abc'].map((event) => trace + event));
      let translated = 0;
      for (let seed = 0; seed < FORMULAS; seed++) {
        const { text, holds } = randomFormula(new Random(seed), 4);
        let machine = { states: ['pass'], next: [[0, 0, 0]] };
        try {
          machine = machineOf(text);
          translated++;
        } catch (error) {
          assert.match(error.message, /no order of its events makes 'r' fail/);
        }
        for (const trace of traces) {
          const state = [...trace].reduce((from, event) => machine.next[from]['abc'.indexOf(event)], 0);
          assert.equal(machine.states[state] === 'fail', !holds(trace, true), `${text} on ${trace}`);
        }
      }
      assert.ok(translated > 75);
    });

    it('gives the fewest states, and passes once nothing can fail', () => {
      assert.deepEqual(machineOf('always (a -> not b unless c)').states, ['s0', 's1', 'fail']);
      assert.deepEqual(machineOf('G G (a -> X b) && G (a -> X b)').states, ['s0', 's1', 'fail']);
      assert.deepEqual(machineOf('not a unless b'), {
        events: ['a', 'b', 'c'],
        states: ['s0', 'fail', 'pass'],
        next: [
          [1, 2, 0],
          [1, 1, 1],
          [2, 2, 2],
        ],
      });
    });

    it('binds unary operators, unless, and, or and the arrow in that order', () => {
      assert.deepEqual(
        machineOf('a -> b || X !a W b && X X c'),
        machineOf('a -> (b || (((X (!a)) W b) && (X (X c))))'),
      );
      assert.deepEqual(machineOf('X a -> X X b implies c'), machineOf('X a -> (X X b -> c)'));
    });
  });

  describe('errors', () => {
    const many = (count, item) => range(count).map(item);
    for (const [text, place, message, options] of [
      ['rule r: a @ b', '@', /'@' has no meaning here/],
      ['rule r: a \u2192 b', '\u2192', /\(U\+2192\) has no meaning/],
      ['rule r: always (a -> )', ')', /expected an event or a formula, but found '\)'/],
      ['rule r: never (a', undefined, /expected '\)', but the text ends/],
      ['evnt d = pc 0', 'evnt', /expected 'event', 'automaton', 'rule' or 'deadline', but found 'evnt'/],
      ['event next = pc 0', 'next', /expected a name, but found 'next', which is an operator/],
      ['event d = i32 result', 'i32', /expected 'pc', 'power' or a result's type/],
      ['event a = pc 0', 'a =', /there is already an event 'a', on line 1/],
      ['rule r: never a  rule r : never b', 'r :', /there is already a requirement 'r'/],
      ['rule r: never B', 'B', /there is no event 'B'. Did you mean 'b'\?/],
      ['event d = pc 00001000', '0', /could be decimal or hexadecimal/],
      ['event d = pc 8000abcd', '8', /not a number. A hexadecimal one starts with 0x/],
      ['event d = pc 8001e4', '8', /an address must be a whole number/],
      ['event d = pc 0x1_0000_0000', '0x', /an address must be a whole number from 0 to 4294967295/],
      ['event d = pc 0 on tile 4', '4', /a tile must be a whole number from 0 to 3, but is 4/],
      ['event d = pc 0 on tile 0 core 5', '5', /a core must be a whole number from 0 to 4/],
      ['event d = u32 result at 0 outside [-1, 5]', '-1', /type u32 must be a whole number from 0/],
      ['event d = f32 result at 0 outside [0, 1e+39]', '1e', /too large for f32/],
      ['event d = power outside [9, 5]', '9', /this range is empty: 9 is above 5/],
      ['deadline d: a -> b within 1.000', '1', /a number of cycles must be a whole number/],
      ['rule r: always (a -> eventually b)', 'even', /no safety formula. Use a deadline/],
      ['rule r: a U b', 'U', /no safety formula. Use 'unless'/],
      ['rule r: always a -> b', 'always', /Put brackets round all that 'always' governs/],
      ['rule r: always a', 'r:', /no order of its events makes 'r' fail.*'over'/],
      ['rule r: G (a -> X X X X b)', 'r:', /out of states: 'r' needs 17, and an automaton has 16/],
      [`rule r: G (a -> ${'X '.repeat(10)} b)`, 'r:', /out of states: 'r' needs more than 256/],
      [`rule r: G (a -> ${'X '.repeat(40)} b)`, 'r:', /too intricate/],
      [`rule r: ${'('.repeat(64)}b`, 'b', /nest at most 64 deep/],
      [`rule r: ${'a or '.repeat(1000)}b`, 'b', /at most 1000 terms/],
      ['automaton m { idle -> fial on a }', 'fial', /no transition leaves state 'fial'/],
      [
        'automaton m { idle -> fail on a  idel -> fail on b }',
        'idel',
        /'idel' cannot be reached from 'idle'/,
      ],
      ['automaton m { s -> fail on b  s -> pass on a, b }', 'b }', /'s' already goes elsewhere on 'b'/],
      ['automaton m { s -> fail on a  fail -> s on b }', 'fail ->', /'fail' is final/],
      ['automaton m { s -> t on a  t -> s on b }', 'm {', /never reaches 'pass' or 'fail'/],
      [
        'event d = pc 4 on tile 1  rule r: never (a or d)',
        'd =',
        /'d' and 'a' both watch 0x4 on tile 1 core 0/,
      ],
      [
        'event d = pc 0  rule r: never (a or d)',
        'd =',
        /out of checkpoints: the probe of tile 0 core 0 has 1/,
        { checkpoints: 1 },
      ],
      [
        `event d = ${many(3, (i) => `power outside [0, ${i}]`).join(' or ')}  rule r: never d`,
        'd =',
        /out of corridors/,
      ],
      [
        `event d = ${many(128, (i) => `f64 result at ${i} outside [0, 1] or pc ${100 + i}`).join(' or ')}  event e = power outside [0, 1]  rule r: never (d or e)`,
        'e = power',
        /out of image words/,
        { ranges: 128, checkpoints: 128 },
      ],
    ]) {
      it(`points into ${text.slice(0, 50)}`, () => {
        assert.throws(
          () => compileRequirements(EVENTS + text, options),
          (error) => {
            assert.ok(error instanceof RequirementsError, error.message);
            assert.match(error.problem, message);
            assert.deepEqual(
              [error.line, error.column],
              [2, 1 + (place ? text.indexOf(place) : text.length)],
            );
            return true;
          },
        );
      });
    }

    it('shows the file, the place and the line', () => {
      assert.throws(() => compileRequirements(`${EVENTS}\r\n\trule r: never d`, { file: 'chip.req' }), {
        message:
          "chip.req:3:16: there is no event 'd'. Declare it with 'event'.\n   rule r: never d\n                 ^",
      });
      assert.throws(
        () => compileRequirements('# nothing'),
        /requirements:1:10: there is no automaton, rule or deadline/,
      );
      assert.throws(
        () =>
          compileRequirements(`${EVENTS}rule p: never a  rule q: never b`, {
            columns: 1,
            rows: 1,
            automata: 1,
          }),
        /requirements: out of automata: the requirements need 2, and the one monitor has 1/,
      );
      assert.throws(
        () => compileRequirementsFile('absent.req'),
        /cannot read absent.req: there is no such file/,
      );
    });
  });

  it('reads a file however it was saved', () => {
    const text =
      '# café\nevent start = pc 0xab on tile 1\nautomaton m {\n  s -> fail on start\n}\ndeadline d: start -> start within 1_000 cycles\n';
    const windows = `\uFEFF${text.replaceAll('\n', '\r\n')}`;
    const files = {
      'marked.req': windows,
      'little.req': Buffer.from(windows, 'utf16le'),
      'big.req': Buffer.from(windows, 'utf16le').swap16(),
      'latin.req': Buffer.from(text, 'latin1'),
      'mac.req': text.replaceAll('\n', '\r'),
      'spaces.req': text.replaceAll(' ', '\u00a0\t').trimEnd(),
      'loud.req': text.replace(/\b(event|pc|0xab|on|tile|automaton|fail|deadline|within|cycles)\b/g, (word) =>
        word.toUpperCase(),
      ),
    };
    const folder = scratch(files);
    for (const name of Object.keys(files))
      assert.deepEqual(compileRequirementsFile(join(folder, name)), compileRequirements(text), name);
  });

  describe('loaded over APB', () => {
    const TEXT = `
      event open = pc 4 on tile 0, tile 1 core 1   event close = pc 8   event use = pc 12
      event hot = power outside [0, 900] on tile 2   event unused = pc 16
      automaton session { shut -> ajar on open   shut -> fail on use   ajar -> pass on close }
      rule once: always (open -> next (not open unless close))
      rule tidy: never (close and next close) over open
      automaton warm { cool -> pass on hot }`;

    for (const assignment of ['optimal', 'greedy']) {
      it(`checks rules in a cluster of two tiles beside another, by ${assignment} assignment`, async () => {
        const chip = new Chip();
        await chip.load(TEXT, { assignment });
        assert.deepEqual(
          chip.program.clusters.map(({ monitors }) => monitors),
          [[0, 1], [2]],
        );
        assert.deepEqual([...chip.program.events.keys()].sort(), ['close', 'hot', 'open', 'use']);
        const ignored = [
          [0, 1, 0, { pc: 4 }],
          [0, 0, 0, { power: 901 }],
        ];
        assert.equal(
          chip.play([...ignored, [1, 1, 1, { pc: 4 }], [2, 2, 0, { pc: 12 }], [3, 0, 0, { pc: 8 }]], 20),
          undefined,
        );
        assert.deepEqual(await chip.run(readVerdicts), {
          session: 'pass',
          once: 'unknown',
          tidy: 'unknown',
          warm: 'unknown',
        });
        chip.play(
          [
            [0, 0, 0, { pc: 4 }],
            [0, 0, 1, { pc: 4 }],
            [0, 2, 1, { power: 901 }],
          ],
          20,
        );
        assert.deepEqual(await chip.run(readVerdicts), {
          session: 'pass',
          once: 'fail',
          tidy: 'unknown',
          warm: 'pass',
        });
        assert.deepEqual(
          chip.io.irq.map(({ value }) => value),
          range(3).map((tile) => Number(tile === chip.checker('once').tile)),
        );
      });
    }

    it('replaces what was loaded before, and refuses a monitor of other sizes', async () => {
      const chip = await Chip.with(`${EVENTS}rule p: never a  rule q: never b`);
      assert.equal(chip.play([[0, 0, 0, { pc: 8 }]], 10), 8);
      await chip.load('event c = pc 12 on tile 2  rule r: never c');
      assert.equal(
        chip.play(
          [
            [0, 0, 0, { pc: 4 }],
            [1, 0, 0, { pc: 8 }],
            [5, 2, 0, { pc: 12 }],
          ],
          20,
        ),
        13,
      );
      await assert.rejects(
        chip.load(`${EVENTS}rule p: never a`, { timers: 3 }),
        /compiled for other sizes than this monitor has/,
      );
    });

    it('uses the image memory again when the images of a tile do not fit in it together', async () => {
      const options = { ...SMALL, columns: 1, probes: 6, checkpoints: 100, ranges: 1 };
      const pcs = (core) => range(100).map((i) => `pc ${1000 * core + i} on tile 0 core ${core}`);
      const chip = await Chip.with(
        `event a = ${range(6).flatMap(pcs).join(' or ')}  rule r: never a`,
        options,
      );
      for (const core of range(6)) {
        const steps = [
          [0, 0, core, { pc: 1000 * ((core + 5) % 6) }],
          [1, 0, core, { pc: 1000 * core + 99 }],
        ];
        assert.equal(chip.play(steps, 10), 1 + 5);
        await chip.write(chip.checker('r').control, 3);
      }
    });
  });
});
