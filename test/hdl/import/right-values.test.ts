// Ordinary Verilog that is easy to misread. Each either gives the right value, or says that it cannot.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { noticesOf, TickwireError } from '../../../hdl/index.js';
import { readMemoryFile } from '../../../hdl/import/memory-file.js';
import { bindStream } from '../../../lib/index.js';
import { scratch } from '../../support/tools.js';
import { load, outputsFor, play, start } from './load.js';

const notices = async (source, options) => noticesOf(await load(source, options)).join('\n');

describe('initial blocks', () => {
  it('compute a table through temporaries, functions and reals', async () => {
    const source = `module top (input [2:0] a, output [15:0] y);
      reg [7:0] squares [0:7]; reg signed [7:0] wave [7:0]; reg [7:0] sum; integer i;
      function [7:0] odd(input integer n); odd = 2 * n + 1; endfunction
      initial begin
        sum = 0;
        for (i = 0; i < 8; i = i + 1) begin squares[i] = sum; sum = sum + odd(i); wave[i] = 100 * $sin(i * 3.14159265 / 4); end
      end
      assign y = {squares[a], wave[a]};
    endmodule`;
    assert.deepEqual(await outputsFor(source, [0, 1, 6]), [0, (1 << 8) | 71, (36 << 8) | 156]);
  });

  it('start two-state variables at 0, and read constants through wires', async () => {
    const source = `module top (input clk, output int count, output bit [7:0] word, output logic [7:0] total, unknown);
      bit [7:0] m [4]; byte sum; wire [7:0] step = 3;
      initial begin repeat (4) sum += step; total = sum; end
      always @(posedge clk) begin count <= count; unknown <= unknown; m[count] <= word; end
      assign word = m[1];
    endmodule`;
    const { io } = await start(source, {}, { randomInit: 1 });
    assert.deepEqual([io.count.value, io.word.value, io.total.value], [0, 0, 12]);
    assert.notEqual(io.unknown.value, 0);
  });

  it('index a memory from below 0', async () => {
    const source = `module top (input signed [2:0] a, output [7:0] y);
      reg [7:0] taps [-2:2]; integer i;
      initial for (i = -2; i <= 2; i = i + 1) taps[i] = 10 + i;
      assign y = taps[a];
    endmodule`;
    assert.deepEqual(await outputsFor(source, [-3, -2, -1, 2, 3]), [0, 8, 9, 12, 0]);
  });

  const rom = (load, declaration = 'm [0:7]') => `module top (input [15:0] a, output [7:0] y);
    reg [7:0] ${declaration}; integer i;
    initial begin for (i = 0; i < $size(m); i = i + 1) m[i] = 8'h11; ${load}; m[1] = 8'h22; end
    assign y = m[a];
  endmodule`;

  it('fill 64 KiB, load a file over that, and go on in order', async () => {
    const files = {
      'top.sv': rom('$readmemh("m.hex", m)', 'm [65535:0]'),
      'm.hex': 'a0 a1 /* two */ A_2 // three\n@fffe 0x',
    };
    assert.deepEqual(
      await outputsFor(files, [0, 1, 2, 3, 0xfffe, 0xffff]),
      [0xa0, 0x22, 0xa2, 0x11, 0, 0x11],
    );
  });

  it('load a range, downwards too, and in binary', async () => {
    const files = { 'top.sv': rom('$readmemb("m.txt", m, 5, 3)'), 'm.txt': '1 10 11' };
    assert.deepEqual(await outputsFor(files, [2, 3, 4, 5]), [0x11, 3, 2, 1]);
  });

  for (const [what, content, wording] of [
    ['a stray character', '00\n; note', /m\.hex:2: ';' is not a hexadecimal digit/],
    ['Intel HEX', ':020000040000FA\n', /m\.hex:1: this is Intel HEX/],
    ['C notation', '0x1f', /m\.hex:1: '0x1f' starts with 0x/],
    ['an address beyond the memory', '\n\n@8 00', /m\.hex:3: the address @8 lies beyond the memory 'm'/],
    ['too many words', '@7 01\n02', /m\.hex:2: this word lies beyond/],
    ['a word that is too wide', '1ff', /m\.hex:1: '1ff' does not fit in the 8 bits/],
  ]) {
    it(`refuse a memory file with ${what}`, () =>
      assert.rejects(load({ 'top.sv': rom('$readmemh("m.hex", m)'), 'm.hex': content }), wording));
  }

  it('say when a memory file is empty', async () =>
    assert.match(
      await notices({ 'top.sv': rom('$readmemh("m.hex", m)'), 'm.hex': '// to come' }),
      /'m\.hex' holds no word/,
    ));

  it('refuse a memory file that is missing', () =>
    assert.rejects(load(rom('$readmemh("m.hex", m)')), /top\.sv:3: \$readmemh cannot find 'm\.hex'/));

  it('read any text as a memory file to words or a clear error', () => {
    const pieces = fc.constantFrom(...'0 1f x @ @3 _ / /* */ // \n : g 0x'.split(' '), ' ');
    const shape = { name: 'm', width: 8, start: 0, finish: 7, wordsInElement: 1 };
    const property = fc.property(fc.array(pieces), (text) => {
      try {
        readMemoryFile(`${scratch({ m: text.join('') })}/m`, 16, shape, (address, _, word) =>
          assert.ok(address < 8 && word < 256n),
        );
      } catch (error) {
        assert.ok(error instanceof TickwireError && /m:\d+: /.test(error.message), error);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe('names and drivers', () => {
  it('follows dotted names down, up and across', async () => {
    const source = `module left (input [3:0] a); wire [3:0] flipped = ~a; reg [3:0] m [0:1]; endmodule
      module right (output [3:0] y); assign y = top.l.flipped + top.l.m[top.a[0]]; endmodule
      module top (input [3:0] a, output [7:0] y); left l (a); right r (y[3:0]); assign y[7:4] = l.flipped; initial l.m[1] = 2; endmodule`;
    assert.deepEqual(await outputsFor(source, [3, 4]), [0xce, 0xbb]);
  });

  it('names an undriven signal that reaches an output, and no other', async () => {
    const text = await notices(
      'module top (input a, output [1:0] y);\nwire idle, lost; wire [1:0] half;\nassign half[0] = a, y = half ^ lost;\nendmodule',
    );
    assert.match(text, /nothing drives part of 'half' \(\S+:2\), 'lost' \(\S+:2\)\. They read as 0/);
    assert.doesNotMatch(text, /idle/);
  });

  it('passes on the warnings that can change a value', async () => {
    const text = await notices(
      "module top (input [3:0] a, output [3:0] y);\nassign y = a[4] + 4'h1f;\nendmodule",
    );
    assert.match(text, /top\.sv:2: cannot refer to element 4/);
    assert.match(text, /top\.sv:2: vector literal too large/);
  });

  it("warns of slang's fault with a signed bit that counts", async () => {
    const source =
      'module top (output int y); function automatic int f(logic signed t); t--; return t; endfunction assign y = f(1); endmodule';
    assert.match(await notices(source), /'f' applies \+\+ or -- to a single signed bit/);
  });

  it("warns of slang's fault with the most negative wide constant, and divides it rightly otherwise", async () => {
    const least = "65'sh10000000000000000";
    const top = (body) => `module top (input [1:0] a, output [7:0] y);\n${body}\nendmodule`;
    for (const body of [
      `localparam [7:0] P = ${least} % -3; assign y = P;`,
      `assign y = ${least} / 3;`,
      `function automatic [7:0] f(logic signed [64:0] t); return t % 3; endfunction assign y = f(${least});`,
    ])
      assert.match(await notices(top(body)), /top\.sv:2: slang gets a constant \/ or % wrong/);
    for (const body of [`assign y = 66'(${least}) % 3;`, `assign y = ${least} % $signed({1'b0, a});`]) {
      assert.doesNotMatch(await notices(top(body)), /slang gets/);
      assert.deepEqual(await outputsFor(top(body), [3]), [0xff]);
    }
  });

  it('says where a unique case stands in for a latch', async () => {
    const source =
      'module top (input [1:0] a, output logic [3:0] y);\nalways_comb unique case (a) 0: y = 5; 1: y = 6; endcase\nendmodule';
    assert.deepEqual(await outputsFor(source, [1, 2]), [6, 0]);
    assert.match(await notices(source), /top\.sv:2: this statement promises that one of its arms is taken/);
  });

  it('lets a non-blocking assignment win over a blocking one, and forwards a blocking write to a memory', async () => {
    const sim = await start(`module top (input clk, a, output reg [3:0] q, y); reg [3:0] m [0:8191];
      always @(posedge clk) begin if (a) q <= 7; q = 2; m[a] = 4 + a; y <= m[1]; end
    endmodule`);
    const after = (a) => (play(sim, { a }), [sim.io.q.value, sim.io.y.value]);
    assert.deepEqual(
      [after('0'), after('1')],
      [
        [2, 0],
        [7, 5],
      ],
    );
  });

  for (const [what, body, wording] of [
    [
      'a static variable that counts calls',
      'function int next(); static int n = 0; n += a; return n; endfunction always_ff @(posedge clk) y <= next();',
      /the static variable 'n', which keeps its value/,
    ],
    [
      'an expression that slang gives up on',
      "localparam N = 0; typedef struct packed {logic b;} t; t v; assign v = '{a}; wire [3:0] w = v; assign y = N > 0 ? w[N-1:0] : 3;",
      /an expression with a faulty part/,
    ],
    [
      'an alias',
      "typedef struct packed {logic b;} t; wire t p, q; alias p = q; assign p = '{a}, y = q;",
      /uses 'alias'/,
    ],
    ['$random', 'always_ff @(posedge clk) y <= $urandom;', /'\$urandom', which cannot be simulated/],
    [
      'a wait inside a block',
      'always begin @(posedge clk) y <= 1; @(posedge clk) y <= 0; end',
      /'y' is assigned by a block that uses a wait for an event/,
    ],
    [
      'a default whose width is lost',
      "logic [7:0] t [2]; assign t = '{default: a + a}; assign y = t[0];",
      /a pattern's default that is narrower/,
    ],
  ]) {
    it(`refuses an output that needs ${what}`, () =>
      assert.rejects(load(`module top (input clk, a, output int y); ${body} endmodule`), wording));
  }
});

describe('resets', () => {
  const counter = (port, logic) =>
    `module top (input clk, input ${port}, output reg [3:0] n); ${logic} endmodule`;
  for (const [port, logic] of [
    ['in_reset', 'always @(posedge clk) n <= in_reset ? 0 : n + 1;'],
    ['reset', 'always @(posedge clk) if (!reset) n <= 0; else n <= n + 1;'],
    ['rst_n', 'always @(posedge clk or posedge rst_n) if (rst_n) n <= 0; else n <= n + 1;'],
    ['rst', 'always @(posedge clk or negedge rst) n <= !rst ? 0 : n + 1;'],
    ['rst', 'wire clear = ~rst; always @(posedge clk or posedge clear) if (clear) n <= 0; else n <= n + 1;'],
    ['rst', 'reg late = 0; always @(posedge clk) begin late <= !rst; n <= late ? 0 : n + 1; end'],
  ]) {
    it(`reads the level of ${port} from ${logic.slice(0, 50)}`, async () => {
      const sim = await start(counter(port, logic));
      sim.tick(2);
      const before = sim.io.n.value;
      sim.tick(3);
      assert.equal(sim.io.n.value, before + 3);
      sim.reset(3);
      assert.equal(sim.io.n.value, 0);
    });
  }

  it('takes the reset of a bound bus', async () => {
    const source = `module top (input clk, s_aresetn, s_valid, output reg s_ready);
      always @(posedge clk) s_ready <= s_aresetn && !s_valid;
    endmodule`;
    assert.deepEqual(Object.keys((await load(source, { interfaces: { s: bindStream } })).ports), ['s']);
  });

  it('says when it went by the name, or passed over what may be a reset', async () => {
    assert.match(
      await notices(counter('rst_n', 'always @(posedge clk) n <= n + rst_n;')),
      /does not show at which level 'rst_n' resets.*low/,
    );
    assert.match(
      await notices(counter('s_axi_aresetn', 'always @(posedge clk) n <= s_axi_aresetn ? n + 1 : 0;')),
      /--reset-low s_axi_aresetn/,
    );
  });
});

describe('clocks', () => {
  const GATE =
    'module gate (input clk, on, output out); logic held; always_latch if (!clk) held = on; assign out = clk & held; endmodule';

  it('takes a clock gate for an enable, also one behind another', async () => {
    const sim =
      await start(`${GATE} module top (input clk, a, b, output logic [3:0] slow = 0, slower = 0, output logic [3:0] word);
      logic first, second; logic [3:0] m [4];
      gate one (clk, a, first), two (first, b, second);
      always_ff @(posedge first) slow <= slow + 1;
      always_ff @(posedge second) begin slower <= slower + 1; m[slower] <= slow; end
      assign word = m[1];
    endmodule`);
    play(sim, { a: '110111', b: '011010' });
    assert.deepEqual([sim.io.slow.value, sim.io.slower.value, sim.io.word.value], [5, 2, 3]);
  });

  it('follows a clock through wires, a tied-off choice and two inverters, and out of a port', async () => {
    const source = `module pass (input [1:0] in, input pick, output out); assign out = ~(pick ? ~in[1] : in[0]); endmodule
      module top (input clk, other, output reg [3:0] n = 0, output clk_out);
        pass p ({clk, other}, 1'b1, clk_out);
        always @(posedge clk_out) n <= n + 1;
      endmodule`;
    const sim = await start(source);
    sim.tick(3);
    assert.deepEqual([sim.io.n.value, sim.io.clk_out.value], [3, 0]);
    assert.match(await notices(source), /the output 'clk_out' carries a clock/);
  });

  it('refuses a gate whose latch is open while the clock is high', () =>
    assert.rejects(
      load(
        `${GATE.replace('!clk', 'clk')} module top (input clk, a, output logic q); logic c; gate g (clk, a, c); always_ff @(posedge c) q <= !q; endmodule`,
      ),
      /'q' is clocked by 'c'/,
    ));
});
