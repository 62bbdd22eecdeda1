// The runtime monitor's options, and the sizes that follow from them.
import { checkParameter, log2Ceil, TickwireError } from '../../hdl/index.js';
import { sortNocTopology, type SortNocOptions, type TraceElement } from '../sortnoc/index.js';

/** The options of `runtimeMonitor`. */
export interface RuntimeMonitorOptions extends Omit<SortNocOptions, 'sourceSlots'> {
  /** Probes on each tile, one for each core: 1 to 32. Defaults to 5. */
  readonly probes?: number;
  /** Automata on each tile: 1 to 128. Defaults to 32. */
  readonly automata?: number;
  /** Timers on each tile: 1 to 128. Defaults to 32. */
  readonly timers?: number;
  /** Program addresses that each probe can watch: 1 to 128. Defaults to 32. */
  readonly checkpoints?: number;
  /** Results that each probe can hold to a range: 1 to 128. Defaults to 32. */
  readonly ranges?: number;
  /** Power corridors in each probe: 1 to 128. Defaults to 2. */
  readonly corridors?: number;
  /** A cluster of tiles has `2 ** eventBits` events: 2 to 12. Defaults to 8. */
  readonly eventBits?: number;
  /** An automaton has `2 ** stateBits` states: 1 to 8. Defaults to 4. */
  readonly stateBits?: number;
  /** The depth of each detector's FIFO, from 2 up. Defaults to 4. */
  readonly detectorDepth?: number;
}

export const MONITOR_OPTIONS = [
  'probes',
  'automata',
  'timers',
  'checkpoints',
  'ranges',
  'corridors',
  'eventBits',
  'stateBits',
  'detectorDepth',
  'columns',
  'rows',
  'rootX',
  'rootY',
  'timestampBits',
  'linkDepth',
  'allowUnsafeWrap',
] as const;

export interface MonitorShape {
  readonly network: SortNocOptions;
  readonly element: TraceElement;
  readonly tiles: number;
  readonly probes: number;
  readonly automata: number;
  readonly timers: number;
  readonly checkpoints: number;
  readonly ranges: number;
  readonly corridors: number;
  readonly eventBits: number;
  readonly stateBits: number;
  readonly timestampBits: number;
  readonly detectorDepth: number;
  /** The width of an address within one tile. Its upper half holds the automata's tables. */
  readonly windowBits: number;
}

export const MOST_TILES = 256;
export const PROBE_DEPTH = 2;
/** The registers and the image memory take this many address bits. */
export const REGISTER_BITS = 14;

export function monitorShape(options: RuntimeMonitorOptions): MonitorShape {
  const tiles = sortNocTopology({ columns: options.columns, rows: options.rows }).tiles.length;
  checkParameter('columns * rows', tiles, 1, MOST_TILES);
  const probes = checkParameter('probes', options.probes ?? 5, 1, 32);
  const automata = checkParameter('automata', options.automata ?? 32, 1, 128);
  const eventBits = checkParameter('eventBits', options.eventBits ?? 8, 2, 12);
  const stateBits = checkParameter('stateBits', options.stateBits ?? 4, 1, 8);
  const detectorDepth = checkParameter('detectorDepth', options.detectorDepth ?? 4, 2, 32);

  const windowBits = 1 + Math.max(REGISTER_BITS, log2Ceil(automata) + stateBits + eventBits);
  const addressBits = windowBits + log2Ceil(tiles);
  if (addressBits > 32) {
    throw new TickwireError(
      `the automata's tables of ${tiles} tiles need ${addressBits} address bits, and APB has 32. ` +
        'Lower automata, stateBits or eventBits.',
    );
  }

  // Three detectors and the probe's own FIFO for each core, and the one register for the end of a period.
  const sourceSlots = tiles * probes * (3 * detectorDepth + PROBE_DEPTH) + 1;
  const { columns, rows, rootX, rootY, linkDepth, allowUnsafeWrap } = options;
  const network = {
    columns,
    rows,
    rootX,
    rootY,
    timestampBits: options.timestampBits,
    eventBits,
    linkDepth,
    sourceSlots,
    allowUnsafeWrap,
  };
  const { element, timestampBits } = sortNocTopology(network);
  return {
    network,
    element,
    tiles,
    probes,
    automata,
    timers: checkParameter('timers', options.timers ?? 32, 1, 128),
    checkpoints: checkParameter('checkpoints', options.checkpoints ?? 32, 1, 128),
    ranges: checkParameter('ranges', options.ranges ?? 32, 1, 128),
    corridors: checkParameter('corridors', options.corridors ?? 2, 1, 128),
    eventBits,
    stateBits,
    timestampBits,
    detectorDepth,
    windowBits,
  };
}
