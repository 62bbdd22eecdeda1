// Ports and interfaces: direction, apart from data layout.
import type { Clock } from '../netlist/netlist.js';
import { checkDomain, type ClockDomain } from './clocks.js';
import { fail } from './context.js';
import { checkName } from './names.js';
import type { Protocol } from './protocol.js';
import { checkCount, checkType, describe, isType } from './types.js';
import type { Signal, Type, Value } from './typing.js';

const IS_PORT = Symbol.for('tickwire.port');
const PROTOCOL = Symbol.for('tickwire.protocol');
/** The key under which a bundle of signals keeps the ports that it was made from. */
export const SHAPE: unique symbol = Symbol.for('tickwire.shape');

/** One port: a type with a direction. */
export interface Port<D extends 'input' | 'output' = 'input' | 'output', T extends Type = Type> {
  readonly direction: D;
  readonly type: T;
  /** The domain that it is synchronous to, if not its module's. */
  readonly domain?: ClockDomain;
}

/** A port that a module reads. */
export type Input<T extends Type> = Port<'input', T>;
/** A port that a module drives. */
export type Output<T extends Type> = Port<'output', T>;

/** A port, or an object or array of them, nested to any depth. An `undefined` entry is left out. */
export type Interface = Port | { readonly [name: string]: Interface | undefined } | readonly Interface[];

/** An interface with every direction reversed. */
export type Flipped<P> =
  P extends Port<'input', infer T>
    ? Output<T>
    : P extends Port<'output', infer T>
      ? Input<T>
      : P extends undefined
        ? undefined
        : readonly Interface[] extends P
          ? P
          : { readonly [K in keyof P]: Flipped<P[K]> };

/** Remembers the ports behind a bundle of signals, for `connect`. */
export interface Shaped<P> {
  readonly [SHAPE]: P;
}

/** The signals of an interface, from inside: its inputs can be read, and its outputs set too. */
export type Ports<P> =
  P extends Port<'input', infer T>
    ? Value<T>
    : P extends Port<'output', infer T>
      ? Signal<T>
      : P extends undefined
        ? undefined
        : readonly Interface[] extends P
          ? readonly unknown[]
          : { readonly [K in keyof P]: Ports<P[K]> } & Shaped<P>;

function port<D extends 'input' | 'output', T extends Type>(
  direction: D,
  type: T,
  domain?: Clock,
): Port<D, T> {
  return Object.freeze(Object.defineProperty({ direction, type, domain }, IS_PORT, { value: true }));
}

/** A port that the module reads. */
export function input<T extends Type>(type: T): Input<T> {
  checkType(type, 'input()');
  return port('input', type);
}

/** A port that the module drives. */
export function output<T extends Type>(type: T): Output<T> {
  checkType(type, 'output()');
  return port('output', type);
}

export const isPort = (ports: unknown): ports is Port =>
  typeof ports === 'object' && ports !== null && IS_PORT in ports;

/** The members of an object or array of ports, each with what it adds to a name. */
export function membersOf(
  ports: Interface,
  path = '',
): { key: string | number; path: string; ports: Interface }[] {
  const given: unknown = ports;
  if (typeof given !== 'object' || given === null || isType(given)) {
    fail(
      `${path ? `the port '${path}'` : 'a port'} is ${describe(given)}. Give it a direction with input(type) or output(type).`,
    );
  }
  if (Array.isArray(given))
    return given.map((member: Interface, key) => ({ key, path: `${path}_${key}`, ports: member }));
  return Object.entries(given as Record<string, Interface | undefined>).flatMap(([key, member]) =>
    member === undefined
      ? []
      : [{ key: checkName(key, 'a port'), path: path ? `${path}.${key}` : key, ports: member }],
  );
}

/** Builds a tree of the same shape as `ports`. `finish` sees each object and array that is made. */
export function mapPorts<Leaf>(
  ports: Interface,
  leaf: (port: Port, path: string) => Leaf,
  finish: (made: object, from: Interface, path: string) => void,
  path = '',
): Leaf | object {
  if (isPort(ports)) return leaf(ports, path);
  const entries = membersOf(ports, path).map(
    (member) => [member.key, mapPorts(member.ports, leaf, finish, member.path)] as const,
  );
  const made = Array.isArray(ports) ? entries.map(([, member]) => member) : Object.fromEntries(entries);
  finish(made, ports, path);
  return made;
}

/** Every port of an interface, with its dotted name. */
export function portList(ports: Interface): { path: string; port: Port }[] {
  const found: { path: string; port: Port }[] = [];
  mapPorts(
    ports,
    (port, path) => found.push({ path, port }),
    () => undefined,
  );
  return found;
}

/** The protocol of an interface, and whether the interface has been flipped since it was tagged. */
export interface ProtocolTag {
  readonly protocol: Protocol;
  readonly flipped: boolean;
}

export const protocolTagOf = (ports: object): ProtocolTag | undefined =>
  (ports as { [PROTOCOL]?: ProtocolTag })[PROTOCOL];

export function setProtocolTag(ports: object, tag: ProtocolTag | undefined): void {
  if (tag) Object.defineProperty(ports, PROTOCOL, { value: tag });
}

/** The same interface as its other side sees it. */
export function flip<P extends Interface>(ports: P): Flipped<P> {
  return mapPorts(
    ports,
    ({ direction, type, domain }) => port(direction === 'input' ? 'output' : 'input', type, domain),
    (made, from) => {
      const tag = protocolTagOf(from);
      setProtocolTag(made, tag && { ...tag, flipped: !tag.flipped });
    },
  ) as Flipped<P>;
}

/** The same interface, synchronous to `domain`. */
export function clockedBy<P extends Interface>(domain: ClockDomain, ports: P): P {
  checkDomain(domain);
  return mapPorts(
    ports,
    ({ direction, type }) => port(direction, type, domain),
    (made, from) => setProtocolTag(made, protocolTagOf(from)),
  ) as P;
}

/** `count` copies of an interface. */
export function portArray<P extends Interface>(ports: P, count: number): readonly P[] {
  return Array.from({ length: checkCount(count, 'the count in portArray()', 2 ** 16) }, () => ports);
}
