// What a campaign found, as data and as text.
import { inspect } from 'node:util';
import type { SourceLocation } from '../../hdl/source/location.js';
import { formatCoverage, type Coverage } from '../coverage.js';
import { countTransactions, type FuzzCase } from './case.js';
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
export interface FuzzReport {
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
  readonly coverage: Coverage;
  /** The cases that reached something new. They can start a later campaign. */
  readonly corpus: readonly FuzzCase[];
  /** All of the above for a person to read. */
  readonly text: string;
}

export const MOSTLY_REJECTED = 'mostly rejected';

export function makeReport(
  { runs, cycles, variants, redrawnCycles, lostCycles, rejectedBy }: FuzzStatistics,
  rest: Pick<FuzzReport, 'seed' | 'seconds' | 'failure' | 'coverage' | 'corpus'>,
): FuzzReport {
  let { failure } = rest;
  if (!failure && lostCycles > cycles) {
    const [[name]] = Object.entries(rejectedBy).sort((a, b) => b[1] - a[1]);
    const message =
      `the campaign was mostly rejected: ${percent(lostCycles / (lostCycles + cycles))} of its cycles were lost because no random ` +
      `inputs met the assumption '${name}'. Loosen it, or write a bench that drives those inputs.`;
    const noCase = { parameters: {}, transactions: {}, stalls: {}, inputs: {} };
    failure = {
      name: MOSTLY_REJECTED,
      message,
      cycles: 0,
      case: noCase,
      stimulus: [],
      signals: [],
      waveform: '',
    };
  }
  const rejectionRate = Math.min(1, (redrawnCycles + lostCycles) / Math.max(1, cycles + lostCycles));
  const report = { ...rest, passed: !failure, runs, cycles, variants, rejectionRate, failure };

  const number = (value: number): string => Math.round(value).toLocaleString('en-US');
  const totals = [
    `${failure ? 'Failed after' : 'Passed'} ${number(runs)} ${runs === 1 ? 'run' : 'runs'}: ${number(cycles)} cycles in ${report.seconds.toFixed(2)} s, seed ${report.seed}`,
    variants > 1 ? `, ${variants} sets of parameters` : '',
    rejectionRate > 0
      ? `. Assumptions rejected ${percent(rejectionRate)} of the cycles as first drawn.`
      : '.',
  ];
  return {
    ...report,
    text: `${totals.join('')}\n${failure ? `\n${formatFailure(failure)}` : formatCoverage(report.coverage)}`,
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

/** `explained` is the bench's own account, which stands in for the raw transactions. */
export function describeCase(
  { parameters, periods, randomInit, resetAt, transactions, stalls }: FuzzCase,
  explained: readonly string[],
): string[] {
  const pairs = (values: object): string =>
    Object.entries(values)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => `${name}=${value}`)
      .join(' ');
  const show = (item: unknown): string =>
    inspect(structuredClone(item), { depth: 6, breakLength: Infinity, compact: true });
  const stalled = (runs: readonly number[]): string => {
    let at = 0;
    return runs
      .flatMap(
        (run, i) => (
          (at += run),
          i % 2 === 0 || run === 0 ? [] : run === 1 ? `${at - 1}` : `${at - run}-${at - 1}`
        ),
      )
      .join(', ');
  };
  return [
    pairs(parameters) && `parameters: ${pairs(parameters)}`,
    periods ? `clock periods: ${pairs(periods)}` : '',
    randomInit === undefined ? '' : 'registers without a reset value start at random bits',
    resetAt === undefined ? '' : `reset is pulsed in cycle ${resetAt}`,
    ...(explained.length > 0
      ? explained
      : Object.entries(transactions).flatMap(([name, { items }]) =>
          items.map((item) => `${name}: ${show(item)}`),
        )),
    ...Object.entries(stalls).map(
      ([name, runs]) => stalled(runs) && `${name} stalls in cycles ${stalled(runs)}`,
    ),
  ].filter(Boolean);
}
