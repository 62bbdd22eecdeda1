// Writes one module.
import { driversOf } from '../netlist/design.js';
import { localName } from '../netlist/netlist.js';
import type { Clock, InstanceNetlist, MemoryNetlist, ModuleNetlist, Signal } from '../netlist/netlist.js';
import { writeOriginal } from './external.js';
import { CPP_WORDS, Identifiers } from './identifiers.js';
import { memoryUses, writeMemory } from './memories.js';
import { monitorUses, writeMonitors } from './monitors.js';
import { Nets, type Use } from './nets.js';
import { registerBlocks, writeRegisterBlock } from './registers.js';
import { bitRange, indent } from './syntax.js';

export interface WrittenModule {
  /** Everything after `module <name>`. */
  readonly text: string;
  /** The Verilog name of each clock, by its own name, and of each port. */
  readonly ports: ReadonlyMap<string | Signal | undefined, string>;
  readonly identifiers: ReadonlySet<string>;
}

export type Children = (module: ModuleNetlist) => WrittenModule & { readonly name: string };

/** `topName` is the module's Verilog name if it is the top. */
export function writeModule(module: ModuleNetlist, children: Children, topName?: string): WrittenModule {
  const drivers = driversOf(module);
  const identifiers = new Identifiers();
  // Verilator takes a signal that is named like the scope around it for a mistake.
  if (topName) identifiers.taken.add(topName);
  const ports = new Map<string | Signal, string>();
  const names = new Map<Signal | MemoryNetlist, string>();
  for (const name of module.clocks.keys()) ports.set(name, identifiers.claim(name));
  for (const port of module.ports) {
    names.set(port, identifiers.claim(port.name));
    ports.set(port, names.get(port) ?? '');
  }
  const finish = (body: string[]): WrittenModule => {
    const rangeColumn = module.ports.reduce(
      (widest, port) => Math.max(widest, bitRange(port.width).length),
      0,
    );
    const header = commaSeparated([
      ...[...module.clocks.values()].map(
        (clock) => `input  wire ${''.padEnd(rangeColumn)}${ports.get(clock.name)}`,
      ),
      ...module.ports.map(
        (port) => `${port.kind.padEnd(6)} wire ${bitRange(port.width).padEnd(rangeColumn)}${names.get(port)}`,
      ),
    ]);
    const usesCppWord = [...ports.values()].some((name) => CPP_WORDS.has(name));
    const portLines = usesCppWord
      ? ['// verilator lint_off SYMRSVDWORD', ...header, '// verilator lint_on SYMRSVDWORD']
      : header;
    const text = [' (', ...indent(portLines), ');', ...indent(body), 'endmodule'].join('\n');
    return { text, ports, identifiers: identifiers.taken };
  };
  if (module.external)
    return finish(
      writeOriginal(module, module.external, identifiers.claim('original'), (port) => ports.get(port) ?? ''),
    );

  const internals = module.signals.filter((signal) => !ports.has(signal));
  for (const signal of internals) if (!signal.instance) names.set(signal, identifiers.claim(signal.name));
  for (const memory of module.memories) names.set(memory, identifiers.claim(memory.name));
  const instanceNames = module.instances.map((child) =>
    identifiers.claim(child.name, children(child.module).identifiers),
  );

  // An input that merely repeats a port or a constant is connected directly.
  const read = new Set(module.nodes.flatMap((node) => (node.op === 'signal' ? [] : node.args)));
  for (const driver of drivers.values()) read.add(driver);
  const blocks = registerBlocks(module, drivers);
  const statementUses = [
    ...blocks.flatMap((block) => block.uses),
    ...module.memories.flatMap(memoryUses),
    ...monitorUses(module),
  ];
  for (const { node } of statementUses) read.add(node);
  const isDirect = (signal: Signal): boolean => signal.kind === 'instanceInput' && !read.has(signal);
  const declared = internals.filter((signal) => !isDirect(signal));
  for (const signal of declared) if (signal.instance) names.set(signal, identifiers.claim(localName(signal)));

  const driven = [...drivers].filter(([signal]) => signal.kind !== 'register');
  const wireUses = driven.map(([signal, node]): Use => {
    return {
      node,
      purpose: localName(signal),
      monitor: signal.monitor,
      drives: isDirect(signal) ? undefined : signal,
    };
  });
  const nets = new Nets(module, [...wireUses, ...statementUses], identifiers, names);
  const clockName = (clock: Clock): string => ports.get(clock.name) ?? '';

  const writeInstance = (child: InstanceNetlist, i: number): string[] => {
    const inner = children(child.module);
    const connections = [
      ...[...child.module.clocks.values()].map((clock) => [
        inner.ports.get(clock.name) ?? '',
        clockName(clock),
      ]),
      ...child.ports.map((port) => [
        inner.ports.get(port.port) ?? '',
        nets.of((isDirect(port) && drivers.get(port)) || port).text,
      ]),
    ];
    const column = connections.reduce((widest, [port]) => Math.max(widest, port.length), 0);
    const lines = connections.map(([port, value]) => `.${port.padEnd(column)} (${value})`);
    return [`${inner.name} ${instanceNames[i]} (`, ...indent(commaSeparated(lines)), ');'];
  };

  const sections = (monitor: boolean): string[][] => {
    const here = <T extends { monitor: boolean }>(items: readonly T[]): T[] =>
      items.filter((item) => item.monitor === monitor);
    const logic = [
      nets.wires[Number(monitor)],
      driven
        .filter(([signal]) => signal.monitor === monitor && !isDirect(signal))
        .map(([signal, driver]) => `assign ${names.get(signal)} = ${nets.definition(signal, driver).text};`),
      ...module.instances.flatMap((child, i) => (child.monitor === monitor ? [writeInstance(child, i)] : [])),
      ...here(blocks).map((block) => writeRegisterBlock(block, clockName(block.clock), nets)),
      ...here(module.memories).map((memory) =>
        writeMemory(memory, clockName(memory.clock), nets, identifiers),
      ),
      monitor ? writeMonitors(module, topName !== undefined, clockName, nets) : [],
    ];
    const declarations = [
      ...here(declared).map(
        (signal) =>
          `${signal.kind === 'register' ? 'reg ' : 'wire'} ${bitRange(signal.width)}${names.get(signal)};`,
      ),
      ...here(module.memories).map(
        (memory) => `reg  ${bitRange(memory.width)}${names.get(memory)} [0:${memory.depth - 1}];`,
      ),
    ];
    return [nets.constants[Number(monitor)], declarations, ...logic];
  };
  // Monitors come first here because they may add constants that the design's part declares.
  const monitors = paragraphs(sections(true));
  const body = paragraphs([
    paragraphs(sections(false)),
    monitors.length > 0 ? ['`ifndef SYNTHESIS', ...monitors, '`endif'] : [],
  ]);

  return finish(body);
}

const commaSeparated = (lines: readonly string[]): string[] =>
  lines.map((line, i) => (i < lines.length - 1 ? `${line},` : line));

function paragraphs(blocks: readonly string[][]): string[] {
  return blocks.filter((block) => block.length > 0).flatMap((block, i) => (i === 0 ? block : ['', ...block]));
}
