// Simulation, waveforms and fuzzing: `import { ... } from 'tickwire/sim'`.
export { simulate } from './simulate.js';
export type { RunOptions, SimulateOptions, Simulation, Snapshot, VcdOptions } from './simulation.js';
export type { Agent } from './engine/agents.js';
export type { Drivable, Handles, InputHandle, InputHandles, Probe, Probes, Readable } from './engine/handles.js';
export type { MemoryHandle } from './engine/memories.js';
export type { Deferred } from './engine/waiters.js';
export { CheckFailure, type CheckFailureDetails } from './failure.js';
export { Random } from './random.js';
export type { SignalPatterns } from './waves/signal-filter.js';
export type { TraceOptions } from './waves/vcd-writer.js';
