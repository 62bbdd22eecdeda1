import assert from 'node:assert/strict';
import { directoryBenchmark } from '../../../designs/hyve/verify/directory-benchmark.js';
import { holdElection } from '../../../designs/hyve/verify/experiment.js';
import { CacheRunner, unchecked } from '../../../designs/hyve/verify/runners.js';
import {
  hyve,
  hyveCache,
  hyveCacheFlavours,
  hyveMethods,
  hyvePolicy,
  hyveVote,
} from '../../../designs/index.js';
import { lit, mux, range, uint } from '../../../hdl/index.js';
import { elaborate } from '../../../hdl/language/module.js';
import { Random, simulate, waveToSvg } from '../../../sim/index.js';
import { itShipsAsADesign } from '../../support/design.js';
import { assertFigure } from '../../support/figures.js';

const linesOf = (letters) => [...letters].map((letter) => letter.charCodeAt(0));

/** A unit that has finished its start-up, and a function that sends it one request and returns the response. */
function startUnit(options) {
  const sim = simulate(hyve(options));
  const { req, resp } = sim.io;
  resp.ready.value = 1;
  sim.tick(options.sets ?? 4);
  const full = { op: 'alloc', set: 0, way: 0, validMask: 2 ** req.payload.validMask.width - 1 };
  const offer = (request) =>
    sim.write(req.payload, { ...full, sharers: req.payload.sharers.map(() => 0), ...request });
  const ask = (request = {}) => {
    offer(request);
    req.valid.value = 1;
    sim.tick();
    req.valid.value = 0;
    sim.tick();
    assert.equal(resp.valid.value, 1);
    const response = sim.read(resp.payload);
    sim.tick();
    return response;
  };
  const configure = (mask, method) => {
    sim.write(sim.io.cfg.payload, { mask, method: hyveMethods[method] });
    sim.io.cfg.valid.value = 1;
    sim.tick();
    sim.io.cfg.valid.value = 0;
  };
  return { sim, offer, ask, configure };
}

