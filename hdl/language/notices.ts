// What the user should be told about a module, though it is no error.
import { modulesOf } from '../netlist/netlist.js';
import { elaborate, type Module } from './module.js';

/** Whatever was skipped, guessed or left unchecked in making a module, such as assertions that an import left out. */
export function noticesOf(module: Module): string[] {
  const modules = [...modulesOf(elaborate(module).source)];
  return [...new Set(modules.flatMap(({ notices }) => notices))];
}
