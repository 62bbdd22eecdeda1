// What elaboration notes for lint, since the netlist does not show it.
import type { ModulePorts } from '../language/module.js';
import type { ModuleNetlist } from '../netlist/netlist.js';
import type { CallSite } from '../source/call-site.js';

/** A comparison whose result its operands' widths decide. */
export interface DecidedComparison {
  readonly method: string;
  readonly bound: bigint;
  /** The bound stands before the method. */
  readonly isReversed: boolean;
  /** The value that is compared, in words. */
  readonly subject: string;
  readonly range: readonly [least: bigint, most: bigint];
  readonly result: boolean;
}

export interface Notes {
  /** Where the module is defined. */
  readonly site: CallSite;
  readonly ports: ModulePorts;
  /** `null` for a place that also made a comparison that can go either way. */
  readonly comparisons: Map<CallSite, DecidedComparison | null>;
}

const NOTES = Symbol.for('tickwire.lintNotes');

export function startNotes(module: ModuleNetlist, site: CallSite, ports: ModulePorts): void {
  const notes: Notes = { site, ports, comparisons: new Map() };
  Object.defineProperty(module, NOTES, { value: notes });
}

/** Nothing for a module that was imported from Verilog, or that stands for some. */
export const notesOf = (module: ModuleNetlist): Notes | undefined =>
  module.external ? undefined : (module as { [NOTES]?: Notes })[NOTES];
