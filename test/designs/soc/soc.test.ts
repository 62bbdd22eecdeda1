import { soc } from '../../../designs/index.js';
import { StreamSource } from '../../../lib/testing/index.js';
import { simulate, waveToSvg } from '../../../sim/index.js';
import { itShipsAsADesign } from '../../support/design.js';
import { assertFigure } from '../../support/figures.js';

describe('soc', () => {
  const small = { workers: 2, sets: 2, ways: 2 };
  itShipsAsADesign('soc', {
    small,
    campaign: small,
    runs: 10,
    cycles: 1600,
    coarse: true,
    bugs: {
      '1-leaves-early': { check: /the monitor finds the order kept/, transactions: 2, parameters: small },
      '2-stale-lines': { check: /sums/, transactions: 4, parameters: small },
    },
  });

  it('draws the figure of its README', () => {
    const sim = simulate(soc(small));
    const [early, late] = sim.io.workers.map(({ job }) => new StreamSource(sim, job));
    early.push({ first: 3, last: 0 });
    sim.tick(8);
    late.push({ first: 4, last: 0 });
    while (sim.probe('core_0.arrives').value === 0) sim.tick();
    const recording = sim.record({
      signals: ['core_?.arrives', 'core_?.leaves', 'ram.axi.w.valid', 'ram.axi.w.payload.data'],
    });
    while (sim.probe('core_0.leaves').value === 0) sim.tick();
    sim.tick(2);
    assertFigure('designs/soc/timing.svg', waveToSvg(recording.waveform()));
  });
});
