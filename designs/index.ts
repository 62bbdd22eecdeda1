// Designs from the literature: `import { ... } from 'tickwire/designs'`.
export type { BundledDesign, DesignTaskOptions, DesignTrafficOptions } from './kit/entry.js';
export type { Experiment, ExperimentFinding, ExperimentPlot, ExperimentTable } from './kit/experiment.js';
export { bundledDesignNames, loadBundledDesign } from './kit/registry.js';

export * from './sortnoc/index.js';
export * from './hyve/index.js';
export * from './mesh/index.js';
export * from './cache/index.js';
export * from './runtime-monitor/index.js';
export * from './axi-crossbar/index.js';
export * from './coherent-l1/index.js';
export * from './crm/index.js';
export * from './soc/index.js';
