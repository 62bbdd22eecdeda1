// Joins interfaces.
import { callSite } from '../source/call-site.js';
import { builder, fail } from './context.js';
import { wantedName, type NameOptions } from './names.js';
import { checkOptions } from './parameters.js';
import { assign } from './places.js';
import {
  flip,
  isPort,
  mapPorts,
  membersOf,
  SHAPE,
  type Flipped,
  type Interface,
  type Port,
  type Ports,
  type Shaped,
} from './ports.js';
import { addSignals, declareNames } from './signals.js';
import { describe, isTyped } from './types.js';
import type { Typed, Writable } from './typing.js';
import type { Signal } from '../netlist/netlist.js';

const PATH = Symbol.for('tickwire.path');
type Bundle = Shaped<Interface> & { readonly [PATH]: string } & Record<string | number, unknown>;

/** The signals of an interface, in its shape. `prefix` goes before their names in messages. */
export function bundleOf<P extends Interface>(
  ports: P,
  signal: (port: Port, path: string) => Typed,
  prefix = '',
): Ports<P> {
  return mapPorts(ports, signal, (made, from, path) => {
    const name = [prefix, path].filter(Boolean).join('.');
    Object.freeze(Object.defineProperties(made, { [SHAPE]: { value: from }, [PATH]: { value: name } }));
  }) as Ports<P>;
}

const isBundle = (value: unknown): value is Bundle =>
  typeof value === 'object' && value !== null && SHAPE in value;

/** Joins two interfaces, in either order: each output of one is driven by the same input of the other. */
export function connect<P>(a: Shaped<P>, b: NoInfer<Shaped<Flipped<P>>>): void {
  for (const side of [a, b] as unknown[]) {
    if (isBundle(side)) continue;
    fail(
      `connect() joins two interfaces, but got ${describe(side)}.${isTyped(side) ? ' For a single value, use .set() or assign().' : ''}`,
    );
  }
  join(a as object as Bundle, b as object as Bundle);
}

function join(a: Bundle, b: Bundle): void {
  const both = `cannot connect '${a[PATH] || 'io'}' and '${b[PATH] || 'io'}'`;
  const [ofA, ofB] = [a, b].map(
    (side) => new Map(membersOf(side[SHAPE]).map(({ key, ports }) => [key, ports])),
  );
  for (const key of new Set([...ofA.keys(), ...ofB.keys()])) {
    const [portA, portB] = [ofA.get(key), ofB.get(key)];
    if (!portA || !portB) fail(`${both}: only '${(portA ? a : b)[PATH] || 'io'}' has a member '${key}'.`);
    if (isPort(portA) !== isPort(portB))
      fail(`${both}: '${key}' is a single port in one and an interface in the other.`);
    if (!isPort(portA) || !isPort(portB)) join(a[key] as Bundle, b[key] as Bundle);
    else if (portA.direction === portB.direction) {
      const problem = portA.direction === 'input' ? `both drive '${key}'` : `neither drives '${key}'`;
      fail(`${both}: ${problem}. One of the two interfaces needs flip().`);
    } else if (portA.direction === 'output') assign(a[key] as Writable, b[key]);
    else assign(b[key] as Writable, a[key]);
  }
}

/**
 * Wires in the shape of an interface, to join parts of one module. The first end drives the interface's
 * outputs, and the second its inputs.
 */
export function link<P extends Interface>(
  ports: P,
  options: NameOptions = {},
): [Ports<P>, Ports<Flipped<P>>] {
  checkOptions('link()', options, ['name']);
  const [from, site] = [builder('link()'), callSite()];
  const name = wantedName(from, options, site, 'link');
  const values = new Map<string, Typed>();
  const declared: Signal[] = [];
  const wires = ({ type }: Port, path: string): Typed => {
    const { value, signals } = addSignals(
      from,
      type,
      `${name}${/^(_\d|$)/.test(path) ? '' : '.'}${path}`,
      site,
      () => ({ kind: 'wire' }),
    );
    declared.push(...signals);
    values.set(path, value);
    return value;
  };
  const near = bundleOf(ports, wires, name);
  const far = bundleOf(flip(ports) as Interface, (_, path) => values.get(path) as Typed, name);
  declareNames(from, name, options, site, declared);
  return [near, far as Ports<Flipped<P>>];
}
