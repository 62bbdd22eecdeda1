// Simulation, waveforms and fuzzing: `import { ... } from 'tickwire/sim'`.
export { simulate } from './simulate.js';
export type { RunOptions, SimulateOptions, Simulation, Snapshot, VcdOptions } from './simulation.js';
export type { Agent } from './engine/agents.js';
export type {
  Drivable,
  Handles,
  InputHandle,
  InputHandles,
  Probe,
  Probes,
  Readable,
} from './engine/handles.js';
export type { MemoryHandle } from './engine/memories.js';
export type { Deferred } from './engine/waiters.js';
export { CheckFailure, type CheckFailureDetails } from './failure.js';
export { Random } from './random.js';
export type { SignalPatterns } from './waves/signal-filter.js';
export type { RecordOptions } from './waves/vcd-writer.js';

export { formatCoverage, mergeCoverage, type Coverage, type CoveragePoint } from './coverage.js';
export { benchOf } from './fuzz/automatic.js';
export type { CheckRecord, VerdictBasis, WaiverRecord } from './fuzz/basis.js';
export { defineBench, benchParameters, isBench } from './fuzz/bench.js';
export type {
  Bench,
  BenchContext,
  BenchDefinition,
  BenchParameter,
  RandomizeOptions,
  Stalls,
  TransactionOptions,
  Watch,
} from './fuzz/bench.js';
export type {
  ExactRun,
  ExactStep,
  FuzzCase,
  InputTable,
  TransactionLane,
  ParameterValue,
  ParameterValues,
} from './fuzz/case.js';
export { registerDriver, type DrivenPort, type ProtocolDriver } from './fuzz/drivers.js';
export { fuzz, replay, type FuzzOptions, type ReplayOptions, type ReplayResult } from './fuzz/fuzz.js';
export type { FuzzFailure, FuzzReport } from './fuzz/report.js';
export { randomStalls } from './fuzz/stalls.js';
export { loadCase, saveCase } from './fuzz/stored.js';
export type { FaultKind } from './mutation/faults.js';
export { mutate, type MutateOptions } from './mutation/mutate.js';
export { mutateAndProve, type MutateAndProveOptions } from './mutation/equivalent.js';
export type { Mutant, MutationReport } from './mutation/report.js';
export { readTextFile } from '../hdl/files.js';
export { readLines } from './read-lines.js';

export type { Recording } from './simulation.js';
export type { Radix } from './waves/format-value.js';
export { parseVcd, readVcd } from './waves/read-vcd.js';
export { waveToText, type WaveRenderOptions, type WaveTextOptions } from './waves/text.js';
export type { VcdReadOptions } from './waves/vcd-selection.js';
export type { WaveChange, Waveform, WaveformInfo, WaveSignal } from './waves/waveform.js';
export {
  waveToJson,
  waveToSvg,
  type WaveDiagramOptions,
  type WaveGroup,
  type WaveJson,
  type WaveLane,
} from './waves/wavedrom.js';
export { checkDiagram, type DiagramTestOptions } from './waves/diagram-test.js';
export { waveToHtml, type WaveHtmlOptions } from './waves/html.js';

export { prove, type ProveOptions } from './prove/prove.js';
export { inLockstep } from './prove/lockstep.js';
export type { ProofReport, PropertyResult, Verdict } from './prove/report.js';
