// What a verdict rests on, as data and as text.
import { TickwireError } from '../../hdl/errors.js';

export const CHECK_KINDS = ['assertion', 'protocol', 'bench'] as const;

/** A check that could have failed, added up over every instance of its module. */
export interface CheckRecord {
  readonly name: string;
  /** The module that holds it, or the bench. */
  readonly module: string;
  /** An assertion of the design, a rule that comes with a port's protocol, or a check that the bench declared. */
  readonly kind: (typeof CHECK_KINDS)[number];
  /** Whether its condition ever held, so that it judged something. */
  readonly triggered: boolean;
}

/** What became of one waiver. */
export interface WaiverRecord {
  readonly name: string;
  /** The names of the checks that it turned off. */
  readonly checks: readonly string[];
  /** The cases in which one of them failed. */
  readonly brokenIn: number;
}

/** What a verdict rests on. */
export interface VerdictBasis {
  /** Waived ones are left out, and so are the assumptions that bind the stimulus. */
  readonly checks: readonly CheckRecord[];
  /** Whether the bench has code of its own that may check more than `checks` lists. */
  readonly benchMayCheck: boolean;
  /** The transfers on each port of the top, by path. For a bus, those of all its channels. */
  readonly transfers: Readonly<Record<string, number>>;
  /** The transfers on each channel of a bus, by path. */
  readonly channels: Readonly<Record<string, number>>;
  /** How many cases did not run to their end, by what stopped them. */
  readonly endedEarly: Readonly<Record<string, number>>;
  readonly waivers: readonly WaiverRecord[];
  /** Whatever was skipped, guessed or left unchecked. */
  readonly notices: readonly string[];
}

function sumCounts(parts: readonly Readonly<Record<string, number>>[]): Record<string, number> {
  const sums = new Map<string, number>();
  for (const [name, count] of parts.flatMap((part) => Object.entries(part)))
    sums.set(name, (sums.get(name) ?? 0) + count);
  return Object.fromEntries(sums);
}

export const checkKey = ({ kind, module, name }: CheckRecord): string => `${kind}\n${module}\n${name}`;

/** Adds up those of several workers or shards. */
export function mergeBases(parts: readonly VerdictBasis[]): VerdictBasis {
  const checks = new Map<string, CheckRecord>();
  for (const check of parts.flatMap((part) => part.checks))
    if (!checks.get(checkKey(check))?.triggered) checks.set(checkKey(check), check);
  const waivers = new Map<string, WaiverRecord>();
  for (const { name, checks: names, brokenIn } of parts.flatMap((part) => part.waivers)) {
    const known = waivers.get(name) ?? { checks: [], brokenIn: 0 };
    waivers.set(name, {
      name,
      checks: [...new Set([...known.checks, ...names])],
      brokenIn: known.brokenIn + brokenIn,
    });
  }
  return {
    checks: [...checks.values()],
    benchMayCheck: parts.some((part) => part.benchMayCheck),
    transfers: sumCounts(parts.map((part) => part.transfers)),
    channels: sumCounts(parts.map((part) => part.channels)),
    endedEarly: sumCounts(parts.map((part) => part.endedEarly)),
    waivers: [...waivers.values()],
    notices: [...new Set(parts.flatMap((part) => part.notices))],
  };
}

export function refuseIdleWaivers({ waivers, checks, benchMayCheck }: VerdictBasis): void {
  const idle = waivers.find((waiver) => waiver.checks.length === 0);
  if (!idle) return;
  const names = [...new Set(checks.map(({ name }) => name))];
  const similar = names.filter((name) => name.toLowerCase().includes(idle.name.toLowerCase()));
  const quoted = (similar.length > 0 ? similar : names).map((name) => `'${name}'`);
  const ofBench = benchMayCheck ? ', and no check of the bench failed under that name' : '';
  const hint =
    names.length > 0 ? ` Give a name, or a part of one between colons. There are ${listed(quoted)}.` : '';
  throw new TickwireError(`the waiver '${idle.name}' matches no check${ofBench}.${hint}`);
}

const MOST_LISTED = 8;

function listed(items: readonly string[], most = MOST_LISTED): string {
  const more = items.length > most ? ` and ${items.length - most} more` : '';
  return items.slice(0, most).join(', ') + more;
}

/** Not `toLocaleString`, whose first call takes 15 ms. */
export const formatCount = (value: number): string =>
  String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');

export const counted = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

const namesAtZero = (counts: Readonly<Record<string, number>>): string[] =>
  Object.keys(counts).filter((name) => counts[name] === 0);

/** A port that is the whole of a module's ports has no path. */
const portName = (path: string): string => path || 'the port';

