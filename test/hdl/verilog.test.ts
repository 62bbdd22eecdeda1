import assert from 'node:assert/strict';
import fc from 'fast-check';
import * as t from '../../hdl/index.js';
import { bool, defineModule, input, instance, output, toVerilog, uint, when } from '../../hdl/index.js';
import { asyncFifo, fifo } from '../../lib/index.js';
import { randomCircuit, recipes } from '../support/random-circuit.js';
import { attempt, needs, run, scratch } from '../support/tools.js';
import { lint, replayUnder, synthesize } from '../support/verilog.js';

const blinker = () =>
  defineModule('Blinker', { start: input(bool), count: output(uint(4)) }, (io) => {
    const state = t.fsm(['idle', 'running']);
    const ticks = t.reg(uint(4), 0);
    const done = t.named(ticks.eq(9));
    t.match(state, {
      idle: () => when(io.start, () => state.set('running')),
      running: () => when(done, () => state.set('idle')).otherwise(() => ticks.set(ticks.add(1))),
    });
    io.count.set(ticks);
  });

describe('Verilog export', () => {
  it('reads like the source', () => {
    assert.equal(
      toVerilog(blinker()).split('\n\n').slice(1, -1).join('\n\n'),
      `module Blinker (
  input  wire       clk,
  input  wire       rst,
  input  wire       start,
  output wire [3:0] count
);
  localparam IDLE = 1'b0;
  localparam RUNNING = 1'b1;

  reg  state;
  reg  [3:0] ticks;
  wire done;

  assign count = ticks;
  assign done = ticks == 4'd9;

  initial begin
    state = IDLE;
    ticks = 4'd0;
  end

  always @(posedge clk) begin
    if (rst) begin
      state <= IDLE;
      ticks <= 4'd0;
    end else begin
      if (state == IDLE) begin
        if (start) begin
          state <= RUNNING;
        end
      end else if (done) begin
        state <= IDLE;
      end else begin
        ticks <= ticks + 4'd1;
      end
    end
  end
endmodule`,
    );
  });

  it('writes identical modules once, and always the same text', () => {
    const top = () =>
      defineModule('Top', {}, () => {
        for (const depth of [2, 3, 2]) {
          const queue = instance(fifo(uint(8), { depth }));
          for (const port of [queue.in.valid, queue.in.payload, queue.out.ready]) port.set(0);
        }
      });
    assert.deepEqual(toVerilog(top()).match(/^module \w+/gm), ['module Fifo', 'module Fifo_1', 'module Top']);
    assert.equal(toVerilog(top()), toVerilog(top()));
  });

  it('has memories that Yosys maps to block RAM', async function () {
    needs(this, 'yosys');
    const ports = {
      address: input(uint(8)),
      from: input(uint(8)),
      data: input(uint(16)),
      mask: input(uint(2)),
      enable: input(bool),
      y: output(uint(16)),
    };
    const ram = defineModule('Ram', ports, (io) => {
      const words = t.memory(uint(16), 256);
      when(io.enable, () => words.write(io.address, io.data, io.mask));
      io.y.set(words.readSync(io.from, io.enable.not()));
    });
    assert.match(
      await run('yosys', ['-p', 'read_verilog ram.v; synth_ice40'], {
        cwd: scratch({ 'ram.v': toVerilog(ram) }),
      }),
      /SB_RAM40_4K +1\b/,
    );
  });

  it('lints and synthesizes with two clocks, an asynchronous reset, and random logic', async function () {
    needs(this, 'yosys', 'verilator', 'iverilog');
    const to = t.clockDomain('slow', { asyncReset: true, activeLowReset: true });
    const crossing = asyncFifo(uint(8), { from: t.defaultDomain, to });
    assert.match(toVerilog(crossing), /always @\(posedge slow or negedge slow_rst_n\)/);
    await lint(crossing);
    await synthesize(crossing);
    // Random logic often compares values that turn out to be constant, which is the design's doing.
    for (const recipe of fc.sample(recipes, {
      seed: Number(process.env.SEED ?? 1),
      numRuns: Number(process.env.LINTED ?? 6),
    })) {
      await lint(randomCircuit(recipe), ['-Wno-CMPCONST', '-Wno-UNSIGNED']);
    }
  });

  it('checks properties in simulation, hides them from synthesis, and keeps their text as text', async function () {
    needs(this, 'yosys', 'iverilog', 'verilator');
    const module = defineModule('Checked', { req: input(bool), ack: input(bool) }, (io) => {
      t.assertion('100% "acked"\n`x \\', t.sva`${io.req} |-> ##[1:2] ${io.ack}`);
      when(io.req, () => t.trace('asked %d%%', io.ack));
    });
    await lint(module);
    assert.doesNotMatch((await synthesize(module)).split('Printing statistics').at(-1), /DFF/);
    const bench =
      "module tb; reg clk = 0, req = 1; Checked dut (clk, 1'b0, req, 1'b0); initial repeat (9) begin #1 clk = 1; #1 clk = 0; req = 0; end endmodule";
    const cwd = scratch({ 'all.v': toVerilog(module) + bench });
    await run('iverilog', ['-o', 'tb', 'all.v'], { cwd });
    assert.match(
      (await attempt('vvp', ['-n', 'tb'], { cwd })).stdout,
      /^asked 0%\ntb\.dut: assertion '100% "acked"\n`x \\' failed at time 5\n/,
    );
  });
});

describe('exported division', () => {
  it('gives a wide value back when it is divided by 1, under Icarus', async function () {
    needs(this, 'iverilog');
    const wide = t.uint(65);
    const ports = { a: t.input(wide), b: t.input(wide), y: t.output(wide), z: t.output(t.sint(65)) };
    const module = t.defineModule('ByOne', ports, ({ a, b, y, z }) => {
      y.set(a.div(b));
      z.set(a.asSigned().div(b.asSigned()));
    });
    const steps = [0x1f6b734d72b35d26an, 1n << 64n].map((a) => ({
      inputs: { a, b: 1n },
      outputs: { y: a, z: a },
      clocks: [],
    }));
    await replayUnder('icarus', [{ module, steps }]);
  });
});
