// The crossbar's options, checked and with their defaults.
import { checkParameter, log2Ceil, TickwireError } from '../../hdl/index.js';
import type { Axi4Options, AxiChannel } from '../../lib/index.js';
import { checkMap, PAGE_BITS, regions, type AxiCrossbarRule, type Rule } from './address-map.js';
import { collectiveType } from './collective.js';

/** The shape of a crossbar. */
export interface AxiCrossbarOptions {
  /** 1 to 16. Defaults to 4. */
  readonly managers?: number;
  /** 1 to 16. Defaults to 4. */
  readonly subordinates?: number;
  /** 13 to 64. Defaults to 32. */
  readonly addressBits?: number;
  /** Defaults to 64. */
  readonly dataBits?: number;
  /** On the managers' side. The subordinates get the manager's number above these bits. Defaults to 4. */
  readonly idBits?: number;
  /** IDs that agree in this many low bits are ordered as one. Up to 8. Defaults to all of them. */
  readonly idClassBits?: number;
  /** The most transactions in flight for each manager, direction and ID class. Defaults to 8. */
  readonly maxInFlight?: number;
  /** How many writes each subordinate's port grants ahead of their data. Defaults to 4. */
  readonly writeQueueDepth?: number;
  /** The channels with a spill register at each manager's port. Defaults to AW and AR. */
  readonly upstreamCuts?: readonly AxiChannel[];
  /** The channels with a spill register at each subordinate's port. Defaults to AW and AR. */
  readonly downstreamCuts?: readonly AxiChannel[];
  /** Spill registers on every channel of each inner link. It needs multicast and reduction off. Defaults to 0. */
  readonly linkStages?: number;
  /** Where rules overlap, the later wins. By default subordinate j has 256 KiB at 0x1000_0000 + j * 0x4_0000. */
  readonly map?: readonly AxiCrossbarRule[];
  /** For each manager, the subordinate that gets what no rule covers. Without one, that is a DECERR. */
  readonly defaultPorts?: readonly (number | undefined)[];
  /** Defaults to true. */
  readonly multicast?: boolean;
  /** Defaults to true. */
  readonly reduction?: boolean;
  /** The first this many managers may reduce. The start of rule i identifies manager i. Defaults to all that have a rule. */
  readonly reducers?: number;
  /** False leaves the protocol checkers off its ports. Defaults to true. */
  readonly checked?: boolean;
}

export interface Shape extends Required<Omit<AxiCrossbarOptions, 'map' | 'reduction'>> {
  readonly map: readonly Rule[];
  /** The buses on the managers' and the subordinates' side, without checkers. */
  readonly upstream: Axi4Options;
  readonly downstream: Axi4Options;
}

export const MOST_PORTS = 16;
export const MOST_CLASS_BITS = 8;

export function shapeOf(options: AxiCrossbarOptions): Shape {
  const { multicast = true, reduction = true, checked = true, dataBits = 64, defaultPorts = [] } = options;
  const { upstreamCuts = ['aw', 'ar'], downstreamCuts = ['aw', 'ar'] } = options;
  const managers = checkParameter('managers', options.managers ?? 4, 1, MOST_PORTS);
  const subordinates = checkParameter('subordinates', options.subordinates ?? 4, 1, MOST_PORTS);
  const addressBits = checkParameter('addressBits', options.addressBits ?? 32, PAGE_BITS + 1, 64);
  const idBits = checkParameter('idBits', options.idBits ?? 4, 0, 28);
  const map = checkMap(options.map ?? regions(subordinates), addressBits, subordinates);
  const mostClassBits = Math.min(idBits, MOST_CLASS_BITS);
  const mostReducers = Math.min(managers, map.length);
  const reducers = checkParameter('reducers', options.reducers ?? mostReducers, 0, mostReducers);

  const linkStages = checkParameter('linkStages', options.linkStages ?? 0, 0, 8);
  if (linkStages > 0 && (multicast || reduction))
    throw new TickwireError(
      'linkStages needs multicast and reduction set to false: both act on all links in one cycle.',
    );
  checkParameter('the length of defaultPorts', defaultPorts.length, 0, managers);
  defaultPorts.forEach((port, i) => checkParameter(`defaultPorts[${i}]`, port ?? 0, 0, subordinates - 1));

  const upstream = {
    addressBits,
    dataBits,
    idBits,
    userBits: { aw: collectiveType(addressBits).width },
    checked: false,
  };
  return {
    managers,
    subordinates,
    addressBits,
    dataBits,
    idBits,
    idClassBits: checkParameter('idClassBits', options.idClassBits ?? mostClassBits, 0, mostClassBits),
    maxInFlight: checkParameter('maxInFlight', options.maxInFlight ?? 8, 1, 1024),
    writeQueueDepth: checkParameter('writeQueueDepth', options.writeQueueDepth ?? 4, 1, 1024),
    upstreamCuts,
    downstreamCuts,
    linkStages,
    map,
    defaultPorts,
    multicast,
    reducers: reduction ? reducers : 0,
    checked,
    upstream,
    downstream: { ...upstream, idBits: idBits + log2Ceil(managers) },
  };
}
