export { traceElement, type TraceElement } from './element.js';
export { sortNoc, type SortNocPorts } from './network.js';
export { sortingArbiter, type SortingArbiterPorts } from './sorting-arbiter.js';
export { sortNocTopology, type SortNocOptions, type SortNocTile, type SortNocTopology } from './topology.js';
