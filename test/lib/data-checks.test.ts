import assert from 'node:assert/strict';
import { bool, clockDomain, enumeration, noticesOf, struct, uint } from '../../hdl/index.js';
import { apbDecoder, asyncFifo, axiCut, axiRam, fifo, roundRobinArbiter } from '../../lib/index.js';
import { spillRegister, streamFork, widthConverter } from '../../lib/index.js';
import { ByteHistory } from '../../lib/testing/checks/byte-history.js';
import { busBench } from '../../lib/testing/index.js';
import { fuzz, replay } from '../../sim/index.js';
import { itSlowly } from '../support/tools.js';
import {
  APB_BRIDGE,
  APB_REGISTERS,
  DOWNSIZER,
  LITE_RAM,
  load,
  planted,
  STREAM_FIFO,
  SWITCH,
} from './cores.js';

function assertPasses(module, options, runs = 40) {
  const report = fuzz(busBench(module, options), { runs });
  assert.equal(report.failure?.message, undefined);
  const judged = report.checks.filter(({ kind, triggered }) => kind === 'bench' && triggered);
  assert.ok(judged.length > 0);
  return report;
}

/** Each bug is what it is, the check that must name it, and the edits that plant it. */
function itCatches(source, options, bugs) {
  for (const [what, check, ...edits] of bugs) {
    it(`catches ${what}`, async () => {
      const bench = busBench(await load(planted(source, ...edits)), options);
      const { failure } = fuzz(bench, { runs: 2000 });
      assert.match(failure?.message ?? 'it passed', check);
      const isJudgedLate = /watchdog|no memory got/.test(failure.message);
      assert.ok(isJudgedLate || failure.cycles < 20, `it takes ${failure.cycles} cycles`);
      assert.equal(replay(bench, failure.case).failure?.name, failure.name);
    });
  }
}

describe('the stream check', () => {
  const options = { check: 'stream' };
  const message = struct({ kind: enumeration(['A', 'B', 'C']), urgent: bool });
  const twoClocks = { from: clockDomain('clk'), to: clockDomain('slow', { period: 27 }) };

  it("passes the library's parts", () => {
    assertPasses(fifo(message, { depth: 3 }), options);
    assertPasses(spillRegister(struct({ data: uint(70), message })), options);
    assertPasses(widthConverter(uint(4), { from: 2, to: 6 }), options);
    assertPasses(roundRobinArbiter(uint(8), { inputs: 3 }), options);
    assertPasses(streamFork(uint(8)), options);
    assertPasses(asyncFifo(uint(8), twoClocks), options);
  });

  it('passes cores that are right', async () => {
    for (const source of [STREAM_FIFO, DOWNSIZER, SWITCH]) assertPasses(await load(source), options);
  });

  it('leaves out a side band that a parameter switches off, and says so', async () => {
    const { notices } = assertPasses(await load(STREAM_FIFO, { parameters: { ID_ENABLE: 0 } }), options, 5);
    assert.match(notices.join('\n'), /leaves out what a parameter switches off: id\./);
  });

  itCatches(STREAM_FIFO, options, [
    ['a wrong bit', /m: data comes out once.*byte 1 of frame 0 of s/, '{s_tdata,', "{s_tdata & 16'h7fff,"],
    [
      'a lost TLAST',
      /m: frames end where they did|waits for frame 0/,
      's_tkeep, s_tlast, s_tid',
      "s_tkeep, 1'b0, s_tid",
    ],
    ['an early TLAST', /m: frames end where they did/, 's_tkeep, s_tlast, s_tid', "s_tkeep, 1'b1, s_tid"],
    ['a side band that is tied off', /m: user comes out unchanged/, 's_tid, s_tuser}', "s_tid, 1'b0}"],
    [
      'a beat that is lost when it is full',
      /data comes out once|waits for frame/,
      'assign s_tready = count != DEPTH',
      'assign s_tready = 1',
      's_tvalid && s_tready',
      's_tvalid && count != DEPTH',
    ],
    [
      'a beat that comes twice',
      /m: (data comes out once|frames end)/,
      'm_tvalid && m_tready)',
      'm_tvalid && m_tready && !s_tvalid)',
    ],
  ]);
  itCatches(DOWNSIZER, options, [
    ['bytes in the wrong order', /m: data comes out once/, 'high ? s_tdata', '!high ? s_tdata'],
    ['a null byte that becomes data', /m: frames end where they did/, ' || !s_tkeep[1]', ''],
  ]);
  itCatches(SWITCH, { ...options, traffic: { dests: 1 } }, [
    [
      'frames that are mixed',
      /data comes out once|frames end/,
      'moves ? s_tlast[turn] : !busy &&',
      'moves ||',
    ],
  ]);
  itCatches(SWITCH, options, [
    [
      'a destination with two outputs',
      /each destination keeps to one port/,
      'to = s_tdest[turn]',
      'to = s_tdest[turn] ^ odd',
    ],
  ]);

  itSlowly('fills a deep FIFO', async () => {
    const overflows = planted(STREAM_FIFO, 's_tready = count != DEPTH', 's_tready = count != DEPTH + 1');
    const bench = busBench(await load(overflows, { parameters: { DEPTH: 1024 } }), options);
    assert.ok(fuzz(bench, { runs: 500, shrinkSeconds: 0.1 }).failure.cycles > 1024);
  });

  it('goes on past a waived side band', async () => {
    const module = await load(planted(STREAM_FIFO, 's_tid, s_tuser}', "s_tid, 1'b0}"));
    assert.ok(fuzz(busBench(module, options), { runs: 20, waive: ['user comes out unchanged'] }).passed);
    assertPasses(module, { ...options, traffic: { user: false } }, 20);
  });

  it('refuses a design that it cannot judge', () => {
    assert.throws(
      () => busBench(axiRam(), options),
      /needs a stream in and a stream out, but AxiRam has 0 in/,
    );
    assert.throws(() => busBench(streamFork(bool), options), /needs data of 2 bits or more/);
    assert.throws(() => busBench(axiRam(), { check: 'ram' }), /there is no check 'ram'/);
  });
});

