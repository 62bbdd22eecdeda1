// Parts for anyone's design: `import { ... } from 'tickwire/lib'`.
export { fixedPriority, roundRobin, type ArbitrationPolicy, type Grant } from './arbitration.js';
export {
  fromGray,
  nextIndex,
  saturatingCounter,
  toGray,
  upDownCounter,
  wrapCounter,
  type CounterOptions,
  type UpDownOptions,
} from './counters.js';
export {
  synchronize,
  synchronizeReset,
  type SynchronizeOptions,
  type SynchronizerOptions,
} from './synchronizers.js';

export { fires, flow, stream, streamProtocol, streamStage } from './stream/stream.js';
export type { Flow, Receiver, Sender, Stream, StreamOptions, StreamStage } from './stream/stream.js';
export {
  priorityArbiter,
  roundRobinArbiter,
  type ArbiterOptions,
  type ArbiterPorts,
} from './stream/arbiter.js';
export { fifo, type FifoOptions, type FifoPorts } from './stream/fifo.js';
export { pipeline, type PipelineOptions } from './stream/pipeline.js';
export { spillRegister } from './stream/spill-register.js';
export { asyncFifo, type AsyncFifoOptions } from './stream/async-fifo.js';
export { streamDemux, streamFork, streamJoin, streamMux } from './stream/routing.js';
export type {
  StreamDemuxPorts,
  FanInOptions,
  FanOutOptions,
  StreamForkPorts,
  StreamJoinPorts,
  StreamMuxPorts,
} from './stream/routing.js';
export { widthConverter, type WidthConverterOptions } from './stream/width-converter.js';
export { defineReplacementPolicy, treePseudoLru, trueLru } from './replacement.js';
export type {
  ReplacementPolicy,
  ReplacementPorts,
  ReplacementShape,
  ReplacementUpdate,
} from './replacement.js';
export { bitMask, mergeBytes } from './bytes.js';
export { writeBuffer, type WriteBufferFields, type WriteBufferPorts } from './write-buffer.js';
export { lfsr, type LfsrOptions } from './lfsr.js';

export * from './axi/index.js';
export * from './apb/index.js';
export { bindAll, bindApb, bindAxi, bindStream } from './bind/index.js';
