import assert from 'node:assert/strict';
import { sortNoc, sortNocTopology } from '../../../designs/index.js';
import { simulate, waveToSvg } from '../../../sim/index.js';
import { assertFigure } from '../../support/figures.js';
import { itShipsAsADesign } from '../../support/design.js';

describe('sortnoc', () => {
  // With every parameter pinned, each planted bug is compiled only once.
  const parameters = { columns: 2, rows: 2, root: 3, linkDepth: 2, timestampBits: 10 };
  itShipsAsADesign('sortnoc', {
    quick: true,
    small: { columns: 3, rows: 1 },
    runs: 40,
    bugs: {
      '1-plain-comparison': { check: /one sorted stream/, transactions: 6, parameters },
      '2-frozen-delay-line': { check: /one sorted stream/, transactions: 7, parameters },
      '3-equal-delays': { check: /one sorted stream/, transactions: 4, parameters },
      '4-eop-loses-ties': { check: /one sorted stream/, transactions: 5, parameters },
    },
  });

  for (const [columns, rows, rootX, rootY] of [
    [1, 1, 0, 0],
    [4, 4, 2, 2],
    [5, 2, 0, 1],
    [1, 3, 0, 0],
  ]) {
    it(`delivers after D + 2 + h cycles from every tile of ${columns}x${rows} with the root at (${rootX}, ${rootY})`, () => {
      const sim = simulate(sortNoc({ columns, rows, rootX, rootY }));
      const expected = sim.io.out.map(
        (_, tile) =>
          columns + rows + Math.abs((tile % columns) - rootX) + Math.abs(Math.floor(tile / columns) - rootY),
      );
      for (const source of sim.io.in) {
        const start = sim.cycle;
        const arrivals = [];
        source.valid.value = 1;
        source.payload.ts.value = start;
        while (sim.cycle < start + 20) {
          sim.tick();
          source.valid.value = 0;
          sim.io.out.forEach(({ valid }, tile) => valid.value && (arrivals[tile] = sim.cycle - start));
        }
        assert.deepEqual(arrivals, expected);
      }
    });
  }

  it('draws the figure of its README', () => {
    const sim = simulate(sortNoc({ columns: 2, rows: 1 }));
    const recording = sim.record({ signals: ['{in,out}_?.valid', '{in,out}_?.payload.{event,ts}'] });
    const offers = [
      [0xa, 0xb],
      [0xc, undefined],
      [undefined, 0xd],
    ];
    for (let cycle = 0; cycle < 9; cycle++) {
      sim.io.in.forEach(({ valid, payload }, tile) => {
        const event = offers[cycle]?.[tile];
        valid.value = event !== undefined;
        if (event) sim.write(payload, { eop: 0, cluster: 0, event, ts: cycle });
      });
      sim.tick();
    }
    const waveform = recording.waveform();
    const signals = waveform.signals.toSorted((a, b) => a.scope[1].localeCompare(b.scope[1]));
    assertFigure('designs/sortnoc/timing.svg', waveToSvg({ ...waveform, signals }));
  });

  it('refuses a period that a backlog could outlast, and widens the default as it must', () => {
    assert.throws(
      () => sortNoc({ columns: 8, rows: 8, timestampBits: 10 }),
      /847 cycles old.*Use at least 11, or set allowUnsafeWrap/,
    );
    assert.equal(sortNocTopology({ columns: 8, rows: 8 }).timestampBits, 11);
    assert.equal(
      sortNocTopology({ columns: 8, rows: 8, timestampBits: 10, allowUnsafeWrap: true }).timestampBits,
      10,
    );
  });

  it('names a parameter that is out of range', () => {
    assert.throws(
      () => sortNoc({ linkDepth: 1 }),
      /linkDepth must be a whole number from 2 to 1024, but is 1/,
    );
    assert.throws(() => sortNoc({ columns: 1e6 }), /columns must be a whole number from 1 to 64/);
    assert.throws(() => sortNoc({ rootX: 2 }), /rootX must be a whole number from 0 to 1/);
  });
});
