// Turns groups of a Verilog module's pins into interfaces, each with its clock.
import { TickwireError } from '../errors.js';
import type { ClockDomain } from '../language/clocks.js';
import { clockedBy, type Interface } from '../language/ports.js';
import { portGroups } from '../language/protocol-ports.js';
import { busName, squeezed, type Pin } from './pins.js';

/** The Verilog ports behind one prefix. */
export interface PrefixedPorts {
  readonly prefix: string;
  /** What follows the prefix in each, in lower case and without underscores. */
  readonly names: readonly string[];
  /** The width of one of them, or 0 if there is none. */
  widthOf(name: string): number;
  isInput(name: string): boolean;
  /** The module's parameters that are whole numbers. Those of an interface port are named `bus.NAME`. */
  readonly parameters?: ReadonlyMap<string, number>;
}

/** Works out an interface from the ports that a Verilog module has for it. */
export type InterfaceBinder = (ports: PrefixedPorts) => Interface;

/** A Verilog port, or a field of one. The fields of `slv_req_i` and `slv_resp_o` are both named `slv.field`. */
export interface BusSignal {
  readonly name: string;
  readonly direction: 'input' | 'output';
  readonly width: number;
  readonly isField: boolean;
}

/** Signals that belong together. */
export interface FoundBus {
  /** The name of the port that they become. */
  readonly name: string;
  /** By the names under which `binder` looks for them. */
  readonly signals: ReadonlyMap<string, BusSignal>;
  readonly binder: InterfaceBinder;
}

/** Picks out the buses among a module's signals. `bindAll` is one. */
export type BusFinder = (signals: readonly BusSignal[]) => FoundBus[];

/** A clock port of the Verilog, with its reset port. `domain` is what `SourcePort.domains` calls it. */
export interface SourceClock {
  readonly clock: string;
  readonly reset?: string;
  readonly domain?: ClockDomain;
}

/** What is known of the module, beside its ports. */
export interface Surroundings {
  readonly clocks: readonly SourceClock[];
  readonly parameters?: ReadonlyMap<string, number>;
}

/** The pins behind a prefix, by what follows it. */
export function signalsBehind(module: string, pins: readonly Pin[], prefix: string): Map<string, Pin> {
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

/** The interface of some signals, and a sentence about it. */
export function bindBus(
  prefix: string,
  signals: ReadonlyMap<string, Pin>,
  binder: InterfaceBinder,
  { clocks, parameters }: Surroundings,
): { ports: Interface; about: string } {
  const ports = binder({
    prefix,
    names: [...signals.keys()],
    widthOf: (name) => signals.get(name)?.width ?? 0,
    isInput: (name) => signals.get(name)?.direction === 'input',
    parameters,
  });
  const { clock, reset, domain } = clockOf(prefix, [...signals.values()], clocks) ?? {};
  // The first clock is that of whatever domain the module is placed in.
  const isHome = clock === clocks.at(0)?.clock;
  const groups = portGroups(ports);
  const [{ protocol, inward }] = groups;
  const role = protocol?.roles?.[Number(inward)] ?? protocol?.name;
  const timing = clock ? `clock ${clock}, ${reset ? `reset ${reset}` : 'no reset'}` : 'no clock';
  return {
    ports: domain && !isHome ? clockedBy(domain, ports) : ports,
    about: `bound ${prefix}: ${groups.length > 1 ? `${groups.length} x ` : ''}${role}, ${timing}.`,
  };
}

/** The clock that most pins of a bus belong to alone. Failing that, the one whose name starts most like the bus's. */
function clockOf(bus: string, pins: readonly Pin[], clocks: readonly SourceClock[]): SourceClock | undefined {
  const votes = ({ domain }: SourceClock): number =>
    pins.filter(({ domains }) => domains.length === 1 && domains[0].name === domain?.name).length;
  const likeness = ({ clock }: SourceClock): number => {
    const letters = clock.toLowerCase().split('');
    return letters.findIndex((letter, i) => letter !== bus.charAt(i).toLowerCase());
  };
  return clocks.toSorted((a, b) => votes(b) - votes(a) || likeness(b) - likeness(a)).at(0);
}

const HANDSHAKE =
  /^(.*?)(?:(?:^|[_.])(?:aw|w|b|ar|r|t|p)[_.]?|[_.]?)(valid|vld|ready|rdy|sel|enable)(?:_[io]|_in|_out)?$/i;

/** The prefixes behind which some pins look like a handshake. */
export function handshakePrefixes(pins: readonly Pin[]): string[] {
  const seen = new Map<string, Set<string>>();
  for (const pin of pins) {
    const [, prefix, signal] = HANDSHAKE.exec(busName(pin).replace(/^[io]_/i, '')) ?? [];
    if (!signal) continue;
    const word = /t[_.]?valid|psel|penable/i.exec(pin.name)?.[0] ?? signal;
    seen.set(prefix, (seen.get(prefix) ?? new Set<string>()).add(squeezed(word)));
  }
  const pairs = [['valid', 'ready'], ['vld', 'rdy'], ['psel', 'penable'], ['tvalid']];
  return [...seen]
    .filter(([, words]) => pairs.some((pair) => pair.every((word) => words.has(word))))
    .map(([prefix]) => prefix);
}
