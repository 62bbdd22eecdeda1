// What a page carries. Times are numbers counted from `origin`, which keeps them exact when the file's are huge.

export interface TrackData {
  /** From each change to the next. */
  readonly steps: readonly number[];
  /** For one bit, a character for each change. Otherwise hexadecimal, or any other text after `!`. */
  readonly values: string | readonly string[];
}

export interface SignalData {
  readonly scope: readonly string[];
  readonly name: string;
  readonly width: number;
  readonly kind: 'bits' | 'real' | 'string' | 'event';
  readonly signed: boolean;
  readonly members?: readonly (readonly [code: string, name: string])[];
  readonly isClock: boolean;
  readonly track: number;
}

export interface PageData {
  readonly title: string;
  readonly timescale: string;
  readonly origin: string;
  readonly duration: number;
  /** Of the default clock, if the waveform is ours. */
  readonly period?: number;
  readonly signals: readonly SignalData[];
  readonly tracks: readonly TrackData[];
  /** Indices of the signals to show at first. */
  readonly shown: readonly number[];
  /** Outer scopes to leave out of names. */
  readonly outerScopes: number;
  readonly mark?: { readonly time: number; readonly label: string };
  readonly failure?: {
    readonly message: string;
    readonly stimulus: readonly string[];
    readonly replay?: string;
  };
  readonly warnings: readonly string[];
}
