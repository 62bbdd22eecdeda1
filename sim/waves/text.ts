// Waveforms as text, for terminals and for expected values in tests.
import { checkOptions } from '../../hdl/language/parameters.js';
import { formatValue, printable, type Radix } from './format-value.js';
import { columnAt, sampleWaveform, sharedScopes, type SampleTable } from './samples.js';
import { signalFilter } from './signal-filter.js';
import { timeInUnits } from './time.js';
import type { Waveform, WaveSignal } from './waveform.js';

/** What all drawings of a waveform can be told. */
export interface WaveRenderOptions {
  /** One radix for all signals, or one for each pattern of paths. Defaults to `auto`. */
  readonly radix?: Radix | Readonly<Record<string, Radix>>;
  /** A time to point at, such as that of a failure. */
  readonly mark?: { readonly time: number | bigint | string; readonly label: string };
}

/** The options of `waveToText`. */
export interface WaveTextOptions extends WaveRenderOptions {
  /** Characters in a line. Longer waveforms wrap. Defaults to 100. */
  readonly width?: number;
  /** Cycles or moments to show before it stops. Defaults to 200. */
  readonly maxColumns?: number;
}

const WIDEST_CELL = 18;

export function radixChooser(radix: WaveRenderOptions['radix'] = 'auto'): (signal: WaveSignal) => Radix {
  if (typeof radix === 'string') return () => radix;
  const rules = Object.entries(radix).map(([pattern, chosen]) => ({
    matches: signalFilter([pattern, `*.${pattern}`]),
    chosen,
  }));
  return ({ path }) => rules.findLast(({ matches }) => matches(path))?.chosen ?? 'auto';
}

export const isLevel = ({ kind, width, members, signed }: WaveSignal): boolean =>
  kind === 'event' || (kind === 'bits' && width === 1 && !members && !signed);

export function markedColumn(waveform: Waveform, table: SampleTable, { mark }: WaveRenderOptions): number {
  return mark ? columnAt(table, timeInUnits(mark.time, waveform.timescale)) : -1;
}

/** Draws a waveform with a column for each clock cycle or, if it has no one clock, for each moment of change. */
export function waveToText(waveform: Waveform, options: WaveTextOptions = {}): string {
  checkOptions('waveToText()', options, ['width', 'maxColumns', 'radix', 'mark']);
  const { width = 100, maxColumns = 200 } = options;
  const table = sampleWaveform(waveform, maxColumns);
  const { labels, unit, continuesAt } = table;
  const [radixOf, outer, marked] = [
    radixChooser(options.radix),
    sharedScopes(waveform),
    markedColumn(waveform, table, options),
  ];
  const rows = table.rows.map(({ signal, values }) => ({
    name: clip(
      printable([...signal.scope.slice(outer), signal.name].join('.')),
      Math.max(8, Math.floor(width * 0.4)),
      true,
    ),
    isLevel: isLevel(signal),
    values: isLevel(signal) ? values : values.map((value) => formatValue(value, signal, radixOf(signal))),
  }));

  const nameWidth = rows.reduce((widest, { name }) => Math.max(widest, name.length), unit.length) + 2;
  const room = Math.max(4, width - nameWidth);
  // Wide enough for every value within the columns that it lasts, and for every label unless cycles can be counted.
  let cell =
    table.clock && unit === 'cycle'
      ? 3
      : labels.reduce((widest, label) => Math.max(widest, label.length + 1), 3);
  for (const { values } of rows.filter((row) => !row.isLevel)) {
    for (const { value, length } of runsOf(values))
      cell = Math.max(cell, Math.min(WIDEST_CELL, Math.ceil((value.length + 1) / length)));
  }
  cell = Math.min(cell, room);

  const perPanel = Math.floor(room / cell);
  const panels: string[] = [];
  for (let first = 0; first < labels.length; first += perPanel) {
    const line = (name: string, text: string): string => (name.padEnd(nameWidth) + text).trimEnd();
    const part = <T>(list: readonly T[]): T[] => list.slice(first, first + perPanel);
    const fits = (text: string, label: string, i: number): boolean =>
      (i === 0 || text.length < i * cell) && i * cell + label.length <= room;
    const ruler = part(labels).reduce(
      (text, label, i) => (fits(text, label, i) ? text.padEnd(i * cell) + label : text),
      '',
    );
    const lines = [
      line(unit, ruler),
      ...rows.map(({ name, isLevel, values }) =>
        line(name, isLevel ? drawLevel(part(values), values[first - 1], cell) : drawBus(part(values), cell)),
      ),
    ];
    if (options.mark && marked >= first && marked < first + perPanel) {
      const [indent, label] = [nameWidth + (marked - first) * cell, printable(options.mark.label)];
      lines.push(
        indent + label.length + 2 <= width
          ? `${' '.repeat(indent)}^ ${label}`
          : `${`${label} `.padStart(indent)}^`,
      );
    }
    panels.push(lines.join('\n'));
  }
  if (continuesAt !== undefined) panels.push(`It goes on from time ${continuesAt} to ${waveform.to}.`);
  return panels.join('\n\n');
}

function clip(text: string, room: number, keepEnd = false): string {
  if (text.length <= room) return text;
  return keepEnd ? `…${text.slice(text.length - room + 1)}` : `${text.slice(0, room - 1)}…`;
}

function runsOf(values: readonly string[]): { value: string; length: number }[] {
  const runs: { value: string; length: number }[] = [];
  for (const value of values) {
    if (runs.at(-1)?.value === value) runs[runs.length - 1].length++;
    else runs.push({ value, length: 1 });
  }
  return runs;
}

function drawBus(values: readonly string[], cell: number): string {
  return runsOf(values)
    .map(({ value, length }) => `|${clip(value, length * cell - 1)}`.padEnd(length * cell))
    .join('');
}

function drawLevel(values: readonly string[], before: string | undefined, cell: number): string {
  const strokes: Record<string, string> = { '0': '_', '1': '‾', '': ' ' };
  const draw = (value: string, i: number): string => {
    const edge = { '01': '/', '10': '\\' }[`${i === 0 ? before : values[i - 1]}${value}`] ?? '';
    return edge.padEnd(cell, strokes[value] ?? printable(value[0]));
  };
  return values.map(draw).join('');
}
