import assert from 'node:assert/strict';
import { bindPorts } from '../../hdl/import/binding.js';
import { portList } from '../../hdl/language/ports.js';
import { bool, flip, input, noticesOf, output, portArray, struct, uint } from '../../hdl/index.js';
import { axi4Lite, bindAll, bindAxi, stream } from '../../lib/index.js';
import { fuzz } from '../../sim/index.js';
import { LITE_RAM, load } from './cores.js';

const pin = (direction, width, type?) => ({ direction, width, signed: false, type });
const wiring = ({ wires }) => wires.map(({ path, port, low }) => `${path} ${port} ${low}`);

describe('the ports of imported Verilog', () => {
  const pair = struct({ a: uint(3), b: bool });

  it('keeps the type of a struct', () => {
    const bound = bindPorts('top', new Map([['req', pin('input', 4, pair)]]), {});
    assert.equal(bound.ports.req.type, pair);
    assert.deepEqual(wiring(bound), ['req.a req 1', 'req.b req 0']);
  });

  it('groups the members of interface ports, but not escaped names', () => {
    const names = ['bus.x', 'lane[0].x', 'lane[1].x', 'odd[3].x'];
    const source = new Map(names.map((name) => [name, pin('input', 2)]));
    source.set('a.b', { ...pin('output', 1), escaped: true });
    const { ports, wires } = bindPorts('top', source, {});
    const paths = ['a_b', 'bus.x', 'lane_0.x', 'lane_1.x', 'odd_3.x'];
    assert.equal(ports.lane.length, 2);
    assert.deepEqual(wires.map(({ path }) => path).sort(), paths);
    assert.deepEqual(
      portList(ports)
        .map(({ path }) => path)
        .sort(),
      paths,
    );
  });

  it('matches declared ports with members and fields', () => {
    const source = new Map([
      ['s[0].valid', pin('input', 1)],
      ['s[0].ready', pin('output', 1)],
      ['s[0].data', pin('input', 4)],
      ['req', pin('input', 4, pair)],
      ['rsp', pin('output', 4, pair)],
    ]);
    const s = portArray(flip(stream(uint(4))), 1);
    const ports = { s, req: { a: input(uint(3)), b: input(bool) }, rsp: output(uint(4)) };
    assert.deepEqual(wiring(bindPorts('top', source, { ports })).slice(2), [
      's_0.payload s[0].data 0',
      'req.a req 1',
      'req.b req 0',
      'rsp rsp 0',
    ]);
    assert.throws(
      () => bindPorts('top', source, { ports: { ...ports, req: { a: input(uint(3)) } } }),
      /top has the input 'req.b' of 1 bits, which the declared ports lack/,
    );
  });

  it('gives a manager without WSTRB every strobe', () => {
    const outputs = {
      awvalid: 1,
      awaddr: 32,
      wvalid: 1,
      wdata: 32,
      bready: 1,
      arvalid: 1,
      araddr: 32,
      rready: 1,
    };
    const inputs = { awready: 1, wready: 1, bvalid: 1, arready: 1, rvalid: 1, rdata: 32 };
    const source = new Map([
      ...Object.entries(outputs).map(([name, width]) => [`m_${name}`, pin('output', width)]),
      ...Object.entries(inputs).map(([name, width]) => [`m_${name}`, pin('input', width)]),
    ]);
    const { wires } = bindPorts('top', source, { ports: { m: axi4Lite() } });
    assert.equal(wires.find(({ path }) => path === 'm.w.payload.strb').absent, 15n);
  });
});

