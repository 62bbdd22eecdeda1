// Leaves each net with one driver. A net that is driven in parts becomes a concatenation of hidden nets.
import type { Node } from '../../netlist/netlist.js';
import { ones } from '../../netlist/semantics.js';
import type { Circuit, Driver, Net, Source } from './circuit.js';
import { cat, constant, isConstant, same } from './logic.js';

export function joinDrivers(circuit: Circuit): void {
  for (const net of [...circuit.nets]) {
    const drivers = withGaps(net, withoutOverlaps(net.drivers));
    if (net.twoState && drivers.some(({ source }) => source.kind === 'register'))
      net.initial = { bits: net.initial?.bits ?? 0n, known: -1n };
    net.drivers.length = 0;
    if (drivers.length === 1) net.drivers.push(drivers[0]);
    else {
      const parts = drivers.map((driver) => partOf(circuit, net, driver));
      circuit.drive(net, { kind: 'logic', value: cat(parts.reverse()) });
    }
  }
}

const CONFLICT: Source = { kind: 'unknown', describe: (name) => `${name} has more than one driver` };

/** As the variable of a loop is, that several blocks share. */
const areSameConstant = (a: Driver, b: Driver): boolean =>
  a.low === b.low &&
  a.source.kind === 'logic' &&
  b.source.kind === 'logic' &&
  isConstant(a.source.value) &&
  same(a.source.value, b.source.value);

function withoutOverlaps(given: readonly Driver[]): Driver[] {
  const drivers: Driver[] = [];
  for (const driver of given.toSorted((a, b) => a.low - b.low)) {
    const last = drivers.at(-1);
    if (!last || last.low + last.width <= driver.low) drivers.push(driver);
    else if (!areSameConstant(last, driver)) {
      const width = Math.max(last.width, driver.low + driver.width - last.low);
      const cause = [last, driver].find(({ source }) => source.kind === 'unknown') ?? {
        ...driver,
        source: CONFLICT,
      };
      drivers[drivers.length - 1] = { ...cause, low: last.low, width };
    }
  }
  return drivers;
}

function initialOf({ initial }: Net, low: number, width: number): Net['initial'] {
  const part = (bits: bigint): bigint => (bits >> BigInt(low)) & ones(width);
  return initial && part(initial.known) !== 0n
    ? { bits: part(initial.bits), known: part(initial.known) }
    : undefined;
}

/** Bits that nothing drives keep their initial value. */
function withGaps(net: Net, drivers: readonly Driver[]): Driver[] {
  const filled: Driver[] = [];
  let low = 0;
  const fillTo = (end: number): void => {
    const width = end - low;
    if (width === 0) return;
    const initial = initialOf(net, low, width);
    const source: Source = initial
      ? { kind: 'logic', value: constant(width, initial.bits) }
      : { kind: 'undriven' };
    filled.push({ low, width, source, instance: net.instance, site: net.site });
  };
  for (const driver of drivers) {
    fillTo(driver.low);
    filled.push(driver);
    low = driver.low + driver.width;
  }
  fillTo(net.width);
  return filled;
}

function partOf(circuit: Circuit, whole: Net, driver: Driver): Node {
  const { low, width, source, instance, site } = driver;
  const part = circuit.addNet({ name: whole.name, width, instance, site, hidden: true });
  part.initial = initialOf(whole, low, width);
  circuit.drive(part, source);
  return part.signal;
}
