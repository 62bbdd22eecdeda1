// Gives an imported module its ports: those declared, those bound as interfaces, and the rest as they are.
import { TickwireError } from '../errors.js';
import type { ClockDomain } from '../language/clocks.js';
import type { ModulePorts } from '../language/module.js';
import { clockedBy, type Interface } from '../language/ports.js';
import { matchPorts, type Wire } from './match-ports.js';
import { busName, pinsOf, squeezed, wholePin, type Pin, type SourcePorts } from './pins.js';
import { PlainPorts } from './plain-ports.js';

export type { Wire } from './match-ports.js';
export type { SourcePort } from './pins.js';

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

/** A clock port of the Verilog, with its reset port. `domain` is what `SourcePort.domains` calls it. */
export interface SourceClock {
  readonly clock: string;
  readonly reset?: string;
  readonly domain?: ClockDomain;
}

export function bindPorts(
  module: string,
  source: SourcePorts,
  { ports: declared, interfaces: binders = {} }: BindingOptions,
  clocks: readonly SourceClock[] = [],
): { ports: ModulePorts; wires: Wire[]; notices: string[] } {
  const pins = [...source].flatMap(([port, details]) => pinsOf(port, details));
  const ports: Record<string, Interface | undefined> = { ...declared };
  for (const [prefix, binder] of Object.entries(binders)) {
    const signals = signalsBehind(module, pins, prefix);
    const bound = binder(prefixedPorts(prefix, signals));
    const domain = clockOf(prefix, [...signals.values()], clocks)?.domain;
    ports[prefix] = domain ? clockedBy(domain, bound) : bound;
  }
  const named = new Map([
    ...pins.map((pin) => [busName(pin), pin] as const),
    ...pins.map((pin) => [pin.name, pin] as const),
    ...[...source].map(([port, details]) => [port, wholePin(port, details)] as const),
  ]);
  const wires = matchPorts(module, named, ports);

  const plain = new PlainPorts(ports);
  const isFree = freePins(wires);
  for (const [port, details] of source) {
    const own = pinsOf(port, details);
    const free = own.filter(isFree);
    if (declared && details.direction === 'input' && free.length > 0) {
      const { name, width } = free.length === own.length ? wholePin(port, details) : free[0];
      throw new TickwireError(
        `${module} has the input '${name}' of ${width} bits, which the declared ports lack.`,
      );
    }
    if (declared) continue;
    if (free.length === own.length) plain.addPort(port, details);
    else for (const pin of free) plain.addField(pin);
  }
  plain.finish();
  return { ports, wires: [...wires, ...plain.wires], notices: [] };
}

/** Tells the pins that no wire touches. */
function freePins(wires: readonly Wire[]): (pin: Pin) => boolean {
  const byPort = new Map<string | undefined, Wire[]>();
  for (const wire of wires) (byPort.get(wire.port) ?? byPort.set(wire.port, []).get(wire.port))?.push(wire);
  return ({ port, low, width }) =>
    !byPort.get(port)?.some((wire) => wire.low < low + width && low < wire.low + wire.width);
}

/** The pins behind a prefix, by what follows it. */
function signalsBehind(module: string, pins: readonly Pin[], prefix: string): Map<string, Pin> {
  // `s_axi` must not take the ports of `s_axis` or `s_axil`.
  const start = prefix.replace(/_$/, '').replace(/[^\w]/g, '\\$&');
  const pattern = new RegExp(`^${start}${squeezed(prefix) ? '[_.]' : ''}(.+?)(_[io])?$`, 'i');
  const found = new Map<string, Pin>();
  for (const pin of pins) {
    const rest = pattern.exec(busName(pin))?.[1];
    if (rest) found.set(squeezed(rest), pin);
  }
  if (found.size > 0) return found;
  const known = [...new Set(pins.map(({ port }) => port))];
  throw new TickwireError(
    `no port of ${module} starts with '${prefix}_'. It has ${known.slice(0, 12).join(', ')}${known.length > 12 ? ', ...' : ''}.`,
  );
}

function prefixedPorts(prefix: string, signals: ReadonlyMap<string, Pin>): PrefixedPorts {
  return {
    prefix,
    names: [...signals.keys()],
    widthOf: (name) => signals.get(name)?.width ?? 0,
    isInput: (name) => signals.get(name)?.direction === 'input',
  };
}

/** The clock that most pins of a bus belong to alone. Failing that, the one whose name starts most like the bus's. */
function clockOf(bus: string, pins: readonly Pin[], clocks: readonly SourceClock[]): SourceClock | undefined {
  const votes = ({ domain }: SourceClock): number =>
    pins.filter(({ domains }) => domains.length === 1 && domains[0].name === domain?.name).length;
  const likeness = ({ clock }: SourceClock): number => {
    const letters = [...clock.toLowerCase()];
    return letters.findIndex((letter, i) => letter !== bus[i]?.toLowerCase());
  };
  return clocks.toSorted((a, b) => votes(b) - votes(a) || likeness(b) - likeness(a)).at(0);
}
