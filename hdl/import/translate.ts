// Turns one of Yosys's modules into netlist.
import { emptyModule } from '../netlist/netlist.js';
import type {
  Clock,
  InstanceNetlist,
  MemoryNetlist,
  ModuleNetlist,
  Node,
  Signal,
} from '../netlist/netlist.js';
import {
  addSignal,
  and,
  cat,
  constant,
  extend,
  FALSE,
  mux,
  not,
  operation,
  readMemory,
  slice,
  TRUE,
} from '../netlist/nodes.js';
import { signalsBehind } from '../properties/checks.js';
import { LIMITS } from '../limits.js';
import { ElaborationError } from '../errors.js';
import type { CallSite } from '../source/call-site.js';
import { cellValue, isCombinational, resize } from './cells.js';
import { pathName } from './names.js';
import { clockBit, isFlipFlop, Support } from './support.js';
import { bitsValue, connectionsOf, moduleName, parameterOf, siteOf } from './yosys-json.js';
import type { Bit, ParsedVerilog, YosysCell, YosysModule } from './yosys-json.js';

export interface Import {
  readonly design: ParsedVerilog;
  /** Modules translated so far, by Yosys's name and the clocks that they are given. */
  readonly done: Map<string, ModuleNetlist>;
  /** The clock of checks that have none. */
  readonly home: Clock;
}

export class Translator {
  private readonly source: YosysModule;
  private readonly support: Support;
  /** The signal and the bit of it that carry each net. */
  private readonly nets = new Map<Bit, [Node, number]>();
  private readonly unnamed: Map<string, string[]>;
  private readonly memories = new Map<string, { memory: MemoryNetlist; first: number }>();
  private readonly initialOnes = new Map<Bit, boolean>();
  private readonly taken: Set<string>;
  /** They come last, since a check's values are found by following assignments. */
  private readonly pendingChecks: (() => unknown)[] = [];

  constructor(
    private readonly job: Import,
    key: string,
    private readonly module: ModuleNetlist,
    private readonly clocks: ReadonlyMap<Bit, Clock>,
    /** Names that the module has already, such as those of its ports. */
    taken: Iterable<string>,
  ) {
    this.source = job.design.modules[key];
    this.support = new Support(job.design, this.source, key, new Set(clocks.keys()));
    this.taken = new Set(taken);
    this.unnamed = new Map();
    for (const clock of clocks.values()) module.clocks.set(clock.name, clock);
    for (const [name, { hide_name: hidden, bits, attributes }] of Object.entries(this.source.netnames)) {
      [...(attributes.init ?? '')]
        .reverse()
        .forEach((digit, i) => digit !== 'x' && this.initialOnes.set(bits[i], digit === '1'));
      if (
        hidden ||
        bits.length === 0 ||
        name.includes('$func$') ||
        this.taken.has(pathName(name)) ||
        bits.some((bit) => this.support.unknown.has(bit))
      )
        continue;
      this.unnamed.set(bits.join(), [...(this.unnamed.get(bits.join()) ?? []), name]);
    }
  }

  /** Gives an input port its value. Call it for each, and then `build`. */
  drive(bits: readonly Bit[], value: Node): void {
    bits.forEach(
      (bit, i) => typeof bit === 'number' && !this.clocks.has(bit) && this.nets.set(bit, [value, i]),
    );
  }

  /** The value of some nets. Those that are undriven or X are 0. */
  read(bits: readonly Bit[]): Node {
    const parts: Node[] = [];
    for (let start = 0, end = 1; start < bits.length; start = end++) {
      const net = this.nets.get(bits[start]);
      const continues = (offset: number): boolean => {
        const next = this.nets.get(bits[end]);
        return net ? next?.[0] === net[0] && next[1] === net[1] + offset : !next;
      };
      if (net && bits[end] === bits[start]) {
        while (bits[end] === bits[start]) end++;
        parts.push(extend(slice(net[0], net[1], 1), end - start, true));
        continue;
      }
      while (end < bits.length && continues(end - start)) end++;
      parts.push(
        net
          ? slice(net[0], net[1], end - start)
          : constant(
              end - start,
              bitsValue(
                bits
                  .slice(start, end)
                  .map((bit) => (bit === '1' ? 1 : 0))
                  .reverse()
                  .join(''),
              ),
            ),
      );
    }
    return cat(parts.reverse());
  }

