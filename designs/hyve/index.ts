export type { HyveConfig, HyveConfigPorts } from './config.js';
export { hyveCacheFlavours, hyveFlavours, type HyveFlavourName } from './flavours.js';
export type { HyveMesh } from './mesh.js';
export type { HyveVotingOptions } from './panel.js';
export { hyvePolicy } from './policy.js';
export { hyve, type HyveOptions, type HyvePorts, type HyveRequest, type HyveResponse } from './unit.js';
export { hyveMethods, hyveVote, type HyveMethod, type HyveVoteOptions, type HyveVotePorts } from './vote.js';
export {
  hyveVoters,
  type HyveFill,
  type HyveVoter,
  type HyveVoterName,
  type HyveVoterShape,
} from './voters.js';
export { hyveCache, type HyveCachePorts } from './cache-host.js';
export { hyveDirectory, type HyveDirectoryPorts } from './directory-host.js';
export type { HyveHostOptions, HyveLookup } from './tag-store.js';
