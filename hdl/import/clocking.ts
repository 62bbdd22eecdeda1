// Recognises the clock and reset ports of an imported top.
import { TickwireError } from '../errors.js';
import type { ClockDomain } from '../language/clocks.js';
import { clockBit } from './support.js';
import { parameterOf, type Bit, type ParsedVerilog, type YosysCell } from './yosys-json.js';

export interface ClockingOptions {
  /**
   * The clock ports, the main one first, or a domain for each. The main one takes the domain that the module is
   * placed in, unless it is given one. Defaults to the inputs that clock something.
   */
  readonly clocks?: readonly string[] | Readonly<Record<string, ClockDomain>>;
  /** The reset ports, and the level at which each resets. Defaults to those named like one. `{}` makes them plain inputs. */
  readonly resets?: Readonly<Record<string, 'high' | 'low'>>;
}

export interface Clocking {
  readonly clocks: readonly string[];
  readonly resets: readonly { readonly port: string; readonly activeLow: boolean; readonly clock?: string }[];
}

const CLOCK = /^(.*?)_?(?:[ahp]?clk|clock)(?:_?i|_in)?$/i;
const RESET = /^(.*?)_?(n_?)?(?:[ahps]?(?:rst|reset))(_?[nbl])?(?:_?i|_in)?$/i;
const NEUTRAL_PREFIX = /^(|i|in|io|sys|system|core|cpu|ap|wb)$/i;

/** The input nets of a module that reach, through plain connections, a pin that `pinOf` picks on some cell. */
function netsReaching<T>(
  design: ParsedVerilog,
  pinOf: (cell: YosysCell) => [Bit | undefined, T],
): Map<Bit, T> {
  const byModule = new Map<string, Map<Bit, T>>();
  const visit = (key: string): Map<Bit, T> => {
    const found = byModule.get(key) ?? new Map<Bit, T>();
    if (byModule.has(key)) return found;
    byModule.set(key, found);
    for (const cell of Object.values(design.modules[key].cells)) {
      const [bit, note] = pinOf(cell);
      if (bit !== undefined) found.set(bit, note);
      if (!Object.hasOwn(design.modules, cell.type)) continue;
      const inner = visit(cell.type);
      for (const [port, bits] of Object.entries(cell.connections)) {
        design.modules[cell.type].ports[port].bits.forEach(
          (net, i) => inner.has(net) && found.set(bits[i], inner.get(net) as T),
        );
      }
    }
    return found;
  };
  return visit(design.top);
}

export function findClocking(design: ParsedVerilog, name: string, options: ClockingOptions): Clocking {
  const { ports } = design.modules[design.top];
  const singles = Object.keys(ports).filter(
    (port) => ports[port].direction === 'input' && ports[port].bits.length === 1,
  );
  const checked = (port: string): string => {
    const found =
      singles.find((other) => other === port) ??
      singles.find((other) => other.toLowerCase() === port.toLowerCase());
    if (found) return found;
    throw new TickwireError(
      `'${port}' cannot be a clock or a reset of ${name}. Its inputs of one bit are ${singles.join(', ')}.`,
    );
  };

  const clocking = netsReaching(design, (cell) => [clockBit(cell), true]);
  const used = singles.filter((port) => clocking.has(ports[port].bits[0]));
  const isBare = (port: string): number => Number(CLOCK.exec(port)?.[1] === '');
  const named =
    options.clocks &&
    (Array.isArray(options.clocks) ? (options.clocks as string[]) : Object.keys(options.clocks)).map(checked);
  const clocks =
    named ??
    (used.length > 0 ? used.sort((a, b) => isBare(b) - isBare(a)) : singles.filter(isBare).slice(0, 1));

  const activeLow = netsReaching(design, (cell) => [
    cell.type.startsWith('$adff') ? cell.connections.ARST[0] : undefined,
    parameterOf(cell, 'ARST_POLARITY') === 0,
  ]);
  const clockFor = (prefix = ''): string | undefined =>
    clocks.find((clock) => (CLOCK.exec(clock)?.[1] ?? clock).toLowerCase() === prefix.toLowerCase());
  if (options.resets) {
    const resets = Object.entries(options.resets).map(([port, level]) => ({
      port: checked(port),
      activeLow: level === 'low',
      clock: clockFor(RESET.exec(port)?.[1]),
    }));
    return { clocks, resets };
  }
  const resets = singles.flatMap((port) => {
    const [, prefix, before, after] = (!clocks.includes(port) && RESET.exec(port)) || [];
    // `soft_reset` is an ordinary input, but `rd_rst` beside `rd_clk` is not.
    if (prefix === undefined || !(clockFor(prefix) || NEUTRAL_PREFIX.test(prefix))) return [];
    return {
      port,
      activeLow: activeLow.get(ports[port].bits[0]) ?? Boolean(before ?? after),
      clock: clockFor(prefix),
    };
  });
  return { clocks, resets };
}
