// Puts an imported circuit behind the ports, clocks and resets of a module.
import {
  clockDomain,
  defaultDomain,
  resetCondition,
  useClock,
  type ClockDomain,
} from '../language/clocks.js';
import { builder } from '../language/context.js';
import { defineModule, type Module, type ModulePorts } from '../language/module.js';
import type { Clock, ExternalPort, Node, Signal } from '../netlist/netlist.js';
import { constant, not } from '../netlist/nodes.js';
import { bindPorts, type BindingOptions, type SourcePort, type Wire } from './binding.js';
import type { Edge, Net, TopPort } from './circuit/circuit.js';
import { Emitter } from './circuit/emit.js';
import { cat, slice } from './circuit/logic.js';
import { clocksOfPorts } from './circuit/port-clocks.js';
import { shareModules } from './circuit/share-modules.js';
import { NO_X } from './circuit/unknowns.js';
import type { ClockingOptions } from './clocking.js';
import { pathName } from './names.js';
import type { Settled } from './settle.js';

const widthOf = ({ nets }: TopPort): number => nets.reduce((sum, { width }) => sum + width, 0);

function describePorts(
  { circuit, clocks }: Settled,
  ports: readonly TopPort[],
  domains: readonly ClockDomain[],
): Map<string, SourcePort> {
  const clockNets = clocks.map(({ nets }) => nets[0]);
  const used = clocks.length > 1 ? clocksOfPorts(circuit, clockNets) : undefined;
  const describe = (port: TopPort): SourcePort => ({
    direction: port.direction,
    width: widthOf(port),
    signed: port.signed,
    type: port.type,
    packed: port.packed,
    escaped: !port.isMember,
    domains: used?.get(port)?.map((net) => domains[clockNets.indexOf(net)]),
  });
  return new Map(ports.map((port) => [port.name, describe(port)]));
}

/** `parameters` is what an instance of the original is given in exported Verilog. */
export function topModule<P extends ModulePorts>(
  settled: Settled,
  options: BindingOptions<P> & ClockingOptions,
  parameters: string,
): Module<P> {
  const { circuit, clocks, resets, isUnknown } = settled;
  const { moduleName: name, site } = circuit.top;
  const given = (Array.isArray(options.clocks) ? [] : Object.values(options.clocks ?? {})) as (
    ClockDomain | undefined
  )[];
  const domains = clocks.map(
    (port, i) =>
      given[i] ?? (i === 0 ? defaultDomain : clockDomain(pathName(port.name).replaceAll('.', '_'))),
  );
  const special = new Set([...clocks, ...resets.map(({ port }) => port)]);
  const dataPorts = circuit.ports.filter((port) => !special.has(port));
  const clocking = clocks.map((port, i) => ({
    clock: port.name,
    reset: resets.find(({ clock = clocks[0] }) => clock === port)?.port.name,
    domain: clocks.length > 1 ? domains[i] : undefined,
  }));
  const { ports, wires, notices } = bindPorts(
    name,
    describePorts(settled, dataPorts, domains),
    options,
    clocking,
    circuit.parameters,
  );

  const wiresByPort = new Map<string | undefined, Wire[]>();
  for (const wire of wires.toSorted((a, b) => b.low - a.low))
    wiresByPort
      .set(wire.port, wiresByPort.get(wire.port) ?? [])
      .get(wire.port)
      ?.push(wire);

  const body = (): void => {
    const from = builder('an imported module');
    const { module } = from;
    const ours = new Map(module.ports.map((port) => [port.name, port]));
    const home = given[0] ?? from.clocking.clock;
    const clockAt = (index: number): Clock => useClock(from, index > 0 ? domains[index] : home);
    const clockOf = (edge?: Edge): Clock =>
      clockAt(clocks.findIndex(({ nets }) => nets[0].signal === edge?.clock));

    const inputs = new Map<Net, Node>();
    const external: ExternalPort[] = clocks.map((port, i) => ({ name: port.name, clock: clockAt(i).name }));
    for (const { port, activeLow, clock: clockPort } of resets) {
      const clock = clockAt(clockPort ? clocks.indexOf(clockPort) : 0);
      const active = resetCondition(from, { clock });
      inputs.set(port.nets[0], activeLow ? not(active) : active);
      external.push({
        name: port.name,
        signals: [clock.resetName],
        inverted: activeLow !== clock.activeLowReset,
      });
    }
    for (const port of dataPorts) {
      const paths = (wiresByPort.get(port.name) ?? []).map(({ path }) => path);
      external.push({ name: port.name, signals: paths });
      showEnumNames(port, ours.get(port.name));
      if (port.direction === 'output') continue;
      const value = cat(paths.map((path) => ours.get(path) as Signal));
      let low = 0;
      for (const net of port.nets) inputs.set(net, slice(value, (low += net.width) - net.width, net.width));
    }

    const bitsByPort = new Map(
      dataPorts.map((port) => [port.name, cat(port.nets.map(({ signal }) => signal).reverse())]),
    );
    const outputs = wires.filter(({ direction }) => direction === 'output');
    const values = outputs.map(({ port, low, width, absent = 0n }) =>
      port === undefined ? constant(width, absent) : slice(bitsByPort.get(port) as Node, low, width),
    );
    const emitter = new Emitter(circuit, { module, inputs, home, clockOf, isUnknown });
    emitter
      .emit(values)
      .forEach((value, i) =>
        module.assignments.push({ target: ours.get(outputs[i].path) as Signal, low: 0, value, site }),
      );

    shareModules(module);

    // Failures of a port's protocol should point at the Verilog, not at the line that imported it.
    for (const port of module.ports) Object.assign(port, { site });
    module.notices.push(...settled.notices, ...notices);
    const left = circuit.leftChecks.filter(({ reason }) => reason !== NO_X);
    module.checksLeft = Math.max(left.length, Number(circuit.mayLackChecks));
    const modules = [...new Set(circuit.instances.map(({ moduleName }) => moduleName))];
    const unconnectable = dataPorts.find(
      ({ isMember, packed, nets }) => isMember === true || packed === false || nets[0].hidden,
    )?.name;
    module.external = { name, parameters, ports: external, modules, unconnectable };
  };
  return defineModule(name, ports as P, body, { domain: given[0] });
}

/** A port of an enum's type takes numbers, and its waveform shows the names. */
function showEnumNames({ nets }: TopPort, signal?: Signal): void {
  const [{ encoding, width }] = nets;
  if (nets.length === 1 && encoding?.members && signal?.width === width) Object.assign(signal, { encoding });
}
