import assert from 'node:assert/strict';
import { axiCrossbar, axiCrossbarTree, axiCrossbarUser } from '../../../designs/axi-crossbar/index.js';
import { burstTo, Stopwatch } from '../../../designs/axi-crossbar/verify/timing.js';
import { combinationalPaths } from '../../../hdl/index.js';
import { axiChannels } from '../../../lib/index.js';
import { AxiManager, AxiMemory, checkAxiPaths } from '../../../lib/testing/index.js';
import { simulate, waveToSvg } from '../../../sim/index.js';
import { itShipsAsADesign } from '../../support/design.js';
import { assertFigure } from '../../support/figures.js';

const small = { managers: 2, subordinates: 2, idBits: 1, dataBits: 16 };
/** Each change of parameters costs a compile, in a campaign and in shrinking alike. */
// prettier-ignore
const pinned = {
  ...small, addressBits: 32, idClassBits: 1, maxInFlight: 8, writeQueueDepth: 4, upstreamCuts: 'aw,ar', downstreamCuts: 'aw,ar',
  linkStages: 0, map: 0, multicast: true, reduction: true, reducers: 2, leaves: 0, checked: false,
};
const from = (manager, transaction) => ({ manager, transaction });
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const reduction = (members) =>
  burstTo(0, 1, true, { user: axiCrossbarUser('and', (members - 1) * 0x4_0000) });

