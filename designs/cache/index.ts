export { l2Cache, type L2Options, type L2Ports } from './cache.js';
export type { L2BlockOptions, L2GeometryOptions } from './geometry.js';
export {
  l2Ops,
  type L2ClientPorts,
  type L2Dma,
  type L2Op,
  type L2Request,
  type L2Response,
} from './ports.js';
export {
  l2AxiAdapter,
  type L2AxiAdapterOptions,
  type L2AxiAdapterPorts,
  type L2AxiPorts,
} from './axi-adapter.js';
export { l2WithAxi, type L2WithAxiOptions, type L2WithAxiPorts } from './with-axi.js';
export {
  l2MeshAttachment,
  type L2MeshAttachmentOptions,
  type L2MeshAttachmentPorts,
} from './mesh-attachment.js';
