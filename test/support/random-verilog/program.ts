// Seeded programs in the styles that people write, and a top that holds many of them.
import { Random } from '../../../sim/random.js';
import { PROCEDURAL_ITEMS } from './procedural-items.js';
import { block, rangeOf, Scope, times } from './scope.js';
import { FULL_ITEMS, MODEST_ITEMS } from './systemverilog-items.js';
import { VERILOG_ITEMS } from './verilog-items.js';

export const STIMULUS_BITS = 128;

/** Gives `{ name, dialect, text, inputs, outputs, width, isForIcarus }`. The same seed and dialect always give the same text. */
export function randomProgram(seed, dialect) {
  const scope = new Scope(new Random(seed), dialect);
  const name = `${dialect}${seed}`;
  scope.module = name;
  scope.initialised = scope.chance(0.4);
  scope.isForIcarus = !scope.isFull && scope.chance(0.15);
  const widths = [scope.between(16, 24), ...times(3, () => scope.width())];
  const inputs = widths.map((width) => scope.variable('in', scope.shape(width)));
  scope.variables.push(...inputs);

  const kinds = [
    ...VERILOG_ITEMS,
    ...PROCEDURAL_ITEMS,
    ...(scope.isSystemVerilog ? MODEST_ITEMS : []),
    ...(scope.isFull ? FULL_ITEMS : []),
  ];
  const items = times(scope.between(2, 4), () => {
    const item = scope.choose(...kinds.map(([weight, write]) => [weight, () => write(scope)]));
    scope.variables.push(...item.results);
    return item;
  });

  const results = items.flatMap((item) => item.results);
  const outputs = results.map(({ width }, n) => ({ name: `out${n}`, width }));
  const ports = [
    'input clk, rst, rst_n',
    ...inputs.map((input) => `input ${rangeOf(input)} ${input.text}`),
    ...outputs.map((output) => `output [${output.width - 1}:0] ${output.name}`),
  ];
  const body = [
    ...items.flatMap(({ lines }) => lines),
    ...results.map(({ text }, n) => `assign out${n} = ${text};`),
  ];
  const lines = [
    ...items.flatMap(({ before = [] }) => before),
    ...block(`module ${name} (${ports.join(', ')});`, body, 'endmodule'),
  ];
  const width = outputs.reduce((sum, output) => sum + output.width, 0);
  return {
    name,
    dialect,
    text: `${lines.join('\n')}\n`,
    inputs,
    outputs,
    width,
    isForIcarus: scope.isForIcarus,
  };
}

/** The programs, and a module `batch` with an output `y<n>` for each, which holds its outputs from the low end up. */
export function batchSource(programs) {
  const ports = programs.map(({ width }, n) => `output [${width - 1}:0] y${n}`);
  const instances = programs.map(({ name, inputs, outputs }, n) => {
    const slices = inputs.map(({ width }, i) => `stimulus[${i * 19} +: ${width}]`);
    let low = 0;
    for (const { width } of outputs) {
      slices.push(`y${n}[${low} +: ${width}]`);
      low += width;
    }
    return `${name} u${n} (clk, rst, rst_n, ${slices.join(', ')});`;
  });
  const head = `module batch (input clk, rst, rst_n, input [${STIMULUS_BITS - 1}:0] stimulus,\n  ${ports.join(',\n  ')});`;
  return `${programs.map(({ text }) => text).join('\n')}\n${block(head, instances, 'endmodule').join('\n')}\n`;
}

/** The program that holds a line of their `batchSource`. */
export function programAtLine(programs, line) {
  let end = 0;
  return programs.find(({ text }) => (end += text.split('\n').length) >= line);
}

/** A `{ reset, bits }` for each cycle. The first resets, and its outputs mean nothing. */
export function randomStimulus(seed, cycles) {
  const random = new Random(seed, 1);
  const bits = () => random.bits(STIMULUS_BITS);
  return times(cycles, (cycle) => ({
    reset: cycle === 0 || random.chance(0.04),
    bits: random.pick([bits(), bits(), bits(), bits() & bits() & bits(), bits() | bits() | bits()]),
  }));
}
