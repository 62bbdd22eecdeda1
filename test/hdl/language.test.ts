import assert from 'node:assert/strict';
import * as t from '../../hdl/index.js';
import { bool, defineModule, input, instance, output, reg, uint, when, wire } from '../../hdl/index.js';
import { stream, wrapCounter } from '../../lib/index.js';
import { simulate } from '../../sim/index.js';

/** The value of some logic for one 8-bit input. */
function valueOf(x, build) {
  const sim = simulate(
    defineModule('Logic', { x: input(uint(8)) }, (io) => t.named(t.toBits(build(io.x)), { name: 'result' })),
  );
  sim.io.x.value = x;
  return sim.probe('result').value;
}
const bytes = (...values) => values.map((value) => t.lit(uint(8), value));

describe('the language', () => {
  const pair = t.struct({ high: uint(3), low: t.sint(5) });
  for (const [title, x, build, expected] of [
    ['popCount', 0b10110111, t.popCount, 6],
    ['reverse', 0b11010000, t.reverse, 0b00001011],
    ['repeat', 0b10, (x) => t.repeat(x.trunc(2), 3), 0b101010],
    ['cat, most significant first', 0x5a, (x) => t.cat(x.trunc(4), x.slice(7, 4)), 0xa5],
    ['pack, element 0 least significant', 1, (x) => t.pack([x, x.not()]), 0xfe01],
    ['oneHot', 5, (x) => t.oneHot(x, 7), 32],
    ['priorityEncode', 0b01101000, t.priorityEncode, 3],
    ['priorityMux', 0b110, (x) => t.priorityMux(x.trunc(3), bytes(7, 8, 9)), 8],
    ['oneHotMux', 0b100, (x) => t.oneHotMux(x.trunc(3), bytes(7, 8, 9)), 9],
    ['addWide', 200, (x) => x.addWide(100), 300],
    ['a signed product', 0xfe, (x) => x.asSigned().mul(t.lit(t.sint(4), 3)), 4090],
    ['a struct, first field most significant', 0b10100011, (x) => t.fromBits(pair, x).high, 5],
    ['withFields', 0b10100011, (x) => t.withFields(t.fromBits(pair, x), { low: -1 }), 0b10111111],
    ['equal on aggregates', 0b10100011, (x) => t.equal(t.fromBits(pair, x), { high: 5, low: 3 }), 1],
    [
      'a vector, element 0 least significant',
      0x21,
      (x) => t.fromBits(t.vec(uint(4), 2), x).at(x.trunc(1)),
      2,
    ],
    ['expr', 6, (x) => t.expr`${x} + 2 == 8 && !${x}[0] && {${x}[2:1], 2'b01} == 13 ? ${x} << 1 : 0`, 12],
    ['expr precedence', 3, (x) => t.expr`10 - ${x} - 1 | 1 << 4 & 8'hff`, 22],
    ['expr shifts', 0x80, (x) => t.expr`{$signed(${x}) >> 7, $signed(${x}) >>> 7}`, 0x01ff],
    [
      'system functions',
      0b100,
      (x) => t.expr`{$onehot(${x}), $onehot0(${x} | 1), $countones(~${x})}`,
      0b10_0111,
    ],
  ]) {
    it(`has ${title}`, () => assert.equal(valueOf(x, build), expected));
  }

  it('has log2 of whole numbers', () => {
    assert.deepEqual([1, 2, 3, 4, 5, 2 ** 40 + 1].map(t.log2Ceil), [0, 1, 2, 2, 3, 41]);
    assert.deepEqual([1, 2, 3, 4].map(t.log2Floor), [0, 1, 1, 2]);
  });

  it('lets the last assignment win, for whole values, slices and elements', () => {
    const build = (x) => {
      const parts = wire(t.vec(uint(4), 2), [1, 2]);
      parts.at(x.bit(0)).slice(3, 2).set(3);
      when(x.bit(1), () => parts.set([7, 7])).elseWhen(x.bit(2), () => parts[0].set(0));
      return parts;
    };
    assert.deepEqual(
      [0, 1, 2, 5].map((x) => valueOf(x, build)),
      [0x2d, 0xe1, 0x77, 0xe0],
    );
  });

  it('runs a state machine, and needs no default when a match is complete', () => {
    const sim = simulate(
      defineModule('Light', { go: input(bool), code: output(uint(2)) }, (io) => {
        const state = t.fsm(['red', 'green', 'amber']);
        t.match(
          state,
          { red: () => when(io.go, () => state.set('green')), green: () => state.set('amber') },
          () => state.set('red'),
        );
        t.match(state, {
          red: () => io.code.set(3),
          green: () => io.code.set(1),
          amber: () => io.code.set(2),
        });
      }),
    );
    sim.io.go.value = 1;
    const seen = t
      .range(4)
      .map(() => [sim.probe('state').value, sim.io.code.value, sim.tick()].slice(0, 2).join());
    assert.deepEqual(seen, ['red,3', 'green,1', 'amber,2', 'red,3']);
  });

  it('connects interfaces in either order, through a link', () => {
    const ports = { in: t.flip(stream(pair)), out: stream(pair) };
    const through = defineModule('Through', ports, (io) => t.connect(io.out, io.in));
    const sim = simulate(
      defineModule('Top', ports, (io) => {
        const [sending, receiving] = t.link(stream(pair));
        const inner = instance(through);
        t.connect(io.in, sending);
        t.connect(inner.in, receiving);
        t.connect(inner.out, io.out);
      }),
    );
    sim.write(sim.io.in.payload, { high: 6, low: -16 });
    sim.io.out.ready.value = 1;
    assert.deepEqual([sim.read(sim.io.out.payload), sim.io.in.ready.value], [{ high: 6, low: -16 }, 1]);
    assert.deepEqual(
      t.combinationalPaths(through).map(({ from, to }) => `${from}>${to}`),
      [
        'out.ready>in.ready',
        'in.valid>out.valid',
        'in.payload.high>out.payload.high',
        'in.payload.low>out.payload.low',
      ],
    );
  });

  it('reads and derives resets', () => {
    const sim = simulate(
      defineModule('Soft', { clear: input(bool) }, (io) => {
        const soft = t.withReset(io.clear.or(t.inReset()), () => wrapCounter(100, true));
        const sawReset = reg(bool);
        when(t.inReset(), () => sawReset.set(soft.eq(2)));
      }),
    );
    sim.tick(5);
    sim.io.clear.value = 1;
    sim.tick();
    sim.io.clear.value = 0;
    sim.tick(2);
    sim.reset();
    assert.deepEqual([sim.probe('soft').value, sim.probe('sawReset').value], [0, 1]);
  });

  it('names signals after their declarations', () => {
    const module = defineModule('Names', {}, () => {
      const plain = reg(bool);
      const annotated: t.Signal<t.UIntType<1>> = reg(bool);
      const pointers = { head: reg(bool), tail: reg(bool) };
      const stage = t.range(2).map(() => reg(bool));
      const position = wrapCounter(4, plain);
      reg(bool, undefined, { name: 'chosen' }).set(t.all(annotated, pointers.head, stage[0], position.orR()));
      reg(bool);
    });
    const names = [...t.toVerilog(module).matchAll(/^ +reg .*?(\w+);/gm)].map(([, name]) => name);
    assert.deepEqual(names, [
      'plain',
      'annotated',
      'pointers_head',
      'pointers_tail',
      'stage_0',
      'stage_1',
      'position',
      'chosen',
      'register',
    ]);
  });
});
