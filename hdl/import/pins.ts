// The ports of a Verilog module, taken apart into the runs of bits that a binding can pick from.
import type { ClockDomain } from '../language/clocks.js';
import { isScalarType, leavesOf } from '../language/types.js';
import type { Type } from '../language/typing.js';
import { pathName } from './names.js';

/** A port of the Verilog's top, other than a clock or a reset. A member of an interface port is named `bus.member`. */
export interface SourcePort {
  readonly direction: 'input' | 'output';
  readonly width: number;
  readonly signed: boolean;
  /** For a struct, an enum or an array of either: its type, whose bits lie as the port's do. */
  readonly type?: Type;
  /** It is plain bits, unless an interface or a declaration takes its fields. */
  readonly packed?: boolean;
  /** In a design with several clocks, those of the registers that this port feeds or comes from. */
  readonly domains?: readonly ClockDomain[];
  /** The dots in its name belong to an escaped identifier, and not to an interface. */
  readonly escaped?: boolean;
}

export type SourcePorts = ReadonlyMap<string, SourcePort>;

/** A Verilog port, or one field of a port that is a struct. */
export interface Pin {
  /** The port's name, followed by the field's. */
  readonly name: string;
  readonly direction: 'input' | 'output';
  readonly width: number;
  readonly port: string;
  readonly low: number;
  readonly domains: readonly ClockDomain[];
}

export function wholePin(port: string, { direction, width, domains = [] }: SourcePort): Pin {
  return { name: port, direction, width, port, low: 0, domains };
}

/** The smallest parts of a port: its fields, or else the port itself. */
export function pinsOf(port: string, details: SourcePort): Pin[] {
  const whole = wholePin(port, details);
  if (!details.type || isScalarType(details.type)) return [whole];
  return leavesOf(details.type)
    .filter(({ type }) => type.width > 0)
    .map(({ suffix, type, low }) => ({ ...whole, name: port + suffix, width: type.width, low }));
}

/** The two structs of one bus share a name: `slv_req_i.aw.id` is `slv.aw.id`, and `m_resp_o_1.b.id` is `m_1.b.id`. */
export function busName({ name, port }: Pin): string {
  if (name === port) return pathName(name);
  const bus = pathName(port).replace(
    /(?:^|_)(?:reqs?|resps?|rsps?)?_?[io]$|(?:^|_)(?:reqs?|resps?|rsps?)$/i,
    '',
  );
  return bus + name.slice(port.length);
}

/** A name without its letter case and its separators. */
export const squeezed = (name: string): string => pathName(name).toLowerCase().replace(/[_.]/g, '');
