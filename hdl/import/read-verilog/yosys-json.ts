// The parts of Yosys's JSON netlist that the importer reads.
import { CallSite, UNKNOWN_SITE } from '../../source/call-site.js';
import { pathOnDisk } from '../../yosys/disk-paths.js';

/** The number of a net, or a constant. */
export type Bit = number | '0' | '1' | 'x' | 'z';
export type Attributes = Readonly<Record<string, string | undefined>>;

export interface YosysPort {
  readonly direction: 'input' | 'output' | 'inout';
  readonly bits: readonly Bit[];
  readonly signed?: number;
}

export interface YosysCell {
  readonly type: string;
  readonly parameters: Attributes;
  readonly attributes: Attributes;
  readonly port_directions?: Readonly<Record<string, YosysPort['direction']>>;
  readonly connections: Readonly<Record<string, readonly Bit[]>>;
}

export interface YosysNet {
  readonly hide_name: number;
  readonly bits: readonly Bit[];
  readonly signed?: number;
  readonly attributes: Attributes;
}

export interface YosysMemory {
  readonly width: number;
  readonly size: number;
  readonly start_offset: number;
  readonly attributes: Attributes;
}

export interface YosysModule {
  readonly attributes: Attributes;
  readonly ports: Readonly<Record<string, YosysPort>>;
  readonly cells: Readonly<Record<string, YosysCell>>;
  readonly netnames: Readonly<Record<string, YosysNet>>;
  readonly memories?: Readonly<Record<string, YosysMemory>>;
}

export type YosysModules = Readonly<Record<string, YosysModule>>;

/** Binary digits, in which unknown bits are 0. */
export const bitsValue = (digits = '0'): bigint => BigInt(`0b0${digits.replace(/[^1]/g, '0')}`);
export const parameterOf = ({ parameters }: YosysCell, name: string): number =>
  Number(bitsValue(parameters[name]));

export function connectionsOf(cell: YosysCell, direction: 'input' | 'output'): [string, readonly Bit[]][] {
  return Object.entries(cell.connections).filter(
    ([port]) => (cell.port_directions?.[port] === 'input') === (direction === 'input'),
  );
}

/** The name that the user gave a module, without the parameters that Yosys adds. */
export const moduleName = (key: string, { attributes }: YosysModule): string =>
  (attributes.hdlname ?? key).replace(/^\\/, '').trim();

export function siteOf(...candidates: (Attributes | undefined)[]): CallSite {
  for (const place of candidates.flatMap((attributes) => attributes?.src?.split('|') ?? [])) {
    const [, file, line] = /^(.*):(\d+)\.\d+/.exec(place) ?? [];
    if (Number(line) > 0)
      return new CallSite({ file: pathOnDisk(file) ?? file, line: Number(line), column: 1 });
  }
  return UNKNOWN_SITE;
}
