// Matches ports as TypeScript declares them with the flat ports of a Verilog module.
import { TickwireError } from '../errors.js';
import type { ClockDomain } from '../language/clocks.js';
import { input, isPort, membersOf, output, type Interface } from '../language/ports.js';
import { leavesOf, sint, typeName, uint } from '../language/types.js';
import type { ModulePorts } from '../language/module.js';
import type { Type } from '../language/typing.js';
import { pathName } from './names.js';

/** The Verilog ports behind one prefix. */
export interface PrefixedPorts {
  readonly prefix: string;
  /** What follows the prefix in each, in lower case and without underscores. */
  readonly names: readonly string[];
  /** The width of one of them, or 0 if there is none. */
  widthOf(name: string): number;
  isInput(name: string): boolean;
}

/** Works out an interface from the ports that a Verilog module has for it. */
export type InterfaceBinder = (ports: PrefixedPorts) => Interface;

/** One scalar of our ports, and the bits of a Verilog port that it stands for. */
export interface Wire {
  readonly path: string;
  readonly direction: 'input' | 'output';
  readonly width: number;
  /** Absent for an optional field that the Verilog lacks. */
  readonly port?: string;
  readonly low: number;
  /** What an output reads if the Verilog lacks it. Defaults to 0. */
  readonly absent?: bigint;
}

/** A port of the Verilog's top, other than a clock or a reset. A member of an interface port is named `bus.member`. */
export interface SourcePort {
  readonly direction: 'input' | 'output';
  readonly width: number;
  readonly signed: boolean;
  /** For a struct, an enum or an array of either: its type, whose bits lie as the port's do. */
  readonly type?: Type;
  /** In a design with several clocks, those of the registers that this port feeds or comes from. */
  readonly domains?: readonly ClockDomain[];
}

/** The options of `importVerilog` that shape the ports. */
export interface BindingOptions<P extends ModulePorts = ModulePorts> {
  /**
   * The ports, for typed use. They are checked against the source, and matched to it by name in any letter case. An
   * array may stand for Verilog ports that hold its members side by side. Defaults to the source's own.
   */
  readonly ports?: P;
  /** Turns the flat ports behind each prefix into an interface, such as `{ s_axi: bindAxi }`. */
  readonly interfaces?: Readonly<Record<string, InterfaceBinder>>;
}

export const BINDING_OPTIONS = ['ports', 'interfaces'] as const;

type SourcePorts = ReadonlyMap<string, SourcePort>;
const squeezed = (name: string): string => name.toLowerCase().replace(/[_.]/g, '');

/** The spellings of a scalar: `in.payload` may be `in_data`, and `m.aw.payload.id` is `m_awid`. */
function spellings(path: string): string[] {
  const bare = path.replace(/\.payload(?=[._])/g, '');
  const names = [
    path,
    bare,
    path.replace('.payload', '.bits'),
    ...['data', 'tdata'].map((name) => path.replace(/payload$/, name)),
    bare.replace(/(\w+)$/, 't$1'),
  ];
  return names.flatMap((name) => [name, `${name}_i`, `${name}_o`]).map(squeezed);
}

export function bindPorts(
  name: string,
  source: SourcePorts,
  { ports: declared, interfaces: binders = {} }: BindingOptions,
): { ports: ModulePorts; wires: Wire[]; notices: string[] } {
  const bound = Object.entries(binders).map(
    ([prefix, binder]) => [prefix, binder(portsBehind(name, source, prefix))] as const,
  );
  const ports: Record<string, Interface | undefined> = { ...declared, ...Object.fromEntries(bound) };
  const wires = matchPorts(name, source, ports);

  const used = new Set(wires.map(({ port }) => port));
  for (const [port, { direction, width, signed }] of source) {
    if (used.has(port)) continue;
    if (declared && direction === 'input')
      throw new TickwireError(
        `${name} has the input '${port}' of ${width} bits, which the declared ports lack.`,
      );
    if (declared) continue;
    let path = pathName(port).replaceAll('.', '_');
    while (Object.hasOwn(ports, path)) path += '_';
    const kind = direction === 'input' ? direction : 'output';
    ports[path] = (kind === 'input' ? input : output)((signed ? sint : uint)(width));
    wires.push({ path, direction: kind, width, port, low: 0 });
  }
  return { ports, wires, notices: [] };
}

