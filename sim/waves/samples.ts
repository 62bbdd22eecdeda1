// Turns a waveform into a table, with a column for each clock cycle or, failing that, for each moment of change.
import { parseTime, timeBetween, type Time } from './time.js';
import { rawChanges, type Waveform, type WaveSignal } from './waveform.js';

export interface SampleTable {
  /** `cycle`, or the unit of the times. */
  readonly unit: string;
  readonly labels: readonly string[];
  /** When each column starts. */
  readonly times: readonly Time[];
  /** The clock, if the columns are its cycles. */
  readonly clock?: WaveSignal;
  /** A value is empty before a signal's first change. */
  readonly rows: readonly { readonly signal: WaveSignal; readonly values: readonly string[] }[];
  /** The time of the first column that did not fit. */
  readonly continuesAt?: Time;
}

export function sampleWaveform(waveform: Waveform, mostColumns: number): SampleTable {
  const [from, to] = [parseTime(waveform.from) ?? 0, parseTime(waveform.to) ?? 0];
  const clocks = waveform.clocks.filter(({ changeCount }) => changeCount > 1);
  const [clock] = clocks as (WaveSignal | undefined)[];
  const isOurs = clock?.period !== undefined;

  // Other tools often dump one clock under several codes. If the first explains every change, it will do.
  if (clock && (clocks.length === 1 || !isOurs)) {
    const edges = timesOf(clock, mostColumns + 1, (value) => value === '1').filter(
      (time) => timeBetween(time, from) > 0 && timeBetween(time, to) < 0,
    );
    const others = waveform.signals.filter(({ isClock }) => !isClock);
    const { table, losesChanges } = sample(others, [from, ...edges], mostColumns);
    if (!losesChanges && others.length > 0) {
      const labels = table.times.map((time) =>
        String(isOurs ? Math.floor(Number(time) / (clock.period ?? 1)) : time),
      );
      return { ...table, labels, clock, unit: isOurs ? 'cycle' : unitOf(waveform) };
    }
  }

  const shown = isOurs ? [...new Set([...clocks, ...waveform.signals])] : waveform.signals;
  const moments = new Map<string, Time>([[String(from), from]]);
  for (const signal of shown)
    for (const time of timesOf(signal, mostColumns + 1, () => true)) moments.set(String(time), time);
  const { table } = sample(shown, [...moments.values()].sort(timeBetween), mostColumns);
  return { ...table, labels: table.times.map(String), unit: unitOf(waveform) };
}

const unitOf = ({ timescale }: Waveform): string =>
  timescale ? `time (${timescale.replace(/^1(?=[a-z])/, '')})` : 'time';

/** The first `most` times at which the signal changes to a value that `counts`. */
function timesOf(signal: WaveSignal, most: number, counts: (value: string) => boolean): Time[] {
  const { entries } = rawChanges(signal);
  const times: Time[] = [];
  let previous: string | undefined;
  for (let step = entries.next(); !step.done && times.length < most; step = entries.next()) {
    const [time, value] = step.value;
    if ((value !== previous || signal.kind === 'event') && counts(value) && time !== times.at(-1))
      times.push(time);
    previous = value;
  }
  return times;
}

/** Each column shows the last value before the next one starts. */
function sample(
  signals: readonly WaveSignal[],
  starts: readonly Time[],
  mostColumns: number,
): { table: Pick<SampleTable, 'times' | 'rows' | 'continuesAt'>; losesChanges: boolean } {
  const times = starts.slice(0, mostColumns);
  let losesChanges = false;
  const rows = signals.map((signal) => {
    const changes = rawChanges(signal);
    let step = changes.entries.next();
    let written: string | undefined;
    const values = times.map((_, column) => {
      const end = starts.at(column + 1);
      const moments = new Set<Time>();
      for (
        ;
        !step.done && (end === undefined || timeBetween(step.value[0], end) < 0);
        step = changes.entries.next()
      ) {
        if (step.value[1] !== written || signal.kind === 'event') moments.add(step.value[0]);
        written = step.value[1];
        if (moments.size > 2) break;
      }
      losesChanges ||= moments.size > (column === 0 ? 2 : 1);
      if (signal.kind === 'event') return moments.size > 0 ? '1' : '0';
      return written === undefined ? '' : changes.decode(written);
    });
    return { signal, values };
  });
  return { table: { times, rows, continuesAt: starts.at(mostColumns) }, losesChanges };
}

/** The column that holds a time. */
export function columnAt({ times }: SampleTable, time: Time): number {
  return times.findLastIndex((start) => timeBetween(start, time) <= 0);
}

/** How many outer scopes all signals share. Our own paths keep everything below the top, as probes and errors do. */
export function sharedScopes({ signals, clocks }: Waveform): number {
  if (clocks.some(({ period }) => period !== undefined)) return 1;
  const first = signals.at(0)?.scope ?? [];
  const differs = first.findIndex((name, depth) => signals.some(({ scope }) => scope[depth] !== name));
  return differs < 0 ? first.length : differs;
}
