import { formatLocation, type SourceLocation } from '../hdl/source/location.js';

const BRAND = Symbol.for('tickwire.checkFailure');

/** Where, when and why a check failed. */
export interface CheckFailureDetails {
  /** Says what went wrong, after the name. */
  readonly detail?: string;
  /** The cycle, of the check's own clock and counted from 0, in which it failed. */
  readonly cycle?: number;
  /** The path of the instance that holds the check. It is empty for the top. */
  readonly instance?: string;
  readonly location?: SourceLocation;
  /** The signals involved, by path, with their values as text. */
  readonly values?: Readonly<Record<string, string>>;
  /** The paths of further signals to show in the waveform. */
  readonly signals?: readonly string[];
  /** For a hang, the last cycle in which anything moved. */
  readonly stuckSince?: number;
  /** What kind of check it is. Defaults to `check`. */
  readonly kind?: 'assertion' | 'assumption' | 'check';
}

/** The design did something wrong: it broke a property, differed from its model, or hung. */
export class CheckFailure extends Error {
  override name = 'CheckFailure';
  /** The last cycles of the signals involved, as text. */
  waveform?: string;

  constructor(
    /** Identifies the check. While the fuzzer shrinks a case, this must stay the same. */
    readonly check: string,
    readonly details: CheckFailureDetails = {},
  ) {
    super(describeFailure(check, details));
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** Lets `instanceof` see failures from a second copy of the package, which a loader may bring in. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && BRAND in value;
  }
}

function describeFailure(
  check: string,
  { kind = 'check', detail, cycle, instance, location, values = {} }: CheckFailureDetails,
): string {
  const headline = [
    `${kind} '${check}' failed`,
    instance ? ` in ${instance}` : '',
    cycle === undefined ? '' : ` at cycle ${cycle}`,
    location ? ` (${formatLocation(location)})` : '',
    detail ? `: ${detail}` : '',
  ];
  return [headline.join(''), ...Object.entries(values).map(([path, value]) => `  ${path} = ${value}`)].join(
    '\n',
  );
}
