// Faults that other tools have shipped. Each value is checked here, in the interpreter and in exported Verilog.
import assert from 'node:assert/strict';
import * as t from '../../hdl/index.js';
import { bool, defineModule, input, output, sint, uint } from '../../hdl/index.js';
import { simulate } from '../../sim/index.js';
import { agreeWithInterpreter } from '../support/agreement.js';
import { needs } from '../support/tools.js';
import { lint, recordSteps, replayUnder, synthesize } from '../support/verilog.js';

const cases = [
  ['a 32-bit 1 shifted right by 32', [uint(32), 1], [uint(6), 32], (a, b) => a.shr(b), 0n],
  ['a 64-bit 1 shifted right by 64', [uint(64), 1], [uint(7), 64], (a, b) => a.shr(b), 0n],
  ['a 64-bit 1 shifted left by 2^64', [uint(64), 1], [uint(65), 1n << 64n], (a, b) => a.shl(b), 0n],
  ['a negative value shifted right by its width', [sint(32), -5], [uint(6), 32], (a, b) => a.shr(b), -1n],
  [
    'a 3-bit 4 shifted left, compared and joined',
    [uint(3), 4],
    [uint(1), 1],
    (a, b) => t.cat(a.shl(b).ne(0), a.shl(1), a.shl(b)),
    0n,
  ],
  [
    'a signed shift beside an unsigned operand',
    [sint(18), 0x20001 - 2 ** 18],
    [uint(18), 0xb28],
    (a, b) => a.shr(1).asUnsigned().xor(b),
    0x30b28n,
  ],
  ...[8, 32, 64, 100].flatMap((width) => {
    const min = -(1n << BigInt(width - 1));
    const signed = (a, b) => [
      [sint(width), a],
      [sint(width), b],
    ];
    return [
      [`5 / 0 at ${width} bits`, [uint(width), 5], [uint(width), 0], (a, b) => a.div(b), -2n * min - 1n],
      [`5 % 0 at ${width} bits`, [uint(width), 5], [uint(width), 0], (a, b) => a.rem(b), 5n],
      [`-5 / 0 at ${width} bits`, ...signed(-5, 0), (a, b) => a.div(b), -1n],
      [`-7 / 2 at ${width} bits`, ...signed(-7, 2), (a, b) => a.div(b), -3n],
      [`-7 % 2 at ${width} bits`, ...signed(-7, 2), (a, b) => a.rem(b), -1n],
      [`MIN / -1 at ${width} bits`, ...signed(min, -1), (a, b) => a.div(b), min],
      [`MIN % -1 at ${width} bits`, ...signed(min, -1), (a, b) => a.rem(b), 0n],
    ];
  }),
  [
    'reductions of no bits',
    [uint(0), 0],
    [bool, 1],
    (a, b) => t.cat(a.orR(), a.andR(), a.xorR(), a, b),
    0b0101n,
  ],
  [
    'an index out of range',
    [uint(8), 0xff],
    [uint(4), 9],
    (a, b) => t.cat(a.bit(b), t.select(b, [a, a]), t.rom(uint(8), [1, 2]).read(b)),
    0n,
  ],
];

function corner([, [aType, a], [bType, b], operate], i) {
  let type;
  t.toVerilog(
    defineModule(
      'Probe',
      { a: input(aType), b: input(bType) },
      (io) => (type = t.typeOf(operate(io.a, io.b))),
    ),
  );
  const module = defineModule(
    `Corner${i}`,
    { a: input(aType), b: input(bType), y: output(type), folded: output(type) },
    (io) => {
      io.y.set(operate(io.a, io.b));
      io.folded.set(operate(t.lit(aType, a), t.lit(bType, b)));
    },
  );
  const sim = simulate(module);
  const steps = recordSteps(sim);
  [sim.io.a.value, sim.io.b.value] = [a, b];
  sim.tick();
  return { module, sim, steps };
}

const writeFirst = defineModule(
  'WriteFirst',
  { from: input(uint(2)), to: input(uint(2)), first: output(uint(8)), old: output(uint(8)) },
  (io) => {
    const words = t.memory(uint(8), 4, { init: [10, 11, 12, 13] });
    io.first.set(words.readSync(io.from, true, { writeFirst: true }));
    io.old.set(words.readSync(io.from));
    words.write(io.to, 99);
  },
);

const awkwardNames = defineModule(
  'module',
  { dist: input(bool), logic: input(bool), set: input(bool), reg: output(bool) },
  (io) => {
    const inner = defineModule('wire', { twin: input(bool), y: output(bool) }, ({ twin, y }) => y.set(twin));
    const net = t.wire(bool, io.dist.xor(io.logic).xor(io.set), { name: 'twin' });
    const placed = t.instance(inner, { name: 'twin' });
    placed.twin.set(t.named(net, { name: '</script>é"`' }));
    io.reg.set(placed.y);
  },
);

