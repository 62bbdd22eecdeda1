// A module's ports as a bench meets them: whole interfaces that have a protocol, and single ports that have none.
import type { ClockDomain } from './clocks.js';
import { isPort, membersOf, portList, protocolTagOf, type Interface } from './ports.js';
import type { Protocol } from './protocol.js';

/** An interface with a protocol, or a port outside any. */
export interface PortGroup {
  readonly path: string;
  readonly ports: Interface;
  readonly protocol?: Protocol;
  /** The module is the protocol's target, or reads the single port. */
  readonly inward: boolean;
  readonly domain?: ClockDomain;
  /** Finds its part of a tree that has the shape of all the ports, such as `sim.io`. */
  within(tree: unknown): unknown;
}

/** Splits ports into the outermost interfaces that have a protocol, and the single ports that are left. */
export function portGroups(ports: Interface): PortGroup[] {
  const visit = (part: Interface, path: string, within: PortGroup['within']): PortGroup[] => {
    if (isPort(part))
      return [{ path, ports: part, inward: part.direction === 'input', domain: part.domain, within }];
    const tag = protocolTagOf(part);
    if (tag) {
      const domain = portList(part).at(0)?.port.domain;
      return [{ path, ports: part, protocol: tag.protocol, inward: tag.flipped, domain, within }];
    }
    return membersOf(part, path).flatMap(({ key, path: inner, ports: member }) =>
      visit(member, inner, (tree) => (within(tree) as Record<string | number, unknown>)[key]),
    );
  };
  return visit(ports, '', (tree) => tree);
}