describe('axi-crossbar', () => {
  itShipsAsADesign('axi-crossbar', {
    small: { ...small, checked: false },
    campaign: { ...pinned, leaves: 2, idBits: 0 },
    runs: 40,
    coarse: true,
    bugs: {
      '1-admission-ignores-target': {
        check: /follows those of all|ID class/,
        transactions: 7,
        parameters: pinned,
      },
      '2-count-leaks': { check: /watchdog|comes to rest/, transactions: 7, parameters: pinned },
      '3-fork-repeats-beats': {
        check: /AXI rule [49]/,
        transactions: 6,
        parameters: { ...pinned, checked: true },
      },
      '4-duplicate-response': {
        check: /only what is in flight completes/,
        transactions: 6,
        parameters: pinned,
      },
      // Members have no write of their own in flight, so this one takes a third manager.
      '5-drain-ignores-responses': {
        check: /follows those of all|port to itself/,
        transactions: 8,
        parameters: { ...pinned, managers: 3 },
      },
    },
  });

  describe('at default settings', () => {
    let sim, watch;
    before(() => {
      sim = simulate(axiCrossbar({ checked: false }));
      watch = new Stopwatch(sim);
    });

    it('reads in 3 cycles, and writes L beats in L + 2', () => {
      assert.equal(watch.time([from(1, burstTo(2, 1, false))]), 3);
      for (const beats of [1, 5]) assert.equal(watch.time([from(3, burstTo(0, beats, true))]), beats + 2);
    });

    it('multicasts L beats in L + 4 cycles, at any fan-out', () => {
      for (const mask of [0, 0x4_0000, 0xc_0000]) {
        const user = axiCrossbarUser('multicast', mask);
        for (const beats of [1, 5])
          assert.equal(watch.time([from(2, burstTo(0, beats, true, { user }))]), beats + 4);
      }
    });

    it("reduces in 5 cycles from the last member's AW, at any size", () => {
      for (const members of [2, 4]) {
        const issues = times(members, (i) => from(i, { ...reduction(members), delay: i === 1 ? 7 : i }));
        assert.equal(watch.time(issues), 7 + 5);
      }
    });

    it('moves a W and an R beat in every cycle on every disjoint pair at once', () => {
      const traffic = (write) => times(4, (i) => times(40, () => from(i, burstTo(3 - i, 1, write)))).flat();
      assert.equal(watch.time([...traffic(true), ...traffic(false)]), 40 + 2);
    });

    it('keeps a subordinate busy when all managers share it', () => {
      const traffic = (write) => times(40, (i) => from(i % 4, burstTo(1, 1, write)));
      assert.equal(watch.time([...traffic(true), ...traffic(false)]), 40 + 2);
    });

    it('loses one W cycle to a change of target', () => {
      const pair = (second) => [from(0, burstTo(0, 4, true)), from(0, burstTo(second, 4, true, { id: 1 }))];
      assert.deepEqual([watch.time(pair(0)), watch.time(pair(1))], [8 + 2, 8 + 3]);
    });

    it('answers a decode error from the cycle after the request', () => {
      assert.equal(watch.time([from(0, burstTo(9, 3, false))]), 1 + 3);
      assert.equal(watch.time([from(0, burstTo(9, 3, true))]), 1 + 3 + 1);
    });

    it('lets other writes pass a group that is incomplete', () => {
      const [early, late] = [reduction(2), { ...reduction(2), delay: 50 }];
      const answers = [];
      const agent = sim.attach({
        sample: () => sim.io.up.forEach(({ b }, i) => b.valid.value && answers.push(i)),
      });
      watch.time([from(0, early), from(1, late), from(2, burstTo(0, 1, true))]);
      sim.detach(agent);
      assert.deepEqual(answers, [2, 0, 1]);
    });
  });

  it('draws the figure of its README', () => {
    const sim = simulate(axiCrossbar({ ...small, checked: false }));
    const watch = new Stopwatch(sim);
    const order = 'up_0.aw up_0.w up_1.aw up_1.w down_0.aw down_0.w down_0.b up_0.b up_1.b'.split(' ');
    const recording = sim.record({ signals: order.map((channel) => `${channel}.{valid,payload.data}`) });
    const { request } = burstTo(0, 1, true, { user: axiCrossbarUser('add', 0x4_0000) });
    watch.time(
      [3n, 4n].map((data, i) => from(i, { request, beats: [{ data, strb: 1n }], delay: 1 + 2 * i })),
    );
    const waveform = recording.waveform();
    const rank = ({ scope }) => order.indexOf(scope.slice(1, 3).join('.'));
    const signals = waveform.signals.toSorted((a, b) => rank(a) - rank(b));
    assertFigure('designs/axi-crossbar/timing.svg', waveToSvg({ ...waveform, signals }));
  });

  for (const [cuts, options, read, write] of [
    ['no cuts', { upstreamCuts: [], downstreamCuts: [] }, 1, 1],
    ['all cuts', { upstreamCuts: axiChannels, downstreamCuts: axiChannels }, 5, 5],
    ['two link stages', { linkStages: 2, multicast: false, reduction: false }, 7, 6],
  ]) {
    it(`reads in ${read} cycles and writes in L + ${write} with ${cuts}, even at 1x1`, () => {
      const watch = new Stopwatch(
        simulate(axiCrossbar({ managers: 1, subordinates: 1, checked: false, ...options })),
      );
      assert.equal(watch.time([from(0, burstTo(0, 1, false))]), read);
      assert.equal(watch.time([from(0, burstTo(0, 3, true))]), 3 + write);
    });
  }

  it('admits exactly maxInFlight transactions of an ID class', () => {
    const sim = simulate(
      axiCrossbar({ managers: 1, subordinates: 1, idClassBits: 1, maxInFlight: 3, checked: false }),
    );
    const manager = new AxiManager(sim, sim.io.up[0]);
    const memory = new AxiMemory(sim, sim.io.down[0], { latency: 100 });
    for (const write of [true, false])
      for (const id of [1, 0, 2, 4, 6]) manager.push(burstTo(0, 1, write, { id }));
    sim.tick(50);
    assert.equal(memory.pending, 2 * (1 + 3));
  });

  it('has no combinational path through a port whose five channels are cut', () => {
    const shape = { ...small, checked: false };
    const [upstreamCuts, downstreamCuts] = [axiChannels, axiChannels];
    assert.throws(() => checkAxiPaths(axiCrossbar({ ...shape, downstreamCuts })), /up_0: AXI rule 12/);
    checkAxiPaths(axiCrossbar({ ...shape, upstreamCuts, downstreamCuts }));
  });

  it('forms a loop in a tree whose root is not cut', () => {
    const tree = axiCrossbarTree({
      leaves: 1,
      leafPorts: 1,
      idBits: 0,
      rootCuts: ['aw', 'ar'],
      checked: false,
    });
    assert.throws(() => combinationalPaths(tree), /combinational loop/);
  });

  it('names every rule at fault in a bad address map', () => {
    const map = [
      { start: 0x0000, end: 0x3000, port: 0, multicast: true },
      { start: 0x2000, end: 0x4800, port: 1 },
      { start: 0x8000, end: 0x9000, port: 0, multicast: true },
      { start: 0xa000, end: 0xa000, port: 2 },
      { start: 0xf000, end: 0x11000, port: 1 },
    ];
    assert.throws(() => axiCrossbar({ subordinates: 2, addressBits: 16, map }), {
      message: `the address map is not legal:
  rule 0 (0x0 to 0x3000, port 0) is for multicast, so it must be a power of two in size, and aligned to that
  rule 1 (0x2000 to 0x4800, port 1) has a bound that is no multiple of 4 KiB
  rule 0 (0x0 to 0x3000, port 0) and rule 1 (0x2000 to 0x4800, port 1) overlap, which a multicast rule must not
  rule 0 (0x0 to 0x3000, port 0) and rule 2 (0x8000 to 0x9000, port 0) are both multicast rules of one port
  rule 3 (0xa000 to 0xa000, port 2) names none of the 2 subordinates
  rule 3 (0xa000 to 0xa000, port 2) does not end after its start
  rule 4 (0xf000 to 0x11000, port 1) does not fit in 16 address bits`,
    });
  });

  it('names an option that is out of range', () => {
    assert.throws(() => axiCrossbar({ managers: 17 }), /managers must be a whole number from 1 to 16/);
    assert.throws(
      () => axiCrossbar({ linkStages: 1 }),
      /linkStages needs multicast and reduction set to false/,
    );
    assert.throws(
      () => axiCrossbar({ defaultPorts: [0, 4] }),
      /defaultPorts\[1\] must be a whole number from 0 to 3/,
    );
    assert.throws(
      () => axiCrossbar({ subordinates: 2, reducers: 3 }),
      /reducers must be a whole number from 0 to 2/,
    );
    assert.throws(() => axiCrossbar({ upstreamCuts: ['a'] }), /no channel 'a'/);
  });
});
