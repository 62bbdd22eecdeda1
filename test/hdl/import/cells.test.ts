// Holds each cell to Yosys's own definition of it: simlib.v, run by Icarus.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { runYosys } from '../../../hdl/yosys/run.js';
import { importVerilog, range } from '../../../hdl/index.js';
import { Random, simulate } from '../../../sim/index.js';
import { cornerBits } from '../../support/random-circuit.js';
import { needs, run, scratch } from '../../support/tools.js';

process.env.TICKWIRE_CACHE = scratch();
const UNARY = 'not pos neg reduce_and reduce_or reduce_xor reduce_xnor reduce_bool logic_not'.split(' ');
const BINARY =
  'and or xor xnor add sub mul div mod divfloor modfloor eq ne eqx nex lt le gt ge logic_and logic_or'.split(
    ' ',
  );

function cells(random) {
  const width = () => random.pick([1, 2, 5, 8, 33, 66]);
  const sized = (type, aSigned, bSigned, b = width()) => {
    // Icarus gets some quotients of over 64 bits wrong.
    const [A, Y] = [width(), width()].map((bits) => (/div|mod/.test(type) ? Math.min(bits, 33) : bits));
    if (/div|mod/.test(type)) b = Math.min(b, 33);
    const second = bSigned === undefined ? {} : { B_SIGNED: bSigned, B_WIDTH: b };
    return {
      type,
      parameters: { A_SIGNED: aSigned, A_WIDTH: A, Y_WIDTH: Y, ...second },
      inputs: { A, ...(bSigned !== undefined && { B: b }) },
      Y,
    };
  };
  return range(Number(process.env.ROUNDS ?? 2)).flatMap(() => [
    ...[0, 1].flatMap((sign) => [
      ...UNARY.map((type) => sized(type, sign)),
      ...BINARY.map((type) => sized(type, sign, sign)),
      ...['shl', 'shr', 'sshl', 'sshr'].map((type) => sized(type, sign, 0, 6)),
      sized('shift', sign, random.below(2), 5),
      sized('shiftx', 0, sign, 5),
      {
        ...sized('pow', sign, sign, 3),
        parameters: { A_SIGNED: sign, B_SIGNED: sign, A_WIDTH: 4, B_WIDTH: 3, Y_WIDTH: 9 },
        inputs: { A: 4, B: 3 },
        Y: 9,
      },
    ]),
    { type: 'mux', parameters: { WIDTH: 5 }, inputs: { A: 5, B: 5, S: 1 }, Y: 5 },
    { type: 'pmux', parameters: { WIDTH: 5, S_WIDTH: 2 }, inputs: { A: 5, B: 10, S: 2 }, Y: 5 },
    { type: 'bmux', parameters: { WIDTH: 3, S_WIDTH: 2 }, inputs: { A: 12, S: 2 }, Y: 3 },
    { type: 'demux', parameters: { WIDTH: 3, S_WIDTH: 2 }, inputs: { A: 3, S: 2 }, Y: 12 },
    { type: 'concat', parameters: { A_WIDTH: 3, B_WIDTH: 4 }, inputs: { A: 3, B: 4 }, Y: 7 },
    { type: 'slice', parameters: { OFFSET: 2, A_WIDTH: 8, Y_WIDTH: 3 }, inputs: { A: 8 }, Y: 3 },
  ]);
}

describe("Yosys's cells", () => {
  it('give what simlib.v gives, with 0 for X', async function () {
    needs(this, 'iverilog');
    const random = new Random(Number(process.env.SEED ?? 1));
    const list = cells(random);
    const ports = list.flatMap(({ inputs, Y }, i) => [
      ...Object.entries(inputs).map(([name, width]) => ['input', `${name}${i}`, width]),
      ['output', `Y${i}`, Y],
    ]);
    const source = [
      `module cells (${ports.map(([direction, name, width]) => `${direction} [${width - 1}:0] ${name}`).join(',\n')});`,
      ...list.map(({ type, parameters, inputs }, i) => {
        const pins = [...Object.keys(inputs), 'Y'].map((name) => `.${name}(${name}${i})`);
        return `\\$${type} #(${Object.entries(parameters).map(([name, value]) => `.${name}(${value})`)}) c${i} (${pins});`;
      }),
      'endmodule',
    ].join('\n');

    const inputs = ports.filter(([direction]) => direction === 'input');
    // Two selects at once is X to simlib.v. We give the first case of the `case` that it came from.
    const draw = (name, width) =>
      name[0] === 'S' && list[name.slice(1)].type === 'pmux'
        ? BigInt(random.below(3))
        : cornerBits(random, width);
    const vectors = range(20).map(() => inputs.map(([, name, width]) => draw(name, width)));
    const bench = [
      'module tb;',
      ...ports.map(
        ([direction, name, width]) => `${direction === 'input' ? 'reg' : 'wire'} [${width - 1}:0] ${name};`,
      ),
      `cells dut (${ports.map(([, name]) => name)}); initial begin`,
      ...vectors.flatMap((vector) => [
        ...inputs.map(([, name, width], i) => `${name} = ${width}'d${vector[i]};`),
        '#1;',
        ...list.map((_, i) => `$display("%b", Y${i});`),
      ]),
      'end endmodule',
    ].join('\n');
    const library = await runYosys({ script: 'write_file /simlib.v +/simlib.v', outputs: ['/simlib.v'] });
    const cwd = scratch({ 'simlib.v': library.files['/simlib.v'], 'cells.v': source, 'tb.v': bench });
    await run('iverilog', ['-g2012', '-s', 'tb', '-o', 'tb', 'tb.v', 'cells.v', 'simlib.v'], { cwd });
    const expected = (await run('vvp', ['tb'], { cwd })).trim().split('\n');

    const sim = simulate(await importVerilog({ files: [join(cwd, 'cells.v')] }));
    for (const vector of vectors) {
      inputs.forEach(([, name], i) => (sim.io[name].big = vector[i]));
      list.forEach((cell, i) => {
        const operands = Object.keys(cell.inputs).map((name) => sim.io[name + i].big);
        assert.equal(
          sim.io[`Y${i}`].big,
          BigInt(`0b${expected.shift().replace(/[xz]/g, '0')}`),
          `${JSON.stringify(cell)} of ${operands}`,
        );
      });
    }
  });
});
