import assert from 'node:assert/strict';
import {
  all,
  assumption,
  clockDomain,
  connect,
  defineModule,
  flip,
  instance,
  uint,
  when,
} from '../../hdl/index.js';
import { apb, asyncFifo, axi4, axiRam, fifo } from '../../lib/index.js';
import {
  ApbManager,
  ApbSubordinate,
  AxiMemory,
  busBench,
  StreamSink,
  StreamSource,
} from '../../lib/testing/index.js';
import { fuzz, simulate } from '../../sim/index.js';
import { APB_REGISTERS, LITE_RAM, load, planted, STREAM_FIFO } from './cores.js';

const failureOf = async (source) => fuzz(await load(source), { runs: 500, shrinkSeconds: 1 }).failure;

describe('the drivers of a module without a bench', () => {
  it('find an APB subordinate that never answers, and one that ignores PSEL', async () => {
    assert.equal(await failureOf(APB_REGISTERS), undefined);
    assert.match(
      (await failureOf(planted(APB_REGISTERS, 'pready = 1', 'pready = 0'))).message,
      /apb waits for pready/,
    );
    assert.equal(
      (await failureOf(planted(APB_REGISTERS, 'psel && penable', 'penable'))).name,
      'only_when_selected',
    );
  });

  it('find a TVALID that waits for TREADY', async () => {
    const waits = planted(STREAM_FIFO, 'm_tvalid = count != 0', 'm_tvalid = count != 0 && m_tready');
    assert.equal((await failureOf(waits)).name, 'm: AXI rule 3: TVALID never waits for TREADY');
  });

  it('do not take a slow source for one that waits', async () => {
    const slow = `module top (input clk, rst, output reg m_tvalid, input m_tready);
      reg [6:0] count;
      always @(posedge clk)
        if (rst) {count, m_tvalid} <= 0;
        else if (m_tvalid) m_tvalid <= !m_tready;
        else {m_tvalid, count} <= count == 66 ? 128 : count + 1;
    endmodule`;
    assert.equal(await failureOf(slow), undefined);
  });

  const MANAGER = `module top (input clk, rst,
    output reg m_awvalid, m_wvalid, m_arvalid, input m_awready, m_wready, m_arready, m_bvalid, m_rvalid, output m_bready, m_rready,
    output [7:0] m_awaddr, m_araddr, output [31:0] m_wdata, input [31:0] m_rdata);
    reg go;
    assign m_awaddr = 4, m_araddr = 0, m_wdata = 32'h11223344, m_bready = 1, m_rready = 1;
    always @(posedge clk) begin
      go <= rst;
      m_awvalid <= !rst && (go || m_awvalid && !m_awready);
      m_wvalid <= !rst && (go || m_wvalid && !m_wready);
      m_arvalid <= !rst;
    end
  endmodule`;

  it('find a write that hangs while reads go on', async () => {
    assert.ok(fuzz(await load(MANAGER), { runs: 10 }).passed);
    const failure = await failureOf(planted(MANAGER, 'go || m_wvalid', 'm_wvalid'));
    assert.match(failure.message, /waits for WVALID/);
  });

  it('store every byte of a manager that has no WSTRB', async () => {
    const sim = simulate(await load(MANAGER));
    const { contents } = new AxiMemory(sim, sim.io.m);
    sim.tick(5);
    assert.deepEqual([...contents.read(4, 4)], [0x44, 0x33, 0x22, 0x11]);
  });
});