const carryChain = defineModule(
  'CarryChain',
  { a: input(uint(8)), b: input(uint(8)), sum: output(uint(8)) },
  ({ a, b, sum }) => {
    const carry = t.wire(uint(8));
    carry.set(a.and(b).or(a.xor(b).and(carry)).shl(1));
    sum.set(a.xor(b).xor(carry));
  },
);

describe('corners', () => {
  cases.forEach((entry, i) =>
    it(`${entry[0]} is ${entry[4]}`, () => {
      const { sim, module } = corner(entry, i);
      assert.deepEqual([sim.io.y.big, sim.io.folded.big], [entry[4], entry[4]]);
      agreeWithInterpreter(module, i, { cycles: 3 });
    }),
  );

  it('has the same values under Icarus and Verilator', async function () {
    needs(this, 'iverilog', 'verilator');
    const others = [writeFirst, awkwardNames, carryChain].map((module) => ({
      module,
      steps: agreeWithInterpreter(module, 1),
    }));
    const runs = [...cases.map(corner), ...others];
    await replayUnder('icarus', runs);
    await replayUnder('verilator', runs);
  });

  it('leaves a port without bits out of Verilog', () => {
    assert.doesNotMatch(t.toVerilog(corner(cases.at(-2), 0).module), /wire +a\b/);
  });

  it('reads the old word in a write-first read of another address', () => {
    const sim = simulate(writeFirst);
    [sim.io.from.value, sim.io.to.value] = [1, 2];
    sim.tick();
    assert.equal(sim.io.first.value, 11);
    sim.io.to.value = 1;
    sim.tick();
    assert.deepEqual([sim.io.first.value, sim.io.old.value], [99, 11]);
  });

  it('gives distinct legal names, and no loop, that every tool accepts', async function () {
    needs(this, 'iverilog', 'verilator', 'yosys');
    for (const module of [awkwardNames, carryChain, corner(cases.at(-2), 0).module]) {
      await lint(module);
      await synthesize(module);
    }
  });

  it('adds through a vector whose bits feed one another', () => {
    const sim = simulate(carryChain);
    [sim.io.a.value, sim.io.b.value] = [0x7f, 0x03];
    assert.deepEqual([sim.io.sum.value, sim.probe('carry').value], [0x82, 0xfe]);
  });

  it('elaborates, simulates and exports an OR of 100,000 terms', () => {
    const module = defineModule('Fold', { x: input(uint(17)), y: output(bool) }, (io) => {
      io.y.set(t.range(100_000).reduce((any, i) => any.or(io.x.eq(i)), t.lit(bool, 0)));
    });
    const sim = simulate(module);
    for (const [x, y] of [
      [0, 1],
      [99_999, 1],
      [100_000, 0],
    ]) {
      sim.io.x.value = x;
      assert.equal(sim.io.y.value, y);
    }
    assert.match(t.toVerilog(module), /17'h1869f/);
  });

  it('handles a chain of 5,000 conditions', () => {
    const module = defineModule('Chain', { x: input(uint(13)), y: output(uint(13)) }, (io) => {
      const last = t.reg(uint(13), 0);
      t.range(5000).reduce(
        (chain, i) => chain.elseWhen(io.x.eq(i), () => last.set(i + 1)),
        t.when(false, () => {}),
      );
      io.y.set(last);
    });
    const sim = simulate(module);
    sim.io.x.value = 4321;
    sim.tick();
    assert.equal(sim.io.y.value, 4322);
    assert.match(t.toVerilog(module), /last <= /);
  });

  it('computes with 65,536 bits', () => {
    const type = uint(65_536);
    const module = defineModule(
      'Wide',
      { a: input(type), n: input(uint(16)), sum: output(type), moved: output(type), square: output(type) },
      (io) => {
        io.sum.set(io.a.add(io.a.not().shr(3)));
        io.moved.set(io.a.shl(io.n));
        io.square.set(io.a.mul(io.a).trunc(65_536));
      },
    );
    const sim = simulate(module);
    const [a, wrap] = [3n ** 41_000n, (value) => BigInt.asUintN(65_536, value)];
    [sim.io.a.big, sim.io.n.value] = [a, 40_001];
    assert.ok(
      sim.io.sum.big === wrap(a + (wrap(~a) >> 3n)) &&
        sim.io.moved.big === wrap(a << 40_001n) &&
        sim.io.square.big === wrap(a * a),
    );
  });
});
