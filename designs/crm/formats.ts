// What travels between the blocks: table entries, messages, bus commits and queue events.
import { bool, enumeration, indexType, log2Ceil, struct, uint, uintUpTo, vec } from '../../hdl/index.js';
import { configOf, type CrmConfig, type CrmOptions } from './options.js';

/** The bits of an entry's `dir[t]`. They count only where `sharers` has bit t. */
export const EXPORT_BIT = 1;
export const IMPORT_BIT = 0;

/** The most changes of tables that one tile can have unacknowledged. */
export const MOST_PENDING_CONFIGS = 15;

/** Channel 0 has the first three, channel 1 the next three and channel 2 the rest. */
export const MESSAGE_KINDS = [
  'read',
  'wb',
  'cfg',
  'inv',
  'lock',
  'unlock',
  'data',
  'invAck',
  'wbAck',
  'cfgAck',
] as const;

const messageKind = enumeration(MESSAGE_KINDS);
const operation = enumeration([
  'load',
  'store',
  'barrier',
  'cfg',
  'status',
  'illegal5',
  'illegal6',
  'illegal7',
]);

export const lockState = enumeration(['open', 'sendLock', 'locked', 'sendUnlock']);

export const transactionKind = enumeration([
  // From a core
  'load',
  'store',
  'barrier',
  'cfg',
  'status',
  // From the DMA port
  'dmaRead',
  'dmaWrite',
  // From the network
  'readArrives',
  'wbArrives',
  'cfgArrives',
  // From the miss register
  'evict',
  'fillLoad',
  'fillStore',
  // From the manager
  'flush',
  'dropL2',
  'dropL1',
]);

function typesOf(config: CrmConfig) {
  const tile = indexType(config.tiles);
  const tileSet = uint(config.tiles);
  const core = indexType(config.cores);
  /** Counted from the start of its home's memory. */
  const line = indexType(config.memoryBytes / config.lineBytes);
  const address = struct({ home: tile, line });
  const mask = uint(config.lineBytes);
  const data = uint(8 * config.lineBytes);
  const index = indexType(config.tableEntries);
  // One bit more than the memory needs, so that a range that overshoots is refused and does not wrap.
  const offset = uint(log2Ceil(config.memoryBytes) + 1);
  const entry = struct({
    valid: bool,
    regionId: uint(8),
    start: offset,
    end: offset,
    sharers: tileSet,
    dir: vec(uint(2), config.tiles),
  });
  /** An entry as the tables keep it. An invalid one has no exports and no imports. */
  const region = struct({ first: line, last: line, exports: tileSet, imports: tileSet });
  const route = { kind: messageKind, src: tile, dst: tile };

  return {
    tile,
    tileSet,
    core,
    line,
    address,
    mask,
    data,
    index,
    entry,
    region,
    level: uintUpTo(config.queueDepth),
    counter: uint(32),

    coreRequest: struct({
      op: operation,
      addr: uint(32),
      size: uint(3),
      wdata: uint(32),
      cfg: struct({ tile: uint(8), index: uint(8), entry }),
    }),
    coreResponse: struct({ rdata: uint(32), err: bool }),
    status: struct({ overflow: bool, cfgErr: bool, cfgPending: uintUpTo(MOST_PENDING_CONFIGS) }),
    dmaRequest: struct({ write: bool, offset: uint(32), byteMask: mask, lineData: data }),
    dmaResponse: struct({ lineData: data, err: bool }),

    /** READ, WB and CFG. */
    vc0: struct({ ...route, line, want: bool, byteMask: mask, data, index, entry }),
    /** INV, LOCK and UNLOCK. */
    vc1: struct({ ...route, line }),
    /** DATA and the three acknowledgements. */
    vc2: struct({ ...route, data, tracked: bool, err: bool }),
    ack: struct({ ...route, err: bool }),
    /** What an observer sees of any message. `flag` is `want`, `tracked` or `err`. */
    header: struct({ ...route, line, flag: bool }),

    /** `peer` is the source of a message that arrives, the target of a CFG, and otherwise the line's home. */
    transaction: struct({ kind: transactionKind, core, peer: tile, line }),
    /**
     * A transaction with its outcome. `hit` says that a load or store did not miss, that a fill is kept, that a
     * flush or eviction sent a WB, that the L2 held a line to drop, or that a READ wants to be tracked.
     */
    commit: struct({ kind: transactionKind, core, peer: tile, line, hit: bool }),

    homeEvent: struct({
      kind: enumeration(['store', 'writeBack', 'share', 'config', 'marker']),
      line,
      src: tile,
      core,
    }),
    writeBackEvent: struct({ marker: bool, core, address }),
    tableChange: struct({ index, region, rejected: bool }),
    /** An acknowledgement that the home engine owes. */
    debt: struct({ dst: tile, forConfig: bool, err: bool }),
    invalidationCounts: vec(uintUpTo(config.maxInvalidations), config.tiles),
    writeBackCounts: vec(uintUpTo(config.maxWriteBacks), config.tiles),
  };
}

/** The hardware types of one configuration. */
export type CrmTypes = ReturnType<typeof typesOf>;

/** Every option with its value, and the types that follow from them. */
export type CrmShape = CrmConfig & { readonly types: CrmTypes };

/** Checks the options, and gives the sizes and the port types of the manager and tiles that they describe. */
export function crmShape(options: CrmOptions = {}): CrmShape {
  const config = configOf(options);
  return { ...config, types: typesOf(config) };
}
