// What became of the injected faults, as data and as text.
import { formatLocation, type SourceLocation } from '../../hdl/source/location.js';
import type { FaultKind } from './faults.js';

/** One injected fault, and what became of it. */
export interface Mutant {
  readonly kind: FaultKind;
  readonly module: string;
  readonly description: string;
  readonly location: SourceLocation;
  /** The name of the check that caught it, or nothing if it survived. */
  readonly caughtBy?: string;
  /** It was proved to give the same outputs as the design, so no check at the ports could catch it. */
  readonly equivalent?: boolean;
}

/** Which injected faults a bench caught. */
export interface MutationReport {
  readonly mutants: readonly Mutant[];
  /** By source line, without those that are `equivalent`. Some may still not change the design's behaviour at all. */
  readonly survivors: readonly Mutant[];
  /** Those that `mutateAndProve` has set aside. */
  readonly equivalent: readonly Mutant[];
  /** The share that was caught, from 0 to 1, of those that are not `equivalent`. */
  readonly score: number;
  /** Whatever was left out or left open. */
  readonly notices: readonly string[];
  readonly seconds: number;
  /** All of the above for a person to read. */
  readonly text: string;
}

function section(title: string, mutants: readonly Mutant[]): string[] {
  const lines = mutants.map(
    ({ location, module, description }) => `  ${formatLocation(location)}  ${module}: ${description}`,
  );
  return lines.length > 0 ? [title, ...lines] : [];
}

export function makeReport(
  mutants: readonly Mutant[],
  {
    runs,
    seed,
    started,
    notices,
  }: { runs: number; seed: number; started: number; notices: readonly string[] },
): MutationReport {
  const uncaught = mutants
    .filter(({ caughtBy }) => caughtBy === undefined)
    .sort(({ location: a }, { location: b }) => a.file.localeCompare(b.file) || a.line - b.line);
  const survivors = uncaught.filter((mutant) => !mutant.equivalent);
  const equivalent = uncaught.filter((mutant) => mutant.equivalent);
  const counted = mutants.length - equivalent.length;
  const score = counted === 0 ? 1 : 1 - survivors.length / counted;
  const seconds = (performance.now() - started) / 1000;
  const text = [
    `Caught ${counted - survivors.length} of ${counted} mutants (${(100 * score).toFixed(1)}%) with ${runs} runs each, in ${seconds.toFixed(1)} s, seed ${seed}.`,
    ...section('Survivors:', survivors),
    ...section(
      `Set aside, and not counted, since they provably change no output (${equivalent.length}):`,
      equivalent,
    ),
  ].join('\n');
  return { mutants, survivors, equivalent, score, notices, seconds, text };
}
