// One compiled system for all the directed tests, since compiling takes longer than they do.
import { crmSystem } from '../../../designs/crm/index.js';
import { Testbench } from '../../../designs/crm/verify/testbench.js';
import { simulate } from '../../../sim/index.js';

export const OPTIONS = { regionTiles: 4 };
const system = crmSystem(OPTIONS);

/** Four tiles of two cores, fresh from reset, under every check. */
export const freshBench = () => new Testbench(simulate(system), OPTIONS);

/** Runs `test`, and then checks the invariants of quiescence. */
export function withBench(test) {
  const bench = freshBench();
  return bench.sim.run(async () => {
    await test(bench);
    await bench.rest();
  });
}
