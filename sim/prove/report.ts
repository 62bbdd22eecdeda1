// What a proof found, as data and as text.
import { formatLocation, type SourceLocation } from '../../hdl/source/location.js';
import type { FuzzCase } from '../fuzz/case.js';
import { formatFailure, type FuzzFailure } from '../fuzz/report.js';

/**
 * An assertion is `proved` for ever or has `failed`. A cover is `reached` or `unreachable`. Either is `bounded` if
 * the time or the depth ran out first.
 */
export type Verdict = 'proved' | 'failed' | 'bounded' | 'reached' | 'unreachable';

/** The verdict on one assertion, protocol rule or cover. */
export interface PropertyResult {
  readonly name: string;
  readonly kind: 'assertion' | 'cover';
  /** The path of the instance that holds it. It is empty for the top. */
  readonly instance: string;
  readonly location: SourceLocation;
  readonly verdict: Verdict;
  /** If `bounded`: no run of up to this many cycles breaks or reaches it. With several clocks, each edge counts. */
  readonly depth?: number;
  /** If `failed` or `reached`: the length of the run, counted as `depth` is. */
  readonly cycles?: number;
  /** If `failed` or `reached`: the run, for `replay`. */
  readonly case?: FuzzCase;
  /** If `failed`: the failure, as the simulator saw it. */
  readonly failure?: FuzzFailure;
  /** Its condition can never be met, so it checks nothing. That may be known only after the verdict is. */
  readonly vacuous?: boolean;
}

/** What `prove` found. */
export interface ProofReport {
  /** Every assertion is proved, every cover is reached, no check was left out, and the assumptions can be kept for ever. */
  readonly passed: boolean;
  /** It did not pass, and yet nothing was shown to be wrong. */
  readonly undecided: boolean;
  readonly properties: readonly PropertyResult[];
  /** The shortest of the failures. */
  readonly failure?: FuzzFailure;
  /** Says how the assumptions contradict each other, if they do. */
  readonly contradiction?: string;
  /** Whatever was left out, simplified or not checked. */
  readonly notices: readonly string[];
  readonly seconds: number;
  /** The outcome and the shortest failure, for a person to read. */
  readonly conclusion: string;
  /** A line for each verdict, and then the conclusion. */
  readonly text: string;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function formatProperty({ verdict, name, instance, location, depth, cycles }: PropertyResult): string {
  return [
    `${verdict.padEnd('unreachable'.length)}  '${name}'`,
    instance ? ` in ${instance}` : '',
    ` (${formatLocation(location)})`,
    depth === undefined ? '' : `, up to ${counted(depth, 'cycle')}`,
    cycles === undefined ? '' : `, in ${counted(cycles, 'cycle')}`,
  ].join('');
}

const ORDER: readonly Verdict[] = ['failed', 'unreachable', 'bounded', 'proved', 'reached'];

/** Why a proof cannot pass, whatever its verdicts are. */
export interface Gaps {
  readonly checksLeft: number;
  readonly doubtsAssumptions: boolean;
}

function conclusionOf(
  report: Omit<ProofReport, 'text' | 'conclusion'>,
  { checksLeft, doubtsAssumptions }: Gaps,
): string {
  const { passed, undecided, properties, failure, contradiction, seconds } = report;
  const left = checksLeft > 0 ? ` The import left out ${counted(checksLeft, 'check')}.` : '';
  if (properties.length === 0)
    return `Nothing to prove.${left || ' The design has no assertion, protocol rule or cover.'}`;
  const vacuous = properties.filter((property) => property.vacuous).length;
  const counts = ORDER.flatMap((kind) => {
    const count = properties.filter(({ verdict }) => verdict === kind).length;
    return count > 0 ? `${count} ${kind}` : [];
  });
  const headline = [
    `${passed ? 'Passed' : undecided ? 'Undecided' : 'Failed'}: ${counts.join(', ')}, in ${seconds.toFixed(1)} s.`,
    vacuous > 0 ? ` ${counted(vacuous, 'assertion')} can never trigger.` : '',
    contradiction ? ' The assumptions contradict each other, so nothing is proved.' : '',
    doubtsAssumptions && !contradiction
      ? ' It is not known whether the assumptions can be kept for ever.'
      : '',
    left,
  ];
  return [headline.join(''), failure && formatFailure(failure)].filter(Boolean).join('\n\n');
}

/** Of runs of one length, that comes first on which fewer other assertions fail. */
export function shortestFirst(properties: readonly PropertyResult[]): PropertyResult[] {
  const others = (property: PropertyResult): number => property.case?.passedOver?.length ?? 0;
  return properties.toSorted((a, b) => (a.cycles ?? 0) - (b.cycles ?? 0) || others(a) - others(b));
}

export function makeReport(
  found: Pick<ProofReport, 'properties' | 'contradiction' | 'notices' | 'seconds'>,
  gaps: Gaps,
): ProofReport {
  const { properties, contradiction } = found;
  const has = (wanted: Verdict): boolean => properties.some(({ verdict }) => verdict === wanted);
  const isWrong = has('failed') || has('unreachable') || contradiction !== undefined;
  const hasGap = properties.length === 0 || gaps.checksLeft > 0 || gaps.doubtsAssumptions;
  const undecided = !isWrong && (has('bounded') || hasGap);
  const failure = shortestFirst(properties).find(({ verdict }) => verdict === 'failed')?.failure;
  const report = { ...found, passed: !isWrong && !undecided, undecided, failure };
  const conclusion = conclusionOf(report, gaps);
  const verdicts = properties.map(formatProperty).join('\n');
  return { ...report, conclusion, text: verdicts ? `${verdicts}\n\n${conclusion}` : conclusion };
}
