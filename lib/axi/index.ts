export { axiByteLanes, axiNextAddress, type AxiBurstShape } from './bursts.js';
export { axiCut, type AxiCutOptions, type AxiCutPorts } from './cut.js';
export {
  axi4,
  axi4Lite,
  axi4LiteProtocol,
  axi4Protocol,
  axi4Stream,
  axi4StreamProtocol,
} from './interfaces.js';
export { axiBurst, axiChannels, axiPayloads, axiResp } from './payloads.js';
export { axiRam, type AxiRamOptions, type AxiRamPorts } from './ram.js';
export type * from './types.js';
