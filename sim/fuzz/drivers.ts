// Finds legal stimulus for a port from its protocol.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { ClockDomain } from '../../hdl/language/clocks.js';
import {
  isPort,
  membersOf,
  portList,
  protocolTagOf,
  type Flipped,
  type Interface,
} from '../../hdl/language/ports.js';
import type { Protocol } from '../../hdl/language/protocol.js';
import type { Drivable, Handles } from '../engine/handles.js';
import type { BenchContext } from './bench.js';

/** The port that a driver is to drive. */
export interface DrivenPort<P> {
  readonly handles: Handles<P>;
  /** Its dotted name. Use it in the names of transactions and stalls. */
  readonly path: string;
  readonly domain?: ClockDomain;
  /** The protocol that it is tagged with. */
  readonly protocol: Protocol;
}

/** Plays the other side of a protocol's ports. `P` is the interface as it was defined, before any `flip`. */
export interface ProtocolDriver<P> {
  /** Plays the initiator, for a module that is the target. */
  initiator(port: DrivenPort<Flipped<P>>, context: BenchContext): void;
  /** Plays the target, for a module that is the initiator. */
  target(port: DrivenPort<P>, context: BenchContext): void;
}

const DRIVERS = Symbol.for('tickwire.drivers');
const shared = globalThis as { [DRIVERS]?: Map<string, ProtocolDriver<never>> };
const drivers = (shared[DRIVERS] ??= new Map<string, ProtocolDriver<never>>());

/** Tells the fuzzer how to drive a protocol. Without a driver, it draws random values and keeps those that the rules allow. */
export function registerDriver<P>(
  protocol: Pick<Protocol<P>, 'name' | 'rules'>,
  driver: ProtocolDriver<NoInfer<P>>,
): void {
  drivers.set(protocol.name, driver as object as ProtocolDriver<never>);
}

function driverOf({ name, driverFile }: Protocol): ProtocolDriver<never> | undefined {
  if (!drivers.has(name) && driverFile) createRequire(import.meta.url)(fileURLToPath(driverFile));
  return drivers.get(name);
}

export function drivePorts(ports: Interface, handles: unknown, path: string, context: BenchContext): void {
  if (isPort(ports)) return ports.direction === 'input' ? context.randomize(handles as Drivable) : undefined;
  const tag = protocolTagOf(ports);
  const driver = tag && driverOf(tag.protocol);
  if (tag && driver) {
    const domain = portList(ports).at(0)?.port.domain;
    const port = { handles: handles as never, path, domain, protocol: tag.protocol };
    return tag.flipped ? driver.initiator(port, context) : driver.target(port, context);
  }
  for (const member of membersOf(ports, path))
    drivePorts(member.ports, (handles as Record<string | number, unknown>)[member.key], member.path, context);
}

export const hasDriver = (protocol: Pick<Protocol, 'name' | 'driverFile'>): boolean =>
  driverOf(protocol) !== undefined;