describe('the memory check', () => {
  const options = { check: 'memory' };

  it('allows every order that AXI does, and no other', () => {
    const history = new ByteHistory();
    const write = (value, start, end, thread, isCertain = true) =>
      history.write(0n, value, { start, end, thread, isCertain });
    const allowed = (start, end) => history.allowed(0n, { start, end });
    write(1, 0, 2, 'a');
    assert.equal(allowed(1, 3), undefined);
    assert.deepEqual(allowed(3, 4), [1]);
    write(2, 5, 9, 'a');
    write(3, 6, 10, 'a');
    write(4, 7, 8, 'b');
    assert.deepEqual(allowed(7.5, 11), [1, 2, 3, 4]);
    assert.deepEqual(allowed(11, 12), [3, 4]);
    history.observe(0n, 4, { start: 11, end: 12 });
    assert.deepEqual(allowed(13, 14), [4]);
    write(5, 15, 16, 'a', false);
    assert.deepEqual(allowed(17, 18), [4, 5]);
  });

  it('finds where the bytes of a RAM repeat, and where a bridge leads', async () => {
    const ram = assertPasses(await load(LITE_RAM), options);
    assert.match(ram.notices.join('\n'), /within 0x0-0x3ff,/);
    const bridge = assertPasses(await load(APB_BRIDGE), options);
    assert.match(bridge.notices.join('\n'), /within 0x5000-0x5fff, 0x6000-0x6fff,/);
    assertPasses(await load(APB_REGISTERS), options);
    assertPasses(apbDecoder({ subordinates: 3, windowBits: 6 }), options);
  });

  itSlowly("passes the library's AXI parts and the crossbar", async () => {
    const { axiCrossbar } = await import('../../designs/axi-crossbar/index.js');
    assertPasses(axiRam(), options, 100);
    assertPasses(axiCut(), options, 100);
    const { transfers } = assertPasses(axiCrossbar({ managers: 2, subordinates: 2 }), options, 100);
    assert.ok(Object.values(transfers).every((count) => count > 0));
  });

  const wrongData = /a read returns what was written/;
  itCatches(LITE_RAM, options, [
    ['strobes that are ignored', wrongData, ' && s_wstrb[i]', ''],
    ['an address bit that both directions drop', wrongData, '[9:2]', "[9:2] & 8'hef"],
    ['half of a RAM that is never used', wrongData, '[9:2]', '[8:2]'],
  ]);
  itCatches(APB_REGISTERS, options, [
    [
      'a small memory whose writes drop the top address bit',
      wrongData,
      'stores) words[paddr[3:2]]',
      'stores) words[paddr[2]]',
    ],
    ['a write to another subordinate', wrongData, 'psel && penable', 'penable', '!stores || psel', '1'],
  ]);
  itCatches(APB_BRIDGE, options, [
    ['a lost error', /an error response is not lost/, "{m_pslverr[which], 1'b0}", "{m_pslverr[0], 1'b0}"],
    ['reads that drop the top address bit', wrongData, "2'b10, s_araddr", "2'b10, s_araddr & 16'hf7ff"],
    ['data from the wrong port', wrongData, '32*which +: 32', '31:0'],
  ]);

  const WRITER = `module top (input clk, rst,
    input s_awvalid, s_wvalid, s_bready, input [11:0] s_awaddr, input [15:0] s_wdata, input [1:0] s_wstrb, output s_awready, s_wready, s_bvalid,
    output m_awvalid, m_wvalid, m_bready, output [11:0] m_awaddr, output [15:0] m_wdata, output [1:0] m_wstrb, input m_awready, m_wready, m_bvalid);
    assign {m_awvalid, m_wvalid, m_bready, m_awaddr, m_wdata, m_wstrb} = {s_awvalid, s_wvalid, s_bready, s_awaddr, s_wdata, s_wstrb};
    assign {s_awready, s_wready, s_bvalid} = {m_awready, m_wready, m_bvalid};
  endmodule`;
  it('follows the writes of a bridge that cannot read', async () => {
    const module = await load(WRITER);
    assert.match(noticesOf(module).join('\n'), /bound s: AXI4-Lite subordinate that only writes/);
    assertPasses(module, options);
  });
  itCatches(WRITER, options, [
    [
      'a byte that is not written',
      /a write reaches the memory.*no memory got/,
      's_wdata, s_wstrb};',
      "s_wdata, s_wstrb & 2'b01};",
    ],
    ['a byte too many', /a write reaches the memory.*nobody sent/, 's_wdata, s_wstrb};', "s_wdata, 2'b11};"],
  ]);
});

