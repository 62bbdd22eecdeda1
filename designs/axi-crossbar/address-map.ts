// The address map, and the checks that it must pass.
import { checkParameter, range, TickwireError } from '../../hdl/index.js';

/** Sends the addresses from `start` up to, but not including, `end` to a subordinate. Both are multiples of 4 KiB. */
export interface AxiCrossbarRule {
  readonly start: number | bigint;
  readonly end: number | bigint;
  readonly port: number;
  /** Multicasts reach it. It must be an aligned power of two, overlap no rule, and be its port's only such rule. */
  readonly multicast?: boolean;
}

export interface Rule extends Required<AxiCrossbarRule> {
  readonly start: bigint;
  readonly end: bigint;
}

/** No burst crosses a page, so the bits below it never decide a route. */
export const PAGE_BITS = 12;
export const MAP_BASE = 0x1000_0000;
export const REGION_BYTES = 0x4_0000;
const MOST_RULES = 256;

/** A multicast rule for each of `count` ports, side by side. */
export const regions = (count: number, base = MAP_BASE, bytes = REGION_BYTES): AxiCrossbarRule[] =>
  range(count).map((port) => ({
    start: base + port * bytes,
    end: base + (port + 1) * bytes,
    port,
    multicast: true,
  }));

function boundOf(bound: number | bigint, what: string): bigint {
  if (typeof bound === 'bigint' || Number.isSafeInteger(bound)) return BigInt(bound);
  throw new TickwireError(`${what} must be a whole number, or a bigint beyond 53 bits, but is ${bound}.`);
}

function faultsOf(
  { start, end, port, multicast }: Rule,
  addressBits: number,
  subordinates: number,
): string[] {
  const [size, page] = [end - start, 1n << BigInt(PAGE_BITS)];
  const faults: [boolean, string][] = [
    [
      !Number.isInteger(port) || port < 0 || port >= subordinates,
      `names none of the ${subordinates} subordinates`,
    ],
    [size <= 0n, 'does not end after its start'],
    [start < 0n || end > 1n << BigInt(addressBits), `does not fit in ${addressBits} address bits`],
    [start % page !== 0n || end % page !== 0n, 'has a bound that is no multiple of 4 KiB'],
    [
      multicast && size > 0n && ((size & (size - 1n)) !== 0n || start % size !== 0n),
      'is for multicast, so it must be a power of two in size, and aligned to that',
    ],
  ];
  return faults.filter(([applies]) => applies).map(([, fault]) => fault);
}

function conflictOf(a: Rule, b: Rule): string | undefined {
  if ((a.multicast || b.multicast) && a.start < b.end && b.start < a.end)
    return 'overlap, which a multicast rule must not';
  return a.multicast && b.multicast && a.port === b.port ? 'are both multicast rules of one port' : undefined;
}

/** The rules of a map, or an error that lists every rule at fault. */
export function checkMap(map: readonly AxiCrossbarRule[], addressBits: number, subordinates: number): Rule[] {
  checkParameter('the number of rules in the map', map.length, 0, MOST_RULES);
  const rules = map.map(({ start, end, port, multicast = false }, i) => ({
    start: boundOf(start, `the start of rule ${i}`),
    end: boundOf(end, `the end of rule ${i}`),
    port,
    multicast,
  }));
  const shown = rules.map(
    ({ start, end, port }, i) => `rule ${i} (0x${start.toString(16)} to 0x${end.toString(16)}, port ${port})`,
  );
  const problems = rules.flatMap((rule, i) => [
    ...faultsOf(rule, addressBits, subordinates).map((fault) => `${shown[i]} ${fault}`),
    ...rules.slice(0, i).flatMap((earlier, k) => {
      const conflict = conflictOf(earlier, rule);
      return conflict ? `${shown[k]} and ${shown[i]} ${conflict}` : [];
    }),
  ]);
  if (problems.length === 0) return rules;
  throw new TickwireError(['the address map is not legal:', ...problems].join('\n  '));
}
