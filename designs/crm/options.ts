// The parameters of the manager and of the tiles around it.
import { checkOptions, checkParameter, log2Ceil, TickwireError } from '../../hdl/index.js';
import type { HyveVotingOptions } from '../hyve/index.js';

/** The defaults are tiny, so that a short test meets every conflict. */
export interface CrmOptions {
  /** Defaults to 4. */
  readonly tiles?: number;
  /** Cores in each tile. Defaults to 2. */
  readonly cores?: number;
  /** The most tiles in a region, its home included. Defaults to 3, or 2 for two tiles. */
  readonly regionTiles?: number;
  /** Defaults to 8. */
  readonly lineBytes?: number;
  /** The size of each tile's memory. Defaults to 256. */
  readonly memoryBytes?: number;
  /** Defaults to 2. */
  readonly l1Sets?: number;
  /** Defaults to 1. */
  readonly l1Ways?: number;
  /** Defaults to 2. */
  readonly l2Sets?: number;
  /** Defaults to 2. */
  readonly l2Ways?: number;
  /** Defaults to 2. */
  readonly directorySets?: number;
  /** Defaults to 2. */
  readonly directoryWays?: number;
  /** The HyVE voters and method that choose the directory's victims. Defaults to LRU alone. */
  readonly directoryPolicy?: HyveVotingOptions;
  /** Tiles in a row, for voters that weigh distance. Defaults to the side of the smallest square that holds them all. */
  readonly meshColumns?: number;
  /** Entries in each tile's configuration table. Defaults to 2. */
  readonly tableEntries?: number;
  /** Changes of the table that can wait for the home engine. Defaults to 2. */
  readonly configDepth?: number;
  /** Entries in the queue of each engine. Defaults to 8. */
  readonly queueDepth?: number;
  /** The level of the home queue that locks the region's buses. Defaults to three quarters of `queueDepth`. */
  readonly criticalLevel?: number;
  /** The level that unlocks them. Defaults to a third of `criticalLevel`. */
  readonly safeLevel?: number;
  /** Unacknowledged invalidations to one tile. Defaults to 4. */
  readonly maxInvalidations?: number;
  /** Unacknowledged write-backs to one tile. Defaults to 4. */
  readonly maxWriteBacks?: number;
  /** Acknowledgements that can wait for invalidations. Defaults to 4. */
  readonly trackerDepth?: number;
  /** A write-back carries only the bytes that were stored. False loses updates under false sharing. Defaults to true. */
  readonly resolveFalseSharing?: boolean;
}

export type CrmConfig = Required<CrmOptions>;

/** The size in the thesis: 16 tiles of 4 cores, 8 tiles in a region, 8 MiB and 32 Ki directory entries in a tile. */
export const crmThesisOptions = {
  tiles: 16,
  cores: 4,
  regionTiles: 8,
  lineBytes: 32,
  memoryBytes: 8 * 2 ** 20,
  l1Sets: 128,
  l1Ways: 2,
  l2Sets: 512,
  l2Ways: 4,
  directorySets: 8192,
  directoryWays: 4,
  queueDepth: 4096,
} as const satisfies CrmOptions;

export function checkPowerOfTwo(name: string, value: number, min: number, max: number): number {
  if (2 ** log2Ceil(checkParameter(name, value, min, max)) === value) return value;
  throw new TickwireError(`${name} must be a power of two, but is ${value}.`);
}

/** Fills in the defaults, and refuses what cannot be built. */
export function configOf(options: CrmOptions = {}): CrmConfig {
  checkOptions('the CRM', options, [
    'tiles',
    'cores',
    'regionTiles',
    'lineBytes',
    'memoryBytes',
    'l1Sets',
    'l1Ways',
    'l2Sets',
    'l2Ways',
    'directorySets',
    'directoryWays',
    'directoryPolicy',
    'meshColumns',
    'tableEntries',
    'queueDepth',
    'configDepth',
    'criticalLevel',
    'safeLevel',
    'maxInvalidations',
    'maxWriteBacks',
    'trackerDepth',
    'resolveFalseSharing',
  ]);
  const tiles = checkParameter('tiles', options.tiles ?? 4, 2, 64);
  const lineBytes = checkPowerOfTwo('lineBytes', options.lineBytes ?? 8, 4, 128);
  const memoryBytes = checkPowerOfTwo('memoryBytes', options.memoryBytes ?? 256, 2 * lineBytes, 2 ** 26);
  const sets = (name: 'l1Sets' | 'l2Sets' | 'directorySets'): number =>
    checkPowerOfTwo(name, options[name] ?? 2, 1, memoryBytes / lineBytes);
  const queueDepth = checkParameter('queueDepth', options.queueDepth ?? 8, 1, 2 ** 16);
  const criticalLevel = checkParameter(
    'criticalLevel',
    options.criticalLevel ?? Math.ceil(0.75 * queueDepth),
    1,
    queueDepth,
  );
  return {
    tiles,
    cores: checkParameter('cores', options.cores ?? 2, 1, 16),
    regionTiles: checkParameter('regionTiles', options.regionTiles ?? Math.min(3, tiles), 2, tiles),
    lineBytes,
    memoryBytes,
    l1Sets: sets('l1Sets'),
    l1Ways: checkParameter('l1Ways', options.l1Ways ?? 1, 1, 16),
    l2Sets: sets('l2Sets'),
    l2Ways: checkParameter('l2Ways', options.l2Ways ?? 2, 1, 16),
    directorySets: sets('directorySets'),
    directoryWays: checkParameter('directoryWays', options.directoryWays ?? 2, 1, 16),
    directoryPolicy: { voters: ['LRU'], ...options.directoryPolicy },
    meshColumns: checkParameter(
      'meshColumns',
      options.meshColumns ?? Math.ceil(Math.sqrt(tiles)),
      Math.ceil(tiles / 16),
      Math.min(16, tiles),
    ),
    tableEntries: checkParameter('tableEntries', options.tableEntries ?? 2, 1, 64),
    configDepth: checkParameter('configDepth', options.configDepth ?? 2, 1, 64),
    queueDepth,
    criticalLevel,
    safeLevel: checkParameter(
      'safeLevel',
      options.safeLevel ?? Math.floor(criticalLevel / 3),
      0,
      criticalLevel - 1,
    ),
    maxInvalidations: checkParameter('maxInvalidations', options.maxInvalidations ?? 4, 1, 255),
    maxWriteBacks: checkParameter('maxWriteBacks', options.maxWriteBacks ?? 4, 1, 255),
    trackerDepth: checkParameter('trackerDepth', options.trackerDepth ?? 4, 1, 64),
    resolveFalseSharing: options.resolveFalseSharing ?? true,
  };
}
