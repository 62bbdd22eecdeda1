// Finds out which addresses a design serves, by trying some in a simulation of its own.
//
// A RAM or a bridge may ignore high address bits, so that its bytes repeat. Only those are left out: an ignored bit
// below one that counts is a bug, and stays in.
import { log2Floor, stateBits, TickwireError, type Module } from '../../../hdl/index.js';
import { CheckFailure, simulate, type Simulation } from '../../../sim/index.js';
import type { AxiOutcome } from '../axi/manager.js';
import { SparseMemory } from '../axi/sparse-memory.js';
import { axiRequest, type AxiTransaction } from '../axi/transactions.js';
import type { Region } from '../traffic.js';
import { hex } from './declared.js';
import { isError, type MappedPort, type Send } from './mapped-ports.js';
import type { PlainInputs } from './plain-inputs.js';

export interface AddressMap {
  /** No two bytes of them are the same byte. */
  readonly regions: readonly Region[];
  /** Some that get an error from the design itself. */
  readonly unmapped: readonly Region[];
  /** How many low bits of an address reach the memories behind the design unchanged, up to 12. */
  readonly lowBits: number;
  /** For each subordinate port, a number that those have in common which reach the same bytes. */
  readonly spaces: readonly number[];
  /** The manager ports that no address was found for. */
  readonly unreached: readonly string[];
}

const PATIENCE = 2000;
const RESET_CYCLES = 16;
export const PAGE_BITS = 12;
/** How often the regions that hold data are visited, against once for those that get errors. */
const WEIGHT_OF_MAPPED = 4;
/** A smaller memory may be a queue, and tells how many bytes the design keeps only if that is a power of two. */
const LEAST_RAM_BYTES = 256;

class Unanswered extends Error {}

interface Visit {
  readonly fails: boolean;
  /** The index of the manager port that it left by, and its address there. */
  readonly port?: number;
  readonly seen?: bigint;
}

/** 0, and each hexadecimal digit at each bit position, from the lowest address up. */
function candidates(addressBits: number): bigint[] {
  const found = new Set([0n]);
  for (let shift = 4; shift < addressBits; shift++)
    for (let digit = 1n; digit < 16n; digit += 2n) found.add(digit << BigInt(shift));
  return [...found]
    .filter((address) => address >> BigInt(addressBits) === 0n)
    .sort((a, b) => (a < b ? -1 : 1));
}

const regionAt = (address: bigint, bits: number): Region => ({
  start: (address >> BigInt(bits)) << BigInt(bits),
  bytes: 1n << BigInt(bits),
});

class Explorer {
  readonly addressBits: number;
  /** The address bits within the widest word. */
  readonly laneBits: number;
  readonly refused: bigint[] = [];
  private readonly senders: Send[];
  private arrival: Omit<Visit, 'fails'> | undefined;

  constructor(
    private readonly sim: Simulation,
    private readonly upstream: readonly MappedPort[],
    downstream: readonly MappedPort[],
  ) {
    this.senders = upstream.map((port) => port.manager({ sim }));
    this.addressBits = Math.min(...upstream.map((port) => port.shapeIn({ sim }).addr));
    this.laneBits = Math.log2(
      Math.max(...[...upstream, ...downstream].map((port) => port.shapeIn({ sim }).lanes)),
    );
    downstream.forEach((memory, port) => {
      const onRequest = ({ request }: AxiTransaction): void =>
        void (this.arrival ??= { port, seen: request.addr });
      memory.memory({ sim }, { contents: new SparseMemory(), onRequest });
    });
  }

  /** Reads a word, or writes one with `byte` in every lane. */
  access(from: number, address: bigint, byte?: number): AxiOutcome {
    const { lanes } = this.upstream[from].shapeIn({ sim: this.sim });
    const request = axiRequest({ addr: address - (address % BigInt(lanes)), size: Math.log2(lanes) });
    const strb = (1n << BigInt(lanes)) - 1n;
    const beats =
      byte === undefined
        ? undefined
        : [{ data: (((1n << BigInt(8 * lanes)) - 1n) / 255n) * BigInt(byte), strb }];
    const ended: AxiOutcome[] = [];
    this.senders[from]({ request, beats }, (outcome) => ended.push(outcome));
    for (let cycles = 0; ended.length === 0; cycles++) {
      if (cycles === PATIENCE) throw new Unanswered();
      this.sim.tick();
    }
    return ended[0];
  }

