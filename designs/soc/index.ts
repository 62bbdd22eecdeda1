export { socRequirements } from './requirements.js';
export { soc, type SocOptions, type SocPorts } from './soc.js';
export type { SocJob, SocResult, SocWorkerPorts } from './worker.js';
