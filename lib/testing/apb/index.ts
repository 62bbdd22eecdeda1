export { ApbManager, type ApbManagerOptions, type ApbRequest, type ApbResponse } from './manager.js';
export { ApbSubordinate, type ApbSubordinateOptions } from './subordinate.js';
