export { l1Cache, type L1CachePorts } from './cache.js';
export type { L1Channels, L1DataCommands } from './channels.js';
export type { L1CorePort } from './core-port.js';
export type { L1MemoryPort } from './directory.js';
export type { CoherentL1Options, L1Options } from './options.js';
export { coherentL1, type CoherentL1Ports } from './system.js';
