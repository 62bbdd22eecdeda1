// The public face of the prover. Its engine is loaded on first use.
import type { Module } from '../../hdl/language/module.js';
import type { Bench } from '../fuzz/bench.js';
import type { ParameterValues } from '../fuzz/case.js';
import type { ProofReport, PropertyResult } from './report.js';

/** The options of `prove`. */
export interface ProveOptions {
  /** Gives up after this many seconds, and calls what is still open `bounded`. Defaults to 60. */
  readonly time?: number;
  /** Looks at no run of more cycles than this. By default only the time limits it. */
  readonly depth?: number;
  /** Proves that this design has the same outputs in every cycle outside reset, in place of proving the assertions. */
  readonly against?: Module;
  /** Replaces some of a bench's default parameters. */
  readonly parameters?: ParameterValues;
  /** False starts at 0 whatever has no reset value. Defaults to true: it starts at any value. */
  readonly randomInit?: boolean;
  /** The fewest cycles that a reset lasts. Defaults to 1. */
  readonly resetCycles?: number;
  /** On an AXI port, the most requests that are open at once in each direction, from 1 to 7. Defaults to 2. */
  readonly maxOpen?: number;
  /** Ends the proof at once, as if its time were up. */
  readonly signal?: AbortSignal;
  /** Called with each verdict as soon as it is known. */
  readonly onVerdict?: (property: PropertyResult) => void;
  /** Called with the number of properties that are still open, and the cycles that are cleared for them all. */
  readonly onProgress?: (open: number, depth: number) => void;
}

/** Decides a design's assertions, protocol rules and covers for every run that its assumptions allow. */
export async function prove(subject: Module | Bench, options: ProveOptions = {}): Promise<ProofReport> {
  const { runProof } = await import('./proof.js');
  return runProof(subject, options);
}
