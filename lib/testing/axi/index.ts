import './drivers.js';

export { axiPlan, fuzzedAxiManager, fuzzedAxiMemory } from './arbitraries.js';
export type { AxiFuzzContext, AxiPlan, FuzzedAxiMemoryOptions } from './arbitraries.js';
export type { AxiAccessOptions } from './byte-access.js';
export { AxiManager, type AxiManagerOptions, type AxiOutcome } from './manager.js';
export { AxiMemory, axiReadyPolicies } from './memory.js';
export type { AxiDirection, AxiMemoryOptions, AxiReadyPolicy } from './memory.js';
export { checkAxiPaths } from './paths.js';
export { axiTransaction } from './plans.js';
export type { AxiManagerPort, AxiStalls, AxiSubordinatePort } from './port.js';
export { SparseMemory } from './sparse-memory.js';
export { AxiStreamSource } from './stream-source.js';
export { axiBeatAddress, axiBeatStrobes, axiRequest, showAxiTransaction } from './transactions.js';
export type { AxiReadBeat, AxiRequest, AxiTransaction, AxiWriteBeat } from './transactions.js';
