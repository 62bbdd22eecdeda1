// The parameters of the command line, and the design and the model that they stand for.
import fc, { type Arbitrary } from 'fast-check';
import { checkParameter, range, type Module } from '../../../hdl/index.js';
import { axiChannels, type AxiChannel } from '../../../lib/index.js';
import type { BenchParameter } from '../../../sim/index.js';
import { axiCrossbar, axiCrossbarTree, type AxiCrossbarPorts } from '../index.js';
import { evenRegions, randomRegions, singleSwitch, twoLevels, type Network, type Region } from './network.js';

export interface CrossbarParameters {
  managers: number;
  subordinates: number;
  addressBits: number;
  dataBits: number;
  idBits: number;
  idClassBits: number | undefined;
  maxInFlight: number;
  writeQueueDepth: number;
  upstreamCuts: string;
  downstreamCuts: string;
  linkStages: number;
  map: number;
  defaultPort: number | undefined;
  multicast: boolean | undefined;
  reduction: boolean | undefined;
  reducers: number | undefined;
  leaves: number;
  checked: boolean;
}

/** `usual`, or once in `odds` a value of `rare`. */
const mostly = <A, B>(usual: Arbitrary<A>, odds: number, rare: Arbitrary<B>): Arbitrary<A | B> =>
  fc.noBias(
    fc.oneof(
      { withCrossShrink: true },
      { arbitrary: usual, weight: odds - 1 },
      { arbitrary: rare, weight: 1 },
    ),
  );
const between = (min: number, max: number): Arbitrary<number> => fc.integer({ min, max });
const unset = fc.constant(undefined);
const ports = mostly(between(1, 4), 6, mostly(between(5, 8), 4, between(9, 16)));
const cuts = fc.subarray([...axiChannels]).map((channels) => channels.join() || 'none');
const rarelyOff = mostly(unset, 8, fc.constant(false));

export const crossbarParameters: {
  [Name in keyof CrossbarParameters]: BenchParameter<CrossbarParameters[Name]>;
} = {
  managers: { default: 4, vary: ports, about: '1 to 16; in a tree, those of each leaf' },
  subordinates: { default: 4, vary: ports, about: '1 to 16' },
  addressBits: { default: 32, vary: fc.constantFrom(32, 13, 20, 48, 64), about: '13 to 64' },
  dataBits: {
    default: 64,
    vary: fc.constantFrom(8, 16, 32, 64, 128),
    about: 'a power of two from 8 to 1024',
  },
  idBits: { default: 4, vary: mostly(between(0, 4), 12, between(5, 10)), about: "on the managers' side" },
  idClassBits: {
    default: undefined,
    vary: mostly(unset, 3, between(0, 2)),
    about: 'low ID bits that order; by default all',
  },
  maxInFlight: { default: 8, vary: between(1, 8), about: 'for each manager, direction and ID class' },
  writeQueueDepth: { default: 4, vary: between(1, 5), about: 'writes granted ahead of their data' },
  upstreamCuts: { default: 'aw,ar', vary: cuts, about: 'channels with a spill register, or none' },
  downstreamCuts: { default: 'aw,ar', vary: cuts, about: 'channels with a spill register, or none' },
  linkStages: {
    default: 0,
    vary: mostly(fc.constant(0), 7, between(1, 2)),
    about: 'spill registers on each inner link',
  },
  map: {
    default: 0,
    vary: mostly(fc.nat(1e6), 3, fc.constant(0)),
    about: 'seeds a random address map; 0 is the default map',
  },
  defaultPort: {
    default: undefined,
    vary: mostly(unset, 2, fc.nat(15)),
    about: 'that of managers 0 and 1; then every third has none, and the rest count on',
  },
  multicast: { default: undefined, vary: rarelyOff, about: 'by default on, unless there are link stages' },
  reduction: { default: undefined, vary: rarelyOff, about: 'by default on, unless there are link stages' },
  reducers: {
    default: undefined,
    vary: mostly(unset, 4, between(1, 4)),
    about: 'managers that may reduce; by default all',
  },
  leaves: {
    default: 0,
    vary: mostly(fc.constant(0), 8, between(1, 3)),
    about: 'above 0, a tree with this many leaves, which has its own map and cuts',
  },
  checked: { default: true, about: 'a protocol checker on every port' },
};

/** The crossbar refuses a name that is no channel. */
const channelsOf = (list: string): AxiChannel[] =>
  list === 'none' ? [] : (list.toLowerCase().split(',') as AxiChannel[]);

const regionsOf = ({ map, subordinates, addressBits }: CrossbarParameters): Region[] | undefined =>
  map === 0
    ? undefined
    : randomRegions(map, subordinates, checkParameter('addressBits', addressBits, 13, 64));

function defaultPortsOf({ defaultPort, managers, subordinates }: CrossbarParameters): (number | undefined)[] {
  if (defaultPort === undefined) return [];
  return range(checkParameter('managers', managers, 1, 16)).map((i) =>
    i % 3 === 2 ? undefined : (defaultPort + Math.floor(i / 3)) % subordinates,
  );
}

export function moduleOf(parameters: CrossbarParameters): Module<AxiCrossbarPorts> {
  const { leaves, managers, subordinates, addressBits, dataBits, idBits, idClassBits, reducers } = parameters;
  const { maxInFlight, writeQueueDepth, linkStages, checked } = parameters;
  const { multicast = linkStages === 0, reduction = linkStages === 0 } = parameters;
  const shared = { addressBits, dataBits, idBits, maxInFlight, writeQueueDepth, checked };
  if (leaves !== 0) return axiCrossbarTree({ ...shared, leaves, leafPorts: managers });
  return axiCrossbar({
    ...shared,
    managers,
    subordinates,
    idClassBits,
    linkStages,
    reducers,
    upstreamCuts: channelsOf(parameters.upstreamCuts),
    downstreamCuts: channelsOf(parameters.downstreamCuts),
    map: regionsOf(parameters),
    defaultPorts: defaultPortsOf(parameters),
    multicast,
    reduction,
  });
}

export function networkOf(parameters: CrossbarParameters): Network {
  const { leaves, managers, subordinates, addressBits, idBits, maxInFlight, linkStages } = parameters;
  if (leaves !== 0)
    return twoLevels(leaves, managers, idBits, { addressBits, maxInFlight, idClassBits: idBits });
  const {
    idClassBits = Math.min(idBits, 8),
    multicast = linkStages === 0,
    reduction = linkStages === 0,
  } = parameters;
  const regions = regionsOf(parameters) ?? evenRegions(subordinates);
  const reducers = reduction ? (parameters.reducers ?? Math.min(managers, regions.length)) : 0;
  const defaultPorts = defaultPortsOf(parameters);
  return singleSwitch(
    { regions, defaultPorts, idBits, multicast, reducers, exits: range(subordinates) },
    managers,
    {
      addressBits,
      maxInFlight,
      idClassBits,
    },
  );
}
