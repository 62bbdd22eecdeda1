// Finds what a two-state, cycle-based simulator cannot model. It is refused if it can affect anything, and
// otherwise left out together with the signals that it feeds.
import { ElaborationError } from '../errors.js';
import type { CallSite } from '../source/call-site.js';
import { isCombinational } from './cells.js';
import {
  connectionsOf,
  moduleName,
  parameterOf,
  siteOf,
  type Bit,
  type ParsedVerilog,
  type YosysCell,
  type YosysModule,
} from './yosys-json.js';

export const isFlipFlop = ({ type }: YosysCell): boolean => /^\$(a|s)?dff(e|ce)?$/.test(type);
const isMemoryWrite = ({ type }: YosysCell): boolean => type.startsWith('$memwr');
const isCheck = ({ type }: YosysCell): boolean => type === '$check';
const IGNORED = /^\$(print|scopeinfo|spec\w+|meminit\w*)$/;

/** The bit that clocks a cell, if it has one. */
export function clockBit(cell: YosysCell): Bit | undefined {
  if (isFlipFlop(cell) || (isMemoryWrite(cell) && parameterOf(cell, 'CLK_ENABLE') === 1))
    return cell.connections.CLK[0];
  return isCheck(cell) && parameterOf(cell, 'TRG_ENABLE') === 1 ? cell.connections.TRG.at(0) : undefined;
}

interface Problem {
  readonly text: string;
  readonly site: CallSite;
}

export class Support {
  /** Nets whose values cannot be known, with the reason. */
  readonly unknown = new Map<Bit, Problem>();
  private readonly names = new Map<Bit, [name: string, site: CallSite]>();
  private readonly readers = new Map<Bit, YosysCell[]>();

  /** `clocks` are the nets that carry a clock into this module. */
  constructor(
    private readonly design: ParsedVerilog,
    private readonly module: YosysModule,
    private readonly key: string,
    private readonly clocks: ReadonlySet<Bit>,
  ) {
    for (const [name, { hide_name: hidden, bits, attributes }] of Object.entries(module.netnames)) {
      const entry: [string, CallSite] = [name, siteOf(design, attributes)];
      if (!hidden)
        for (const bit of bits)
          if (typeof bit === 'number' && !this.names.has(bit)) this.names.set(bit, entry);
    }
    const cells = Object.values(module.cells).filter(({ type }) => !IGNORED.test(type));
    this.checkDrivers(cells);
    for (const bit of clocks)
      this.unknown.set(
        bit,
        this.problem(
          [bit],
          undefined,
          (name) => `the clock ${name} is used as data, as in a gated or forwarded clock`,
        ),
      );

    const { readers } = this;
    for (const cell of cells) {
      const problem = this.problemOf(cell);
      if (problem) this.spoil(cell, problem);
      for (const bit of this.dataInputs(cell))
        (readers.get(bit) ?? readers.set(bit, []).get(bit))?.push(cell);
    }
    for (const [bit, problem] of this.unknown)
      for (const reader of readers.get(bit) ?? []) this.spoil(reader, problem);
    for (const [name, { direction, bits }] of Object.entries(module.ports)) {
      const attributes = module.netnames[name].attributes;
      if (direction === 'inout')
        refuse({
          text: `'${name}' is an inout port, and tri-states cannot be simulated. Split it into an input, an output and an enable`,
          site: siteOf(design, attributes),
        });
      if (direction === 'output')
        for (const bit of bits) if (this.unknown.has(bit)) refuse(this.unknown.get(bit) as Problem);
    }
  }

  /** The best name for some nets, and where it is declared. */
  nameOf(bits: readonly Bit[]): [name: string, site: CallSite] | undefined {
    return bits.map((bit) => this.names.get(bit)).find(Boolean);
  }

  /** Whether the cell is part of the simulation. */
  keeps(cell: YosysCell): boolean {
    return (
      !IGNORED.test(cell.type) &&
      !this.isLeftOver(cell) &&
      !connectionsOf(cell, 'output').some(([, bits]) => bits.some((bit) => this.unknown.has(bit)))
    );
  }

  /** Yosys makes a flip-flop of each of its own temporaries in a clocked block, though nothing reads it. */
  private isLeftOver(cell: YosysCell): boolean {
    return (
      isFlipFlop(cell) && cell.connections.Q.every((bit) => !this.readers.has(bit) && !this.names.has(bit))
    );
  }

