// Fills a circuit from the netlist that read_verilog gives.
import { ElaborationError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { Node } from '../../netlist/netlist.js';
import type { CallSite } from '../../source/call-site.js';
import { Circuit, type Edge, type Instance, type Memory, type Net, type Source } from '../circuit/circuit.js';
import {
  and,
  any,
  cat,
  constant,
  mux,
  not,
  number,
  resize,
  slice,
  sub,
  TRUE,
  zeros,
} from '../circuit/logic.js';
import { makeFree } from '../circuit/free-values.js';
import { pathName } from '../names.js';
import { cellValue, isCombinational } from './cells.js';
import { fillMemory } from './fill-memory.js';
import { bitsValue, connectionsOf, moduleName, parameterOf, siteOf } from './yosys-json.js';
import type { Bit, YosysCell, YosysModule, YosysModules } from './yosys-json.js';

const IGNORED = /^\$(scopeinfo|spec\w+|meminit\w*)$/;
const CHECK_KINDS = { assert: 'assertion', assume: 'assumption', cover: 'cover' } as const;
const memoryId = ({ parameters }: YosysCell): string => (parameters.MEMID ?? '').replace(/^\\/, '');
const isFlipFlop = ({ type }: YosysCell): boolean => /^\$(a|s)?dff(e|ce)?$/.test(type);

class ModuleTranslator {
  /** By the name of the port. */
  readonly ports = new Map<string, Net>();
  /** The net, and the bit of it, that carries each of Yosys's bits. */
  private readonly carriers = new Map<Bit, [Net, number]>();
  /** Named nets that no cell's output has been matched with yet, by their bits. */
  private readonly unmatched = new Map<string, Net[]>();
  private readonly names = new Map<Bit, Net>();
  private readonly bitsOf = new Map<Net, readonly Bit[]>();
  private readonly initialOnes = new Map<Bit, boolean>();
  private readonly memories = new Map<string, { memory: Memory; first: number }>();

  constructor(
    private readonly circuit: Circuit,
    private readonly modules: YosysModules,
    private readonly source: YosysModule,
    private readonly instance: Instance,
  ) {
    circuit.instances.push(instance);
    this.declareNets();
    this.declareMemories();
    // Every cell's output is declared before any cell is built, since they come in no order.
    const cells = Object.entries(source.cells).filter(([, { type }]) => !IGNORED.test(type));
    const writesInOrder = ([, a]: (typeof cells)[0], [, b]: (typeof cells)[0]): number =>
      parameterOf(a, 'PORTID') - parameterOf(b, 'PORTID');
    const steps = cells.sort(writesInOrder).map(([name, cell]) => this.declare(name, cell));
    for (const step of steps) step();
    for (const net of [...this.unmatched.values()].flat()) this.driveNamed(net);
  }

  private declareNets(): void {
    const { circuit, source, instance } = this;
    for (const [name, { hide_name: hidden, bits, signed, attributes }] of Object.entries(source.netnames)) {
      [...(attributes.init ?? '')]
        .reverse()
        .forEach((digit, i) => digit !== 'x' && this.initialOnes.set(bits[i], digit === '1'));
      if (hidden || bits.length === 0 || name.includes('$func$')) continue;
      const site = siteOf(attributes);
      const net = circuit.addNet({
        name: pathName(name),
        width: bits.length,
        encoding: { signed: signed === 1 },
        instance,
        site,
      });
      this.bitsOf.set(net, bits);
      for (const bit of bits) if (!this.names.has(bit)) this.names.set(bit, net);

      const direction = Object.hasOwn(source.ports, name) ? source.ports[name].direction : undefined;
      if (direction === 'inout') {
        const problem = `'${name}' is an inout port, and tri-states cannot be simulated. Split it into an input, an output and an enable.`;
        throw new ElaborationError(problem, site.location);
      }
      net.direction = direction;
      if (direction) this.ports.set(name, net);
      if (direction === 'input') this.carry(bits, net);
      else this.unmatched.set(bits.join(), [...(this.unmatched.get(bits.join()) ?? []), net]);
    }
  }

  private driveNamed(net: Net): void {
    const bits = this.bitsOf.get(net) ?? [];
    const isDriven = (bit: Bit): boolean =>
      typeof bit !== 'number' || this.carriers.has(bit) || this.initialOnes.has(bit);
    for (let low = 0, end = 1; low < bits.length; low = end++) {
      while (end < bits.length && isDriven(bits[end]) === isDriven(bits[low])) end++;
      const source: Source = { kind: 'logic', value: this.read(bits.slice(low, end)) };
      if (isDriven(bits[low]))
        net.drivers.push({ low, width: end - low, source, instance: this.instance, site: net.site });
    }
  }

  private carry(bits: readonly Bit[], net: Net): void {
    bits.forEach((bit, i) => {
      const other = this.carriers.get(bit);
      if (typeof bit === 'number' && !other) this.carriers.set(bit, [net, i]);
      // One more driver on both nets makes the conflict plain.
      for (const [driven, low] of other ? [other, [net, i] as const] : [])
        driven.drivers.push({
          low,
          width: 1,
          source: { kind: 'undriven' },
          instance: this.instance,
          site: net.site,
        });
    });
  }

  private read(bits: readonly Bit[]): Node {
    const parts: Node[] = [];
    for (let start = 0, end = 1; start < bits.length; start = end++) {
      const bit = bits[start];
      const [net, low = 0] = this.carriers.get(bit) ?? [];
      const follows = (): boolean =>
        this.carriers.get(bits[end])?.[0] === net && this.carriers.get(bits[end])?.[1] === low + end - start;
      const named = this.names.get(bit);
      if (net && bits[end] === bit) {
        while (bits[end] === bit) end++;
        parts.push(resize(slice(net.signal, low, 1), end - start, true));
      } else if (net) {
        while (end < bits.length && follows()) end++;
        parts.push(slice(net.signal, low, end - start));
      } else if (typeof bit === 'number' && named && !this.initialOnes.has(bit)) {
        parts.push(slice(named.signal, this.bitsOf.get(named)?.indexOf(bit) ?? 0, 1));
      } else parts.push(number(1, Number(bit === '1' || this.initialOnes.get(bit) === true)));
    }
    return cat(parts.reverse());
  }

  /** A net for a cell's output: the user's own, if one has exactly those bits. */
  private output(bits: readonly Bit[], site: CallSite): Net {
    const name = bits.map((bit) => this.names.get(bit)?.name).find(Boolean) ?? 'logic';
    const net =
      this.unmatched.get(bits.join())?.shift() ??
      this.circuit.addNet({ name, width: bits.length, instance: this.instance, site, hidden: true });
    this.carry(bits, net);
    return net;
  }

  /** Declares a cell's outputs, and returns the step that builds the rest. */
  private declare(name: string, cell: YosysCell): () => void {
    const outputs = connectionsOf(cell, 'output').flatMap(([, bits]) => bits);
    const own = siteOf(cell.attributes);
    const site = own.location.line > 0 ? own : (this.names.get(outputs[0])?.site ?? own);
    if (Object.hasOwn(this.modules, cell.type)) return this.declareInstance(name, cell, site);
    if (cell.type === '$check') return () => this.addCheck(name, cell, site);
    if (cell.type.startsWith('$memwr')) return () => this.addWrite(cell, site);
    if (outputs.length === 0) return () => undefined;

    const net = this.output(outputs, site);
    if (isFlipFlop(cell) && outputs.some((bit) => this.initialOnes.has(bit))) {
      const digits = outputs.map((bit) => Number(this.initialOnes.get(bit) ?? false)).reverse();
      net.initial = { bits: bitsValue(digits.join('')), known: -1n };
    }
    if (/^\$any(const|seq)$/.test(cell.type))
      return () => makeFree(this.circuit, net, cell.type === '$anyconst');
    return () => this.circuit.drive(net, this.sourceOf(cell, net), this.instance, site);
  }

  private active(cell: YosysCell, port: string): Node | undefined {
    if (!Object.hasOwn(cell.connections, port)) return undefined;
    const value = this.read(cell.connections[port]);
    return parameterOf(cell, `${port}_POLARITY`) === 1 ? value : not(value);
  }

  private edgeOf(cell: YosysCell, port: 'CLK' | 'TRG'): Edge {
    const polarity = cell.parameters[`${port}_POLARITY`] ?? '1';
    return { clock: this.read(cell.connections[port].slice(0, 1)), rising: polarity.endsWith('1') };
  }

  private sourceOf(cell: YosysCell, net: Net): Source {
    const { type, connections, parameters } = cell;
    const port = (name: string): Node => this.read(connections[name]);
    const unknown = (problem: string): Source => ({
      kind: 'unknown',
      describe: (name) => `${name} ${problem}`,
    });
    if (
      type === '$tribuf' ||
      (type.endsWith('mux') && Object.values(connections).some((bits) => bits.includes('z')))
    )
      return unknown('is a tri-state driver, and the simulator has only 0 and 1');
    if (isCombinational(cell)) return { kind: 'logic', value: cellValue(cell, port) };
    if (type.startsWith('$memrd'))
      return { kind: 'logic', value: this.circuit.read(this.memoryOf(cell).memory, this.address(cell)) };
    if (/^\$a?dlatch$/.test(type))
      return { kind: 'latch', open: this.active(cell, 'EN') ?? TRUE, value: port('D') };
    if (/^\$(dffsr|aldff)e?$/.test(type))
      return unknown('has more than one asynchronous control, or loads a value that is not constant');
    if (!isFlipFlop(cell)) return unknown(`needs the cell ${type}, which cannot be simulated`);

    const enable = this.active(cell, 'EN') ?? TRUE;
    const clear = this.active(cell, 'SRST') ?? zeros(1);
    const cleared = constant(net.width, bitsValue(parameters.SRST_VALUE));
    const next =
      type === '$sdffce'
        ? mux(enable, mux(clear, cleared, port('D')), net.signal)
        : mux(clear, cleared, mux(enable, port('D'), net.signal));
    const active = this.active(cell, 'ARST');
    const reset = active && { active, value: constant(net.width, bitsValue(parameters.ARST_VALUE)) };
    return { kind: 'register', next, edge: this.edgeOf(cell, 'CLK'), reset };
  }

  private declareInstance(name: string, cell: YosysCell, site: CallSite): () => void {
    const { circuit, modules, instance: parent } = this;
    const source = modules[cell.type];
    const instance = { name: pathName(name), moduleName: moduleName(cell.type, source), parent, site };
    const { ports } = new ModuleTranslator(circuit, modules, source, instance);
    const connected = [...ports].filter(
      ([port]) => Object.hasOwn(cell.connections, port) && cell.connections[port].length > 0,
    );
    for (const [port, net] of connected)
      if (net.direction === 'output') this.carry(cell.connections[port].slice(0, net.width), net);
    return () => {
      for (const [port, net] of connected.filter(([, { direction }]) => direction === 'input'))
        circuit.drive(
          net,
          { kind: 'logic', value: resize(this.read(cell.connections[port]), net.width) },
          parent,
          site,
        );
    };
  }

  private declareMemories(): void {
    const fills = Object.values(this.source.cells).filter(({ type }) => type.startsWith('$meminit'));
    fills.sort((a, b) => parameterOf(a, 'PRIORITY') - parameterOf(b, 'PRIORITY'));
    for (const [name, { width, size, start_offset: first, attributes }] of Object.entries(
      this.source.memories ?? {},
    )) {
      const site = siteOf(attributes);
      if (width * size > LIMITS.memoryBits)
        throw new ElaborationError(
          `the memory '${name}' is over the limit of ${LIMITS.memoryBits / 2 ** 23} MiB.`,
          site.location,
        );
      const memory = this.circuit.addMemory(
        { name: pathName(name), width, depth: size, site },
        this.instance,
      );
      this.memories.set(name, { memory, first });
      for (const fill of fills) if (memoryId(fill) === name) fillMemory(memory, first, fill);
    }
  }

  private memoryOf(cell: YosysCell): { memory: Memory; first: number } {
    return this.memories.get(memoryId(cell)) as { memory: Memory; first: number };
  }

  private address(cell: YosysCell): Node {
    const { first } = this.memoryOf(cell);
    const address = this.read(cell.connections.ADDR);
    const width = Math.max(33, address.width + 1);
    return first === 0 ? address : sub(resize(address, width, first < 0), number(width, first));
  }

  private addWrite(cell: YosysCell, site: CallSite): void {
    const { memory } = this.memoryOf(cell);
    if (parameterOf(cell, 'CLK_ENABLE') === 0) {
      memory.problem ??= { text: `the memory '${memory.netlist.name}' is written without a clock`, site };
      return;
    }
    const mask = this.read(cell.connections.EN);
    const data = this.read(cell.connections.DATA);
    memory.writes.push({
      address: this.address(cell),
      data,
      mask,
      enable: any(mask),
      edge: this.edgeOf(cell, 'CLK'),
      site,
    });
  }

  private addCheck(label: string, cell: YosysCell, site: CallSite): void {
    const name = label.startsWith('$') ? `line ${site.location.line}` : label;
    const kind = CHECK_KINDS[cell.parameters.FLAVOR?.trim() as keyof typeof CHECK_KINDS] as
      'assertion' | 'assumption' | 'cover' | undefined;
    const triggers = parameterOf(cell, 'TRG_ENABLE') === 1 ? cell.connections.TRG.length : undefined;
    if (!kind || triggers === 0 || (triggers ?? 0) > 1) {
      const reason = !kind ? 'it sets no deadline' : 'read_verilog does not say when it is checked';
      return void this.circuit.leftChecks.push({ name, site, reason });
    }
    const holds = this.read(cell.connections.A);
    const enabled = this.read(cell.connections.EN);
    this.circuit.checks.push({
      kind,
      name,
      fires: and(enabled, kind === 'cover' ? holds : not(holds)),
      triggered: kind === 'cover' || enabled.op === 'const' ? undefined : enabled,
      reads: [holds],
      edge: triggers === undefined ? undefined : this.edgeOf(cell, 'TRG'),
      instance: this.instance,
      site,
    });
  }
}

export function translateNetlist(modules: YosysModules, key: string): Circuit {
  const circuit = new Circuit();
  const source = modules[key];
  const name = moduleName(key, source);
  const { ports } = new ModuleTranslator(circuit, modules, source, {
    name,
    moduleName: name,
    site: siteOf(source.attributes),
  });
  for (const [port, { direction, signed }] of Object.entries(source.ports)) {
    const net = ports.get(port);
    if (!net) continue;
    if (direction === 'input') circuit.drive(net, { kind: 'input' });
    circuit.ports.push({
      name: port,
      direction: direction === 'input' ? direction : 'output',
      nets: [net],
      signed: signed === 1,
    });
  }
  return circuit;
}
