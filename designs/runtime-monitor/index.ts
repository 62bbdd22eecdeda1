export { coreTrace, type CoreTrace } from './core-trace.js';
export { runtimeMonitor, type RuntimeMonitorPorts } from './monitor.js';
export type { RuntimeMonitorOptions } from './options.js';
export { monitorRegisterMap, type MonitorRegisterMap, type MonitorWrite } from './programming.js';

export { assignRequirements } from './requirements/assign.js';
export type {
  MonitorAssignmentStrategy,
  MonitorAssignment,
  MonitorCapacity,
  MonitorCluster,
  RequirementNeeds,
} from './requirements/assign.js';
export { compileRequirements } from './requirements/compile.js';
export type { MonitorChecker, MonitorProgram, RequirementsOptions } from './requirements/compile.js';
export { loadRequirements, readVerdicts } from './requirements/load.js';
export type { MonitorBus, MonitorBusOptions, MonitorVerdict } from './requirements/load.js';
export type { MonitorEvent } from './requirements/probe-images.js';
export { RequirementsError } from './requirements/syntax.js';
export { compileRequirementsFile } from './verify/requirements-file.js';
