import assert from 'node:assert/strict';
import { noticesOf } from '../../../hdl/index.js';
import { simulate } from '../../../sim/index.js';
import { load } from './load.js';

/** The last line is one that only read_verilog takes. */
const design = (statements) => ({
  'top.v': `\`define LOAD r <= d;
    module top (input clk, c, e, input [3:0] d, output reg [3:0] r, s, t);
    integer i;
    always @(posedge clk) if (c) {r, s, t} <= 0; else begin
      ${statements}
    end
    wire odd; always @* odd = c;
    endmodule`,
});

describe('assignments that override others, under read_verilog', () => {
  it('lets the last one win', async () => {
    const module = await load(
      design(`if (e) r[1] <= 0; else s <= 0;\t{r, s} <= {d, d}; s[0] <= 0;
      for (i = 0; i < 3; i = i + 1) begin t[i] <= d[i]; if (e) t[i + 1] <= 0; end`),
    );
    assert.match(noticesOf(module).join(), /read by read_verilog/);
    const sim = simulate(module);
    sim.io.e.value = 1;
    sim.io.d.value = 15;
    sim.tick();
    assert.deepEqual([sim.io.r.value, sim.io.s.value, sim.io.t.value], [15, 14, 7]);
  });

  it('refuses one that a macro hides', () =>
    assert.rejects(load(design('if (e) r <= 0; `LOAD')), /top\.v:5: .* Write 'if \(1\)' before it/));
});