function checkGap({ checks, benchMayCheck }: VerdictBasis): string | undefined {
  if (benchMayCheck || checks.some(({ triggered }) => triggered)) return undefined;
  return checks.length === 0 ? 'no check' : 'no check ever triggered';
}

/** What the headline of a pass must admit, to follow its first words. */
export function caveatOf(basis: VerdictBasis): string {
  const idle = namesAtZero(basis.transfers).map(portName);
  const gaps = [checkGap(basis), idle.length > 0 && `no transfer on ${listed(idle, 4)}`].filter(Boolean);
  return gaps.length > 0 ? `, but with ${gaps.join(' and ')}` : '';
}

/** The notices of a verdict. What a failure left unreached is no news. */
export function noticesFrom(basis: VerdictBasis, passed: boolean): string[] {
  const { checks, transfers, channels, endedEarly, waivers, notices } = basis;
  const waived = waivers.map(
    ({ name, checks: names }) => `'${name}' is waived, which turns off ${counted(names.length, 'check')}.`,
  );
  if (!passed) return [...notices, ...waived];

  const idle = namesAtZero(transfers);
  const idleChannels = namesAtZero(channels).filter((path) => !idle.some((port) => isChannelOf(port, path)));
  const remedy =
    checks.length === 0
      ? 'the design has no check, so nothing was checked. Add an assertion, write a bench, or bind the buses of a Verilog design with --bind.'
      : 'no check was ever triggered, so nothing was checked.';
  return [
    ...(checkGap(basis) ? [remedy] : []),
    ...(idle.length > 0
      ? [
          `no transfer happened on ${listed(idle.map(portName), 64)}, so nothing is known of what would follow one.`,
        ]
      : []),
    ...(idleChannels.length > 0
      ? [
          `no transfer happened on the ${idleChannels.length === 1 ? 'channel' : 'channels'} ${listed(idleChannels)}.`,
        ]
      : []),
    ...Object.entries(endedEarly).map(
      ([cause, cases]) =>
        `${counted(cases, 'case')} ended early at ${cause}, so what would have followed is unchecked.`,
    ),
    ...notices,
    ...waived,
  ];
}

const isChannelOf = (port: string, path: string): boolean => port === '' || path.startsWith(`${port}.`);

const NOUNS = { assertion: 'assertion', protocol: 'protocol rule', bench: 'bench check' };

function describeChecks({ checks, benchMayCheck }: VerdictBasis): string[] {
  if (checks.length === 0)
    return [benchMayCheck ? "Checks: only the bench's own, which are not counted." : 'Checks: none.'];
  const kinds = CHECK_KINDS.flatMap((kind) => {
    const { length } = checks.filter((check) => check.kind === kind);
    return length > 0 ? counted(length, NOUNS[kind]) : [];
  });
  const idle = checks.filter(({ triggered }) => !triggered);
  const isOnlyProtocol = checks.every(({ kind }) => kind === 'protocol');
  const rest = benchMayCheck
    ? " The bench's own are not counted."
    : isOnlyProtocol
      ? ' None compares what goes in with what comes out.'
      : '';
  const names = [...new Set(idle.map(({ name }) => `'${name}'`))];
  return [
    `Checks: ${checks.length - idle.length} of ${checks.length} triggered (${kinds.join(', ')}).${rest}`,
    ...(idle.length > 0 ? [`Never triggered: ${listed(names, 4)}`] : []),
  ];
}

/** A few lines, for below the headline. */
export function formatBasis(basis: VerdictBasis): string[] {
  const { transfers, channels, endedEarly } = basis;
  const ports = Object.entries(transfers).map(([port, count]) => {
    const own = Object.entries(channels).filter(([path]) => isChannelOf(port, path));
    const parts = own.map(
      ([path, each]) => `${path.slice(port.length).replace(/^\./, '')} ${formatCount(each)}`,
    );
    return `${portName(port)} ${parts.length > 0 ? `(${parts.join(', ')})` : formatCount(count)}`;
  });
  const early = Object.entries(endedEarly).map(([cause, cases]) => `${counted(cases, 'case')} at ${cause}`);
  return [
    ...describeChecks(basis),
    ...(ports.length > 0 ? [`Transfers: ${listed(ports, 16)}`] : []),
    ...(early.length > 0 ? [`Ended early: ${listed(early)}`] : []),
    ...formatWaivers(basis),
  ];
}

export const formatWaivers = ({ waivers }: VerdictBasis): string[] =>
  waivers.map(
    ({ name, checks, brokenIn }) =>
      `Waived: '${name}' (${counted(checks.length, 'check')}, broken in ${counted(brokenIn, 'case')})`,
  );
