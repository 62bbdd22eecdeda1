import assert from 'node:assert/strict';
import { connect, defineModule, delayed, flip, instance } from '../../hdl/index.js';
import { elaborate } from '../../hdl/language/module.js';
import { isCheckerLimit, withSmallCheckers } from '../../hdl/language/protocol.js';
import { axi4, axi4Lite, axi4Stream, axiCut, axiRam } from '../../lib/index.js';
import { checkAxiPaths } from '../../lib/testing/index.js';
import { simulate } from '../../sim/index.js';

/** A wire between two ports, so that the test plays both sides. The port at fault tells which side broke a rule. */
const wireOf = (bus) =>
  defineModule('Wire', { manager: flip(bus), subordinate: bus }, (io) => connect(io.manager, io.subordinate));

const DEFAULTS = { aw: { size: 3, burst: 'INCR' }, w: { last: 1 }, r: { last: 1 } };

/** Each step is a cycle, and gives the payload on each busy channel. A channel with `stalled` is not ready. */
function player(bus, limits?) {
  let sim, start;
  return (steps) => {
    sim ??= withSmallCheckers(limits, () => simulate(wireOf(bus)));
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
  manager(/rule 2: the W payload/, [
    ...times(2, { w: { stalled: true, strb: 1 } }),
    { w: { strb: 1, data: 1 } },
  ]);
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
  manager(/rule 4: a write has/, [{ aw: { len: 1, stalled: true }, w: { stalled: true } }], 'only offered');
  manager(/rule 4: AWLEN/, [{ w: {} }, { aw: { len: 1, stalled: true } }], 'only offered');
  manager(/rule 9/, [{ aw: { size: 0, stalled: true }, w: { strb: 2, stalled: true } }], 'only offered');
  const narrowRead = [{ ar: { addr: 1, size: 0, len: 1 } }, { r: { last: 0 } }, { r: { stalled: true } }];
  subordinate(
    /rule 2: the R payload/,
    [...narrowRead, { r: { data: 1 << 16 } }],
    'the lane of a narrow beat',
  );

  it('lets the bytes that carry nothing change in a stall', () => {
    play([{ w: { strb: 1, stalled: true } }, { w: { strb: 1, data: 0xff00 } }]);
    play([...narrowRead, { r: { data: 0xff00ffff } }]);
  });

  const exokay = { resp: 'EXOKAY' };
  const reserve = (fields = {}) => [{ ar: { lock: 1, ...fields } }, { r: exokay }];
  const store = (fields = {}) => [{ aw: { lock: 1, ...fields }, w: {} }, { b: { ...exokay, id: fields.id } }];
  subordinate(/rule 13: EXOKAY/, store(), 'no read');
  subordinate(/rule 13: EXOKAY/, [...reserve(), { reset: true }, {}, ...store()], 'a read before reset');
  subordinate(/rule 13: EXOKAY/, [...reserve(), ...reserve({ addr: 8 }), ...store()], 'a later read');
  for (const other of [{ addr: 8 }, { size: 2 }, { id: 1 }, { id: 256 }])
    subordinate(/rule 13: EXOKAY/, [...reserve(), ...store(other)], JSON.stringify(other));
  manager(/rule 13: a locked write waits/, [{ ar: { lock: 1 } }, { aw: { lock: 1, stalled: true } }]);
  subordinate(/rule 10: no read has both/, [
    { ar: { lock: 1, len: 1 } },
    { r: { ...exokay, last: 0 } },
    { r: {} },
  ]);

  it('allows every exclusive pair that a subordinate may accept', () => {
    play([...reserve(), ...store()]);
    play([...reserve(), ...reserve({ addr: 0x1000 }), ...store()]);
    play([{ ar: { lock: 1, id: 1 } }, { aw: { lock: 1 }, w: {} }]);
    play([{ aw: { lock: 1 } }, ...reserve(), { w: {} }, { b: exokay }]);
    play([{ ar: { lock: 1, len: 1 } }, { r: { ...exokay, last: 0 } }, { r: { resp: 'SLVERR' } }]);
  });

  const playRegions = player(axi4({ regionBits: 4 }));
  const inPage = { addr: 0x1ff8, region: 1 };
  itReports(playRegions, 'manager', /rule 14: AR/, [{ aw: { addr: 0x1000 }, ar: inPage }], 'in one cycle');
  itReports(playRegions, 'manager', /rule 14: AW/, [
    { ar: { addr: 0x1000 } },
    { ar: { addr: 0x2000, region: 2 } },
    { aw: inPage },
  ]);

  it('blames the manager, and not a bridge that forwards its wrong beat before taking it', () => {
    const bus = axi4();
    const bridge = defineModule('Bridge', { out: bus, in: flip(bus) }, (io) => {
      connect(io.in, io.out);
      const forwarded = delayed(io.out.w.valid.and(io.out.w.ready), 0);
      io.out.w.valid.set(io.in.w.valid.and(forwarded.not()));
      io.in.w.ready.set(forwarded);
    });
    const sim = simulate(bridge);
    const { aw, w } = sim.io.in;
    aw.valid.value = w.valid.value = w.payload.last.value = aw.payload.len.value = 1;
    sim.io.out.aw.ready.value = sim.io.out.w.ready.value = 1;
    assert.throws(() => sim.tick(), /'in: AXI rule 4.*the testbench is at fault/s);
  });

  it('has a small form for proofs, which states its limits', () => {
    const wire = wireOf(axi4({ addressBits: 12, dataBits: 16, idBits: 1 }));
    const { source } = withSmallCheckers({ open: 2 }, () => elaborate(wire));
    assert.equal(source.memories.length, 0);
    assert.equal(source.checks.filter(isCheckerLimit).length, 6);
    assert.match(
      source.notices.join(),
      /at most 2 reads are open.*leaves out AXI rule 13|rule 13.*at most 2 reads/,
    );
    assert.ok(elaborate(wire).source.memories.length > 0);
  });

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
      { r: { id: 2, last: 0 }, b: { id: 2 } },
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

describe('the small AXI4 checker', () => {
  const play = player(axi4(), { open: 2 });
  itReports(play, 'manager', /rule 4: AWLEN/, [{ w: {} }, { w: {} }, { aw: {} }, { aw: { len: 1 } }]);
  itReports(play, 'manager', /rule 9/, [{ w: {} }, { w: { strb: 2 } }, { aw: {} }, { aw: { size: 0 } }]);
  itReports(play, 'subordinate', /rule 5/, [
    write,
    { aw: { id: 1 }, w: {} },
    { b: { id: 1 } },
    { b: { id: 1 } },
  ]);
  const reads = [
    { ar: { id: 1, len: 1 } },
    { ar: { len: 1 } },
    { r: { last: 0 } },
    { r: { id: 1, last: 0 } },
  ];
  itReports(play, 'subordinate', /rule 6: a read has/, [...reads, { r: { id: 1 } }, { r: { last: 0 } }]);
  it('says when a run is beyond it', () =>
    assert.throws(() => play(times(3, { ar: {} })), /the limit of its checker: at most 2 reads are open/));
});

describe('the AXI4-Lite checker', () => {
  const play = player(axi4Lite());
  itReports(play, 'manager', /rule 9/, [
    { aw: { addr: 2 }, w: { strb: 12 } },
    { w: { strb: 15 } },
    { aw: { addr: 2 } },
  ]);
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

  it('lets a null byte change in a stall, but not a data byte', () => {
    const sim = simulate(wire);
    const { valid, payload } = sim.io.manager;
    valid.value = payload.keep.value = payload.strb.value = 1;
    sim.tick();
    payload.data.value = 0x100;
    sim.tick();
    payload.data.value = 1;
    assert.throws(() => sim.tick(), /rule 2: the T payload/);
  });

  it('reports a strobe on a null byte', () => {
    const sim = simulate(wire);
    sim.io.manager.valid.value = sim.io.manager.payload.strb.value = 1;
    assert.throws(() => sim.tick(), /manager: AXI rule 9: TSTRB/);
  });
});
