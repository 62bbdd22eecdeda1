// Recognises the clock and reset ports of an imported top.
import { TickwireError } from '../errors.js';
import type { ClockDomain } from '../language/clocks.js';
import type { BindingOptions } from './binding.js';
import type { Circuit, TopPort } from './circuit/circuit.js';
import { clockingInputs } from './circuit/clocks.js';
import { ResetReader } from './circuit/reset-polarity.js';

export interface ClockingOptions {
  /**
   * The clock ports, the main one first, or a domain for each. The main one takes the domain that the module is
   * placed in, unless it is given one. Defaults to the inputs that clock something.
   */
  readonly clocks?: readonly string[] | Readonly<Record<string, ClockDomain>>;
  /** The reset ports, and the level at which each resets. Defaults to those named like one, at the level that the logic shows. `{}` makes them plain inputs. */
  readonly resets?: Readonly<Record<string, 'high' | 'low'>>;
}

export interface Reset {
  readonly port: TopPort;
  readonly activeLow: boolean;
  /** Absent for the main clock. */
  readonly clock?: TopPort;
}

export interface Clocking {
  /** The main one first. */
  readonly clocks: readonly TopPort[];
  readonly resets: readonly Reset[];
}

const CLOCK = /^(.*?)[_.]?(?:[ahp]?clk|clock)(?:_?i|_in)?$/i;
const RESET = /^(.*?)[_.]?((?<![a-z])n_?)?(?:[ahps]?(?:rst|reset))(_?[nbl])?(?:_?i|_in)?$/i;
const NEARLY_RESET = /(^|[_.])(x?res|por|a?rst|reset)[nb]?($|[_\d])/i;
const NEUTRAL_PREFIX = /^(|i|in|io|sys|system|core|cpu|ap|wb)$/i;

const singleInputs = ({ ports }: Circuit): TopPort[] =>
  ports.filter(({ direction, nets }) => direction === 'input' && nets.length === 1 && nets[0].width === 1);

function portNamed(circuit: Circuit, name: string): TopPort {
  const singles = singleInputs(circuit);
  const found =
    singles.find((port) => port.name === name) ??
    singles.find((port) => port.name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  const names = singles.map((port) => port.name).join(', ');
  throw new TickwireError(
    `'${name}' cannot be a clock or a reset of ${circuit.top.moduleName}. Its inputs of one bit are ${names}.`,
  );
}

export function findClocks(circuit: Circuit, { clocks }: ClockingOptions): TopPort[] {
  if (clocks)
    return (Array.isArray(clocks) ? (clocks as string[]) : Object.keys(clocks)).map((name) =>
      portNamed(circuit, name),
    );
  const clocking = clockingInputs(circuit);
  const used = singleInputs(circuit).filter(({ nets }) => clocking.has(nets[0]));
  const isBare = ({ name }: TopPort): boolean => CLOCK.exec(name)?.[1] === '';
  if (used.length === 0) return singleInputs(circuit).filter(isBare).slice(0, 1);
  return [...used.filter(isBare), ...used.filter((port) => !isBare(port))];
}

export function findResets(
  circuit: Circuit,
  clocks: readonly TopPort[],
  options: ClockingOptions & BindingOptions,
): Reset[] {
  const clockFor = (prefix = ''): TopPort | undefined =>
    clocks.find(({ name }) => (CLOCK.exec(name)?.[1] ?? name).toLowerCase() === prefix.toLowerCase());
  if (options.resets) {
    return Object.entries(options.resets).map(([name, level]) => ({
      port: portNamed(circuit, name),
      activeLow: level === 'low',
      clock: clockFor(RESET.exec(name)?.[1]),
    }));
  }

  const isBound = (prefix: string): boolean => {
    const startsLike = (name: string): boolean =>
      `${name}_`.toLowerCase().startsWith(`${prefix}_`.toLowerCase());
    const isBus = circuit.ports.some(
      ({ name }) => startsLike(name.replace('.', '_')) && /(valid|sel)(_[io])?$/i.test(name),
    );
    return (
      Object.keys(options.interfaces ?? {}).some(startsLike) ||
      (isBus && 'bind' in options && Boolean(options.bind))
    );
  };
  let made: ResetReader | undefined;
  const reader = (): ResetReader => (made ??= new ResetReader(circuit));
  const mention = ({ name, nets }: TopPort, mayBeReset: boolean): [] => {
    const level = mayBeReset ? reader().activeLevel(nets[0]) : undefined;
    const flag = `--reset${level === 'low' ? '-low' : ''} ${name}`;
    if (level)
      circuit.notices.add(`'${name}' is taken for an ordinary input. If it is a reset, say so with ${flag}.`);
    return [];
  };
  return singleInputs(circuit).flatMap((port) => {
    const [, prefix, before, after] = (!clocks.includes(port) && RESET.exec(port.name)) || [];
    if (prefix === undefined) return mention(port, NEARLY_RESET.test(port.name));

    // `soft_reset` is an ordinary input, but `rd_rst` beside `rd_clk` is not.
    if (!clockFor(prefix) && !NEUTRAL_PREFIX.test(prefix) && !isBound(prefix)) return mention(port, true);
    const level = reader().activeLevel(port.nets[0]);
    const activeLow = level ? level === 'low' : Boolean(before ?? after);
    if (!level && reader().feedsState(port.nets[0]))
      circuit.notices.add(
        `the logic does not show at which level '${port.name}' resets. By its name it is taken to be ${activeLow ? 'low' : 'high'}.`,
      );
    return { port, activeLow, clock: clockFor(prefix) };
  });
}
