import assert from 'node:assert/strict';
import { connect, defineModule, flip, instance } from '../../hdl/index.js';
import { axi4, axi4Lite, axi4Stream, axiCut, axiRam } from '../../lib/index.js';
import { checkAxiPaths } from '../../lib/testing/index.js';
import { simulate } from '../../sim/index.js';

/** A wire between two ports, so that the test plays both sides. The port at fault tells which side broke a rule. */
const wireOf = (bus) =>
  defineModule('Wire', { manager: flip(bus), subordinate: bus }, (io) => connect(io.manager, io.subordinate));

const DEFAULTS = { aw: { size: 3, burst: 'INCR' }, w: { last: 1 }, r: { last: 1 } };

/** Each step is a cycle, and gives the payload on each busy channel. A channel with `stalled` is not ready. */
function player(bus) {
  let sim, start;
  return (steps) => {
    sim ??= simulate(wireOf(bus));
    start ??= sim.snapshot();
    sim.restore(start);
    const { manager, subordinate } = sim.io;
    for (const step of steps) {
      for (const channel of ['aw', 'w', 'b', 'ar', 'r']) {
        const [sender, receiver] = /^[br]$/.test(channel) ? [subordinate, manager] : [manager, subordinate];
        const { stalled = false, ...fields } = { ...DEFAULTS[channel.replace('ar', 'aw')], ...step[channel] };
        sender[channel].valid.value = channel in step;
        receiver[channel].ready.value = !stalled;
        for (const [name, handle] of Object.entries(sender[channel].payload))
          handle.value = fields[name] ?? (name === 'resp' ? 'OKAY' : 0);
      }
      if (step.reset) sim.reset();
      else sim.tick();
    }
  };
}

const times = (count, step) => Array.from({ length: count }, (_, i) => (step.call ? step(i) : step));
const write = { aw: {}, w: {} };

/** The last step must break the rule, and nothing before it may. */
function itReports(play, side, rule, steps, what = '') {
  it(`blames the ${side} for ${rule.source}${what && `: ${what}`}`, () =>
    assert.throws(
      () => play(steps),
      (error) => {
        assert.match(error.check, new RegExp(`^${side}: AXI ${rule.source}`));
        assert.equal(error.details.cycle, steps.length - 1);
        assert.match(error.message, /the testbench is at fault/);
        return true;
      },
    ));
}

