// Picks and draws the signals of a short recording that help to understand it.
import { parseVcd } from './read-vcd.js';
import { waveToText } from './text.js';
import type { Waveform, WaveSignal } from './waveform.js';

export interface Choice {
  /** Paths below the top, in the order to show them. Defaults to all that were recorded. */
  readonly always?: readonly string[];
  /** Shown before those, if they are ever anything but 0 and there is room. */
  readonly ifActive: readonly string[];
  readonly most: number;
  /** Points at the last cycle as the one that fails. */
  readonly markLast: boolean;
  readonly maxColumns?: number;
}

export const pathBelowTop = ({ scope, name }: WaveSignal): string => [...scope.slice(1), name].join('.');

/** The last moment of a recording at which a clock rose. */
export function lastEdge({ clocks }: Waveform): string {
  const rises = clocks.flatMap((clock) =>
    [...clock.changes()].filter(({ value }) => value === '1').slice(-1),
  );
  return String(Math.max(0, ...rises.map(({ time }) => Number(time))));
}

export function textOfRecording(
  vcd: Uint8Array,
  { always, ifActive, most, markLast, maxColumns }: Choice,
): { text: string; signals: string[] } {
  const waveform = parseVcd(vcd);
  const byPath = new Map(waveform.signals.map((signal) => [pathBelowTop(signal), signal]));
  const required = new Set((always ?? [...byPath.keys()]).filter((path) => byPath.has(path)));
  const isActive = (path: string): boolean =>
    [...(byPath.get(path)?.changes() ?? [])].some(({ value }) => value.includes('1'));
  // The payload and the `ready` of a port say nothing while its `valid` stays low.
  const isIdlePort = (path: string): boolean =>
    path.split('.').some((_, depth, segments) => {
      const valid = [...segments.slice(0, depth), 'valid'].join('.');
      return depth > 0 && byPath.has(valid) && !isActive(valid);
    });
  const extras = ifActive
    .filter((path) => !required.has(path) && isActive(path) && !isIdlePort(path))
    .slice(0, Math.max(0, most - required.size));
  const paths = [...extras, ...required];
  if (paths.length === 0) return { text: '', signals: [] };

  const signals = paths.map((path) => byPath.get(path) as WaveSignal);
  const mark = markLast ? { time: lastEdge(waveform), label: 'fails' } : undefined;
  return {
    text: waveToText({ ...waveform, signals }, { mark, maxColumns, width: process.stdout.columns || 100 }),
    signals: paths,
  };
}
