// Writes the body of a module that stands for somebody else's Verilog: one instance of the original.
import { TickwireError } from '../errors.js';
import type { ExternalModule, ModuleNetlist, Signal } from '../netlist/netlist.js';
import { concatenation, indent, literal } from './syntax.js';

/** `nameOf` gives the Verilog name of one of our ports, or of a clock. */
export function writeOriginal(
  module: ModuleNetlist,
  external: ExternalModule,
  instance: string,
  nameOf: (port: Signal | string) => string,
): string[] {
  if (external.unconnectable !== undefined)
    throw new TickwireError(
      `${external.name} cannot be exported, since Verilog-2005 cannot connect to '${external.unconnectable}'. Import it inside a module with plain ports.`,
    );
  const connected = new Set<Signal>();
  const connections = external.ports.map(({ name, clock, signals = [], inverted }) => {
    // A port that was split into bits has kept its name, with an index for each.
    const ours = signals.flatMap((path) =>
      module.ports.filter((port) => port.name.replace(/\[\d+\]$/, '') === path).reverse(),
    );
    for (const port of ours) connected.add(port);
    const value = clock
      ? nameOf(clock)
      : ours.length > 1
        ? concatenation(ours.map(nameOf))
        : ours.map(nameOf).join();
    return `.${/^[A-Za-z_][\w$]*$/.test(name) ? name : `\\${name} `}(${inverted ? '~' : ''}${value})`;
  });
  const absent = module.ports.filter((port) => port.kind === 'output' && !connected.has(port));
  return [
    `${external.name}${external.parameters} ${instance} (`,
    ...indent(connections.map((line, i) => (i < connections.length - 1 ? `${line},` : line))),
    ');',
    ...absent.map((port) => `assign ${nameOf(port)} = ${literal(port.width, 0n)};`),
  ];
}
