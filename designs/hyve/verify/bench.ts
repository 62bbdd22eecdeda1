// HyVE's fuzz bench: requests crowded into few sets, with holes, sharers, reconfiguration and back-pressure.
import type { ModulePorts } from '../../../hdl/index.js';
import { defineBench, type Simulation } from '../../../sim/index.js';
import type { HyveCachePorts, HyvePorts } from '../index.js';
import type { Driver } from './driver.js';
import { HostDriver } from './host-driver.js';
import { hyveParameters, moduleOf, optionsOf, type HyveParameters } from './parameters.js';
import { step, type Stimulus } from './stimulus.js';
import { sweepOf } from './sweep.js';
import { UnitDriver } from './unit-driver.js';

/** `sim` runs `moduleOf(parameters)`. */
export function attachDriver(sim: Simulation, parameters: HyveParameters, stimulus: Stimulus): Driver {
  return parameters.block === 'unit'
    ? new UnitDriver(sim as object as Simulation<HyvePorts>, optionsOf(parameters), stimulus)
    : new HostDriver(sim as object as Simulation<HyveCachePorts>, optionsOf(parameters), stimulus);
}

export const hyveBench = defineBench<ModulePorts, HyveParameters>({
  name: 'hyve',
  parameters: hyveParameters,
  resets: true,
  module: moduleOf,
  setup({ sim, parameters, transactions, stalls, cover }) {
    sim.attach(sweepOf(parameters.sets ?? 0));
    attachDriver(sim, parameters, {
      steps: transactions('steps', step, { maxLength: 48 }).values(),
      stalls,
      cover,
    });
  },
});
