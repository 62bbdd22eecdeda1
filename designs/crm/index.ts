export { CrmDriver } from './driver.js';
export type { CrmBlock, CrmRegion, CrmRequest, CrmResponse, CrmRoutine, CrmStatus } from './driver.js';
export { crmShape, type CrmShape, type CrmTypes } from './formats.js';
export { crmDirectory, type CrmDirectoryOptions, type CrmDirectoryPorts } from './manager/directory.js';
export { crmManager, type CrmManagerPorts } from './manager/manager.js';
export { crmThesisOptions, type CrmOptions } from './options.js';
export { crmSystem, type CrmSystemPorts } from './system.js';
