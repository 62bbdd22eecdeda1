// Interfaces that lack some of their protocol's signals.
import { flip, portArray, TickwireError } from '../../hdl/index.js';
import type { Interface, PrefixedPorts, Protocol } from '../../hdl/index.js';

/** A protocol as one imported port speaks it. */
export interface Subset<P = never> extends Protocol<P> {
  /** The signals, such as `size` or `pready`, that the port lacks or that a parameter switches off. */
  readonly lacks: ReadonlySet<string>;
}

export const lacks = (protocol: Protocol | undefined, signal: string): boolean =>
  (protocol as Partial<Subset> | undefined)?.lacks?.has(signal) ?? false;

export function needPorts({ prefix, names }: PrefixedPorts, kind: string, ...wanted: string[]): void {
  const missing = wanted.find((name) => !names.includes(name));
  if (missing)
    throw new TickwireError(
      `the ports behind '${prefix}' are not ${kind}: there is no ${prefix}_${missing}.`,
    );
}

/** The width of a signal in each of the interfaces that lie side by side, of which `valid` has a bit for each. */
export function widthInEach(ports: PrefixedPorts, valid: string, name: string): number {
  const count = ports.widthOf(valid);
  const width = ports.widthOf(name);
  if (width % count === 0) return width / count;
  throw new TickwireError(
    `'${ports.prefix}' packs ${count} interfaces side by side, but the ${width} bits of its ${name} do not divide among them.`,
  );
}

/** The initiator's side of an interface, turned and repeated as `valid` shows. */
export function facing(ports: PrefixedPorts, valid: string, made: Interface): Interface {
  const one = ports.isInput(valid) ? flip(made) : made;
  return ports.widthOf(valid) > 1 ? portArray(one, ports.widthOf(valid)) : one;
}
