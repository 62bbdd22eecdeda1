import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { noticesOf, toVerilog } from '../../../hdl/index.js';
import { elaborate } from '../../../hdl/language/module.js';
import { simulate } from '../../../sim/index.js';
import { scratch } from '../../support/tools.js';
import { load, outputsFor, start } from './load.js';

const PACKAGE = `package jobs;
  typedef enum logic [1:0] {IDLE, RUN, DONE = 3} phase_t;
  typedef struct packed {logic [3:0] tag; phase_t phase; logic signed [1:0] step;} job_t;
  typedef union packed {job_t job; logic [1:0][3:0] nibbles;} word_t;
  function automatic int unsigned rows(int unsigned cells, int unsigned width = 4);
    int unsigned padded = cells + width - 1;
    return padded / width;
  endfunction
endpackage
`;

describe('importing SystemVerilog', () => {
  it('keeps the fields of structs and the names of enums in probes and waveforms', async () => {
    const file = join(scratch(), 'run.vcd');
    const source = `${PACKAGE}
      module stage #(parameter type T = logic) (input logic clk, rst_n, input T d, output T q);
        always_ff @(posedge clk or negedge rst_n) if (!rst_n) q <= '0; else q <= d;
      endmodule
      module top import jobs::*; (input logic clk, rst_n, input job_t job, output phase_t phase, output logic [3:0] high);
        word_t word;
        stage #(.T(job_t)) hold (.clk, .rst_n, .d(job), .q(word.job));
        assign phase = word.job.phase, high = word.nibbles[1];
      endmodule`;
    const sim = await start(source, {}, { vcd: file });
    sim.io.job.value = 0b1001_11_10;
    sim.tick();
    const probed = ['job.phase', 'hold.q.tag', 'hold.q.step', 'hold.q', 'word.job.phase'].map(
      (path) => sim.probe(path).value,
    );
    assert.deepEqual(probed, ['DONE', 9, -2, 0b1001_11_10, 'DONE']);
    assert.deepEqual([sim.io.phase.value, sim.io.high.value], [3, 9]);
    sim.close();
    assert.match(readFileSync(file, 'utf8'), /3=DONE[^]*\$scope \w+ q \$end\n\$var \w+ 4 \S+ tag/);
  });

  it('reads interfaces, modports, arrays of them, and a parameter through a port', async () => {
    const source = `interface lane #(parameter W = 1);
        logic [W-1:0] data, back;
        modport user (input data, output back, input .odd(data[0]));
      endinterface
      module worker (lane.user port);
        assign port.back = port.data + port.W + port.odd;
      endmodule
      module top (input [5:0] a, output [11:0] y);
        lane #(6) lanes [2] ();
        for (genvar i = 0; i < 2; i++) begin : each
          assign lanes[i].data = a + i;
          worker own (lanes[i]);
        end
        assign y = {lanes[1].back, lanes[0].back};
      endmodule`;
    assert.deepEqual(await outputsFor(source, [4]), [(12 << 6) | 10]);
  });

  it('needs no wrapper for interface ports and unpacked ports', async () => {
    const source = `interface link #(parameter W = 4);
        logic [W-1:0] data; logic valid, ready, spare;
        modport sink (input data, valid, output ready);
      endinterface
      module top #(parameter N = 3) (link.sink in [N], link out, input logic [3:0] bias [1:2], output logic [3:0] copy [2]);
        for (genvar i = 0; i < N; i++) assign in[i].ready = out.ready && in[i].valid;
        assign out.data = in[1].data + bias[2], out.valid = in[0].valid, copy = bias;
      endmodule`;
    const options = { parameters: { N: 2, 'in.W': 8, 'out.W': 8 } };
    const { io } = await start(source, options);
    assert.deepEqual([io.in.length, Object.keys(io.in[1])], [2, ['data', 'valid', 'ready']]);
    io.in[1].data.value = 200;
    io.in[1].valid.value = io.out.ready.value = 1;
    io.bias[0].value = 1;
    io.bias[1].value = 5;
    assert.deepEqual(
      [io.out.data.value, io.in[1].ready.value, io.in[0].ready.value, io.copy.map(({ value }) => value)],
      [205, 1, 0, [1, 5]],
    );
    const module = await load(source, options);
    assert.throws(() => toVerilog(module), /top cannot be exported.*'in\[0\]\.data'/);
  });

  const values = (body, inputs) =>
    outputsFor(
      `${PACKAGE} module top import jobs::*; (input logic [7:0] a, output logic [15:0] y); ${body} endmodule`,
      inputs,
    );
  for (const [what, body, inputs, expected] of [
    ["a package's function", "assign y = 16'(rows(32'(a)));", [8, 9], [2, 3]],
    [
      'patterns by name, index and default',
      "job_t t [2]; assign t = '{0: '{tag: a[3:0], phase: RUN, default: '1}, default: '{default: 0}}; assign y = {t[0], t[1]};",
      [5],
      [0x5700],
    ],
    [
      'a table of constants',
      "localparam job_t T [3] = '{'{1, IDLE, 0}, '{2, RUN, -1}, '{3, DONE, 1}}; assign y = T[a];",
      [1, 2, 3],
      [0x27, 0x3d, 0],
    ],
    [
      'a cast, which keeps the sign, and a sum, which does not',
      "typedef logic [7:0] byte_t; wire signed [3:0] s = a[3:0]; assign y = {8'd0 + byte_t'(s), 8'd0 + s};",
      [0xe],
      [0xfe0e],
    ],
    [
      'streams',
      'logic [7:0] back; assign {<<3{back}} = a; assign y[15:8] = {<<3{a}}, y[7:0] = back;',
      [0b11_010_001],
      [0b001_010_11_01_100_110],
    ],
    [
      'inside and wildcards',
      "assign y = {a inside {1, [4:6], 8'b1???_0000}, a ==? 8'b????_0101};",
      [1, 3, 5, 0x90],
      [2, 0, 3, 2],
    ],
    [
      'break and continue',
      'always_comb begin y = 99; foreach (a[i]) begin if (i == 6) continue; if (a[i]) begin y = i; break; end end end',
      [0, 0x45, 0x81],
      [99, 2, 7],
    ],
    [
      'a loop that a signal ends',
      'always_comb begin y = 0; for (int i = 0; i < a[2:0]; i++) y += i; end',
      [0, 5, 7],
      [0, 10, 21],
    ],
    [
      'disable',
      'always_comb begin : search y = 8; for (int i = 0; i < 8; i++) if (a[i]) begin y = i; disable search; end end',
      [0, 12],
      [8, 2],
    ],
    [
      'recursion and outputs',
      'function automatic int sum(int n); return n == 0 ? 0 : a[n-1] + sum(n - 1); endfunction task automatic twice(input int n, output logic [15:0] o); o = 2 * n; endtask always_comb twice(sum(8), y);',
      [0x3b],
      [10],
    ],
    [
      "an enum's methods",
      "wire phase_t p = phase_t'(a); assign y = {p.next(), p.prev()};",
      [1, 3],
      [0b1100, 0b0001],
    ],
    [
      'bits below index 0, and ascending ranges',
      'wire [3:-4] down = a; wire [-2:5] up = a; wire signed [3:0] i = -2; assign y = {down[i], down[i -: 2], up[i +: 3], down[-4], up[5]};',
      [0b1010_0110],
      [0b1_11_101_0_0],
    ],
    [
      'a window that hangs over the end',
      "wire signed [4:0] i = {a[3], a[3:0]}; always_comb begin y = 0; y[i +: 4] = 4'hf; end",
      [0, 0xe, 7],
      [0xf, 3, 0x780],
    ],
    [
      'the rows of a signed array',
      'logic signed [1:0][1:4] rows; assign rows = a, y = {rows[1][1], rows[0][3], rows[0][4]};',
      [0x81],
      [0b101],
    ],
    [
      'past a fault that the parameters rule out',
      'localparam N = 0; always_comb if (N > 0) y = a[N-1:0]; else y = 3;',
      [1],
      [3],
    ],
    [
      'arrays inside an array of unpacked structs',
      "struct {logic [7:0] pair [2];} s [4]; initial foreach (s[i]) s[i] = '{'{i, 9}}; assign y = {s[a].pair[0], s[a].pair[1]};",
      [2],
      [0x0209],
    ],
    [
      'the sign of a constant remainder',
      "localparam P = -1 < 7 % 4; assign y = {P, 8'd200 % 8'd201 > 8'd1, -7 % 4 == -3};",
      [0],
      [7],
    ],
    ['gates', 'wire [1:0] w; nand both [1:0] (w, a[1:0], a[3:2]); assign y = w;', [0b0111], [2]],
    [
      'a case without default that covers every value',
      "always_comb casez (a[1:0]) 2'b1?: y = 1; 2'b01: y = 2; 2'b00: y = 3; endcase",
      [3, 1, 0],
      [1, 2, 3],
    ],
    [
      'a temporary that is read only where it was assigned',
      'logic [7:0] t; always_comb begin y = 0; if (a[0]) t = ~a; if (a[0] && a[1]) y = t; end',
      [3, 1],
      [0xfc, 0],
    ],
  ]) {
    it(`reads ${what}`, async () => assert.deepEqual(await values(body, inputs), expected));
  }

  it('reads a file list with libraries, includes through .. and macros', async () => {
    const files = {
      'sim/all.f':
        "// the design\n+incdir+../inc\n+define+STEP=2\n-y ../cells +libext+.sv\n-GOFFSET=8'h10\n../rtl/top.sv\n",
      'inc/a.svh': '`include "../rtl/b.svh"',
      'rtl/b.svh': '`define MORE 3',
      'cells/plus.sv': 'module plus (input [7:0] a, output [7:0] y); assign y = a + `STEP + `MORE; endmodule',
      'rtl/top.sv':
        '`include "a.svh"\nmodule top #(OFFSET = 0) (input [7:0] a, output [7:0] y); plus p (a + OFFSET, y); endmodule',
    };
    assert.deepEqual(await outputsFor(files, [1], { fileLists: ['sim/all.f'] }), [22]);
  });

  it("takes SystemVerilog's keywords for names in a .v file", async () => {
    const source = {
      'top.v': 'module top (input [3:0] a, output [3:0] y); wire [3:0] bit = ~a; assign y = bit; endmodule',
    };
    assert.deepEqual(await outputsFor(source, [1]), [14]);
    assert.equal(noticesOf(await load(source)).length, 1);
  });

  it('falls back on read_verilog for what slang refuses, and says so', async () => {
    // The standard wants a variable on the left.
    const source = {
      'top.v':
        'module top (input clk, rst, input [3:0] a, output [3:0] y); reg [3:0] m [0:1]; wire loose; inner u (a, y); endmodule\nmodule inner (input [3:0] a, output [3:0] y);\nalways @* y = a + 1; endmodule',
    };
    assert.deepEqual(await outputsFor(source, [1]), [2]);
    assert.match(
      noticesOf(await load(source)).join('\n'),
      /read by read_verilog.*top\.v:3: cannot assign to a net/,
    );
  });

  it('lets the last assignment win under read_verilog too', async () => {
    const source = `module top (input clk, c, e, output reg [3:0] r);
      always @(posedge clk) if (c) r <= 1; else begin if (e) r <= 0; r <= 9; end
      wire refused; always @* refused = c;
    endmodule`;
    const sim = await start({ 'top.v': source });
    sim.io.e.value = 1;
    sim.tick();
    assert.equal(sim.io.r.value, 9);
  });

  it('leaves out simulation-only code that cannot be read, and says so', async () => {
    const source =
      'module top (input a, output y);\nassign y = !a;\n`ifndef SYNTHESIS\nabsent_monitor watch (a);\n`endif\nendmodule';
    assert.deepEqual(await outputsFor(source, [0]), [1]);
    assert.match(
      noticesOf(await load(source)).join('\n'),
      /ifndef SYNTHESIS.*is left out.*top\.sv:4: unknown module 'absent_monitor'/,
    );
  });

  it('finds signals by the paths that read_verilog gives them', async () => {
    const sim = await start(`module top (input [3:0] a);
      if (0) begin : off end else if (1) begin : on wire [3:0] grid [0:1][0:1]; assign grid[1][0] = a; end
    endmodule`);
    sim.io.a.value = 6;
    assert.deepEqual(
      ['on.grid[1][0]', 'genblk1.on.grid_2'].map((path) => sim.probe(path).value),
      [6, 6],
    );
  });

  it('makes one module of instances that are alike, and of no others', async () => {
    const module =
      await load(`module adder #(START = 0) (input clk, input [3:0] by, output logic [3:0] n = START);
        always_ff @(posedge clk) n <= n + by;
      endmodule
      module top (input clk, input [3:0] a, output [3:0] y [4]);
        adder one (clk, a, y[0]), two (clk, ~a, y[1]), fixed (clk, 4'd3, y[2]);
        adder #(5) late (clk, a, y[3]);
      endmodule`);
    const sim = simulate(module);
    sim.io.a.value = 1;
    sim.tick();
    assert.deepEqual(
      sim.io.y.map(({ value }) => value),
      [1, 14, 3, 6],
    );
    assert.equal(new Set(elaborate(module).source.instances.map((placed) => placed.module)).size, 3);
  });

  it('reports its progress, and stops when it is told to', async () => {
    const steps = [];
    const controller = new AbortController();
    const onProgress = (step) => {
      steps.push(step);
      setTimeout(() => controller.abort(new Error('enough')), 50);
    };
    const endless =
      'module top (output int y); function int f(); for (f = 0; f >= 0; f++); endfunction localparam N = f(); endmodule';
    await assert.rejects(load(endless, { signal: controller.signal, onProgress }), /enough/);
    assert.deepEqual(steps, ['reading the sources']);
  });
});
