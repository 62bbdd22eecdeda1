import type { BundledDesign } from '../../kit/entry.js';
import { crmSystem } from '../index.js';
import { crmBench, optionsOf, type CrmParameters } from './bench.js';
import type { MessageKind } from './events.js';
import { crmExperiment } from './experiment.js';
import { nameOf } from './ledger.js';
import { Testbench } from './testbench.js';
import { runTraffic } from './traffic.js';

const SHOWN: readonly MessageKind[] = ['read', 'wb', 'inv', 'cfg', 'lock'];

export const design: BundledDesign<CrmParameters> = {
  name: 'crm',
  summary: 'Tiles whose caches are coherent only inside regions that software sets up while it runs',
  bench: crmBench,
  traffic({ parameters, cycles, seed, simulate }) {
    const options = optionsOf(parameters);
    const bench = new Testbench(simulate(crmSystem(options)), options);
    const { operations, longestWait, drain } = runTraffic(bench, { cycles, seed });
    const sent = SHOWN.map(
      (kind) =>
        `${bench.ledger.totals.reduce((sum, totals) => sum + (totals[kind] ?? 0), 0)} ${nameOf(kind)}`,
    );
    return [
      `${parameters.tiles} tiles of ${parameters.cores} cores ran ${operations} operations, and kept every invariant.`,
      `They sent ${sent.join(', ')}.`,
      `The longest wait for any answer was ${longestWait} cycles, and the system came to rest ${drain} cycles after the last.`,
    ];
  },
  experiment: crmExperiment,
};
