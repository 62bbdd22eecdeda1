// A crossbar or a tree as the reference model sees it: switches, and where their ports lead.
import { range } from '../../../hdl/index.js';
import { Random } from '../../../sim/index.js';

export interface Region {
  readonly start: bigint;
  readonly end: bigint;
  readonly port: number;
  readonly multicast: boolean;
}

export interface Switch {
  readonly regions: readonly Region[];
  readonly defaultPorts: readonly (number | undefined)[];
  readonly idBits: number;
  readonly multicast: boolean;
  readonly reducers: number;
  /** For each downstream port, the number of a subordinate or the entry of another switch. */
  readonly exits: (number | Entry)[];
}

export interface Entry {
  readonly at: Switch;
  readonly port: number;
}

export interface Network {
  /** One for each manager. */
  readonly entries: readonly Entry[];
  /** Every region that ends at a subordinate. */
  readonly regions: readonly Region[];
  /** An address at which any group of managers can reduce. */
  readonly meetingPoint: bigint;
  readonly isTree: boolean;
  readonly addressBits: number;
  readonly idClassBits: number;
  readonly maxInFlight: number;
}

export const PAGE = 0x1000n;
const [BASE, QUARTER_MIB] = [0x1000_0000n, 0x4_0000n];
/** A multicast region for each of `count` ports, one after the other. */
export function evenRegions(count: number, base = BASE, size = QUARTER_MIB): Region[] {
  const startOf = (port: number): bigint => base + BigInt(port) * size;
  return range(count).map((port) => ({
    start: startOf(port),
    end: startOf(port + 1),
    port,
    multicast: true,
  }));
}

/** A legal map of up to 8 regions in 64 pages, with gaps and overlaps, at the bottom or the top of the address space. */
export function randomRegions(seed: number, subordinates: number, addressBits: number): Region[] {
  const random = new Random(seed);
  const pages = 2 ** Math.min(6, addressBits - 12);
  const base = random.chance(0.5) ? 0n : (1n << BigInt(addressBits)) - BigInt(pages) * PAGE;
  const regions: Region[] = [];
  for (let attempt = 0; regions.length === 0 || (attempt < 12 && regions.length < 8); attempt++) {
    const [port, multicast] = [random.below(subordinates), random.chance(0.6)];
    const size = Math.min(pages, multicast ? 2 ** random.below(4) : 1 + random.below(12));
    const anywhere = random.chance(0.3) ? random.pick([0, pages - size]) : random.below(pages - size + 1);
    const start = base + BigInt(anywhere - (multicast ? anywhere % size : 0)) * PAGE;
    const end = start + BigInt(size) * PAGE;
    const clashes = (other: Region): boolean =>
      ((multicast || other.multicast) && start < other.end && other.start < end) ||
      (multicast && other.multicast && port === other.port);
    if (!regions.some(clashes)) regions.push({ start, end, port, multicast });
  }
  return regions;
}

type Limits = Pick<Network, 'addressBits' | 'idClassBits' | 'maxInFlight'>;

export function singleSwitch(at: Switch, managers: number, limits: Limits): Network {
  const entries = range(managers).map((port) => ({ at, port }));
  return { ...limits, entries, regions: at.regions, meetingPoint: at.regions[0].start, isTree: false };
}

export function twoLevels(leaves: number, leafPorts: number, idBits: number, limits: Limits): Network {
  const leafSize = QUARTER_MIB << BigInt(Math.ceil(Math.log2(leafPorts)));
  const top = { start: 1n << 31n, end: 1n << 32n, port: leaves, multicast: false };
  const root: Switch = {
    regions: [...evenRegions(leaves, BASE, leafSize), top],
    defaultPorts: [],
    idBits: idBits + Math.ceil(Math.log2(leafPorts + 1)),
    multicast: true,
    reducers: leaves,
    exits: [],
  };
  const switches = range(leaves).map((leaf): Switch => ({
    regions: evenRegions(leafPorts, BASE + BigInt(leaf) * leafSize),
    defaultPorts: range(leafPorts).map(() => leafPorts),
    idBits,
    multicast: true,
    reducers: leafPorts,
    exits: [...range(leafPorts).map((k) => leaf * leafPorts + k), { at: root, port: leaf }],
  }));
  root.exits.push(...switches.map((at) => ({ at, port: leafPorts })), leaves * leafPorts);
  return {
    ...limits,
    entries: [
      ...switches.flatMap((at) => range(leafPorts).map((port) => ({ at, port }))),
      { at: root, port: leaves },
    ],
    regions: [...switches.flatMap(({ regions }) => regions), top],
    meetingPoint: top.start,
    isTree: true,
  };
}
