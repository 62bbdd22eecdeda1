// Runs exported Verilog under Icarus and Verilator, on stimulus recorded from our simulator.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { elaborate } from '../../hdl/language/module.js';
import { clockDomain, importVerilog, toVerilog } from '../../hdl/index.js';
import { simulate } from '../../sim/index.js';
import { writeDesign } from '../../hdl/verilog/export.js';
import { pathOfTool, run, scratch } from './tools.js';

const LINT = ['--lint-only', '-Wall', '-Wno-UNUSED', '-Wno-DECLFILENAME'];

export async function lint(module, extra = []) {
  const cwd = scratch({ 'design.v': toVerilog(module) });
  await run('verilator', [...LINT, ...extra, 'design.v'], { cwd });
  assert.equal(await run('iverilog', ['-g2005', '-o', 'design.out', 'design.v'], { cwd }), '');
}

/** Synthesizes, refuses latches and loops, and gives Yosys's log. `coarse` stops before memories become gates. */
export async function synthesize(module, { coarse = false } = {}) {
  const cwd = scratch({ 'design.v': toVerilog(module) });
  const script = `read_verilog design.v; synth -flatten -auto-top ${coarse ? '-run :fine' : ''}; check -assert; select -assert-none t:$dlatch t:$_DLATCH*; stat`;
  return run('yosys', ['-p', script], { cwd });
}

/**
 * A step is `{ inputs, outputs, clocks }`: bits by port name, and the clocks that then rise. Records the steps of
 * a simulation from now on.
 */
export function recordSteps(sim) {
  const { engine, design } = sim;
  const { ports } = design.flat.top.module;
  const steps = [];
  const read = (kind) =>
    Object.fromEntries(
      ports.filter((port) => port.kind === kind).map(({ name }) => [name, sim.probe(name).bits]),
    );
  const record = () => {
    const clocks = engine.timeline.clocks.filter((_, i) => engine.timeline.firing[i]).map(({ name }) => name);
    steps.push({ inputs: read('input'), outputs: read('output'), clocks });
  };
  engine.recorders.push({ from: 0, to: Infinity, record });
  return steps;
}