function portsBehind(name: string, source: SourcePorts, prefix: string): PrefixedPorts {
  const start = squeezed(prefix);
  const found = new Map<string, SourcePort>();
  for (const [port, details] of source) {
    // `s_axi` must not take the ports of `s_axis` or `s_axil`.
    const rest = new RegExp(
      `^${prefix.replace(/_$/, '').replace(/[^\w]/g, '\\$&')}${start ? '_' : ''}(.+?)(_[io])?$`,
      'i',
    ).exec(port)?.[1];
    if (rest) found.set(squeezed(rest), details);
  }
  if (found.size === 0)
    throw new TickwireError(
      `no port of ${name} starts with '${prefix}_'. It has ${[...source.keys()].slice(0, 12).join(', ')}${source.size > 12 ? ', ...' : ''}.`,
    );
  return {
    prefix,
    names: [...found.keys()],
    widthOf: (port) => found.get(port)?.width ?? 0,
    isInput: (port) => found.get(port)?.direction === 'input',
  };
}

function matchPorts(name: string, source: SourcePorts, ports: ModulePorts): Wire[] {
  const bySpelling = new Map([...source.keys()].map((port) => [squeezed(port), port]));
  const find = (path: string): string | undefined =>
    source.has(path)
      ? path
      : spellings(path)
          .map((spelling) => bySpelling.get(spelling))
          .find(Boolean);
  const wires: Wire[] = [];

  /** `packed` is the path without array indices, for Verilog that puts an array's members side by side in one port. */
  const visit = (part: Interface, path: string, packed: string, slot: number, slots: number): void => {
    if (!isPort(part)) {
      const members = membersOf(part, path);
      for (const { key, path: inner, ports: member } of members) {
        if (typeof key === 'number')
          visit(member, inner, packed, slot * members.length + key, slots * members.length);
        else visit(member, inner, packed ? `${packed}.${key}` : key, slot, slots);
      }
      return;
    }
    const { direction, type } = part;
    for (const leaf of leavesOf(type).filter(({ type: { width } }) => width > 0)) {
      const { width } = leaf.type;
      const choices = [
        { port: find(path + leaf.suffix), low: 0, total: width },
        { port: find(packed + leaf.suffix), low: slot * width, total: slots * width },
        { port: find(path), low: leaf.low, total: type.width },
        { port: find(packed), low: slot * type.width + leaf.low, total: slots * type.width },
      ];
      // A field named `data` also answers to its struct's name, which must not capture the other fields.
      const fits = ({ port = '', total }: (typeof choices)[0], i: number): boolean =>
        source.has(port) && (i < 2 || source.get(port)?.width === total);
      const { port, low, total } = choices.find(fits) ?? { port: undefined, low: 0, total: 0 };
      const actual = source.get(port ?? '');
      const isOptional =
        /\.payload$/.test(path) &&
        leaf.suffix !== '' &&
        leavesOf(type).some(({ suffix }) => find(path + suffix) ?? find(packed + suffix));
      if (!actual && !isOptional)
        throw new TickwireError(
          `${name} has no port for '${path}${leaf.suffix}', a ${typeName(leaf.type)}. It has ${[...source.keys()].join(', ')}.`,
        );
      if (actual && (actual.direction !== direction || actual.width !== total)) {
        throw new TickwireError(
          `'${path}${leaf.suffix}' needs an ${direction} of ${total} bits, but '${port}' of ${name} is an ${actual.direction} of ${actual.width}.`,
        );
      }
      wires.push({ path: path + leaf.suffix, direction, width, port, low });
    }
  };
  visit(ports, '', '', 0, 1);
  return wires;
}