  /** By a read, if the port has them and `writes` is not asked for. */
  visit(from: number, address: bigint, writes = false): Visit {
    this.arrival = undefined;
    const port = this.upstream[from];
    const isWrite = !port.reads || (writes && port.writes);
    const fails = isError(this.access(from, address, isWrite ? 0 : undefined).resp);
    const visit: Visit = { fails, ...(this.arrival as Explorer['arrival']) };
    if (fails && visit.port === undefined) this.refused.push(address);
    return visit;
  }
}

/** The region of a design that keeps the bytes itself. */
function ownRegion(
  explorer: Explorer,
  upstream: readonly MappedPort[],
  start: bigint,
  leastBits: number,
): Region {
  const reader = upstream.findIndex(({ reads }) => reads);
  const writer = upstream.findIndex(({ writes }) => writes);
  const byteAt = (address: bigint): number => Number(explorer.access(reader, address).beats[0].data & 0xffn);
  let marker = 0;
  const probe = (address: bigint): 'stores' | 'repeats' | 'keeps nothing' | 'is amiss' => {
    // Never 0 or all ones, which an address without storage may well read as.
    const atStart = 1 + (marker++ % 254);
    const atAddress = 1 + (marker++ % 254);
    explorer.access(writer, start, atStart);
    if (isError(explorer.access(writer, address, atAddress).resp)) return 'keeps nothing';
    const there = byteAt(address);
    if (byteAt(start) === atAddress) return there === atAddress ? 'repeats' : 'is amiss';
    if (there === atStart) return 'is amiss';
    return there === atAddress ? 'stores' : 'keeps nothing';
  };
  const isUnused = (half: bigint): boolean => {
    const first = probe(start ^ half);
    return (
      first === 'repeats' || (first === 'keeps nothing' && probe((start ^ half) | (half - 1n)) === first)
    );
  };
  let bits = explorer.addressBits;
  while (bits > Math.max(explorer.laneBits, leastBits) && isUnused(1n << BigInt(bits - 1))) bits--;
  return regionAt(start, bits);
}

/** The region around an address that leads to the same manager port, and the low bits that get there unchanged. */
function regionBehind(explorer: Explorer, from: number, start: bigint): Region & { lowBits: number } {
  const { laneBits, addressBits } = explorer;
  const { port, seen = 0n } = explorer.visit(from, start);
  const written = explorer.visit(from, start, true).seen;
  let bits = Math.min(laneBits, addressBits);
  let lowBits = laneBits;
  for (let bit = laneBits; bit < addressBits; bit++) {
    const address = start ^ (1n << BigInt(bit));
    const other = explorer.visit(from, address);
    if (other.port !== port || other.seen === undefined) break;
    if (other.seen !== seen || explorer.visit(from, address, true).seen !== written) bits = bit + 1;
    const isKept =
      BigInt.asUintN(bit + 1, other.seen ^ address) === 0n && BigInt.asUintN(bit + 1, seen ^ start) === 0n;
    if (isKept && lowBits === bit && bit < PAGE_BITS) lowBits++;
  }
  return { ...regionAt(start, bits), lowBits: lowBits > laneBits ? lowBits : 0 };
}

function exploreBridge(
  explorer: Explorer,
  upstream: readonly MappedPort[],
  downstream: readonly MappedPort[],
  hints: readonly bigint[],
): Omit<AddressMap, 'unmapped'> {
  const found = new Map<number, Region & { lowBits: number }>();
  const tried = candidates(explorer.addressBits);
  const search = (from: number, addresses: readonly bigint[]): void => {
    for (const address of addresses) {
      if (found.size === downstream.length) return;
      const { port } = explorer.visit(from, address);
      if (port !== undefined && !found.has(port)) found.set(port, regionBehind(explorer, from, address));
    }
  };
  upstream.forEach((_, from) => search(from, [...hints, ...tried]));
  // Regions often lie one after another above a base.
  for (const { start } of found.values())
    if (start !== 0n)
      search(
        0,
        tried.map((offset) => BigInt.asUintN(explorer.addressBits, start + offset)),
      );

  const regions = [...found.values()];
  const reached = upstream.map((_, from) => regions.map(({ start }) => explorer.visit(from, start).port));
  const spaces = reached.map((ports, from) =>
    ports.some((port) => port !== undefined)
      ? reached.findIndex((others) => others.some((port) => port !== undefined && ports.includes(port)))
      : from,
  );
  // Ports that are linked only through a third are one space too.
  const rootOf = (from: number): number => (spaces[from] === from ? from : rootOf(spaces[from]));
  return {
    regions: regions.map(({ start, bytes }) => ({ start, bytes })),
    lowBits: regions.length > 0 ? Math.min(...regions.map(({ lowBits }) => lowBits)) : 0,
    spaces: spaces.map((_, from) => rootOf(from)),
    unreached: downstream.filter((_, port) => !found.has(port)).map(({ path }) => path),
  };
}