  private isInstance({ type }: YosysCell): boolean {
    return Object.hasOwn(this.design.modules, type);
  }

  private dataInputs(cell: YosysCell): Bit[] {
    const inputs = connectionsOf(cell, 'input').flatMap(([port, bits]) =>
      /^(CLK|TRG)$/.test(port) && !this.isInstance(cell) ? [] : bits,
    );
    return this.isInstance(cell) ? inputs.filter((bit) => !this.clocks.has(bit)) : inputs;
  }

  private spoil(cell: YosysCell, problem: Problem): void {
    if (this.isInstance(cell) || isMemoryWrite(cell) || isCheck(cell)) refuse(problem);
    for (const bit of connectionsOf(cell, 'output').flatMap(([, bits]) => bits))
      if (!this.unknown.has(bit)) this.unknown.set(bit, problem);
  }

  private problem(
    bits: readonly Bit[],
    cell: YosysCell | undefined,
    text: (name: string) => string,
  ): Problem {
    const [name, declared] = this.nameOf(bits) ?? [cell?.parameters.MEMID?.replace(/^\\/, '')];
    const site = siteOf(this.design, cell?.attributes);
    return {
      text: `in ${moduleName(this.key, this.module)}, ${text(name ? `'${name}'` : 'a signal')}`,
      site: site.location.line > 0 ? site : (declared ?? site),
    };
  }

  private problemOf(cell: YosysCell): Problem | undefined {
    const { type, connections } = cell;
    const about = (text: (name: string) => string): Problem =>
      this.problem(
        connectionsOf(cell, 'output').flatMap(([, bits]) => bits),
        cell,
        text,
      );
    const clock = clockBit(cell);
    if (/^\$(a?dlatch|dlatchsr|sr)$/.test(type))
      return about((name) => `${name} is a latch. Assign it on every path, or make it a register`);
    if (/^\$(dffsr|aldff)e?$/.test(type))
      return about(
        (name) => `${name} has more than one asynchronous control, or loads a value that is not constant`,
      );
    if (
      type === '$tribuf' ||
      (/mux$/.test(type) && Object.values(connections).some((bits) => bits.includes('z')))
    ) {
      return about((name) => `${name} is a tri-state driver, and the simulator has only 0 and 1`);
    }
    if (isMemoryWrite(cell) && clock === undefined)
      return about((name) => `the memory ${name} is written without a clock`);
    if (clock !== undefined) {
      const clockName = this.nameOf([clock])?.[0] ?? 'a signal';
      if (!this.clocks.has(clock))
        return about(
          (name) =>
            `${name} is clocked by '${clockName}', which is not a clock input of the top. Use an enable in place of a derived clock`,
        );
      const polarity = cell.parameters.CLK_POLARITY ?? cell.parameters.TRG_POLARITY ?? '1';
      return polarity.endsWith('1')
        ? undefined
        : about(
            (name) => `${name} uses the falling edge of '${clockName}', and only rising edges are simulated`,
          );
    }
    const isKnown =
      isCombinational(cell) || this.isInstance(cell) || isCheck(cell) || type.startsWith('$memrd');
    return isKnown ? undefined : about((name) => `${name} needs the cell ${type}, which cannot be simulated`);
  }

  private checkDrivers(cells: readonly YosysCell[]): void {
    const driven = new Set<Bit>();
    const inputs = Object.values(this.module.ports).flatMap(({ direction, bits }) =>
      direction === 'input' ? [{ bits, cell: undefined }] : [],
    );
    for (const { bits, cell } of [
      ...inputs,
      ...cells.flatMap((each) =>
        connectionsOf(each, 'output').map(([, outputs]) => ({ bits: outputs, cell: each })),
      ),
    ]) {
      for (const bit of bits) {
        // A loop variable that several blocks share has many drivers, and no reader.
        if (driven.has(bit) && typeof bit === 'number')
          this.unknown.set(
            bit,
            this.problem([bit], cell, (name) => `${name} has more than one driver`),
          );
        driven.add(bit);
      }
    }
  }
}

function refuse({ text, site }: Problem): never {
  throw new ElaborationError(`${text}.`, site.location);
}
