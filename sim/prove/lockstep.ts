// Two designs side by side on the same inputs, with an assertion that each output is the same in both.
import { TickwireError } from '../../hdl/errors.js';
import { resetCondition, useClock } from '../../hdl/language/clocks.js';
import { builder, type Builder } from '../../hdl/language/context.js';
import {
  defineModule,
  elaborate,
  netlistOf,
  type Module,
  type ModulePorts,
} from '../../hdl/language/module.js';
import { mapPorts } from '../../hdl/language/ports.js';
import {
  localName,
  type Clock,
  type InstanceNetlist,
  type ModuleNetlist,
  type Node,
  type Signal,
} from '../../hdl/netlist/netlist.js';
import { addSignal, and, FALSE, not, operation, or, TRUE } from '../../hdl/netlist/nodes.js';

/** The names of the two instances. */
export const SIDES = ['design', 'against'] as const;

/** Verilog has `in_valid` where TypeScript has `in.valid`. */
export const flatName = (name: string): string => name.replaceAll('.', '_');

function dataPorts({ ports, resets }: ModuleNetlist): Map<string, Signal> {
  const resetPorts = new Set(resets.values());
  return new Map(ports.filter((port) => !resetPorts.has(port)).map((port) => [flatName(port.name), port]));
}

function checkSamePorts(first: ModuleNetlist, second: ModuleNetlist): void {
  const describe = (port?: Signal): string =>
    port ? `an ${port.kind} of ${port.width} ${port.width === 1 ? 'bit' : 'bits'}` : 'missing';
  const ours = dataPorts(first);
  const theirs = dataPorts(second);
  const differences = [...new Set([...ours.keys(), ...theirs.keys()])]
    .filter((name) => describe(ours.get(name)) !== describe(theirs.get(name)))
    .map(
      (name) =>
        `'${name}' is ${describe(ours.get(name))} in the first and ${describe(theirs.get(name))} in the second`,
    );
  const clocksOf = ({ clocks }: ModuleNetlist): string => [...clocks.keys()].sort().join(', ');
  if (first.clocks.size > 0 && second.clocks.size > 0 && clocksOf(first) !== clocksOf(second))
    differences.push(`the first has the clocks ${clocksOf(first)}, and the second has ${clocksOf(second)}`);
  if (differences.length === 0) return;
  throw new TickwireError(
    `${first.name} and ${second.name} cannot be compared cycle by cycle, since their ports differ:\n  ${differences.join('\n  ')}`,
  );
}

/** Adds an instance, drives it from the ports of the module being built, and gives its outputs by their flat names. */
function place(from: Builder, inner: ModuleNetlist, name: string): Map<string, Signal> {
  const { module } = from;
  const clockOf = (clock: Clock): Clock => module.clocks.get(clock.name) ?? useClock(from, clock);
  const ours = dataPorts(module);
  const [{ site }] = inner.ports;
  const instance: InstanceNetlist = { name, module: inner, ports: [], monitor: false, site };
  module.instances.push(instance);
  for (const clock of inner.clocks.values()) clockOf(clock);

  const sourceOf = (port: Signal): Node => {
    if (!port.clock || inner.resets.get(port.clock.name) !== port)
      return ours.get(flatName(port.name)) as Signal;
    const active = resetCondition(from, { clock: clockOf(port.clock) });
    return port.clock.activeLowReset ? not(active) : active;
  };
  const outputs = new Map<string, Signal>();
  for (const port of inner.ports) {
    const kind = port.kind === 'input' ? 'instanceInput' : 'instanceOutput';
    const outer = addSignal(module, { ...port, kind, instance, port });
    instance.ports.push(outer);
    if (kind === 'instanceOutput') outputs.set(flatName(port.name), outer);
    else module.assignments.push({ target: outer, low: 0, value: sourceOf(port), site });
  }
  return outputs;
}

/** `secondIn` gives the netlist of the second design in a domain. */
export function pairUp(
  first: Module,
  secondIn: (home: Clock) => ModuleNetlist,
  { duringReset }: { duringReset: boolean },
): Module {
  // An imported design takes its clock and its kind of reset from the other.
  const domain = elaborate(first).source.home;
  const body = (): void => {
    const from = builder('inLockstep()');
    const { module } = from;
    const source = netlistOf(first, domain);
    const second = secondIn(domain);
    checkSamePorts(source, second);
    if (!source.ports.some(({ kind }) => kind === 'output'))
      throw new TickwireError(`${first.name} has no outputs to compare.`);

    const ours = place(from, source, SIDES[0]);
    const theirs = place(from, second, SIDES[1]);
    const clocks = module.clocks.size > 0 ? [...module.clocks.values()] : [useClock(from, source.home)];
    const resets = clocks
      .filter(({ name }) => module.resets.has(name))
      .map((clock) => resetCondition(from, { clock }));
    const isCompared = duringReset ? TRUE : not(resets.reduce(or, FALSE));

    for (const [name, port] of dataPorts(module)) {
      if (port.kind !== 'output') continue;
      const sides = [ours.get(name), theirs.get(name)] as Signal[];
      const { site } = sides[0];
      module.assignments.push({ target: port, low: 0, value: sides[0], site });
      const fires = and(isCompared, not(operation('eq', 1, sides)));
      const values = sides.map((node) => ({ label: localName(node), node, encoding: port.encoding }));
      const sampling = port.clock ? [port.clock] : clocks;
      for (const clock of sampling) {
        const title = `${port.name} is the same${sampling.length > 1 ? ` at ${clock.name}` : ''}`;
        module.checks.push({ kind: 'assertion', name: title, fires, values, clock, site });
      }
    }
  };
  // Each design brings its own protocol checkers, so these ports need none.
  const ports = mapPorts(
    first.ports as never,
    (port) => port,
    () => undefined,
  ) as ModulePorts;
  return defineModule(`${first.name}InLockstep`, ports, body, { domain });
}

/**
 * Two designs with the same ports as one module, which asserts that their outputs are the same in every cycle outside
 * reset. It is what `prove` proves when it is given `against`, and so what replays the failure that it finds.
 */
export function inLockstep(first: Module, second: Module): Module {
  return pairUp(first, (home) => netlistOf(second, home), { duringReset: false });
}
