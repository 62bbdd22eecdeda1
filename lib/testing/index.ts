// Bus models, scoreboards and arbitraries: `import { ... } from 'tickwire/lib/testing'`.
export { busBench, type BusBenchOptions, type DataCheck } from './checks/bus-bench.js';
export { arbitraryOf, sameData, showData } from './data.js';
export { Queue } from './queue.js';
export { Scoreboard, type ScoreboardOptions } from './scoreboard.js';
export type { TrafficOptions } from './traffic.js';
export { StreamMonitor, StreamSink, StreamSource } from './stream-agents.js';
export type {
  AgentOptions,
  AgentHost,
  StreamMonitorOptions,
  StreamSinkOptions,
  StreamSourceOptions,
} from './stream-agents.js';

export * from './axi/index.js';
export * from './apb/index.js';
