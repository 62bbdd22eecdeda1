// Modules that exist only in other people's tools, such as a vendor's primitives.
import { resetCondition, useClock } from '../language/clocks.js';
import { builder } from '../language/context.js';
import { defineModule, type Module, type ModulePorts } from '../language/module.js';
import { checkOptions } from '../language/parameters.js';
import { portList, type Ports } from '../language/ports.js';
import { leavesOf } from '../language/types.js';
import type { ExternalPort } from '../netlist/netlist.js';
import { constant } from '../netlist/nodes.js';
import { checkIdentifier, instanceParameters, parameterTexts, type SourceOptions } from './sources.js';

/** The options of `blackBox`. */
export interface BlackBoxOptions<P> extends Pick<SourceOptions, 'parameters'> {
  /** The name of its clock port, which gets the clock of the domain that it is placed in. */
  readonly clock?: string;
  /** The name of its reset port, which is active high. */
  readonly reset?: string;
  /** How it behaves in simulation. Without this, a design that holds it can only be exported. */
  readonly model?: (io: Ports<P>) => void;
}

/** A module that Verilog export instantiates by name and does not define. A struct or vector is one packed port. */
export function blackBox<P extends ModulePorts>(
  name: string,
  ports: P,
  options: BlackBoxOptions<P> = {},
): Module<P> {
  checkOptions('blackBox()', options, ['clock', 'reset', 'model', 'parameters']);
  const { clock, reset, model } = options;
  const parameters = instanceParameters(parameterTexts(options.parameters));
  return defineModule(checkIdentifier(name, 'module'), ports, (io) => {
    const from = builder('a black box');
    const { module, clocking } = from;
    const external = portList(ports).map(({ path, port }): ExternalPort => {
      const leaves = leavesOf(port.type).filter(({ type }) => type.width > 0);
      return {
        name: path.replaceAll('.', '_'),
        signals: leaves.toSorted((a, b) => b.low - a.low).map(({ suffix }) => path + suffix),
      };
    });
    if (reset) {
      resetCondition(from, clocking);
      external.unshift({
        name: reset,
        signals: [clocking.clock.resetName],
        inverted: clocking.clock.activeLowReset,
      });
    }
    if (clock) external.unshift({ name: clock, clock: useClock(from, clocking.clock).name });
    module.external = { name, parameters, ports: external, modules: [name], opaque: !model };

    if (model) return model(io);
    for (const target of module.ports.filter(({ kind }) => kind === 'output')) {
      module.assignments.push({ target, low: 0, value: constant(target.width, 0n), site: target.site });
    }
  });
}