  build(): void {
    const cells = Object.entries(this.source.cells).filter(([, cell]) => this.support.keeps(cell));
    this.declareMemories();
    // Every cell's output is declared before any cell is built, since they come in no order.
    const steps = cells.map(([name, cell]) => this.declare(name, cell));
    for (const step of steps) step();
    for (const name of [...this.unnamed.values()].flat()) {
      const { bits, attributes } = this.source.netnames[name];
      const site = siteOf(this.job.design, attributes);
      this.assign(
        addSignal(this.module, {
          ...this.named(name),
          width: bits.length,
          kind: 'wire',
          site,
          monitor: false,
        }),
        this.read(bits),
        site,
      );
    }
    for (const add of this.pendingChecks) add();
  }

  private named(name: string): Pick<Signal, 'name' | 'encoding'> {
    let unique = pathName(name);
    while (this.taken.has(unique)) unique += '_';
    this.taken.add(unique);
    return { name: unique, encoding: { signed: this.source.netnames[name]?.signed === 1 } };
  }

  private assign(target: Signal, value: Node, site: CallSite): void {
    this.module.assignments.push({ target, low: 0, value, site });
  }

  /** A signal for a cell's output, under the user's name for exactly those nets if there is one. */
  private output(
    bits: readonly Bit[],
    site: CallSite,
    fields: Pick<Signal, 'kind'> & Partial<Signal>,
  ): Signal {
    const name = this.unnamed.get(bits.join())?.shift();
    const naming = name
      ? this.named(name)
      : { name: pathName(this.support.nameOf(bits)?.[0] ?? 'logic'), encoding: {}, hidden: true };
    const signal = addSignal(this.module, { ...naming, width: bits.length, site, monitor: false, ...fields });
    this.drive(bits, signal);
    return signal;
  }

  /** Declares a cell's outputs, and returns the step that builds the rest. */
  private declare(name: string, cell: YosysCell): () => void {
    const { type, connections } = cell;
    const outputs = connectionsOf(cell, 'output').flatMap(([, bits]) => bits);
    const own = siteOf(this.job.design, cell.attributes);
    const site = own.location.line > 0 ? own : (this.support.nameOf(outputs)?.[1] ?? own);
    const port = (portName: string): Node => this.read(connections[portName]);
    const clock = this.clocks.get(clockBit(cell) ?? 'x');

    if (Object.hasOwn(this.job.design.modules, type)) return this.declareInstance(name, cell, site);
    if (type === '$check') return () => this.addCheck(name, cell, clock ?? this.job.home, site);
    if (type.startsWith('$memwr')) return () => this.addWrite(cell, clock, site);
    if (outputs.length === 0) return () => undefined;
    if (isFlipFlop(cell)) return this.declareRegister(cell, clock, site);
    const target = this.output(outputs, site, { kind: 'wire' });
    if (isCombinational(cell)) return () => this.assign(target, cellValue(cell, port), site);
    return () =>
      this.assign(target, readMemory(this.module, this.memoryOf(cell).memory, this.address(cell)), site);
  }

