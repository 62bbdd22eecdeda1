// Stands apart from the compiler, since reading a file brings in the simulator's package.
import { readTextFile } from '../../../sim/index.js';
import {
  compileRequirements,
  type MonitorProgram,
  type RequirementsOptions,
} from '../requirements/compile.js';

/** Compiles a requirements file, in UTF-8 or UTF-16 and with any line ends. */
export function compileRequirementsFile(path: string, options: RequirementsOptions = {}): MonitorProgram {
  return compileRequirements(readTextFile(path), { file: path, ...options });
}
