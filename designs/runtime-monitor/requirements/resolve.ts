// Checks the names and numbers of a parsed file against each other and against the chip.
import { range } from '../../../hdl/index.js';
import type { MonitorShape } from '../options.js';
import type { ResultType, Trigger } from '../programming.js';
import { eventsOf, machineOfFormula } from './ltl.js';
import { machineOf, type Machine } from './machine.js';
import type { Bounds, SourceSyntax, SourceText, Statement, TriggerSyntax, Word } from './syntax.js';

export interface EventSource {
  readonly event: Word;
  readonly trigger: Trigger;
  /** Numbered through the chip, tile by tile. Nothing stands for all. */
  readonly cores?: readonly number[];
}

export type Requirement = { readonly name: string; readonly events: readonly string[] } & (
  | { readonly kind: 'automaton'; readonly machine: Machine }
  | {
      readonly kind: 'timer';
      readonly start: string;
      readonly stop: string;
      readonly min: number;
      readonly max: number;
    }
);

const WORD = [0, 2 ** 32 - 1] as const;
const LIMITS = { u32: WORD, s32: [-(2 ** 31), 2 ** 31 - 1], u16: [0, 65535] } as const;

function numberOf(source: SourceText, word: Word): number {
  const [, sign, digits] = /^([-+]?)(.*)$/.exec(word.text.toLowerCase().replaceAll('_', '')) ?? [];
  if (/^0[\da-f]+$/.test(digits) && !/^0b[01]+$/.test(digits))
    source.fail(
      word,
      `'${word.text}' could be decimal or hexadecimal. Start it with 0x, or drop the leading zeros.`,
    );
  const magnitude = digits.startsWith('inf') ? Infinity : Number(digits);
  if (Number.isNaN(magnitude))
    source.fail(word, `'${word.text}' is not a number. A hexadecimal one starts with 0x.`);
  return sign === '-' ? -magnitude : magnitude;
}

function wholeNumber(
  source: SourceText,
  word: Word,
  what: string,
  [least, most]: readonly [number, number],
): number {
  const value = numberOf(source, word);
  // With a point, 1.000 could mean a thousand. With an exponent, 80001e4 could be an address without its 0x.
  const isPlain = /^[-+]?(0x.*|0b.*|[\d_]+)$/i.test(word.text);
  if (isPlain && value >= least && value <= most) return value + 0;
  return source.fail(word, `${what} must be a whole number from ${least} to ${most}, but is ${word.text}.`);
}

function boundsOf(
  source: SourceText,
  bounds: Bounds,
  type: ResultType | 'u16',
  what: string,
): { min: number; max: number } {
  const [min, max] = bounds.map((word) => {
    if (type !== 'f32' && type !== 'f64') return wholeNumber(source, word, what, LIMITS[type]);
    const value = type === 'f32' ? Math.fround(numberOf(source, word)) : numberOf(source, word);
    if (Number.isFinite(value) || /inf/i.test(word.text)) return value;
    return source.fail(word, `${word.text} is too large for ${type}. For no bound, write inf.`);
  });
  if (min > max) source.fail(bounds[0], `this range is empty: ${bounds[0].text} is above ${bounds[1].text}.`);
  return { min, max };
}

function triggerOf(source: SourceText, trigger: TriggerSyntax): Trigger {
  if (trigger.kind === 'corridor')
    return { kind: 'corridor', ...boundsOf(source, trigger.bounds, 'u16', 'a bound on power') };
  const pc = wholeNumber(source, trigger.pc, 'an address', WORD);
  if (trigger.kind === 'checkpoint') return { kind: 'checkpoint', pc };
  const { type, bounds } = trigger;
  return { kind: 'range', pc, type, ...boundsOf(source, bounds, type, `a bound of type ${type}`) };
}

function coresOf(
  source: SourceText,
  { places }: SourceSyntax,
  { tiles, probes }: MonitorShape,
): number[] | undefined {
  if (places.length === 0) return undefined;
  return places.flatMap(({ tile, core }) => {
    const first = probes * wholeNumber(source, tile, 'on this chip, a tile', [0, tiles - 1]);
    const cores = core ? [wholeNumber(source, core, 'on this chip, a core', [0, probes - 1])] : range(probes);
    return cores.map((i) => first + i);
  });
}

function declared(source: SourceText, statements: readonly Statement[], what: string): Map<string, Word> {
  const names = new Map<string, Word>();
  for (const { name } of statements) {
    const earlier = names.get(name.text);
    if (earlier)
      source.fail(name, `there is already ${what} '${name.text}', on line ${source.lineOf(earlier)}.`);
    names.set(name.text, name);
  }
  return names;
}

export function resolve(
  source: SourceText,
  statements: readonly Statement[],
  shape: MonitorShape,
): { sources: EventSource[]; requirements: Requirement[] } {
  const declarations = statements.filter((statement) => statement.kind === 'event');
  const checks = statements.filter((statement) => statement.kind !== 'event');
  const known = declared(source, declarations, 'an event');
  declared(source, checks, 'a requirement');

  const eventNames = (name: Word, words: readonly Word[]): string[] => {
    for (const word of words.filter(({ text }) => !known.has(text))) {
      const alike = [...known.keys()].find((other) => other.toLowerCase() === word.text.toLowerCase());
      source.fail(
        word,
        `there is no event '${word.text}'. ${alike ? `Did you mean '${alike}'?` : "Declare it with 'event'."}`,
      );
    }
    const events = [...new Set(words.map(({ text }) => text))];
    if (events.length > 2 ** shape.eventBits)
      source.fail(
        name,
        `out of events: '${name.text}' uses ${events.length}, and a cluster has ${2 ** shape.eventBits}. Raise eventBits.`,
      );
    return events;
  };
  const onAutomaton = (name: Word, machine: Machine): Requirement => {
    // The hardware needs a code for failure even if nothing leads there.
    const [needed, available] = [new Set([...machine.states, 'fail']).size, 2 ** shape.stateBits];
    if (needed > available)
      source.fail(
        name,
        `out of states: '${name.text}' needs ${needed}, and an automaton has ${available}. Raise stateBits.`,
      );
    return { kind: 'automaton', name: name.text, events: machine.events, machine };
  };
  const requirementOf = (check: (typeof checks)[number]): Requirement => {
    const { name } = check;
    if (check.kind === 'automaton') {
      eventNames(
        name,
        check.transitions.flatMap(({ events }) => events),
      );
      return onAutomaton(name, machineOf(source, name, check.transitions));
    }
    if (check.kind === 'rule') {
      const events = eventNames(name, [...eventsOf(check.formula), ...check.over]);
      return onAutomaton(name, machineOfFormula(source, name, check.formula, events));
    }
    const { start, stop, max, min = { ...max, text: '0' } } = check;
    const events = eventNames(name, [start, stop]);
    const window = boundsOf(source, [min, max], 'u32', 'a number of cycles');
    return { kind: 'timer', name: name.text, events, start: start.text, stop: stop.text, ...window };
  };

  const sources = declarations.flatMap(({ name, sources }) =>
    sources.map((written) => ({
      event: name,
      trigger: triggerOf(source, written.trigger),
      cores: coresOf(source, written, shape),
    })),
  );
  if (checks.length === 0)
    source.fail(
      { offset: source.text.trimEnd().length },
      'there is no automaton, rule or deadline to check.',
    );
  return { sources, requirements: checks.map(requirementOf) };
}