  private declareRegister(cell: YosysCell, clock: Clock | undefined, site: CallSite): () => void {
    const { Q, D } = cell.connections;
    const active = (name: string): Node | undefined => {
      if (!Object.hasOwn(cell.connections, name)) return undefined;
      return parameterOf(cell, `${name}_POLARITY`) === 1
        ? this.read(cell.connections[name])
        : not(this.read(cell.connections[name]));
    };
    // The reset's own nets may not be declared yet, so a wire stands in for them.
    const condition = Object.hasOwn(cell.connections, 'ARST')
      ? addSignal(this.module, {
          name: 'reset',
          width: 1,
          kind: 'wire',
          encoding: {},
          site,
          monitor: false,
          hidden: true,
        })
      : undefined;
    const reset = condition && { condition, value: bitsValue(cell.parameters.ARST_VALUE), async: true };
    const initial = Q.some((bit) => this.initialOnes.has(bit))
      ? bitsValue(
          Q.map((bit) => Number(this.initialOnes.get(bit) ?? false))
            .reverse()
            .join(''),
        )
      : undefined;
    const register = this.output(Q, site, {
      kind: 'register',
      clock,
      reset,
      initial,
      crossing: true,
      imported: true,
    });
    return () => {
      const [enable = TRUE, clear = FALSE] = [active('EN'), active('SRST')];
      const cleared = constant(Q.length, bitsValue(cell.parameters.SRST_VALUE));
      const next =
        cell.type === '$sdffce'
          ? mux(enable, mux(clear, cleared, this.read(D)), register)
          : mux(clear, cleared, mux(enable, this.read(D), register));
      this.assign(register, next, site);
      if (condition) this.assign(condition, active('ARST') ?? FALSE, site);
    };
  }

  private declareInstance(name: string, cell: YosysCell, site: CallSite): () => void {
    const { ports } = this.job.design.modules[cell.type];
    const outer = (port: string): readonly Bit[] =>
      Object.hasOwn(cell.connections, port) ? cell.connections[port] : [];
    const clocks = new Map<Bit, Clock>();
    for (const [port, { bits, direction }] of Object.entries(ports)) {
      bits.forEach(
        (bit, i) =>
          direction === 'input' &&
          this.clocks.has(outer(port)[i]) &&
          clocks.set(bit, this.clocks.get(outer(port)[i]) as Clock),
      );
    }
    const inner = translateModule(this.job, cell.type, clocks);
    const instance: InstanceNetlist = {
      name: this.named(name).name,
      module: inner,
      ports: [],
      monitor: false,
      site,
    };
    this.module.instances.push(instance);
    const verilogNames = new Map(Object.keys(ports).map((port) => [pathName(port), port]));
    const steps = inner.ports.map((port) => {
      const bits = outer(verilogNames.get(port.name) ?? '');
      const signal = addSignal(this.module, {
        ...port,
        kind: port.kind === 'input' ? 'instanceInput' : 'instanceOutput',
        instance,
        port,
        site,
      });
      instance.ports.push(signal);
      if (port.kind === 'output') this.drive(bits.slice(0, port.width), signal);
      return () => port.kind === 'input' && this.assign(signal, resize(this.read(bits), port.width), site);
    });
    return () => steps.forEach((step) => step());
  }

  private declareMemories(): void {
    const cells = Object.values(this.source.cells);
    for (const [name, { width, size, start_offset: first, attributes }] of Object.entries(
      this.source.memories ?? {},
    )) {
      const site = siteOf(this.job.design, attributes);
      if (width * size > LIMITS.memoryBits)
        throw new ElaborationError(
          `the memory '${name}' is over the limit of ${LIMITS.memoryBits / 2 ** 23} MiB.`,
          site.location,
        );
      const init: bigint[] = [];
      const fills = cells.filter((cell) => cell.type.startsWith('$meminit') && memoryId(cell) === name);
      for (const fill of fills.sort((a, b) => parameterOf(a, 'PRIORITY') - parameterOf(b, 'PRIORITY'))) {
        const digits = (port: string, from = 0, count = Infinity): bigint =>
          bitsValue(
            fill.connections[port]
              .slice(from, from + count)
              .reverse()
              .join(''),
          );
        const [start, mask] = [
          Number(digits('ADDR')) - first,
          Object.hasOwn(fill.connections, 'EN') ? digits('EN') : -1n,
        ];
        for (let word = 0; word < parameterOf(fill, 'WORDS'); word++) {
          if (start + word >= 0 && start + word < size)
            init[start + word] =
              ((init[start + word] ?? 0n) & ~mask) | (digits('DATA', word * width, width) & mask);
        }
      }
      const words = Array.from(init, (word) => word ?? 0n);
      const memory = {
        name: this.named(name).name,
        width,
        depth: size,
        init: words,
        clock: this.job.home,
        crossing: true,
        monitor: false,
        writes: [],
        site,
      };
      this.module.memories.push(memory);
      this.memories.set(name, { memory, first });
    }
  }