describe('the agents', () => {
  it('run on the clock of their port', () => {
    const readDomain = clockDomain('slow', { period: 27 });
    const sim = simulate(asyncFifo(uint(8), { from: clockDomain('clk'), to: readDomain }));
    new StreamSource(sim, sim.io.in, { items: [1, 2, 3, 4, 5, 6] });
    const sink = new StreamSink(sim, sim.io.out);
    sim.tick(100);
    assert.deepEqual(sink.received, [1, 2, 3, 4, 5, 6]);
  });

  it('carry the strobes and the protection of APB4, whose rules can fail', async () => {
    const bus = apb({ strobes: true, protBits: 3 });
    const wire = defineModule('Wire', { in: flip(bus), out: bus }, (io) => connect(io.in, io.out));
    const sim = simulate(wire);
    const seen = [];
    const manager = new ApbManager(sim, sim.io.in);
    new ApbSubordinate(sim, sim.io.out, { onTransfer: ({ prot }) => seen.push(prot) });
    await sim.run(async () => {
      await manager.write(4, 0x11223344);
      await manager.transfer({ address: 4, data: 0xaabbccdd, strobes: 0b1010, prot: 5 });
      assert.equal(await manager.read(4), 0xaa22cc44);
    });
    assert.deepEqual(seen, [0, 5, 0]);

    for (const [rule, setup, access] of [
      [/pstrb is low in a read/, { pstrb: 1 }, {}],
      [/pstrb holds/, { pwrite: 1 }, { pstrb: 1 }],
      [/pprot holds/, {}, { pprot: 1 }],
    ]) {
      const byHand = simulate(wire);
      const play = (inputs) => {
        for (const [name, value] of Object.entries(inputs)) byHand.io.in[name].value = value;
        byHand.tick();
      };
      assert.throws(
        () =>
          [
            { psel: 1, ...setup },
            { penable: 1, ...access },
          ].forEach(play),
        rule,
      );
    }
  });
});

describe('narrowed traffic', () => {
  const widths = { addressBits: 16, dataBits: 32, idBits: 2, regionBits: 4 };

  it('keeps to every limit', () => {
    const picky = defineModule('Picky', { axi: flip(axi4(widths)) }, ({ axi }) => {
      connect(axi, instance(axiRam({ ...widths, checked: false })).axi);
      for (const { valid, payload } of [axi.aw, axi.ar]) {
        const { burst, size, len, lock, id, addr } = payload;
        const isPlain = all(
          burst.is('INCR'),
          size.eq(2),
          len.lt(4),
          lock.eq(0),
          id.lt(2),
          addr.trunc(2).eq(0),
        );
        when(valid, () => assumption('plain', all(isPlain, addr.ge(0x1100), addr.lt(0x1400))));
      }
      when(axi.w.valid, () => assumption('whole', axi.w.payload.strb.eq(15)));
    });
    const traffic = {
      burst: 'incr',
      beats: 4,
      exclusive: false,
      ids: 2,
      strobes: false,
      'axi.address': '0x1100-0x13ff',
    };
    const { passed, endedEarly } = fuzz(busBench(picky, { traffic }), { runs: 40 });
    assert.deepEqual([passed, endedEarly], [true, {}]);
    assert.notDeepEqual(fuzz(picky, { runs: 5 }).endedEarly, {});
  });

  it('can keep to one transaction at a time, or to reads', async () => {
    const hasty = await load(
      planted(LITE_RAM, 's_arready = !s_rvalid', 's_arready = 1', 'if (s_arready)', 'if (!s_rvalid)'),
    );
    const run = (traffic) => fuzz(busBench(hasty, { traffic }), { runs: 50, shrinkSeconds: 0.1 });
    assert.equal(run({}).passed, false);
    assert.equal(run({ outstanding: 1 }).passed, true);
    assert.equal(run({ reads: 'no' }).channels['s.ar'], 0);
  });

  it('refuses what it cannot apply', () => {
    const refuses = (traffic, wording) => assert.throws(() => busBench(fifo(uint(8)), { traffic }), wording);
    refuses({ bursts: 'incr' }, /no key 'bursts', and Fifo has no such plain input. The keys are reads, /);
    refuses({ burst: 'incr' }, /burst applies to no port of Fifo/);
    refuses({ 'out.beats': 2 }, /out.beats applies to no port/);
    refuses({ beats: 0 }, /beats must be a whole number from 1 up, but is '0'/);
    refuses({ address: '8-4' }, /must be ranges such as/);
  });
});
