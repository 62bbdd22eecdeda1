// Verilog files as a module.
import { clockDomain, resetCondition, useClock, type ClockDomain } from '../language/clocks.js';
import { builder } from '../language/context.js';
import { defineModule, type Module, type ModulePorts } from '../language/module.js';
import { checkOptions } from '../language/parameters.js';
import type { Clock, ExternalPort, Node, Signal } from '../netlist/netlist.js';
import { cat, constant, not, slice } from '../netlist/nodes.js';
import { BINDING_OPTIONS, bindPorts, type BindingOptions, type SourcePort, type Wire } from './binding.js';
import { findClocking, type ClockingOptions } from './clocking.js';
import { gatherSources, parameterList, type SourceOptions } from './sources.js';
import { Translator } from './translate.js';
import { parseVerilog } from './yosys.js';
import { moduleName, siteOf, type Bit } from './yosys-json.js';

/** The options of `importVerilog`. */
export interface ImportOptions<P extends ModulePorts = ModulePorts>
  extends SourceOptions, ClockingOptions, BindingOptions<P> {}

/** Reads Verilog with Yosys, and gives a module that can be placed, simulated, traced and fuzzed like any other. */
export async function importVerilog<P extends ModulePorts = ModulePorts>(
  options: ImportOptions<P>,
): Promise<Module<P>> {
  checkOptions('importVerilog()', options, [
    ...BINDING_OPTIONS,
    'files',
    'top',
    'parameters',
    'includeDirs',
    'defines',
    'clocks',
    'resets',
  ]);
  const job = gatherSources(options);
  const design = await parseVerilog(job);
  const source = design.modules[design.top];
  const { clocks, resets } = findClocking(design, job.top, options);
  const special = new Set([...clocks, ...resets.map(({ port }) => port)]);
  const dataPorts = new Map(Object.entries(source.ports).filter(([port]) => !special.has(port)));
  const described = [...dataPorts].map(([port, { direction, bits, signed }]): [string, SourcePort] => [
    port,
    { direction: direction === 'input' ? direction : 'output', width: bits.length, signed: signed === 1 },
  ]);
  const { ports, wires, notices } = bindPorts(job.top, new Map(described), options);
  const site = siteOf(design, source.attributes);
  const given = (Array.isArray(options.clocks) ? [] : Object.values(options.clocks ?? {})) as (
    ClockDomain | undefined
  )[];

  const body = (): void => {
    const from = builder('an imported module');
    const { module } = from;
    module.notices.push(...notices);
    const home = given[0] ?? from.clocking.clock;
    const clockOf = (port = clocks[0]): Clock =>
      useClock(from, given[clocks.indexOf(port)] ?? (clocks.indexOf(port) <= 0 ? home : clockDomain(port)));
    const ours = new Map(module.ports.map((port) => [port.name, port]));
    const wiresOf = (port: string): Wire[] =>
      wires.filter((wire) => wire.port === port).sort((a, b) => b.low - a.low);

    const inputs = new Map<string, Node>();
    const external: ExternalPort[] = clocks.map((port) => ({ name: port, clock: clockOf(port).name }));
    for (const { port, activeLow, clock: clockPort } of resets) {
      const clock = clockOf(clockPort);
      const active = resetCondition(from, { clock });
      inputs.set(port, activeLow ? not(active) : active);
      external.push({ name: port, signals: [clock.resetName], inverted: activeLow !== clock.activeLowReset });
    }
    for (const [port, { direction }] of dataPorts) {
      external.push({ name: port, signals: wiresOf(port).map(({ path }) => path) });
      if (direction === 'input')
        inputs.set(port, cat(wiresOf(port).map(({ path }) => ours.get(path) as Signal)));
    }

    const clockBits = new Map<Bit, Clock>(clocks.map((port) => [source.ports[port].bits[0], clockOf(port)]));
    const taken = [...module.ports.map(({ name }) => name), ...module.clocks.keys()];
    const translator = new Translator(
      { design, home, done: new Map() },
      design.top,
      module,
      clockBits,
      taken,
    );
    for (const [port, value] of inputs) translator.drive(source.ports[port].bits, value);
    translator.build();
    for (const { path, port, low, width, absent = 0n } of wires.filter(
      ({ direction }) => direction === 'output',
    )) {
      const value =
        port === undefined
          ? constant(width, absent)
          : slice(translator.read(source.ports[port].bits), low, width);
      module.assignments.push({ target: ours.get(path) as Signal, low: 0, value, site });
    }
    // Failures of a port's protocol should point at the Verilog, not at the line that imported it.
    for (const port of module.ports) Object.assign(port, { site });
    const modules = Object.entries(design.modules).map(([key, each]) => moduleName(key, each));
    module.external = {
      name: job.top,
      parameters: parameterList(options.parameters),
      ports: external,
      modules,
    };
  };
  return defineModule(job.top, ports as P, body, { domain: given[0] });
}