  private memoryOf(cell: YosysCell): { memory: MemoryNetlist; first: number } {
    return this.memories.get(memoryId(cell)) as { memory: MemoryNetlist; first: number };
  }

  private address(cell: YosysCell): Node {
    const { first } = this.memoryOf(cell);
    const address = this.read(cell.connections.ADDR);
    const width = Math.max(33, address.width + 1);
    return first === 0
      ? address
      : operation('sub', width, [
          resize(address, width, first < 0),
          constant(width, BigInt.asUintN(width, BigInt(first))),
        ]);
  }

  private addWrite(cell: YosysCell, clock: Clock | undefined, site: CallSite): void {
    const { memory } = this.memoryOf(cell);
    const mask = this.read(cell.connections.EN);
    const write = {
      address: this.address(cell),
      data: this.read(cell.connections.DATA),
      mask,
      enable: operation('orR', 1, [mask]),
      clock,
      site,
      order: parameterOf(cell, 'PORTID'),
    };
    memory.writes.splice(
      (memory.writes as (typeof write)[]).findLastIndex(({ order }) => order < write.order) + 1,
      0,
      write,
    );
    if (memory.writes.length === 1) Object.assign(memory, { clock });
  }

  private addCheck(label: string, cell: YosysCell, clock: Clock, site: CallSite): void {
    const kind = ({ assert: 'assertion', assume: 'assumption', cover: 'cover' } as const)[
      cell.parameters.FLAVOR?.trim() ?? ''
    ];
    if (!kind) return;
    const [holds, enabled] = [this.read(cell.connections.A), this.read(cell.connections.EN)];
    const name = label.startsWith('$') ? `line ${site.location.line}` : label;
    const fires = and(enabled, kind === 'cover' ? holds : not(holds));
    this.module.clocks.set(clock.name, clock);
    this.pendingChecks.push(() =>
      this.module.checks.push({
        kind,
        name,
        fires,
        values: signalsBehind(this.module, [holds]),
        clock,
        site,
      }),
    );
  }
}

const memoryId = ({ parameters }: YosysCell): string => (parameters.MEMID ?? '').replace(/^\\/, '');

/** A module below the top. Its ports are Yosys's own, less those that carry only clocks. */
function translateModule(job: Import, key: string, clocks: ReadonlyMap<Bit, Clock>): ModuleNetlist {
  const identity = [key, ...[...clocks].map(([bit, { name }]) => `${bit}=${name}`)].join(' ');
  const known = job.done.get(identity);
  if (known) return known;

  const source = job.design.modules[key];
  const module = emptyModule(moduleName(key, source), job.home);
  const translator = new Translator(job, key, module, clocks, Object.keys(source.ports).map(pathName));
  const ports = Object.entries(source.ports).filter(([, { bits }]) => !bits.every((bit) => clocks.has(bit)));
  for (const [name, { direction, bits, signed }] of ports) {
    const [kind, site] = [
      direction === 'input' ? 'input' : 'output',
      siteOf(job.design, source.netnames[name].attributes),
    ] as const;
    const port = addSignal(module, {
      name: pathName(name),
      kind,
      width: bits.length,
      encoding: { signed: signed === 1 },
      site,
      monitor: false,
    });
    module.ports.push(port);
    if (kind === 'input') translator.drive(bits, port);
  }
  translator.build();
  module.ports.forEach(
    (target, i) =>
      target.kind === 'output' &&
      module.assignments.push({
        target,
        low: 0,
        value: translator.read(ports[i][1].bits),
        site: target.site,
      }),
  );
  job.done.set(identity, module);
  return module;
}
