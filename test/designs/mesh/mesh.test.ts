import assert from 'node:assert/strict';
import { mesh, meshEndpoint, meshFormat, meshMemory } from '../../../designs/index.js';
import { Cores } from '../../../designs/mesh/verify/cores.js';
import { LockedCounter } from '../../../designs/mesh/verify/lock.js';
import { CreditReferee, PairOrder } from '../../../designs/mesh/verify/referees.js';
import { commandTo, setupOf } from '../../../designs/mesh/verify/setup.js';
import { connect, defineModule, encode, instance, range } from '../../../hdl/index.js';
import { elaborate } from '../../../hdl/language/module.js';
import { simulate, waveToSvg } from '../../../sim/index.js';
import { itShipsAsADesign } from '../../support/design.js';
import { assertFigure } from '../../support/figures.js';

function start(options) {
  const setup = setupOf(options);
  const sim = simulate(mesh(setup));
  return { setup, sim, cores: new Cores(sim, setup) };
}

/** Runs a program, and gives the cycles of its replies, counted from its start. */
function replyTimes(cores, core, program) {
  const [first, times] = [cores.cycle, []];
  core.start({ program, onReply: () => times.push(cores.cycle - first) });
  cores.finish();
  return times;
}

describe('mesh', () => {
  // With every parameter pinned, the fuzzer compiles one small mesh.
  const sizes = { dataBits: 32, tagBits: 5, routerDepth: 2, endpointDepth: 4, maxCredits: 32, pending: 2 };
  const parameters = { columns: 1, rows: 1, south: 1, ...sizes, freezeInit: true, configSpace: true };
  itShipsAsADesign('mesh', {
    small: { columns: 1, rows: 1, south: 1, dataBits: 8 },
    campaign: { ...parameters, columns: 2, rows: 2 },
    runs: 30,
    coarse: true,
    bugs: {
      '1-fixed-priority': { check: /as in the model/, transactions: 8, parameters },
      '2-credit-lost-on-send': { check: /credits are conserved/, transactions: 8, parameters },
      '3-ignores-reply-slots': { check: /free slot|as in the model/, transactions: 8, parameters },
      '4-one-reply-register': { check: /as in the model|holds until ready/, transactions: 8, parameters },
      '5-swap-not-atomic': { check: /as in the model/, transactions: 10, parameters },
    },
  });

  it('answers after 2R + 2 + L cycles between every two places, and after 2R + 1 from a tie-off', () => {
    const { cores } = start({ columns: 3, rows: 2, southDevices: [1] });
    const routers = (a, b) => Math.abs(a.x - b.x) + Math.abs(Math.min(a.y, 1) - Math.min(b.y, 1)) + 1;
    for (const from of cores.all) {
      for (const to of cores.all.filter((to) => to !== from || to.place.y < 2)) {
        const R = routers(from.place, to.place);
        to.start({});
        assert.deepEqual(replyTimes(cores, from, [commandTo(to.place, 'load', 0)]), [2 * R + 3]);
        assert.deepEqual(replyTimes(cores, from, [commandTo(to.place, 'store', 0)]), [2 * R + 3]);
        if (to === from) continue;
        to.start({ latency: () => 6 });
        assert.deepEqual(replyTimes(cores, from, [commandTo(to.place, 'load', 0)]), [2 * R + 8]);
      }
    }
    assert.deepEqual(replyTimes(cores, cores.all[0], [commandTo({ x: 9, y: 1 }, 'load', 0)]), [7]);
    assert.deepEqual(replyTimes(cores, cores.all[0], [commandTo({ x: 0, y: 9 }, 'store', 0)]), [5]);
  });

  describe('with 4 credits and 2 reply slots', () => {
    const options = { columns: 2, rows: 1, maxCredits: 4, pending: 2 };
    const loads = (count) => range(count).map((i) => commandTo({ x: 1, y: 0 }, 'load', i));
    let [sim, cores, setup] = [];
    before(() => ({ sim, setup, cores } = start(options)));
    beforeEach(() => {
      sim.detach(cores);
      sim.reset();
      cores = new Cores(sim, setup);
    });

    it('sends 4 requests in each round trip plus one', () => {
      assert.deepEqual(replyTimes(cores, cores.all[0], loads(9)), [7, 8, 9, 10, 15, 16, 17, 18, 23]);
    });

    it('runs at full rate only while the core is quicker than its slots are many', () => {
      cores.all[1].start({ latency: () => 2 });
      assert.deepEqual(replyTimes(cores, cores.all[0], loads(4)), [8, 9, 11, 12]);
    });

    it('keeps a stream out of the routers when the receiver has a FIFO entry for each credit', () => {
      cores.all[1].start({ stalls: () => true });
      cores.all[0].start({ program: loads(9) });
      const [valid, ready] = ['valid', 'ready'].map((name) =>
        sim.probe(`endpoint_1_0.link.in.request.${name}`),
      );
      for (let cycle = 0; cycle < 20; cycle++, sim.tick()) assert.ok(ready.value >= valid.value);
      assert.equal(cores.all[0].sent, 4);
    });

    it('has a liveness check that notices when replies stop', () => {
      cores.referees.push(new CreditReferee(setup, cores.all));
      cores.all[0].lost = -1; // as if a request were outstanding
      assert.throws(() => sim.tick(40), /replies keep coming/);
    });

    it('has a lock check that notices two holders, and a lost update', () => {
      const place = { x: 1, y: 0 };
      const counter = new LockedCounter(setup, place, place, () => {});
      const [first, second] = cores.all.map((core) => counter.increment(core));
      range(4).forEach(() => first.next());
      assert.throws(() => [...second], /a lock has one holder/);
      cores.all[0].lastData = 5;
      assert.throws(() => [...first], /a fenced store is visible to everyone/);
    });
  });

  it('has an order check that notices a request that is overtaken', () => {
    const order = new PairOrder('order');
    const request = (serial, x) => ({ source: { x: 0, y: 0 }, x, y: 0, serial });
    order.passes(request(2, 1));
    order.passes(request(1, 0));
    assert.throws(
      () => order.passes(request(0, 1)),
      /request 0 of \(0, 0\) for \(1, 0\) came after request 2/,
    );
  });

  it('lays packets out as the paper does, in 74 bits without a tag', () => {
    const { request } = meshFormat({ tagBits: 0 });
    const body = {
      tag: 0,
      address: 0xabcde,
      op: 'swapAcquire',
      mask: 9,
      data: 0x12345678,
      sourceY: 4,
      sourceX: 3,
    };
    assert.equal(request.width, 74);
    assert.equal(encode(request, { body, y: 2, x: 1 }), (0xabcden << 54n) | 0x29_12345678_4321n);
  });

  it('drops a reply that comes while every credit is home', () => {
    const sim = simulate(meshEndpoint());
    const { core, link } = sim.io;
    link.in.reply.valid.value = link.in.reply.payload.body.hasData.value = 1;
    sim.tick();
    link.in.reply.valid.value = 0;
    assert.deepEqual([core.credit.value, core.returned.valid.value], [0, 0]);
    sim.tick(3);
    assert.deepEqual([core.credits.value, core.protocolError.value], [32, 1]);
  });

  it('swaps 64-bit words under a mask in its own memory', () => {
    const options = { columns: 1, rows: 1, dataBits: 64 };
    const { out, returned } = mesh(options).ports.tiles[0];
    const sim = simulate(
      defineModule('Tile', { out, returned }, (io) => {
        const [core] = instance(mesh(options)).tiles;
        connect(core.memory, instance(meshMemory(options)).port);
        connect(io.out, core.out);
        connect(io.returned, core.returned);
      }),
    );
    const program = [
      ['store', 0x1111222233334444n, 0xff],
      ['swapRelease', 0xaaaabbbbccccddddn, 0xc1],
      ['load', 0n, 0],
    ];
    const words = range(14).flatMap((cycle) => {
      const [op, data, mask] = program[cycle] ?? [];
      sim.io.out.valid.value = op !== undefined;
      if (op) sim.write(sim.io.out.payload, { op, data, mask, address: 5, tag: 0, x: 0, y: 0 });
      sim.tick();
      return sim.io.returned.valid.value ? sim.io.returned.payload.data.big : [];
    });
    assert.deepEqual(words, [0x1111222233334444n, 0xaaaa2222333344ddn]);
  });

  it('draws the figure of its README', () => {
    const { sim, cores } = start({ columns: 2, rows: 1, southDevices: [1] });
    const order = [
      'tiles_0.out.valid',
      'tiles_0.out.payload.address',
      'south_0.memory.in.valid',
      'south_0.memory.in.payload.address',
      'south_0.memory.returning.valid',
      'tiles_0.returned.valid',
      'tiles_0.returned.payload.data',
      'tiles_0.credits',
    ];
    const recording = sim.record({ signals: order });
    for (const word of range(3)) cores.all[2].memory.set(word, word);
    cores.all[0].start({ program: range(3).map((word) => commandTo({ x: 1, y: 1 }, 'load', word)) });
    sim.tick(11);
    const waveform = recording.waveform();
    const rank = ({ scope, name }) => order.indexOf([...scope.slice(1), name].join('.'));
    const signals = waveform.signals.toSorted((a, b) => rank(a) - rank(b));
    assertFigure('designs/mesh/timing.svg', waveToSvg({ ...waveform, signals }));
  });

  it('has as few kinds of module at 6x6 as at 2x2', () => {
    const kinds = (size) => {
      const seen = new Set();
      const visit = (module) =>
        seen.has(module) || (seen.add(module), module.instances.forEach((inner) => visit(inner.module)));
      visit(elaborate(mesh({ columns: size, rows: size })).source);
      return seen.size;
    };
    assert.equal(kinds(6), kinds(2));
  });

  it('names a parameter that is out of range', () => {
    assert.throws(
      () => mesh({ rows: 16, yBits: 4 }),
      /yBits, for 16 rows and the I\/O below them, must be .* from 5/,
    );
    assert.throws(() => mesh({ routerDepth: 1 }), /routerDepth must be a whole number from 2/);
    assert.throws(() => mesh({ dataBits: 12 }), /dataBits must be a multiple of 8/);
    assert.throws(() => mesh({ southDevices: [4] }), /a column in southDevices must be .* from 0 to 3/);
    assert.throws(() => mesh({ southDevices: [1, 1] }), /southDevices has column 1 twice/);
  });
});
