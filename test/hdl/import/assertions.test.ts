import assert from 'node:assert/strict';
import { noticesOf } from '../../../hdl/index.js';
import { fuzz, prove, simulate } from '../../../sim/index.js';
import { load, play, start } from './load.js';

const top = (body) => `module top (input logic clk, rst, a, b, c);\n${body}\nendmodule`;

describe('imported properties', () => {
  // A property, a run that keeps it, and one that breaks it in the cycle given.
  const PROPERTIES = [
    ['a |-> b', { a: '011', b: '011' }, { a: '011', b: '010' }, 2],
    ['a |=> b', { a: '110', b: '011' }, { a: '110', b: '010' }, 2],
    ['a |-> ##[1:2] b', { a: '100', b: '001' }, { a: '1000', b: '0001' }, 2],
    ['a ##1 b |=> c [*2]', { a: '1', b: '01', c: '0011' }, { a: '1', b: '01', c: '0010' }, 3],
    ['a |=> b [->2] ##1 c', { a: '1', b: '0101', c: '00001' }, { a: '1', b: '0101', c: '00100' }, 4],
    ['a |-> b throughout (##2 c)', { a: '1', b: '111', c: '001' }, { a: '1', b: '101', c: '001' }, 1],
    [
      'a |-> (##[1:3] b) intersect (##[2:3] c)',
      { a: '1', b: '011', c: '001' },
      { a: '1', b: '0100', c: '0011' },
      3,
    ],
    ['a |-> b within (##2 c)', { a: '1', b: '010', c: '001' }, { a: '1', b: '0001', c: '001' }, 2],
    ['first_match(a ##[1:2] b) |-> c', { a: '1', b: '011', c: '010' }, { a: '1', b: '011', c: '001' }, 1],
    ['if (a) b else c', { a: '10', b: '10', c: '01' }, { a: '10', b: '11', c: '10' }, 1],
    ['a |-> b until c', { a: '1', b: '110', c: '001' }, { a: '1', b: '100', c: '001' }, 1],
    ['a |-> b until_with c', { a: '1', b: '111', c: '001' }, { a: '1', b: '110', c: '001' }, 2],
    ['a implies nexttime [2] b', { a: '100', b: '001' }, { a: '100', b: '010' }, 2],
    ['a |-> always [1:2] b', { a: '1000', b: '0110' }, { a: '1000', b: '0100' }, 2],
    ['a |-> eventually [1:2] b', { a: '100', b: '001' }, { a: '100', b: '100' }, 2],
    ['a iff (b or c)', { a: '110', b: '100', c: '010' }, { a: '10', b: '11' }, 1],
    ['not (a ##1 b)', { a: '101', b: '101' }, { a: '10', b: '01' }, 1],
    ['disable iff (c) a |-> ##2 b', { a: '100', c: '010' }, { a: '1000', c: '0001' }, 2],
    ['$rose(a) |-> $past(b, 2)', { a: '0011', b: '1' }, { a: '0011', b: '01' }, 2],
    [
      '$fell(a) |-> $stable(b) && $changed(c)',
      { a: '10', b: '11', c: '10' },
      { a: '10', b: '01', c: '10' },
      1,
    ],
    ['a |-> $past(b, 1, c)', { a: '001', b: '100', c: '100' }, { a: '001', b: '100', c: '110' }, 2],
    [
      '$onehot0({a, b}) && ($countones({a, b, c}) != 2 || $onehot({a, c}))',
      { a: '10', b: '01', c: '01' },
      { a: '01', c: '11' },
      1,
    ],
    ['@(posedge clk iff c) a |=> b', { a: '100', b: '001', c: '101' }, { a: '100', b: '010', c: '101' }, 2],
  ];
  for (const [property, keeping, breaking, cycle] of PROPERTIES) {
    it(`checks ${property}`, async () => {
      const module = await load(
        top(`default clocking @(posedge clk); endclocking\nrule: assert property (${property});`),
      );
      assert.equal(play(simulate(module), keeping), undefined);
      const { check, details } = play(simulate(module), breaking);
      assert.deepEqual([check, details.cycle, details.location.line], ['rule', cycle, 3]);
    });
  }

  it('keeps label, line and text behind macros, named properties, generate loops and bind', async () => {
    const sim = await start(
      [
        '`define CHECK(name, rule) name: assert property (@(posedge clk) rule) else $error("lane %0d of %m has %b", i, v);',
        'module watcher (input clk, input [1:0] v);',
        '  sequence twice(x); x [*2]; endsequence',
        '  property rests(x); twice(x) |=> !x; endproperty',
        '  for (genvar i = 0; i < 2; i++) begin : lane',
        '    `CHECK(rest, rests(v[i]))',
        '  end',
        'endmodule',
        'module top (input clk, a, b); endmodule',
        'bind top watcher watch (.clk, .v({b, a}));',
      ].join('\n'),
    );
    const { check, details, message } = play(sim, { a: '110', b: '111' });
    assert.deepEqual(
      [check, details.instance, details.location.line, details.cycle],
      ['lane[1].rest', 'watch', 6, 2],
    );
    assert.match(message, /lane 1 of top\.watch\.lane\[1\] has 10\n {2}watch\.v = 2/);
  });

  it('applies a default disable, and takes the clock of the block around a property', async () => {
    const module = await load(
      top('default disable iff (c);\nalways @(posedge clk) if (a) assert property (##1 b);'),
    );
    assert.equal(play(simulate(module), { a: '10', c: '01' }), undefined);
    assert.equal(play(simulate(module), { a: '010' }).details.cycle, 2);
  });

  it('starts $past as after a long reset', async () => {
    const sim = await start(
      top(
        'logic [3:0] q; always @(posedge clk) if (rst) q <= 5;\nassert property (@(posedge clk) disable iff (rst) $stable(q));',
      ),
    );
    assert.equal(play(sim, { a: '000' }), undefined);
  });

  it('counts covers, lists what never triggered, and keeps an assumption on the inputs wherever it stands', async () => {
    const module =
      await load(`module part (input clk, a, b); assume property (@(posedge clk) !(a && b)); endmodule
      ${top(`part p (.*); assert property (@(posedge clk) a |-> !b);
        seen: cover property (@(posedge clk) a ##1 b); unseen: cover property (@(posedge clk) a && b);
        always @(posedge clk) if (a && b) idle: assert (0);`)}`);
    const { passed, text, coverage } = fuzz(module, { runs: 30 });
    const isHit = (name) => coverage.points.find((point) => point.name === name).hits > 0;
    assert.deepEqual(
      [passed, isHit('seen'), isHit('unseen'), isHit('idle')],
      [true, true, false, false],
      text,
    );
  });
});

describe('the option assume', () => {
  const source = `module part (input clk, a, b); legal: assert property (@(posedge clk) a |=> b); endmodule
    ${top('part p (.*);\nalways @(posedge clk) assert (!c || !a);')}`;

  it('hands assertions to the fuzzer, by label or by place', async () => {
    assert.equal(fuzz(await load(source, { assume: ['legal'] })).failure.name, 'line 4');
    const module = await load(source, { assume: ['p.legal', 'top.sv:4'] });
    assert.equal(fuzz(module, { runs: 30 }).passed, true);
    assert.match(noticesOf(module).join('\n'), /'p\.legal' is assumed and not checked/);
  });

  it('refuses a name that matches nothing', () =>
    assert.rejects(load(source, { assume: ['egal'] }), /'egal' cannot be assumed/));
});

describe('what only a simulator sees', () => {
  for (const [what, before, after] of [
    ['`ifndef SYNTHESIS', '`ifndef SYNTHESIS', '`endif'],
    ['translate_off', '// synopsys translate_off', '// synopsys translate_on'],
  ]) {
    it(`is checked under ${what}`, async () => {
      const sim = await start(top(`${before}\nalways @(negedge clk) assert (!a);\n${after}`));
      assert.equal(play(sim, { a: '001' }).details.cycle, 2);
    });
  }

  it('is named where a macro switches it off', async () => {
    const source = top(
      '`ifdef FORMAL // assert\nalways @(posedge clk) assert (!a);\n`else\nalways @(posedge clk) assert (!b);\n`endif',
    );
    const notices = async (defines) => noticesOf(await load(source, { defines })).join('\n');
    assert.match(await notices({}), /1 check stands under `ifdef FORMAL, from \S+:3 on.*-D FORMAL/);
    assert.doesNotMatch(await notices({ FORMAL: true }), /ifdef/);
  });

  it('keeps a proof from passing if it had to be left out', async () => {
    const module = await load(
      top('always @(posedge clk) assert (a || !a);\n`ifndef SYNTHESIS\nabsent_checker c ();\n`endif'),
    );
    assert.match(noticesOf(module)[0], /left 0, beside any that are hidden from synthesis/);
    assert.equal((await prove(module)).undecided, true);
  });

  it('fails on $error and $fatal with their text', async () => {
    const module = await load(
      top(
        'always @(posedge clk) begin\nif (a) $error("a at %0t, %0d", $time, -4\'sd3);\nif (b) $fatal(1, "b is %s", "up");\nif (c) begin $display("why"); $stop; end end',
      ),
    );
    const failure = (inputs) => play(simulate(module, { onTrace() {} }), inputs).message;
    assert.match(failure({ a: '001' }), /top\.sv:3\): a at 2, -3/);
    assert.match(failure({ b: '1' }), /top\.sv:4\): b is up/);
    assert.match(failure({ c: '1' }), /top\.sv:5\): why/);
  });

  it('prints $display as Verilog formats it', async () => {
    const lines = [];
    const sim = await start(
      top(`enum logic {OFF, ON} e; assign e = a ? ON : OFF; wire [7:0] v = {a, 3'd0, b}; initial $display("start");
        always @(posedge clk) if (a) $display("%d|%0d|%h|%b|%5d|%s|%c 100%%", v, v, v, v[2:0], v, e.name(), v + 8'd48, " ", b);`),
      {},
      { onTrace: (line) => lines.push(line) },
    );
    play(sim, { a: '01', b: '01' });
    assert.deepEqual(lines, ['[0] start', '[1]  17|17|11|001|   17|ON|A 100% 1']);
  });

  it('holds an initial assertion or assumption to the start only', async () => {
    const counter = (check) =>
      top(`logic [3:0] n; ${check} initial n = 2; always @(posedge clk) n <= rst ? 0 : n + 1;`);
    assert.equal(
      play(await start(counter('initial begin assert (n == 2); assume (rst); assume (!a); end')), {
        a: '0111',
      }),
      undefined,
    );
    assert.equal(play(await start(counter('initial assert (n == 3);')), { a: '0' }).details.cycle, 0);
    assert.equal(play(await start(counter('initial assume (!a);')), { a: '1' }).details.kind, 'assumption');
  });

  it('fails a check of parameters at once', async () => {
    const source =
      'module top #(W = 8) (input clk, a); initial if (W % 8 != 0) $fatal(1, "W is %0d", W); endmodule';
    assert.match(play(await start(source, { parameters: { W: 7 } }), { a: '0' }).message, /W is 7/);
    assert.match(noticesOf(await load(source))[0], /took 0 checks and left 0\. Another 1, of parameters/);
  });

  it('names each check that it cannot take, with the reason', async () => {
    const module = await load(
      top(`default clocking @(posedge clk); endclocking
        taken: assert property (a |=> b);
        known: assert property (a |-> !$isunknown(b));
        live: assert property (a |-> s_eventually b);
        property p; logic v; (a, v = b) |=> c == v; endproperty  local_variable: assert property (p);
        mild: assert property (a) else $warning("only that");
        int q [$]; always @(posedge clk) begin q.push_back(a); queued: assert (q.size() < 3); end
        final last: assert (a);`),
    );
    const [summary, ...rest] = noticesOf(module);
    assert.equal(summary, 'top: took 1 check (1 assertion) and left 6.');
    for (const wording of [
      /no X to find: 'known' \(\S+:4\)/,
      /no deadline.*'live'/,
      /local variable: 'local_variable'/,
      /only a warning.*'mild'/,
      /cannot be simulated: 'queued'/,
      /'final'.*'last'/,
    ])
      assert.match(rest.join('\n'), wording);
  });
});
