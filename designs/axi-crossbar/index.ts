export type { AxiCrossbarRule } from './address-map.js';
export { axiCrossbarUser, type AxiCrossbarOperation } from './collective.js';
export { axiCrossbar, type AxiCrossbarPorts } from './crossbar.js';
export type { AxiCrossbarOptions } from './options.js';
export { axiCrossbarTree, type AxiCrossbarTreeOptions } from './tree.js';
