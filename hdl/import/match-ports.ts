// Matches ports as TypeScript declares them with the pins of a Verilog module, by their spelling.
import { TickwireError } from '../errors.js';
import { isPort, membersOf, portList, protocolTagOf, type Interface, type Port } from '../language/ports.js';
import { leavesOf, typeName, type Leaf } from '../language/types.js';
import { squeezed, type Pin } from './pins.js';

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

/** Where a part of the ports lies. */
interface Place {
  readonly path: string;
  /** The path without array indices, for Verilog that puts an array's members side by side in one port. */
  readonly packed: string;
  readonly slot: number;
  readonly slots: number;
  /** The value that the protocol around it gives to a signal that may be left out. */
  readonly defaultOf?: (path: string) => bigint | undefined;
}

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

function defaultsOf(part: Interface, path: string): Place['defaultOf'] {
  const protocol = protocolTagOf(part)?.protocol;
  if (!protocol?.whenAbsent) return undefined;
  const widths = new Map(
    portList(part).flatMap(({ path: inner, port }) =>
      leavesOf(port.type).map(({ suffix, type }) => [inner + suffix, type.width] as const),
    ),
  );
  const start = path ? path.length + 1 : 0;
  return (signal) => protocol.whenAbsent?.(signal.slice(start), (name) => widths.get(name) ?? 0);
}

/** `pins` holds each pin under every name that it answers to. */
export function matchPorts(module: string, pins: ReadonlyMap<string, Pin>, ports: Interface): Wire[] {
  const bySpelling = new Map([...pins].map(([name, pin]) => [squeezed(name), pin]));
  const find = (path: string): Pin | undefined =>
    pins.get(path) ??
    spellings(path)
      .map((spelling) => bySpelling.get(spelling))
      .find(Boolean);

  const matchLeaf = ({ direction, type }: Port, leaf: Leaf, place: Place): Wire => {
    const { packed, slot, slots } = place;
    const { width } = leaf.type;
    const path = place.path + leaf.suffix;
    const sideBySide = find(packed + leaf.suffix);
    // One output may serve every member of an array, as PADDR does.
    const isShared = direction === 'output' && sideBySide?.width === width;
    const byField = [
      { pin: find(path), low: 0, total: width },
      { pin: sideBySide, low: isShared ? 0 : slot * width, total: isShared ? width : slots * width },
    ];
    // A field named `data` also answers to its struct's name, which must not capture the other fields.
    const byStruct = [
      { pin: find(place.path), low: leaf.low, total: type.width },
      { pin: find(packed), low: slot * type.width + leaf.low, total: slots * type.width },
    ].filter(({ pin, total }) => pin?.width === total);
    const { pin, low = 0, total } = [...byField, ...byStruct].find((choice) => choice.pin) ?? {};

    if (pin?.direction === direction && pin.width === total)
      return { path, direction, width, port: pin.port, low: pin.low + low };
    if (pin)
      throw new TickwireError(
        `'${path}' needs an ${direction} of ${total} bits, but '${pin.name}' of ${module} is an ${pin.direction} of ${pin.width}.`,
      );
    const absent = place.defaultOf?.(path);
    const isPayloadField = place.path.endsWith('.payload') && leaf.suffix !== '';
    const hasOtherFields = leavesOf(type).some(
      ({ suffix }) => find(place.path + suffix) ?? find(packed + suffix),
    );
    if (absent !== undefined || (isPayloadField && hasOtherFields))
      return { path, direction, width, low: 0, absent };
    const known = new Set([...pins.values()].map(({ port }) => port));
    throw new TickwireError(
      `${module} has no port for '${path}', a ${typeName(leaf.type)}. It has ${[...known].join(', ')}.`,
    );
  };

  const visit = (part: Interface, place: Place): Wire[] => {
    if (isPort(part)) {
      const leaves = leavesOf(part.type).filter(({ type }) => type.width > 0);
      return leaves.map((leaf) => matchLeaf(part, leaf, place));
    }
    const { packed, slot, slots } = place;
    const defaultOf = defaultsOf(part, place.path) ?? place.defaultOf;
    const members = membersOf(part, place.path);
    return members.flatMap(({ key, path, ports: member }) => {
      const within =
        typeof key === 'number'
          ? { packed, slot: slot * members.length + key, slots: slots * members.length }
          : { packed: packed ? `${packed}.${key}` : key, slot, slots };
      return visit(member, { path, defaultOf, ...within });
    });
  };
  return visit(ports, { path: '', packed: '', slot: 0, slots: 1 });
}
