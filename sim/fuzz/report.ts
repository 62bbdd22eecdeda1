// What a campaign found, as data and as text.
import type { SourceLocation } from '../../hdl/source/location.js';
import { formatCoverage, type Coverage } from '../coverage.js';
import { caveatOf, counted, formatBasis, formatWaivers, noticesFrom, type VerdictBasis } from './basis.js';
import { countTransactions, emptyCase, type FuzzCase } from './case.js';
import type { FuzzStatistics } from './fuzzer.js';

/** A failing case. */
export interface FuzzFailure {
  /** The name of the check that failed. */
  readonly name: string;
  readonly message: string;
  readonly location?: SourceLocation;
  /** The length of the case, up to and including the cycle that fails. */
  readonly cycles: number;
  readonly case: FuzzCase;
  /** The case for a person to read: parameters, transactions and stalls. */
  readonly stimulus: readonly string[];
  /** The paths of the signals involved. */
  readonly signals: readonly string[];
  /** The last cycles of those signals, as text. */
  readonly waveform: string;
}

/** What a campaign found. */
export interface FuzzReport extends VerdictBasis {
  readonly passed: boolean;
  readonly seed: number;
  readonly runs: number;
  readonly cycles: number;
  readonly seconds: number;
  /** The sets of parameters that were compiled. */
  readonly variants: number;
  /** The share of cycles whose first draw broke an assumption. */
  readonly rejectionRate: number;
  /** The smallest failing case found. If assumptions rejected most of the campaign, this says so and has no cycles. */
  readonly failure?: FuzzFailure;
  /** That failure, and with `keepGoing` one for each other check that failed, in the order in which they were found. */
  readonly failures: readonly FuzzFailure[];
  readonly coverage: Coverage;
  /** The cases that reached something new. They can start a later campaign. */
  readonly corpus: readonly FuzzCase[];
  /** All of the above for a person to read. */
  readonly text: string;
}

export const MOSTLY_REJECTED = 'mostly rejected';

export interface Findings extends Pick<FuzzReport, 'seed' | 'seconds' | 'failures' | 'coverage' | 'corpus'> {
  readonly basis: VerdictBasis;
  /** The campaign went on after its first failure. */
  readonly keptGoing?: boolean;
}

function mostlyRejected({ cycles, lostCycles, rejectedBy }: FuzzStatistics): FuzzFailure[] {
  if (lostCycles <= cycles) return [];
  const [[name]] = Object.entries(rejectedBy).sort((a, b) => b[1] - a[1]);
  const message =
    `the campaign was mostly rejected: ${percent(lostCycles / (lostCycles + cycles))} of its cycles were lost because no random ` +
    `inputs met the assumption '${name}'. Loosen it, or write a bench that drives those inputs.`;
  return [
    {
      name: MOSTLY_REJECTED,
      message,
      cycles: 0,
      case: emptyCase({}),
      stimulus: [],
      signals: [],
      waveform: '',
    },
  ];
}

export function makeReport(
  statistics: FuzzStatistics,
  { basis, keptGoing, ...findings }: Findings,
): FuzzReport {
  const { runs, cycles, variants, redrawnCycles, lostCycles } = statistics;
  const { seconds, seed, coverage } = findings;
  const failures = findings.failures.length > 0 ? findings.failures : mostlyRejected(statistics);
  const passed = failures.length === 0;
  const rejectionRate = Math.min(1, (redrawnCycles + lostCycles) / Math.max(1, cycles + lostCycles));

  const failed =
    failures.length > 1
      ? `Failed ${failures.length} checks in`
      : keptGoing
        ? 'Failed 1 check in'
        : 'Failed after';
  const headline = [
    passed ? `Passed ${counted(runs, 'run')}${caveatOf(basis)}` : `${failed} ${counted(runs, 'run')}`,
    `: ${counted(cycles, 'cycle')} in ${seconds.toFixed(2)} s, seed ${seed}`,
    variants > 1 ? `, ${variants} sets of parameters` : '',
    rejectionRate > 0
      ? `. Assumptions rejected ${percent(rejectionRate)} of the cycles as first drawn.`
      : '.',
  ];
  const lines = [
    headline.join(''),
    ...(passed || keptGoing ? formatBasis(basis) : formatWaivers(basis)),
    ...(passed ? [formatCoverage(coverage)] : failures.map((failure) => `\n${formatFailure(failure)}`)),
  ];
  return {
    ...findings,
    ...basis,
    passed,
    runs,
    cycles,
    variants,
    rejectionRate,
    failure: failures.at(0),
    failures,
    notices: noticesFrom(basis, passed),
    text: lines.join('\n'),
  };
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export function formatFailure(failure: FuzzFailure): string {
  const { message, cycles, stimulus, waveform } = failure;
  if (failure.name === MOSTLY_REJECTED) return message;
  const count = countTransactions(failure.case);
  const size = `The case takes ${cycles} ${cycles === 1 ? 'cycle' : 'cycles'}${count > 0 ? ` and ${count} ${count === 1 ? 'transaction' : 'transactions'}` : ''}.`;
  return [message, [size, ...stimulus.map((line) => `  ${line}`)].join('\n'), waveform]
    .filter(Boolean)
    .join('\n\n');
}
