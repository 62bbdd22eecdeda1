// Verilog files as a module.
import type { Module, ModulePorts } from '../language/module.js';
import { checkOptions } from '../language/parameters.js';
import { BINDING_OPTIONS, type BindingOptions } from './binding.js';
import type { AssumptionOptions } from './circuit/environment.js';
import type { ClockingOptions } from './clocking.js';
import { gatherSources, instanceParameters, SOURCE_OPTIONS, type SourceOptions } from './sources.js';

/** The options of `importVerilog`. */
export interface ImportOptions<P extends ModulePorts = ModulePorts>
  extends SourceOptions, ClockingOptions, AssumptionOptions, BindingOptions<P> {}

/**
 * Reads Verilog or SystemVerilog, and gives a module that can be placed, simulated, traced and fuzzed like any other.
 * `noticesOf` says which of its checks were taken, and what was left out.
 */
export function importVerilog<P extends ModulePorts = ModulePorts>(
  options: ImportOptions<P>,
): Promise<Module<P>>;
/** Reads the Verilog or SystemVerilog that file lists name. */
export function importVerilog<P extends ModulePorts = ModulePorts>(
  options: Partial<ImportOptions<P>> & { readonly fileLists: readonly string[] },
): Promise<Module<P>>;
export async function importVerilog<P extends ModulePorts>(
  options: Partial<ImportOptions<P>>,
): Promise<Module<P>> {
  checkOptions('importVerilog()', options, [
    ...BINDING_OPTIONS,
    ...SOURCE_OPTIONS,
    'clocks',
    'resets',
    'assume',
  ]);
  const sources = gatherSources(options);
  // Most programs import nothing, and should not wait for this code to load.
  const [{ readDesign }, { topModule }] = await Promise.all([
    import('./read-design.js'),
    import('./top-module.js'),
  ]);
  return topModule(await readDesign(sources, options), options, instanceParameters(sources.parameters));
}
