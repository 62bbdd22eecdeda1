// Clock domains and their resets.
import type { Clock, Node } from '../netlist/netlist.js';
import { addSignal, not } from '../netlist/nodes.js';
import { callSite } from '../source/call-site.js';
import { builder, fail, scoped, type Builder, type Clocking } from './context.js';
import { checkName } from './names.js';
import { conditionNode } from './operands.js';
import { checkOptions } from './parameters.js';
import { boolValue } from './scalar.js';
import { checkCount, describe } from './types.js';
import type { Condition } from './typing.js';
import type { Bool } from './values.js';

/** A clock and its reset. Two domains with one name are the same, and must agree in everything else. */
export type ClockDomain = Clock;

/** The options of `clockDomain`. */
export interface ClockDomainOptions {
  /** Nanoseconds from one rising edge to the next, as a whole number. Defaults to 10. */
  readonly period?: number;
  /** The reset acts at once, without waiting for an edge. Defaults to false. */
  readonly asyncReset?: boolean;
  /** The reset port is low while it resets. Defaults to false. */
  readonly activeLowReset?: boolean;
  /** The name of the reset port. Defaults to `rst` for `clk` and to `<name>_rst` otherwise, plus `_n` if active low. */
  readonly resetName?: string;
}

/** A clock domain. `name` is the name of its clock port. */
export function clockDomain(name: string, options: ClockDomainOptions = {}): ClockDomain {
  checkOptions('clockDomain()', options, ['period', 'asyncReset', 'activeLowReset', 'resetName']);
  const { period = 10, asyncReset = false, activeLowReset = false } = options;
  checkName(name, 'a clock');
  checkCount(period, `the period of '${name}'`, 1e9, 1);
  const resetName =
    options.resetName ?? `${name === 'clk' ? 'rst' : `${name}_rst`}${activeLowReset ? '_n' : ''}`;
  if (checkName(resetName, 'a reset') === name)
    fail(`the clock '${name}' and its reset need different names.`);
  return Object.freeze({ name, period, resetName, asyncReset, activeLowReset });
}

/** The domain of a top module that names none: `clk`, with the synchronous, active-high `rst`. */
export const defaultDomain: ClockDomain = clockDomain('clk');

export const clockKey = (clock: Clock): string =>
  [clock.name, clock.period, clock.resetName, clock.asyncReset, clock.activeLowReset].join(' ');

/** Picks the clock domain of a declaration. */
export interface DomainOptions {
  /** Defaults to the domain of the code around it. */
  readonly domain?: ClockDomain;
}

export function checkDomain(domain: ClockDomain): Clock {
  const given: unknown = domain;
  if (typeof given === 'object' && given !== null && 'resetName' in given) return domain;
  return fail(`expected a domain made by clockDomain(), but got ${describe(given)}.`);
}

export function clockingOf(from: Builder, { domain }: DomainOptions): Clocking {
  if (!domain) return from.clocking;
  return clockKey(checkDomain(domain)) === clockKey(from.clocking.clock) ? from.clocking : { clock: domain };
}

/** Records that the module needs a clock. */
export function useClock({ module }: Builder, clock: Clock): Clock {
  const known = module.clocks.get(clock.name);
  if (known === clock || (known && clockKey(known) === clockKey(clock))) return known;
  if (known)
    fail(
      `two different clock domains are both named '${clock.name}'. Share one clockDomain(), or rename one.`,
    );
  for (const other of module.clocks.values()) {
    const clash = [clock.name, clock.resetName].find(
      (name) => name === other.name || name === other.resetName,
    );
    if (clash)
      fail(`the domains '${other.name}' and '${clock.name}' both have a port named '${clash}'. Rename one.`);
  }
  module.clocks.set(clock.name, clock);
  return clock;
}

/** High while the reset is active, whatever the polarity of its port. */
export function resetCondition(from: Builder, { clock, reset }: Clocking): Node {
  useClock(from, clock);
  if (reset) return reset;
  const { module } = from;
  let port = module.resets.get(clock.name);
  if (!port) {
    port = addSignal(module, {
      kind: 'input',
      name: clock.resetName,
      width: 1,
      encoding: {},
      site: callSite(),
      monitor: false,
      clock,
    });
    module.ports.splice(module.resets.size, 0, port);
    module.resets.set(clock.name, port);
  }
  return clock.activeLowReset ? not(port) : port;
}

/** The domain of the code being built. */
export function currentDomain(): ClockDomain {
  return builder('currentDomain()').clocking.clock;
}

/** High while a domain is in reset. Defaults to the current domain, as `withReset` leaves it. */
export function inReset(domain?: ClockDomain): Bool {
  const from = builder('inReset()');
  return boolValue(resetCondition(from, clockingOf(from, { domain })));
}

/** Puts the registers, memories, instances and properties that `body` declares in `domain`. */
export function withDomain<R>(domain: ClockDomain, body: () => R): R {
  const from = builder('withDomain()');
  return scoped(from, { clocking: clockingOf(from, { domain: checkDomain(domain) }) }, body);
}

/** Resets what `body` declares while `reset` is high, in place of the domain's reset. To keep both, OR in `inReset()`. */
export function withReset<R>(reset: Condition, body: () => R): R {
  const from = builder('withReset()');
  return scoped(
    from,
    { clocking: { clock: from.clocking.clock, reset: conditionNode(reset, 'withReset()') } },
    body,
  );
}
