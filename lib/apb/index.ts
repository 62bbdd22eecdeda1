export { apb, apbProtocol, type Apb, type ApbOptions } from './apb.js';
export { apbDecoder, type ApbDecoderOptions, type ApbDecoderPorts } from './decoder.js';