describe('a comparison with another design', () => {
  const ADDER = `module top (input clk, rst, input [3:0] step, input a_valid, output a_ready, input [7:0] a_data,
    output b_valid, input b_ready, output [7:0] b_data);
    assign b_valid = a_valid, a_ready = b_ready, b_data = a_data + step;
  endmodule`;
  const failureOf = (module, against) => fuzz(busBench(module, { against }), { runs: 1000 }).failure;

  it('passes whatever the latency, and pairs ports of other names', async () => {
    assertPasses(fifo(uint(8), { depth: 4 }), { against: spillRegister(uint(8)) }, 20);
    const options = { against: spillRegister(uint(8)), traffic: { step: 0 } };
    const { notices } = assertPasses(await load(ADDER), options, 20);
    assert.match(notices.join('\n'), /a is compared with against.in, by their order/);
  });

  it('gives both the same plain inputs, and shows where they part', async () => {
    const adder = await load(ADDER);
    assertPasses(adder, { against: adder }, 20);
    const failure = failureOf(adder, await load(planted(ADDER, '+ step', '| step')));
    assert.match(failure.message, /b has data 0x\w+, but against.b has data 0x\w+/);
    assert.equal(failure.cycles, 2);
  });

  it('catches a transfer that one design lacks', async () => {
    const drops = await load(planted(ADDER, 'b_valid = a_valid', 'b_valid = a_valid && !a_data[7]'));
    assert.match(failureOf(await load(ADDER), drops).message, /against.b (has|to have) data/);
  });

  itSlowly('compares responses and requests', async () => {
    const ram = await load(LITE_RAM);
    assertPasses(ram, { against: ram }, 20);
    const careless = await load(planted(LITE_RAM, ' && s_wstrb[i]', ''));
    assert.match(failureOf(ram, careless).message, /s has 0x\w+ for the read/);
    const bridge = await load(APB_BRIDGE);
    assertPasses(bridge, { against: bridge }, 20);
    const wrong = await load(planted(APB_BRIDGE, 's_wdata, s_wstrb};', "s_wdata, 4'hf};"));
    assert.match(failureOf(bridge, wrong).message, /m_\d has the write/);
  });

  itSlowly('passes two AXI links of different depth', () => {
    assertPasses(axiCut(), { against: axiCut({ stages: 3 }) }, 50);
  });

  it('refuses designs whose ports differ', () => {
    assert.throws(
      () => busBench(fifo(uint(8)), { against: streamFork(uint(8)) }),
      /has 1 streams out, but StreamFork has 2/,
    );
    assert.throws(
      () => busBench(fifo(uint(8)), { against: fifo(uint(9)) }),
      /in has 8 data bits, but against.in has 9/,
    );
  });
});