describe('hyve', () => {
  // With every parameter fixed, a hunt compiles the design once.
  const parameters = {
    block: 'unit',
    voters: 'a',
    sets: 4,
    ways: 4,
    method: 'borda',
    lfuBits: 4,
    rrpvBits: 2,
    bimodal: 32,
    lfsrSeed: 0xace1,
    columns: 4,
    rows: 4,
    home: 0,
  };
  itShipsAsADesign('hyve', {
    runs: 40,
    coarse: true,
    small: { sets: 3, ways: 3, voters: 'BIP+SRRIP+SDF', columns: 2, rows: 2 },
    bugs: {
      '1-no-interlock': { check: /responses equal the model/, transactions: 3, parameters },
      '2-fills-own-favourite': { check: /responses equal the model/, transactions: 5, parameters },
      '3-narrow-borda-sum': { check: /the victim is undominated/, transactions: 2, parameters },
      '4-majority-of-all-voters': {
        check: /beats all others|responses equal the model/,
        transactions: 4,
        parameters,
      },
      '5-lfsr-steps-in-stall': {
        check: /payload holds|responses equal the model/,
        transactions: 10,
        parameters,
      },
    },
  });

  describe('test vectors', () => {
    it('V2: elects a candidate that nobody puts first', () => {
      const sim = simulate(hyveVote({ voters: 3, candidates: 4 }));
      sim.write(sim.io.ranks, [
        [2, 1, 3, 0],
        [2, 3, 0, 1],
        [2, 0, 1, 3],
      ]);
      sim.io.mask.value = 7;
      assert.deepEqual([sim.io.winner.value, sim.io.agree.value], [0, 0]);
      const { borda, condorcet } = holdElection('ABCD', ['CABD', 'BADC', 'DACB']);
      assert.deepEqual(
        [borda, condorcet],
        [
          { scores: '9, 7, 7, 7', winner: 'A' },
          { scores: '3, 1, 1, 1', winner: 'A' },
        ],
      );
    });

    it('V3: elaborates all 23 flavours', () => {
      assert.equal(new Set(hyveCacheFlavours.map(String)).size, 23);
      for (const voters of hyveCacheFlavours) {
        elaborate(hyve({ voters }));
        assert.equal(hyve({ voters }).ports.cfg.payload.type.fields.mask.width, voters.length);
      }
    });

    it('V4: ranks the teams, and falls back from Condorcet to way 1', () => {
      const [t1, t2, t3] = [0x8000, 0x0300, 0x0032];
      for (const method of ['borda', 'condorcet']) {
        const { sim, ask } = startUnit({ voters: 'directory', mesh: { columns: 4, rows: 4 }, method });
        for (const way of [3, 2, 0]) ask({ op: 'touch', way });
        const { way, usedFallback, usedRandom } = ask({ sharers: [t1, t2, t3, t2] });
        const read = (name) => range(4).map((i) => sim.probe(`vote.${name}_${i}`).value);
        assert.deepEqual(['ranks_0', 'ranks_1', 'ranks_2', 'borda', 'wins'].map(read), [
          [0, 3, 1, 2],
          [3, 2, 0, 2],
          [0, 2, 3, 2],
          [6, 10, 7, 9],
          [0, 2, 1, 2],
        ]);
        assert.deepEqual([way, usedFallback, usedRandom], [1, Number(method === 'condorcet'), 0]);
      }
    });

    it('V5: breaks the tie of ABCDAABE for way 3', () => {
      const runner = new CacheRunner(simulate(hyveCache({ sets: 1 })));
      assert.deepEqual(runner.victimsOf(linesOf('ABCDAABE')), [3]);
      const read = (name) => range(4).map((i) => runner.sim.probe(`tags.unit.vote.${name}_${i}`).value);
      assert.deepEqual(['ranks_0', 'ranks_1', 'ranks_2', 'borda'].map(read), [
        [1, 0, 2, 3],
        [0, 1, 3, 3],
        [3, 2, 1, 0],
        [7, 6, 9, 9],
      ]);
    });

    const [P, Q] = ['ABCDBAGFFBBEFGGAAAECEDCG', 'ABCDE'.repeat(40) + 'FGH'.repeat(100)].map(linesOf);
    for (const [voters, misses, victims, condorcetVictims, missesOnQ] of [
      [['LRU'], 11, '2301321', '2301321', 203],
      [['LIP'], 13, '332211111', '332211111', 383],
      [['BIP'], 13, '332211111', '332211111', 129],
      [['FIFO'], 12, '01230123', '01230123', 203],
      [['LFU'], 14, '3233333333', '3233333333', 383],
      [['SRRIP'], 13, '323031122', '323031122', 86],
      [['BRRIP'], 11, '3233021', '3233021', 162],
      ['a', 13, '320022222', '323311111', 385],
      ['b', 13, '320022222', '323311111', 113],
      ['c', 14, '2320203303', '2320203331', 203],
      ['d', 13, '332211133', '332213322', 86],
      ['e', 13, '332211133', '332213322', 87],
      ['drrip', 12, '32331120', '32331120', 86],
    ]) {
      it(`V6: ${voters}`, () => {
        const runner = new CacheRunner(unchecked(hyveCache({ sets: 1, voters })));
        assert.equal(runner.victimsOf(P).join(''), victims);
        assert.equal(runner.sim.io.misses.value, misses);
        assert.equal(runner.missesOn(Q), missesOnQ);
        const { cfg } = runner.sim.io;
        runner.sim.write(cfg.payload, {
          mask: 2 ** cfg.payload.mask.width - 1,
          method: hyveMethods.condorcet,
        });
        cfg.valid.value = 1;
        runner.restart();
        assert.equal(runner.victimsOf(P).join(''), condorcetVictims);
      });
    }

    it('breaks six four-way ties from reset as 3, 1, 0, 2, 1, 0', () => {
      const { ask } = startUnit({ voters: ['LNS'], mesh: { columns: 1, rows: 1 } });
      assert.deepEqual(
        range(6).map(() => ask().way),
        [3, 1, 0, 2, 1, 0],
      );
    });
  });

  it('gives the counts of the directory micro-benchmark, and says where the thesis differs', () => {
    const { table, findings } = directoryBenchmark(() => {});
    assert.deepEqual(
      table.rows.slice(1).map((row) => row.join(' ')),
      [
        'S-S-L 2816/2816/16896 1894/1894/11364 5632/14080/25344 2816/2816/16896',
        'L-S-S 2816/8448/11264 5504/8192/30336 1894/5682/7576 2816/8448/11264',
        'L-S-L 5760/11392/28928 5760/8448/31872 5760/14464/25856 5760/11392/28928',
        'XL-S-XL 7808/15488/39168 9318/15997/49229 9351/21127/44330 7808/15488/39168',
        'XL-M-XL 11776/23424/59008 9534/16443/50295 9515/21475/45130 11776/23424/59008',
      ],
    );
    const differing = findings.filter(({ met }) => met === false).map(({ paper }) => paper);
    assert.deepEqual(differing, ['HyVE fewest', 'HyVE below LRU', 'HyVE below LRU']);
  });

  it('permutes its scores with the ways, and ignores the order of the voters', () => {
    const sim = simulate(hyveVote({ voters: 4, candidates: 5 }));
    const random = new Random(1);
    const shuffled = (count) =>
      range(count)
        .map((i) => [random.uint32(), i])
        .sort((a, b) => a[0] - b[0])
        .map(([, i]) => i);
    const elect = (ranks, mask) => {
      sim.write(sim.io.ranks, ranks);
      sim.io.mask.value = mask.reduce((bits, on, i) => bits + (on << i), 0);
      return {
        scores: ['borda', 'wins', 'firsts'].map((name) => sim.read(sim.io[name])),
        winner: sim.io.winner.value,
      };
    };
    for (let round = 0; round < 300; round++) {
      [sim.io.method.value, sim.io.random.value] = [round % 3, random.below(65536)];
      const ranks = range(4).map(() => range(5).map(() => random.below(5)));
      const mask = [1, random.below(2), random.below(2), random.below(2)];
      const [voters, ways] = [shuffled(4), shuffled(5)];
      const plain = elect(ranks, mask);
      assert.deepEqual(
        elect(
          voters.map((v) => ranks[v]),
          voters.map((v) => mask[v]),
        ),
        plain,
      );
      const permuted = elect(
        ranks.map((ballot) => ways.map((way) => ballot[way])),
        mask,
      );
      assert.deepEqual(
        permuted.scores,
        plain.scores.map((scores) => ways.map((way) => scores[way])),
      );
    }
  });

  it('chooses with voters masked as a unit built without them, in whatever order', () => {
    const masked = startUnit({ voters: ['LRU', 'BIP', 'FIFO', 'LFU', 'BRRIP'], bimodal: 3 });
    const built = startUnit({ voters: ['BRRIP', 'LFU', 'BIP'], bimodal: 3 });
    const random = new Random(2);
    for (const method of Object.keys(hyveMethods)) {
      masked.configure(0b11010, method);
      built.configure(0b111, method);
      for (let i = 0; i < 300; i++) {
        const request = { op: random.pick(['touch', 'alloc']), set: random.below(2), way: random.below(4) };
        assert.equal(masked.ask(request).way, built.ask(request).way);
      }
    }
  });

  it('starts after one cycle a set, then serves different sets every cycle and one set every third', () => {
    const sim = simulate(hyve({ sets: 5 }));
    const { req, resp } = sim.io;
    const [accepted, answered] = [[], []];
    const sets = [0, 1, 2, 3, 3, 3];
    resp.ready.value = 1;
    while (sim.cycle < 20) {
      req.valid.value = accepted.length < sets.length;
      req.payload.set.value = sets[accepted.length] ?? 0;
      if (req.valid.value && req.ready.value) accepted.push(sim.cycle);
      if (resp.valid.value) answered.push(sim.cycle);
      sim.tick();
    }
    assert.deepEqual(
      [accepted, answered],
      [
        [5, 6, 7, 8, 11, 14],
        [7, 8, 9, 10, 13, 16],
      ],
    );
  });

  it("takes a voter of the user's own, in the unit and as a policy", () => {
    const mostRecent = {
      name: 'MRU',
      bits: () => 1,
      urgency: (state) => state,
      onHit: (state, way) => state.map((_, i) => mux(way.eq(i), lit(uint(1), 1), 0)),
    };
    const { ask } = startUnit({
      voters: [mostRecent, 'LRU', { ...mostRecent, name: 'again' }],
      method: 'plurality',
    });
    ask({ op: 'touch', way: 2 });
    assert.deepEqual(
      { ...ask() },
      { way: 2, evicted: 1, usedFallback: 0, usedRandom: 0, agree: 0b101, err: 0 },
    );
    elaborate(hyvePolicy({ voters: [mostRecent, 'LFU'] })({ sets: 2, ways: 4 }));
  });

  it('names what is wrong with its options', () => {
    assert.throws(() => hyve({ voters: [] }), /at least one voter/);
    assert.throws(() => hyve({ seed: 0 }), /seed must be a whole number from 1 to 65535/);
    assert.throws(
      () => hyve({ voters: ['SDF'] }),
      /SDF ranks by sharers, so it needs a directory with a mesh/,
    );
    assert.throws(() => hyve({ voters: ['MRU'] }), /no voter 'MRU'. It has LRU, LIP/);
    assert.throws(() => hyve({ voters: 'toString' }), /no flavour 'toString'/);
    assert.throws(() => hyve({ voters: ['LRU', 'LRU'] }), /two voters are named LRU/);
    assert.throws(() => hyve({ ways: 17 }), /ways must be a whole number from 2 to 16/);
    assert.throws(() => hyveCache({ sets: 3 }), /power of two in a host/);
  });

  it('draws the figure of its README', () => {
    const { sim, offer } = startUnit({});
    const { req } = sim.io;
    const recording = sim.record({
      signals: [
        'req.{valid,ready}',
        'req.payload.{op,set}',
        'resp.valid',
        'resp.payload.{way,evicted,agree}',
      ],
    });
    const requests = [{ op: 'touch', set: 1, way: 3 }, { set: 0 }, { set: 1 }];
    for (let cycle = 0; cycle < 7; cycle++) {
      req.valid.value = requests.length > 0;
      if (requests.length > 0) offer(requests[0]);
      if (req.ready.value) requests.shift();
      sim.tick();
    }
    assertFigure('designs/hyve/timing.svg', waveToSvg(recording.waveform()));
  });
});