/** Replays `{ module, steps }` runs side by side, and checks every output at every step. Modules need distinct names. */
export async function replayUnder(simulator, runs) {
  const files = {};
  const lengths = runs.map(({ steps }) => steps.length);
  const parts = runs.map(({ module, steps }, n) => {
    const top = elaborate(module).flat.top.module;
    const written = writeDesign(top);
    files[`design${n}.v`] = written.text;
    const [inputs, outputs] = ['input', 'output'].map((kind) =>
      top.ports.filter((port) => port.kind === kind),
    );
    const clocks = [...top.clocks.keys()];
    const fields = [...inputs, ...outputs, ...clocks.map((name) => ({ name, width: 1 }))];
    const width = fields.reduce((sum, field) => sum + field.width, 1);
    const row = ({ inputs, outputs, clocks }) =>
      fields.reduce(
        (bits, { name, width }) =>
          (bits << BigInt(width)) | (inputs[name] ?? outputs[name] ?? BigInt(clocks.includes(name))),
        0n,
      );
    files[`steps${n}.hex`] = steps.map((step) => `${row(step).toString(16)}\n`).join('');

    let low = width - 1;
    const bits = new Map(fields.map((field) => [field.name, `row${n}[${low - 1}:${(low -= field.width)}]`]));
    const net = (i) => `n${n}_${i}`;
    const index = (port) => fields.findIndex(({ name }) => name === port.name);
    const idle = (port) => Number([...top.resets.values()].includes(port) && port.clock.activeLowReset);
    const connections = fields.map(
      (field, i) => `.${written.top.ports.get(field.kind ? field : field.name)}(${net(i)})`,
    );
    const live = (lines) => `if (step < ${steps.length}) begin ${lines.join('\n')} end`;
    return {
      declare: [
        `reg [${width - 1}:0] steps${n} [0:${steps.length - 1}]; reg [${width - 1}:0] row${n};`,
        `initial $readmemh("steps${n}.hex", steps${n});`,
        ...fields.map((field, i) =>
          field.kind === 'output'
            ? `wire [${field.width - 1}:0] ${net(i)};`
            : `reg [${field.width - 1}:0] ${net(i)} = ${idle(field)};`,
        ),
        `${written.top.name} dut${n} (${connections.join(', ')});`,
      ].join('\n'),
      drive: live([
        `row${n} = steps${n}[step];`,
        ...inputs.map((port) => `${net(index(port))} <= ${bits.get(port.name)};`),
        ...clocks.map((name) => `${net(index({ name }))} <= 0;`),
      ]),
      check: live(
        outputs.map((port) => {
          const [actual, expected] = [net(index(port)), bits.get(port.name)];
          return `if (${actual} !== ${expected}) $display("MISMATCH ${top.name} ${written.top.ports.get(port)} step %0d: %h, not %h", step, ${actual}, ${expected});`;
        }),
      ),
      clock: live(clocks.map((name) => `${net(index({ name }))} <= ${bits.get(name)};`)),
    };
  });
  const all = (key) => parts.map((part) => part[key]).join('\n');
  files['bench.v'] = `module bench(input wire drive, input wire rise);
    integer step = 0;
    ${all('declare')}
    always @(posedge drive or posedge rise) if (drive) begin
      ${all('drive')}
    end else begin
      ${all('check')}
      ${all('clock')}
      step = step + 1;
      if (step == ${Math.max(...lengths)}) $display("DONE");
    end
    endmodule`;
  files['top.v'] = `module top; reg drive = 0, rise = 0; bench bench(drive, rise);
    initial repeat (${Math.max(...lengths)}) begin #1 rise = 0; drive = 1; #1 drive = 0; rise = 1; end endmodule`;
  files['main.cpp'] = `#include "Vbench.h"
    int main() { Vbench top; top.drive = top.rise = 0; top.eval();
      for (int i = 0; i < ${Math.max(...lengths)}; i++) { top.rise = 0; top.drive = 1; top.eval(); top.drive = 0; top.rise = 1; top.eval(); } }`;

  const cwd = scratch(files);
  const sources = [...runs.map((_, n) => `design${n}.v`), 'bench.v'];
  let output;
  if (simulator === 'icarus') {
    await run('iverilog', ['-g2005', '-s', 'top', '-o', 'bench.out', ...sources, 'top.v'], { cwd });
    output = await run('vvp', ['-n', 'bench.out'], { cwd });
  } else {
    const quick = [
      '-MAKEFLAGS',
      `VM_PARALLEL_BUILDS=0 OPT_FAST=-O0 OPT_GLOBAL=-O0 OBJCACHE=${pathOfTool('ccache') ?? ''}`,
      '--output-split',
      '0',
      '-O0',
    ];
    await run(
      'verilator',
      [
        '--cc',
        '--exe',
        '--build',
        '-Wno-fatal',
        '-Wno-lint',
        '--top-module',
        'bench',
        ...quick,
        ...sources,
        'main.cpp',
      ],
      { cwd },
    );
    output = await run(join(cwd, 'obj_dir/Vbench'), [], { cwd });
  }
  assert.equal(
    output.trim().split('\n').slice(0, 12).join('\n'),
    'DONE',
    `under ${simulator}:\n${output.slice(0, 1500)}`,
  );
}

/** Exports a module, imports that, and checks every output at every recorded step. */
export async function replayImported({ module, steps }) {
  process.env.TICKWIRE_CACHE ??= scratch();
  const top = elaborate(module).flat.top.module;
  const { text, top: written } = writeDesign(top);
  const own = simulate(module).engine.timeline.clocks.filter(({ name }) => top.clocks.has(name));
  const clocks = Object.fromEntries(
    own.map((clock) => [written.ports.get(clock.name), clockDomain(clock.name, { period: clock.period })]),
  );
  const files = [join(scratch({ 'design.v': text }), 'design.v')];
  const sim = simulate(await importVerilog({ files, top: written.name, clocks, resets: {} }));
  const handles = top.ports.map((port) => [port, sim.io[written.ports.get(port)]]);
  steps.forEach(({ inputs, outputs }, step) => {
    for (const [{ kind, name }, handle] of handles) if (kind === 'input') handle.big = inputs[name];
    for (const [{ kind, name }, handle] of handles)
      if (kind === 'output') assert.equal(handle.big, outputs[name], `${name} at step ${step}`);
    sim.engine.step();
  });
}
