// Wires and registers.
import type { Node, Signal as SignalNode } from '../netlist/netlist.js';
import { addSignal, constant } from '../netlist/nodes.js';
import { callSite, callSiteWithCaller, type CallSite } from '../source/call-site.js';
import { assemble } from './aggregate.js';
import { clockingOf, resetCondition, useClock, type DomainOptions } from './clocks.js';
import { builder, fail, scoped, type Builder } from './context.js';
import { checkName, wantedName, type NameOptions } from './names.js';
import { operandNodes } from './operands.js';
import { checkOptions } from './parameters.js';
import { assign, NOWHERE, signalPlace } from './places.js';
import { checkType, encodingOf, leavesOf, typeOf } from './types.js';
import type { Operand, Signal, Type, Typed, Value } from './typing.js';

type SignalFields = Pick<SignalNode, 'kind'> & Partial<SignalNode>;

/** One signal for each scalar of `type` that has any bits. */
export function addSignals<T extends Type>(
  from: Builder,
  type: T,
  name: string,
  site: CallSite,
  fields: (scalar: number, name: string) => SignalFields,
): { value: Signal<T>; signals: SignalNode[] } {
  const scalars = leavesOf(type).map(({ type: leaf, suffix }, i): Node => {
    if (leaf.width === 0) return constant(0, 0n);
    return addSignal(from.module, {
      name: name + suffix,
      width: leaf.width,
      encoding: encodingOf(leaf),
      site,
      scope: from.branch,
      monitor: from.monitor,
      ...fields(i, name + suffix),
    });
  });
  const places = scalars.map((node) => (node.op === 'signal' ? signalPlace(node) : NOWHERE));
  return { value: assemble(type, scalars, places), signals: scalars.filter((node) => node.op === 'signal') };
}

export function declareNames(
  from: Builder,
  wanted: string,
  options: NameOptions,
  site: CallSite,
  signals: SignalNode[],
): void {
  const suffixes = signals.map(({ name }) => name.slice(wanted.length));
  const rename = (name: string): void => signals.forEach((signal, i) => (signal.name = name + suffixes[i]));
  from.declarations.push({ wanted, explicit: options.name !== undefined, site, suffixes, rename });
}

/** A combinational signal. It must be assigned on every path, which a default value ensures. */
export function wire<T extends Type>(
  type: T,
  defaultValue?: NoInfer<Operand<T>>,
  options: NameOptions = {},
): Signal<T> {
  checkOptions('wire()', options, ['name']);
  const [from, site] = [builder('wire()'), callSite()];
  const name = wantedName(from, options, site, 'net');
  const { value, signals } = addSignals(from, checkType(type, 'wire()') as Type as T, name, site, () => ({
    kind: 'wire',
  }));
  declareNames(from, name, options, site, signals);
  if (defaultValue !== undefined) assign(value, defaultValue);
  return value;
}

/** Gives a computed value the name it is declared as, so that it shows in waveforms, probes and Verilog. */
export function named<T extends Type>(value: Typed<T>, options: NameOptions = {}): Value<T> {
  checkOptions('named()', options, ['name']);
  return wire(typeOf(value), value, options);
}

/** The options of `reg`, `fsm` and `delayed`. */
export interface RegisterOptions extends NameOptions, DomainOptions {
  /** The register may sample another clock domain: it is the first stage of a synchroniser. Defaults to false. */
  readonly crossing?: boolean;
  /** Its reset acts at once, without waiting for an edge. Defaults to what its domain says. */
  readonly asyncReset?: boolean;
}

/** A register. It keeps its value unless it is set. Without a reset value it starts at 0 and ignores reset. */
export function reg<T extends Type>(
  type: T,
  resetValue?: NoInfer<Operand<T>>,
  options: RegisterOptions = {},
): Signal<T> {
  checkOptions('reg()', options, ['crossing', 'asyncReset', 'name', 'domain']);
  const [from, site] = [builder('reg()'), callSite()];
  const name = wantedName(from, options, site, 'register');
  const clocking = clockingOf(from, options);
  const clock = useClock(from, clocking.clock);
  checkType(type, 'reg()');

  let resets: SignalNode['reset'][] = [];
  if (resetValue !== undefined) {
    const condition = resetCondition(from, clocking);
    resets = operandNodes(type, resetValue, () => `the reset value of '${name}'`).map((node) => {
      if (node.op === 'const')
        return { condition, value: node.value, async: options.asyncReset ?? clock.asyncReset };
      return fail(
        `the reset value of '${name}' must be a constant. To give it its next value, use .set(); ` +
          'to load a signal during reset, set it under when(inReset(), ...).',
      );
    });
  }
  const { crossing } = options;
  const maySynchronize = crossing === true || options.asyncReset === true;
  const place = maySynchronize ? callSiteWithCaller() : site;
  const { value, signals } = addSignals(from, type, name, place, (i) => ({
    kind: 'register',
    clock,
    reset: resets[i],
    crossing,
  }));
  declareNames(from, name, options, site, signals);
  return value;
}

/** A register that holds last cycle's `value`. */
export function delayed<T extends Type>(
  value: Typed<T>,
  resetValue?: NoInfer<Operand<T>>,
  options: RegisterOptions = {},
): Value<T> {
  const register = reg(typeOf(value), resetValue, options);
  scoped(builder('delayed()'), { branch: undefined }, () => assign(register, value));
  return register;
}

/** Puts `prefix` and an underscore before the name of everything that `body` declares. */
export function withPrefix<R>(prefix: string, body: () => R): R {
  const from = builder('withPrefix()');
  return scoped(from, { prefix: `${from.prefix}${checkName(prefix, 'a prefix')}_` }, body);
}