describe('the AXI4 checker', () => {
  const play = player(axi4({ idBits: 10 }));
  const manager = (...args) => itReports(play, 'manager', ...args);
  const subordinate = (...args) => itReports(play, 'subordinate', ...args);

  manager(/rule 1: AWVALID/, [{ reset: true }, { reset: true, aw: {} }], 'in reset');
  manager(/rule 1: WVALID/, [{ reset: true }, { w: {} }], 'just after reset');
  subordinate(/rule 1: RVALID/, [{ reset: true }, { reset: true, r: {} }]);
  manager(/rule 2: ARVALID holds/, [{ ar: { stalled: true } }, {}]);
  manager(/rule 2: the W payload/, [...times(2, { w: { stalled: true } }), { w: { data: 1 } }]);
  subordinate(/rule 2: BVALID holds/, [write, { b: { stalled: true } }, {}]);
  subordinate(/rule 2: the R payload/, [{ ar: {} }, { r: { stalled: true } }, { r: { resp: 'SLVERR' } }]);
  manager(/rule 4: a write has/, [{ aw: { len: 1 } }, { w: {} }], 'WLAST early');
  manager(/rule 4: a write has/, [{ aw: {}, w: { last: 0 } }], 'WLAST missing');
  manager(/rule 4: a write has/, times(256, { w: { last: 0 } }), 'endless data');
  manager(/rule 4: a write has/, [{ aw: { len: 1 } }, { aw: {} }, { w: {} }], 'bursts out of order');
  manager(/rule 4: AWLEN/, [{ w: { last: 0 } }, { w: {} }, { aw: { len: 2 } }], 'early data too short');
  manager(/rule 4: AWLEN/, [...times(3, { w: { last: 0 } }), { aw: { len: 2 } }], 'early data too long');
  subordinate(/rule 5/, [{ ...write, b: {} }], 'B with its request');
  subordinate(/rule 5/, [{ aw: {} }, { b: {} }], 'B before W');
  subordinate(/rule 5/, [{ w: {} }, { b: { stalled: true } }], 'B before AW');
  subordinate(/rule 5/, [write, { b: { id: 1 } }], 'another ID');
  subordinate(/rule 5/, [write, { b: { id: 256 } }], 'another ID of the same queue');
  subordinate(/rule 5/, [write, { b: {} }, { b: {} }], 'B twice');
  subordinate(/rule 5/, [write, { reset: true }, {}, { b: {} }], 'B for a write from before reset');
  subordinate(/rule 6: R follows/, [{ ar: {}, r: {} }]);
  subordinate(
    /rule 6: a read has/,
    [{ ar: { len: 2 } }, { r: { last: 0 } }, { r: { resp: 'DECERR' } }],
    'early',
  );
  subordinate(/rule 6: a read has/, [{ ar: {} }, { r: { last: 0 } }], 'late');
  subordinate(/rule 7/, [{ ar: { len: 1 } }, { ar: {} }, { r: {} }]);
  manager(/rule 8: AWBURST/, [{ aw: { burst: 'RESERVED' } }]);
  manager(/rule 8: ARSIZE/, [{ ar: { size: 4 } }]);
  manager(/rule 8: an AW burst stays/, [{ aw: { addr: 0xff9 } }, { aw: { addr: 0xff8, len: 1 } }]);
  manager(/rule 8: a FIXED/, [{ ar: { burst: 'FIXED', len: 15 } }, { ar: { burst: 'FIXED', len: 16 } }]);
  for (const wrong of [{ len: 0 }, { len: 2 }, { len: 31 }, { len: 1, addr: 4 }])
    manager(/rule 8: a WRAP/, [{ ar: { burst: 'WRAP', ...wrong } }], JSON.stringify(wrong));
  manager(/rule 9/, [{ aw: { addr: 1 }, w: { strb: 1 } }], 'below an unaligned start');
  manager(/rule 9/, [{ aw: { size: 1, len: 1 }, w: { strb: 3, last: 0 } }, { w: { strb: 0x1c } }], 'narrow');
  manager(/rule 9/, [{ w: { strb: 2 } }, { aw: { size: 0 } }], 'early data');
  for (const wrong of [{ len: 2 }, { len: 31, size: 0 }, { len: 1, addr: 8 }])
    manager(/rule 10: a locked/, [{ aw: { lock: 1, ...wrong } }], JSON.stringify(wrong));
  itReports(
    player(axi4({ dataBits: 128 })),
    'manager',
    /rule 10: a locked/,
    [{ ar: { lock: 1, len: 15, size: 4 } }],
    '256 bytes',
  );
  subordinate(/rule 10: EXOKAY on B/, [write, { aw: { lock: 1 }, w: {} }, { b: { resp: 'EXOKAY' } }]);
  subordinate(/rule 10: EXOKAY on R/, [{ ar: {} }, { r: { resp: 'EXOKAY' } }]);
  manager(/rule 11/, [{ ar: { cache: 0b1110 } }, { ar: { cache: 0b0101 } }]);

  const beyondLimits = {
    'more reads with one ID than it records': [
      ...times(40, (i) => ({ ar: { len: i % 2 } })),
      ...times(20, () => [{ r: {} }, { r: { last: 0 } }, { r: {} }]).flat(),
    ],
    'IDs that share a queue': [
      { ar: { id: 1, len: 1 } },
      { ar: { id: 257, lock: 1 } },
      { r: { id: 257, resp: 'EXOKAY' } },
      { r: { id: 1, last: 0 } },
      { r: { id: 1 } },
    ],
    'addresses far ahead of their data': [
      ...times(301, (i) => ({ aw: { id: i % 7, size: 0, addr: i % 3 } })),
      ...times(301, (i) => ({ w: { strb: 1 << (i % 3) } })),
      ...times(301, (i) => ({ b: { id: i % 7 } })),
    ],
    'data far ahead of its addresses': [
      ...times(1200, (i) => ({ w: { last: i % 200 === 199, strb: 1 << ((i + Math.floor(i / 200)) % 8) } })),
      ...times(6, (i) => ({ aw: { id: i, len: 199, size: 0, addr: i } })),
      ...times(6, (i) => ({ b: { id: 5 - i } })),
    ],
  };
  for (const [what, steps] of Object.entries(beyondLimits)) {
    it(`is silent on ${what}, and exact again afterwards`, () => {
      play(steps);
      assert.throws(() => play([...steps, { b: {} }]), /rule 5/);
      assert.throws(() => play([...steps, {}, write, { b: { id: 3 } }]), /rule 5/);
      assert.throws(() => play([...steps, {}, { aw: { addr: 1 }, w: { strb: 1 } }]), /rule 9/);
      assert.throws(() => play([...steps, { ar: { id: 1 } }, { r: { id: 1, last: 0 } }]), /rule 6/);
    });
  }

  it('lets READY fall, IDs overtake and reads interleave', () =>
    play([
      { ar: { id: 1, len: 1, stalled: true }, w: { strb: 0 } },
      { ar: { id: 1, len: 1 }, w: {}, aw: { id: 1 } },
      { ar: { id: 2, len: 1 }, aw: { id: 2, lock: 1 } },
      { r: { id: 2, last: 0 }, b: { id: 2, resp: 'EXOKAY' } },
      { r: { id: 1, last: 0 }, b: { id: 1 } },
      { r: { id: 2 } },
      { r: { id: 1 } },
    ]));

  it('blames a module, and names its instance and port', () => {
    const hasty = defineModule('Hasty', { axi: flip(axi4()) }, ({ axi }) => {
      const ram = instance(axiRam({ checked: false }));
      connect(axi, ram.axi);
      axi.b.valid.set(axi.aw.valid);
    });
    const sim = simulate(
      defineModule('Top', { axi: flip(axi4({ checked: false })) }, (io) => {
        const inner = instance(hasty);
        connect(io.axi, inner.axi);
      }),
    );
    sim.io.axi.aw.valid.value = 1;
    assert.throws(() => sim.tick(), /'axi: AXI rule 5: .* in inner at cycle 0 .*Hasty is at fault/);
  });

  it('finds a combinational path through a port, which is rule 12', () => {
    const eager = defineModule('Eager', { axi: flip(axi4()) }, ({ axi }) => {
      connect(axi, instance(axiRam({ checked: false })).axi);
      axi.aw.ready.set(axi.w.valid);
    });
    assert.throws(
      () => checkAxiPaths(eager),
      /axi: AXI rule 12.*Eager is at fault: axi.aw.ready depends on axi.w.valid/,
    );
    for (const module of [axiRam(), axiCut(), wireOf(axi4Lite())]) checkAxiPaths(module);
  });
});

describe('the AXI4-Lite checker', () => {
  const play = player(axi4Lite());
  itReports(play, 'manager', /rule 1: ARVALID/, [{ reset: true }, { ar: {} }]);
  itReports(play, 'manager', /rule 2: the AW payload/, [{ aw: { stalled: true } }, { aw: { addr: 4 } }]);
  itReports(play, 'subordinate', /rule 5/, [write, { aw: {}, b: {} }, { b: {} }]);
  itReports(play, 'subordinate', /rule 6/, [{ ar: {} }, { r: {} }, { r: {} }]);
  itReports(play, 'subordinate', /rule 10: .* on B/, [write, { b: { resp: 'EXOKAY' } }]);
  itReports(play, 'subordinate', /rule 10: .* on R/, [{ ar: {} }, { r: { resp: 'EXOKAY' } }]);
});

describe('the AXI4-Stream checker', () => {
  const wire = wireOf(axi4Stream({ keepBits: 4, strbBits: 4 }));
  for (const [rule, breakIt] of [
    [/rule 1: TVALID/, (sim) => sim.reset(2)],
    [/rule 2: TVALID/, (sim) => (sim.io.manager.valid.value = 0)],
    [/rule 2: the T payload/, (sim) => (sim.io.manager.payload.last.value = 1)],
  ]) {
    it(`reports ${rule.source}`, () => {
      const sim = simulate(wire);
      sim.io.manager.valid.value = 1;
      sim.tick();
      assert.throws(() => (breakIt(sim), sim.tick()), rule);
    });
  }

  it('reports a strobe on a null byte', () => {
    const sim = simulate(wire);
    sim.io.manager.valid.value = sim.io.manager.payload.strb.value = 1;
    assert.throws(() => sim.tick(), /manager: AXI rule 9: TSTRB/);
  });
});