function exploreMemory(
  explorer: Explorer,
  module: Module,
  upstream: readonly MappedPort[],
): Partial<AddressMap> {
  const reader = upstream.findIndex(({ reads }) => reads);
  if (reader < 0 || !upstream.some(({ writes }) => writes)) return {};
  const ramBytes = Math.floor(stateBits(module).memories / 8);
  const isRam = ramBytes >= LEAST_RAM_BYTES || Number.isInteger(Math.log2(ramBytes));
  const leastBits = isRam ? log2Floor(ramBytes) : 0;
  const start =
    candidates(explorer.addressBits).find((address) => !explorer.visit(reader, address).fails) ?? 0n;
  return { regions: [ownRegion(explorer, upstream, start, leastBits)] };
}

export function exploreAddresses(
  module: Module,
  ports: readonly MappedPort[],
  plain: PlainInputs,
): AddressMap {
  const upstream = ports.filter(({ group }) => group.inward);
  const downstream = ports.filter(({ group }) => !group.inward);
  const sim = simulate(module, { checks: false });
  sim.reset(RESET_CYCLES);
  plain.hold(sim);
  const explorer = new Explorer(sim, upstream, downstream);
  const { addressBits, laneBits, refused } = explorer;
  const given = upstream.flatMap(({ traffic }) => traffic.address ?? []);
  const beyond = given.find(({ start, bytes }) => start + bytes > 1n << BigInt(addressBits));
  if (beyond)
    throw new TickwireError(
      `the traffic's address ${hex(beyond.start + beyond.bytes - 1n)} does not fit in the ${addressBits} address bits of ${module.name}.`,
    );
  const guess: AddressMap = {
    regions: [regionAt(0n, Math.min(PAGE_BITS, addressBits))],
    unmapped: [],
    lowBits: 0,
    spaces: upstream.map(() => 0),
    unreached: downstream.map(({ path }) => path),
  };
  try {
    const hints = given.map(({ start }) => start);
    const map =
      downstream.length > 0
        ? exploreBridge(explorer, upstream, downstream, hints)
        : exploreMemory(explorer, module, upstream);
    const firstAndLast = new Set([...refused.slice(0, 1), ...refused.slice(-1)]);
    const unmapped = [...firstAndLast].map((address) =>
      regionAt(address, Math.min(addressBits, laneBits + 2)),
    );
    return { ...guess, ...map, regions: map.regions?.length ? map.regions : guess.regions, unmapped };
  } catch (error) {
    // The fuzzer will meet the same fault, and shrink it.
    if (error instanceof Unanswered || error instanceof CheckFailure) return guess;
    throw error;
  }
}

export const regionsToVisit = ({ regions, unmapped }: AddressMap): Region[] => [
  ...Array.from({ length: unmapped.length > 0 ? WEIGHT_OF_MAPPED : 1 }, () => regions).flat(),
  ...unmapped,
];

export function noticesOfMap({ regions, unreached }: AddressMap, upstream: readonly MappedPort[]): string[] {
  const ranges = regions.map(({ start, bytes }) => `${hex(start)}-${hex(start + bytes - 1n)}`);
  const notices: string[] = [];
  if (upstream.some(({ traffic }) => !traffic.address))
    notices.push(
      `the data was checked within ${ranges.join(', ')}, as found by trial. For other addresses, add --traffic address=FIRST-LAST.`,
    );
  if (unreached.length > 0) notices.push(`no address was found that leads to ${unreached.join(', ')}.`);
  return notices;
}
