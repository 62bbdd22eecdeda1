// Runs a batch of programs under Verilator, Icarus or our own simulator. Each gives a trace for every program: its
// outputs before each clock edge but the first, as binary text.
import { join } from 'node:path';
import { importVerilog } from '../../../hdl/index.js';
import { simulate } from '../../../sim/index.js';
import { pathOfTool, run, scratch } from '../tools.js';
import { batchSource, STIMULUS_BITS } from './program.js';

const sourceName = ([{ dialect }]) => (dialect === 'verilog' ? 'batch.v' : 'batch.sv');

function benchFolder(programs, stimulus, more) {
  const rows = stimulus.map(
    ({ reset, bits }) => `${Number(reset)}${bits.toString(16).padStart(STIMULUS_BITS / 4, '0')}\n`,
  );
  const bench = `module bench (input tick);
    reg [${STIMULUS_BITS}:0] rows [0:${stimulus.length - 1}];
    initial $readmemh("stimulus.hex", rows);
    reg clk = 0, rst = 0, rising = 0;
    reg [${STIMULUS_BITS - 1}:0] stimulus = 0;
    integer cycle = 0;
    ${programs.map(({ width }, n) => `wire [${width - 1}:0] y${n};`).join('\n')}
    batch batch (clk, rst, !rst, stimulus, ${programs.map((_, n) => `y${n}`).join(', ')});
    always @(posedge tick) begin
      clk <= rising;
      rising <= !rising;
      if (rising) cycle <= cycle + 1;
      else {rst, stimulus} <= rows[cycle];
      if (rising && cycle > 0) begin
        ${programs.map((_, n) => `$display("=%b", y${n});`).join('\n')}
      end
    end
  endmodule\n`;
  const files = {
    [sourceName(programs)]: batchSource(programs),
    'bench.v': bench,
    'stimulus.hex': rows.join(''),
  };
  return scratch({ ...files, ...more });
}

function tracesIn(output, programs, stimulus) {
  const values = output.match(/(?<=^=).*/gm) ?? [];
  if (values.length !== programs.length * (stimulus.length - 1)) throw new Error('the run stopped early');
  return programs.map((_, n) => values.filter((_, line) => line % programs.length === n));
}

export async function underVerilator(programs, stimulus) {
  const main = `#include "Vbench.h"
    int main() { Vbench top; for (int i = 0; i < ${4 * stimulus.length}; i++) { top.tick = i & 1; top.eval(); } }`;
  const cwd = benchFolder(programs, stimulus, { 'main.cpp': main });
  const make = `VM_PARALLEL_BUILDS=0 OPT_FAST=-O0 OPT_GLOBAL=-O0 OBJCACHE=${pathOfTool('ccache') ?? ''}`;
  const flags =
    '--cc --exe --build -Wno-fatal -Wno-lint -Wno-style --x-assign 0 --x-initial 0 --output-split 0 -fno-dfg';
  const sources = [sourceName(programs), 'bench.v', 'main.cpp'];
  await run('verilator', [...flags.split(' '), '--top-module', 'bench', '-MAKEFLAGS', make, ...sources], {
    cwd,
  });
  return tracesIn(await run(join(cwd, 'obj_dir/Vbench'), [], { cwd }), programs, stimulus);
}

export async function underIcarus(programs, stimulus) {
  const top = `module top; reg tick = 0; bench bench (tick);
    initial repeat (${4 * stimulus.length}) #1 tick = !tick; endmodule\n`;
  const cwd = benchFolder(programs, stimulus, { 'top.v': top });
  const standard = programs[0].dialect === 'verilog' ? '-g2005' : '-g2012';
  // Without the second flag, Icarus widens unsized arithmetic so that it never overflows.
  const flags = [standard, '-gstrict-expr-width', '-s', 'top', '-o', 'bench.out'];
  await run('iverilog', [...flags, sourceName(programs), 'bench.v', 'top.v'], { cwd });
  return tracesIn(await run('vvp', ['-n', 'bench.out'], { cwd, timeout: 60_000 }), programs, stimulus);
}

export async function underTickwire(programs, stimulus) {
  const name = sourceName(programs);
  const files = [join(scratch({ [name]: batchSource(programs) }), name)];
  const sim = simulate(await importVerilog({ files, top: 'batch', clocks: ['clk'], resets: {} }), {
    checks: false,
  });
  const traces = programs.map(() => []);
  for (const [cycle, { reset, bits }] of stimulus.entries()) {
    sim.io.rst.value = Number(reset);
    sim.io.rst_n.value = Number(!reset);
    sim.io.stimulus.big = bits;
    if (cycle > 0)
      programs.forEach(({ width }, n) =>
        traces[n].push(sim.io[`y${n}`].big.toString(2).padStart(width, '0')),
      );
    sim.tick();
  }
  return traces;
}
