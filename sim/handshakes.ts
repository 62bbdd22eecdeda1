// Finds the parts of a module's ports on which transfers happen.
import { isPort, membersOf, portList, protocolTagOf, type Interface } from '../hdl/language/ports.js';

/** A stream, a flow, a channel of a bus, or a whole bus that has no channels. */
export interface Handshake {
  readonly path: string;
  /** The path of the bus that it is a channel of, or else its own. */
  readonly port: string;
  /** The paths of the signals that are all high in a transfer. The first is the one that offers it. */
  readonly signals: readonly string[];
  /** The name of its clock, if its port names one. */
  readonly clock?: string;
}

const KINDS = [
  { signals: ['valid', 'ready'], carries: 'payload' },
  { signals: ['psel', 'penable', 'pready'], carries: 'paddr' },
];

export function handshakesOf(ports: Interface, path = '', bus?: string): Handshake[] {
  if (isPort(ports)) return [];
  const members = membersOf(ports, path);
  const port = bus ?? (protocolTagOf(ports) ? path : undefined);
  const bit = (name: string): string[] =>
    members.flatMap((member) =>
      member.key === name && isPort(member.ports) && member.ports.type.width === 1 ? member.path : [],
    );
  const kind = KINDS.find(
    ({ signals, carries }) =>
      bit(signals[0]).length > 0 && (port !== undefined || members.some(({ key }) => key === carries)),
  );
  if (!kind) return members.flatMap((member) => handshakesOf(member.ports, member.path, port));
  const clock = portList(ports).at(0)?.port.domain?.name;
  return [{ path, port: port ?? path, signals: kind.signals.flatMap(bit), clock }];
}