describe('finding buses', () => {
  /** `<name:4` is an input of 4 bits, and `>name` an output of 1. */
  const portsOf = (text) =>
    new Map(
      text.split(/\s+/).map((word) => {
        const [name, width = 1] = word.slice(1).split(':');
        return [name, pin(word[0] === '<' ? 'input' : 'output', Number(width))];
      }),
    );
  const clocks = [{ clock: 'clk', reset: 'rst' }];
  const found = (text) => bindPorts('top', portsOf(text), { bind: bindAll }, clocks);
  const reads = (prefix) =>
    `<${prefix}arvalid >${prefix}arready <${prefix}araddr:8 >${prefix}rvalid <${prefix}rready >${prefix}rdata:32`;
  const writes = (prefix) =>
    `<${prefix}awvalid >${prefix}awready <${prefix}awaddr:8 <${prefix}wvalid >${prefix}wready <${prefix}wdata:32 >${prefix}bvalid <${prefix}bready`;

  for (const [ports, ...buses] of [
    [reads('S_AXI_').toUpperCase(), 'S_AXI: AXI4-Lite subordinate that only reads'],
    [`${reads('')} <arlen:8 >rlast`, 'axi: AXI4 subordinate that only reads'],
    [`${writes('s_wr.')} ${reads('s_rd.')}`, 's: AXI4-Lite subordinate'],
    [
      `${writes('s_')} <s_awid:2 <s_awatop:6`,
      's: AXI4 subordinate that only writes',
      's_extra: awatop held at 0',
    ],
    [
      '<s_tvalid <s_tdata:8 >m_tvalid:3 >m_tdata:24',
      's: AXI4-Stream receiver without TREADY',
      'm: 3 x AXI4-Stream transmitter without TREADY',
    ],
    ['>psel_o:2 >penable_o >pwrite_o >paddr_o:8 >pwdata_o:32 <prdata_i:64', 'apb: 2 x APB manager'],
    [
      '<valid_i >ready_o <data_i:8 <flush_i >valid_o <ready_i >data_o:8',
      'in: valid/ready receiver of (data)',
      'out: valid/ready sender of (data)',
    ],
    ['<i_a_vld >o_a_rdy <i_a_x:3 <i_a_y <i_a_clear', 'a: valid/ready receiver of (x, y)'],
    [
      '<din_valid >din_ready <din:8 <w_valid >w_ready',
      'din: valid/ready receiver of (data)',
      'w: valid/ready receiver of ()',
    ],
  ]) {
    it(`binds ${buses.join(', and ')}`, () =>
      assert.deepEqual(
        found(ports).notices,
        buses.map((bus) => `bound ${bus}, clock clk, reset rst.`),
      ));
  }

  it('says why it leaves a bus unbound, and when it finds none', () => {
    const { notices, ports } = found(`${reads('s_')} <s_arlen:8`);
    assert.match(notices[0], /s looks like a bus, but was not bound: .* there is no s_rlast/);
    assert.ok(ports.s_arlen);
    assert.match(found(`${reads('s_')} <s_arlen:4 >s_rlast`).notices[0], /AXI3, which is not supported/);
    assert.deepEqual(found('<a >b').notices, ['--bind found no bus among the ports of top.']);
  });

  it('suggests --bind, and takes packed and partial ports behind a prefix too', () => {
    const source = portsOf(`${reads('s_axi_')} >m_tvalid:2 <m_tready:2 >m_tdata:16 <is_valid`);
    assert.match(bindPorts('top', source, {}).notices.join(), /not bound, .*: s_axi, m\. Add --bind\./);
    const { ports, notices } = bindPorts('top', source, { interfaces: { s_axi: bindAxi, m: bindAxi } });
    assert.deepEqual([Object.keys(ports.s_axi), ports.m.length, notices], [['ar', 'r'], 2, []]);
  });

  it('binds pairs of structs, interfaces, and the clock of each', async () => {
    const module = await load(
      `${LITE_RAM.replace('module top', 'module ram')}
      typedef struct packed { logic [15:0] addr; } address_t;
      typedef struct packed { logic [31:0] data; logic [3:0] strb; } beat_t;
      typedef struct packed { address_t aw, ar; beat_t w; logic aw_valid, w_valid, b_ready, ar_valid, r_ready; } req_t;
      typedef struct packed { logic aw_ready, w_ready, b_valid, ar_ready, r_valid; struct packed { logic [31:0] data; } r; } resp_t;
      interface words; logic tvalid, tready; logic [7:0] tdata; modport out (output tvalid, tdata, input tready); endinterface
      module top (input clk, rst, far_clk, far_rst, input req_t slv_req_i, output resp_t slv_resp_o, words.out ticks);
        ram ram (clk, rst, slv_req_i.aw_valid, slv_resp_o.aw_ready, slv_req_i.aw.addr, slv_req_i.w_valid, slv_resp_o.w_ready,
          slv_req_i.w.data, slv_req_i.w.strb, slv_resp_o.b_valid, slv_req_i.b_ready, , slv_req_i.ar_valid, slv_resp_o.ar_ready,
          slv_req_i.ar.addr, slv_resp_o.r_valid, slv_req_i.r_ready, slv_resp_o.r.data, );
        always @(posedge far_clk) begin
          ticks.tvalid <= !far_rst;
          ticks.tdata <= far_rst ? 0 : ticks.tdata + ticks.tready;
        end
      endmodule`,
      { top: 'top' },
    );
    assert.deepEqual(
      noticesOf(module).filter((line) => line.startsWith('bound')),
      [
        'bound slv: AXI4-Lite subordinate, clock clk, reset rst.',
        'bound ticks: AXI4-Stream transmitter, clock far_clk, reset far_rst.',
      ],
    );
    const { passed, transfers } = fuzz(module, { runs: 20 });
    assert.ok(passed && Object.values(transfers).every((count) => count > 0));
  });
});
