// Each fault in the structure of a crossing is found, and each sound way to cross is passed over.
import assert from 'node:assert/strict';
import { assertMarked, IMPORTS, project } from '../../support/lint.js';
import { tickwire } from '../../support/tools.js';

/** `a`, `b` and `word` are registers on the clock `left`. The body runs on the clock `right`, and gives what to output. */
const crossing = (body) => `${IMPORTS}
const left = clockDomain('left');
const right = clockDomain('right', { period: 14, asyncReset: true });
const ports = { in: clockedBy(left, input(uint(8))), y: clockedBy(right, output(bool)) };
export default defineModule('Top', ports, (io) => {
  const [a, b, c, d] = range(4).map((i) => delayed(io.in.bit(i), 0, { domain: left }));
  const word = delayed(io.in, 0, { domain: left });
  withDomain(right, () => {
    const results = [];
${body}
    io.y.set(cat(...results).xorR());
  });
});`;

const TYPESCRIPT = {
  'one-stage.ts': crossing(`
    results.push(synchronize(a, { stages: 1 })); //! one-stage
    const first = reg(bool, 0, { crossing: true }); //! one-stage
    first.set(b);
    results.push(first.and(delayed(first, 0).not()));
    results.push(synchronize(word, { stages: 1 })); //! one-stage
    results.push(synchronize(c), synchronize(d, { stages: 3 }));`),

  'logic-before.ts': crossing(`
    results.push(synchronize(a.and(b))); //! logic-before-synchronizer
    results.push(synchronize(word.xor(word.shr(1)))); //! logic-before-synchronizer
    results.push(synchronize(delayed(a.and(b), 0, { domain: left })));
    const pair = synchronize(cat(c.not(), d));
    results.push(synchronize(a.and(pair.bit(0)))); //! logic-before-synchronizer`),

  'twice.ts': crossing(`
    results.push(synchronize(a));
    results.push(synchronize(a)); //! synchronized-twice
    results.push(synchronize(word.bit(0)), synchronize(word.bit(1)));
    const shared = synchronize(b);
    results.push(shared, shared.not());`),

  'resets.ts': crossing(`
    results.push(withReset(inReset(left), () => delayed(synchronize(a), 0))); //! reset-domain
    const early = withDomain(left, () => synchronizeReset(inReset(right)));
    const local = synchronize(b);
    results.push(withReset(early, () => delayed(local, 0))); //! reset-domain
    results.push(withReset(synchronizeReset(inReset(left)), () => delayed(local, 0)));
    results.push(synchronizeReset(c, { stages: 1 })); //! one-stage`),

  'handshake.ts': crossing(`
    const arrived = synchronize(a);
    const held = reg(uint(8), 0, { crossing: true });
    when(arrived, () => held.set(word));
    const sampled = delayed(cat(b, c), 0, { crossing: true });
    const taken = reg(uint(2), 0);
    when(arrived, () => taken.set(sampled));
    results.push(held, taken);`),

  'fifo.ts': `${IMPORTS}
const [from, to] = [clockDomain('left'), clockDomain('right')];
export const sound = asyncFifo(uint(8), { from, to });
export const unsound = asyncFifo(uint(8), { from, to, stages: 1 }); //! one-stage`,

  'one-clock.ts': `${IMPORTS}
export default defineModule('Pins', { pins: input(uint(4)), y: output(bool) }, (io) => {
  const [a, b, c, d] = io.pins.bits();
  const short = synchronize(a, { stages: 1 }); //! one-stage
  const mixed = synchronize(b.and(c)); //! logic-before-synchronizer
  io.y.set(all(short, mixed, synchronize(d)));
});`,
};

/** Each part has its own sources, and one bit of the output. */
const VERILOG = `module top (input a_clk, a_rst, b_clk, b_rst, input [15:0] in, input take, output [15:0] y);
  reg [15:0] a;
  reg [7:0] word, count;
  reg [7:0] entries [0:3];
  always @(posedge a_clk) begin
    a <= a_rst ? 0 : in;
    if (take) word <= in[7:0];
    count <= count + 1;
    entries[in[1:0]] <= in[15:8];
  end

  reg [1:0] shifted;
  reg flag1, flag2, lone, gated1, gated2, again1, again2, edge1, edge2, mixed, bypass, wrong, off, stop1, stop2;
  reg [7:0] held, total;
  reg [1:0] pointer, released;
  reg early, late;
  localparam FEATURE = 0;
  always @(posedge b_clk) begin
    shifted <= b_rst ? 2'b0 : {shifted[0], a[0]};
    flag1 <= a[1] & ~b_rst;
    flag2 <= flag1;
    if (flag2) held <= word;
    if (flag2) pointer <= pointer + 1;
    off <= FEATURE && a[2];
    stop1 <= a_rst;
    stop2 <= stop1;

    lone <= a[3]; //! one-stage
    gated1 <= a[4] & a[5]; //! logic-before-synchronizer
    gated2 <= gated1;
    again1 <= a[0]; //! synchronized-twice
    again2 <= again1;
    edge1 <= a[6]; //! one-stage
    edge2 <= edge1;
    total <= total + count; //! no-synchronizer
    if (flag2) bypass <= a[1]; //! no-synchronizer
    mixed <= a[7] ^ mixed; // tickwire-ignore no-synchronizer
  end
  always @(posedge b_clk or posedge a_rst) if (a_rst) released <= 2'b11; else released <= {released[0], 1'b0};
  wire local_rst = released[1];
  always @(posedge b_clk or posedge local_rst) if (local_rst) late <= 0; else late <= flag2;
  always @(posedge b_clk or posedge a_rst)
    if (a_rst) early <= 0;
    else early <= flag2; //! reset-domain
  assign y = {shifted[1], ^held, ^entries[pointer], off, stop2, lone, gated2, again2, edge1 & ~edge2, ^total, bypass, mixed, late, early};
endmodule`;

describe('lint, on clock crossings', () => {
  const folder = project({ ...TYPESCRIPT, 'top.v': VERILOG });
  const lint = async (word) => {
    const { stdout, stderr, status } = await tickwire(['lint', word, '--json'], { cwd: folder });
    assert.equal(status, 1, stderr + stdout);
    return JSON.parse(stdout);
  };
  let findings;
  before(async () => ({ findings } = await lint('.')));

  for (const [name, text] of Object.entries(TYPESCRIPT)) {
    // Both pointers of a FIFO, or both registers of a line, may give a finding.
    const distinct = () => [
      ...new Map(findings.map((each) => [`${each.file} ${each.line} ${each.rule}`, each])).values(),
    ];
    it(`finds what is marked in ${name}, and nothing else`, () => assertMarked(distinct(), name, text));
  }

  it('finds what is marked in Verilog, and says what it could not check', async () => {
    const report = await lint('top.v');
    assertMarked(report.findings, 'top.v', VERILOG);
    assert.equal(
      report.findings.at(-1).message,
      "the reset 'a_rst' from clock 'a_clk' is released in the wrong domain: it resets 'early' on clock 'b_clk'.",
    );
    assert.match(report.notices.join(), /does not say which clock an input of top belongs to/);
  });
});
