// Decides whether an injected fault can change an output.
import type { Module } from '../../hdl/language/module.js';
import type { ModuleNetlist } from '../../hdl/netlist/netlist.js';
import { checkConsistency } from './consistency.js';
import { pairUp } from './lockstep.js';
import { Goal } from './solve/goal.js';
import { search } from './solve/search.js';
import { samenessOf } from './task.js';

/** Outputs count during reset too, and no run is left out for a checker's sake. */
export async function compareWithMutant(
  design: Module,
  mutant: ModuleNetlist,
  { seconds, anyMemory }: { seconds: number; anyMemory: boolean },
): Promise<'same' | 'different' | 'open'> {
  const pair = pairUp(design, () => mutant, { duringReset: true });
  const { model } = samenessOf(
    pair,
    { randomInit: true, anyMemory, resetCycles: 1, maxOpen: 1 },
    { forEveryRun: true },
  );
  const deadline = performance.now() + 1000 * seconds;
  if ((await checkConsistency(model, { deadline })).verdict !== 'kept') return 'open';

  const differs = new Goal(model.aig.any(model.claims.map(({ fires }) => fires)), { isForbidden: true });
  await search(model, [differs], { deadline });
  if (differs.isNever) return 'same';
  return differs.trace && model.circuit.followed.length === 0 ? 'different' : 'open';
}
