import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as t from '../../../hdl/index.js';
import { bool, importVerilog, input, output, uint } from '../../../hdl/index.js';
import { bindStream, stream } from '../../../lib/index.js';
import { fuzz, simulate } from '../../../sim/index.js';
import { needs, run, scratch } from '../../support/tools.js';
import { load as loadFiles } from './load.js';

const load = (files, options) => loadFiles(typeof files === 'string' ? { 'top.v': files } : files, options);

const COUNTER = `module counter #(parameter STEP = 1, parameter NAME = "x") (input CLK, input resetn, input en, output reg signed [7:0] value, output [7:0] letter);
  wire [7:0] next;
  genvar g;
  generate for (g = 0; g < 1; g = g + 1) begin : lane adder sum (.a(value), .b(STEP[7:0]), .y(next)); end endgenerate
  always @(posedge CLK) if (!resetn) value <= -3; else if (en) value <= next;
  assign letter = NAME[7:0];
endmodule
module adder (input [7:0] a, b, output [7:0] y); wire [8:0] debug = a + b; assign y = a + b; endmodule`;

describe('importVerilog', () => {
  it('recognises clock and reset, starts in the reset state, and keeps names', async () => {
    const module = await load(COUNTER, { parameters: { STEP: 2, NAME: 'a"\n' } });
    assert.deepEqual(Object.keys(module.ports), ['en', 'value', 'letter']);
    const sim = simulate(module);
    assert.deepEqual([sim.io.value.value, sim.io.letter.value], [-3, 10]);
    sim.io.en.value = 1;
    sim.tick();
    assert.deepEqual([sim.io.value.value, sim.probe('lane[0].sum.debug').value], [-1, 257]);
    sim.reset();
    assert.equal(sim.io.value.value, -3);
  });

  it('reads includes, defines, memory files and initial values, however they were saved', async () => {
    const source =
      '`include "width.vh"\r\nmodule top (input clk, input [1:0] at, output [`W-1:0] word, output reg [3:0] n = 9, output [1:0] open, output [3:0] extra);\r\nreg [`W-1:0] words [1:3];\r\ninitial $readmemh("data/words.hex", words);\r\nassign word = words[at], extra = `EXTRA, open[0] = 1\'bx; always @(posedge clk) n <= n + 1;\r\nendmodule';
    const files = {
      'my rtl/top.v': Buffer.from(`\uFEFF${source}`, 'utf16le'),
      'inc dir/width.vh': '\uFEFF`define W 8',
      'my rtl/data/words.hex': 'aa\r\nbb\r\ncc',
    };
    const sim = simulate(await load(files, { includeDirs: ['inc dir'], defines: { EXTRA: 5 } }), {
      randomInit: 1,
    });
    const words = [0, 1, 2, 3].map((at) => ((sim.io.at.value = at), sim.io.word.value));
    assert.deepEqual(
      [...words, sim.io.n.value, sim.io.open.value, sim.io.extra.value],
      [0, 0xaa, 0xbb, 0xcc, 9, 0, 5],
    );
  });

  it('runs a memory with two clocks and byte enables, and asynchronous resets', async () => {
    const module =
      await load(`module top (input a_clk, a_rst_n, b_clk, b_rst, input [1:0] strobes, input [15:0] data, input b_write, output reg [15:0] a_word, output reg [3:0] b_count);
      reg [15:0] words [0:3];
      integer i;
      always @(posedge a_clk) for (i = 0; i < 2; i = i + 1) if (strobes[i]) words[data[0]][8*i +: 8] <= data[8*i +: 8];
      always @(posedge b_clk) if (b_write) words[data[0] + 2'd2] <= data;
      always @(posedge a_clk or negedge a_rst_n) if (!a_rst_n) a_word <= 7; else a_word <= words[data[1:0]];
      always @(posedge b_clk or posedge b_rst) if (b_rst) b_count <= 1; else b_count <= b_count + 1;
    endmodule`);
    const sim = simulate(module, { periods: { b_clk: 4 } });
    assert.deepEqual([sim.io.a_word.value, sim.io.b_count.value], [7, 1]);
    [sim.io.strobes.value, sim.io.data.value, sim.io.b_write.value] = [2, 0xab01, 1];
    sim.tick(2);
    assert.deepEqual(
      [sim.io.a_word.value, sim.io.b_count.value, ...sim.memory('words').dump()],
      [0xab00, 6, 0, 0xab00, 0, 0xab01],
    );
    sim.reset(1, 'b_clk');
    assert.deepEqual([sim.io.a_word.value, sim.io.b_count.value], [0xab00, 1]);
  });

  it('fuzzes immediate assertions, and binds a stream in any letter case', async () => {
    const module = await load(
      {
        'top.sv': `module top (input logic clk, rst, IN_VALID, input logic [7:0] IN_DATA, output logic IN_READY);
      logic [1:0] seen;
      assign IN_READY = 1;
      always_ff @(posedge clk) if (rst) seen <= 0; else begin
        if (IN_VALID && IN_DATA == 8'h5a) seen <= seen + 1;
        not_twice: assert (seen != 2);
      end
    endmodule`,
      },
      { interfaces: { in: bindStream } },
    );
    const { failure } = fuzz(module);
    assert.deepEqual([failure.name, failure.cycles, failure.location.line], ['not_twice', 3, 6]);
    assert.deepEqual(failure.case.inputs.clk.columns['in.payload'], [0x5a, 0x5a, 0]);
  });

  it('checks declared ports, and unpacks interfaces that lie side by side', async () => {
    const source =
      'module top (input [1:0] s_valid, input [7:0] s_data, output [1:0] s_ready, input hold); assign s_ready = {s_data[7], s_valid[0] & ~hold}; endmodule';
    const s = t.portArray(t.flip(stream(uint(4))), 2);
    const sim = simulate(await load(source, { ports: { s, hold: input(bool) } }));
    sim.io.s[1].payload.value = 8;
    assert.deepEqual(
      sim.io.s.map(({ ready }) => ready.value),
      [0, 1],
    );
    await assert.rejects(
      load(source, { ports: { s } }),
      /top has the input 'hold' of 1 bits, which the declared ports lack/,
    );
    await assert.rejects(
      load(source, { ports: { s, hold: output(bool) } }),
      /'hold' needs an output of 1 bits, but 'hold' of top is an input of 1/,
    );
    await assert.rejects(load(source, { ports: { s, held: input(bool) } }), /top has no port for 'held'/);
  });

  const top = (body, ports = '') =>
    `module top (input clk, a, b, output y${ports});\nreg q; assign y = q;\n${body}\nendmodule`;
  for (const [what, source, wording] of [
    ['a latch', top('always @* if (a) q = b;'), /top\.v:3: in top, '[qy]' is a latch/],
    [
      'a falling edge',
      top('always @(negedge clk) q <= b;'),
      /top\.v:3: .*'[qy]' uses the falling edge of 'clk'/,
    ],
    [
      'a derived clock',
      top('wire gated = clk & a; always @(posedge gated) q <= b;'),
      /top\.v:3: .*is clocked by 'gated'/,
    ],
    [
      'a clock as data',
      top('always @(posedge clk) q <= b; assign z = clk & a;', ', output z'),
      /the clock 'clk' is used as data/,
    ],
    ['a tri-state', top("assign z = a ? b : 1'bz;", ', output z'), /top\.v:3: .*a tri-state driver/],
    ['an inout', top('', ', inout z'), /top\.v:1: 'z' is an inout port/],
    [
      'two drivers',
      top('always @(posedge clk) q <= a;\nalways @(posedge clk) q <= b;'),
      /'[qy]' has more than one driver/,
    ],
    [
      'a loop',
      top('wire p, r; assign p = r ^ a, r = p & b, z = r;', ', output z'),
      /top\.v:3: combinational loop:\n {2}[prz] /,
    ],
    ['a syntax error', top('assign = ;'), /top\.v:3: expected expression\.\n {2}assign = ;\n {9}\^$/],
    ['a missing module', top('absent unit (a);'), /top\.v:3: unknown module 'absent'/],
  ]) {
    it(`refuses ${what}`, () =>
      assert.rejects(
        load(source).then(simulate),
        (error) => error instanceof t.TickwireError && wording.test(error.message),
      ));
  }

  it('names a wrong top, parameter or file', async () => {
    await assert.rejects(load(COUNTER, { top: 'count' }), /no module 'count'.*Nothing instantiates counter/);
    await assert.rejects(load(COUNTER, { parameters: { STPE: 1 } }), /counter has no parameter 'STPE'/);
    await assert.rejects(
      importVerilog({ files: ['absent.v'] }),
      /cannot read .*absent\.v: there is no such file/,
    );
  });

  it('passes over an unused latch, and follows bits that feed one another', async () => {
    const sim = simulate(
      await load(
        'module top (input a, b, output [3:0] y); reg unused; always @* if (a) unused = b; assign y = {y[2:0], a} ^ {4{b}}; endmodule',
      ),
    );
    sim.io.b.value = 1;
    assert.equal(sim.io.y.value, 0b0101);
  });

  it('caches by content, and rebuilds a damaged entry', async () => {
    const cache = (process.env.TICKWIRE_CACHE = scratch());
    const constant = (value) =>
      load(`module top (output [3:0] y); assign y = ${value}; endmodule`).then(
        (module) => simulate(module).io.y.value,
      );
    const file = join(scratch({ 'top.v': 'module top (output [3:0] y); assign y = 5; endmodule' }), 'top.v');
    for (let again = 0; again < 2; again++) await importVerilog({ files: [file] });
    assert.equal(readdirSync(cache).length, 1);
    writeFileSync(join(cache, readdirSync(cache)[0]), 'damaged');
    assert.deepEqual(
      [simulate(await importVerilog({ files: [file] })).io.y.value, await constant(6)],
      [5, 6],
    );
  });

  it('exports an instance of the original, and of a black box', async function () {
    needs(this, 'iverilog');
    const core = await load(COUNTER, { parameters: { STEP: 2 } });
    const primitive = t.blackBox(
      'INV',
      { I: input(bool), O: output(bool) },
      { parameters: { KIND: 'fast' } },
    );
    const parent = t.defineModule('Parent', { y: output(t.sint(8)) }, (io) => {
      const [counter, inverter] = [t.instance(core), t.instance(primitive)];
      inverter.I.set(0);
      counter.en.set(inverter.O);
      io.y.set(counter.value);
    });
    assert.throws(() => simulate(parent), /the black box INV at '\w+' cannot be simulated/);
    const bench = `module INV #(parameter KIND = "") (input I, output O); assign O = KIND == "fast" & ~I; endmodule
      module tb; reg clk = 0, rst = 1; wire signed [7:0] y; Parent dut (clk, rst, y);
      initial begin repeat (4) begin #1 clk = 1; #1 clk = 0; rst = 0; end $display("%0d", y); end endmodule`;
    const cwd = scratch({ 'all.v': [COUNTER, bench, t.toVerilog(parent)].join('\n') });
    await run('iverilog', ['-o', 'tb', 'all.v'], { cwd });
    assert.equal(await run('vvp', ['tb'], { cwd }), '3\n');
  });
});
