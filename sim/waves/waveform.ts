// A waveform in memory.
import type { ChangeLog } from './change-log.js';
import type { Time } from './time.js';

/** A value that a signal takes, and when. */
export interface WaveChange {
  /** In the file's own unit, as exact decimal text. */
  readonly time: string;
  /** For bits, one of `01xzuwlh-` for each, most significant first. For a real or a string, its text. */
  readonly value: string;
}

/** One signal of a waveform, with its changes. */
export interface WaveSignal {
  /** The scopes and the name, joined by dots. */
  readonly path: string;
  readonly scope: readonly string[];
  readonly name: string;
  readonly width: number;
  readonly kind: 'bits' | 'real' | 'string' | 'event';
  readonly signed: boolean;
  /** The names of an enumeration's members, by code. */
  readonly members?: ReadonlyMap<bigint, string>;
  /** Marked as a clock, or a single bit that is named like one. */
  readonly isClock: boolean;
  /** The period of one of our own clocks, in the file's unit. */
  readonly period?: number;
  readonly changeCount: number;
  /** In order of time. In a window, the first is the value that the signal had at its start. */
  changes(): Iterable<WaveChange>;
}

/** Counts over the whole file, whatever the filter and the window. */
export interface WaveformInfo {
  /** Declarations, aliases included. */
  readonly variables: number;
  /** The last timestamp, in the file's own unit. */
  readonly endTime: string;
  /** Value records, repeats included. */
  readonly changes: number;
}

/** Signals over time, read from a VCD or recorded from a simulation. */
export interface Waveform {
  /** The unit of its times, such as `1ns`. It is empty if the file gives none. */
  readonly timescale: string;
  /** The span that was read. */
  readonly from: string;
  readonly to: string;
  /** Those that the filter selected. */
  readonly signals: readonly WaveSignal[];
  /** The clocks, whether selected or not. */
  readonly clocks: readonly WaveSignal[];
  readonly info: WaveformInfo;
  /** Whatever was odd about the file, such as a cut-off end. */
  readonly warnings: readonly string[];
}

export type Declaration = Omit<WaveSignal, 'changeCount' | 'changes'>;

export class LoggedSignal implements WaveSignal {
  declare readonly path: string;
  declare readonly scope: readonly string[];
  declare readonly name: string;
  declare readonly width: number;
  declare readonly kind: WaveSignal['kind'];
  declare readonly signed: boolean;
  declare readonly isClock: boolean;

  constructor(
    declaration: Declaration,
    /** Aliases share one. */
    readonly log: ChangeLog,
  ) {
    Object.assign(this, declaration);
  }

  get changeCount(): number {
    return this.log.count;
  }

  *changes(): Generator<WaveChange> {
    for (const [time, written] of this.log.entries())
      yield { time: String(time), value: this.decode(written) };
  }

  decode(written: string): string {
    if (this.kind === 'string') return unescapeString(written);
    if (this.kind === 'real') return written;
    const bits = written.toLowerCase();
    // A variable of width 0 may not know its width, so it keeps all that it is given.
    if (bits.length >= this.width) return bits.slice(-this.width);
    // A short vector is extended with 0, unless it starts with an unknown.
    return bits.padStart(this.width, /^[1h]/.test(bits) ? '0' : bits[0]);
  }
}

/** A signal's changes with their values still as written, which is cheaper when most are passed over. */
export function rawChanges(signal: WaveSignal): {
  entries: Iterator<[Time, string]>;
  decode(written: string): string;
} {
  if ('log' in signal)
    return {
      entries: (signal as LoggedSignal).log.entries(),
      decode: (written) => (signal as LoggedSignal).decode(written),
    };
  const entries = Array.from(signal.changes(), ({ time, value }): [Time, string] => [time, value]);
  return { entries: entries.values(), decode: (value) => value };
}

/** Bytes as text: UTF-8 if they are that, and otherwise Latin-1, which VHDL uses. */
export function decodeText(bytes: string): string {
  if (!/[\x80-\xff]/.test(bytes)) return bytes;
  const text = Buffer.from(bytes, 'latin1').toString('utf8');
  return text.includes('\uFFFD') ? bytes : text;
}

function unescapeString(written: string): string {
  const letters: Record<string, string> = { n: '\n', t: '\t', r: '\r' };
  const unescape = (_: string, code: string): string => {
    if (code.length === 1) return letters[code] ?? code;
    return String.fromCharCode(code[0] === 'x' ? parseInt(code.slice(1), 16) : parseInt(code, 8) & 255);
  };
  return decodeText(written.replace(/\\([0-7]{3}|x[\da-fA-F]{2}|.)/g, unescape));
}
