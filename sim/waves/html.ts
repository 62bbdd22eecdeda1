// A waveform and its viewer as one HTML file, which needs no server and no network.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type * as Esbuild from 'esbuild';
import { TickwireError } from '../../hdl/errors.js';
import { checkOptions } from '../../hdl/language/parameters.js';
import type { PageData, SignalData, TrackData } from '../viewer/data.js';
import { STYLE } from '../viewer/style.js';
import { escapeMarkup } from './markup.js';
import { sharedScopes } from './samples.js';
import { signalFilter, type SignalPatterns } from './signal-filter.js';
import type { WaveRenderOptions } from './text.js';
import { parseTime, timeBetween, timeInUnits, type Time } from './time.js';
import { rawChanges, type Waveform, type WaveSignal } from './waveform.js';

/** Past this a page takes too long to open. */
export const MOST_CHANGES_IN_PAGE = 3_000_000;
const MOST_SHOWN_AT_FIRST = 60;

/** The options of `waveToHtml`. */
export interface WaveHtmlOptions extends Pick<WaveRenderOptions, 'mark'> {
  /** Defaults to the top scope's name. */
  readonly title?: string;
  /** The signals to show at first, in the order of the patterns. Defaults to the outermost ones. */
  readonly show?: SignalPatterns;
  /** Shown above the waves. */
  readonly failure?: {
    readonly message: string;
    readonly stimulus: readonly string[];
    readonly replay?: string;
  };
}

let viewerScript: string | undefined;

function bundleViewer(): string {
  const { buildSync } = createRequire(import.meta.url)('esbuild') as typeof Esbuild;
  const stdin = {
    contents: "import './main.js';",
    resolveDir: fileURLToPath(new URL('../viewer', import.meta.url)),
  };
  return buildSync({ stdin, bundle: true, minify: true, write: false, target: 'es2022', charset: 'utf8' })
    .outputFiles[0].text;
}

/** Changes that repeat a value, or that a later one at the same time replaces, are left out. */
function trackOf(signal: WaveSignal, origin: Time): TrackData {
  const changes = rawChanges(signal);
  const isBit = signal.kind === 'bits' && signal.width === 1;
  const [times, values]: [number[], string[]] = [[], []];
  for (let step = changes.entries.next(); !step.done; step = changes.entries.next()) {
    const [time, text] = [timeBetween(step.value[0], origin), changes.decode(step.value[1])];
    const value = isBit
      ? text.slice(-1)
      : signal.kind === 'bits' && /^[01]+$/.test(text)
        ? BigInt(`0b${text}`).toString(16)
        : `!${text}`;
    if (times.at(-1) === time) [times.length, values.length] = [times.length - 1, values.length - 1];
    if (values.at(-1) === value && signal.kind !== 'event') continue;
    times.push(time);
    values.push(value);
  }
  return {
    steps: times.map((time, i) => time - (times[i - 1] ?? 0)),
    values: isBit ? values.join('') : values,
  };
}

/** A self-contained page with the waveform in a viewer. It holds up to 3,000,000 changes. */
export function waveToHtml(waveform: Waveform, options: WaveHtmlOptions = {}): string {
  checkOptions('waveToHtml()', options, ['title', 'show', 'failure', 'mark']);
  const all = [...new Set([...waveform.clocks, ...waveform.signals])];
  const sourceOf = (signal: WaveSignal): object => ('log' in signal ? (signal.log as object) : signal);
  const sources = new Map(all.map((signal) => [sourceOf(signal), signal]));
  const changes = [...sources.values()].reduce((sum, { changeCount }) => sum + changeCount, 0);
  if (changes > MOST_CHANGES_IN_PAGE) {
    throw new TickwireError(
      `a page holds up to ${MOST_CHANGES_IN_PAGE.toLocaleString('en-US')} changes, and this waveform has ${changes.toLocaleString('en-US')}. Choose fewer signals or a shorter window.`,
    );
  }

  const origin = parseTime(waveform.from) ?? 0;
  const trackNumbers = new Map([...sources.keys()].map((source, i) => [source, i]));
  const signals = all.map((signal): SignalData => {
    const { scope, name, width, kind, signed, isClock, members } = signal;
    const names = members && [...members].map(([code, member]) => [String(code), member] as const);
    return {
      scope,
      name,
      width,
      kind,
      signed,
      isClock,
      members: names,
      track: trackNumbers.get(sourceOf(signal)) ?? 0,
    };
  });
  const outerScopes = sharedScopes({ ...waveform, signals: all });
  const { mark, failure, title = all.at(0)?.scope.at(0) ?? 'Waveform' } = options;
  const page: PageData = {
    title,
    timescale: waveform.timescale,
    origin: waveform.from,
    duration: timeBetween(waveform.to, origin),
    period: waveform.clocks.at(0)?.period,
    signals,
    tracks: [...sources.values()].map((signal) => trackOf(signal, origin)),
    shown: firstShown(all, outerScopes, options.show),
    outerScopes,
    mark: mark && {
      time: timeBetween(timeInUnits(mark.time, waveform.timescale), origin),
      label: mark.label,
    },
    failure,
    warnings: waveform.warnings,
  };

  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="generator" content="Tickwire viewer format 1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>${escapeMarkup(title)}</title>
<style>${STYLE}</style>
<body>
<script type="application/json" id="waveform">${JSON.stringify(page).replaceAll('<', '\\u003c')}</script>
<script>${(viewerScript ??= bundleViewer())}</script>
</body>
</html>
`;
}

function firstShown(
  all: readonly WaveSignal[],
  outerScopes: number,
  patterns: SignalPatterns | undefined,
): number[] {
  const where = (test: (signal: WaveSignal) => boolean): number[] =>
    all.flatMap((signal, i) => (test(signal) ? i : []));
  if (patterns === undefined) {
    const depth = Math.min(...new Set(all.map(({ scope }) => scope.length)));
    const isPort = ({ scope, name }: WaveSignal): boolean =>
      scope.length === depth || (scope.length === depth + 1 && name === 'valid');
    return where((signal) => all.length <= MOST_SHOWN_AT_FIRST / 2 || isPort(signal)).slice(
      0,
      MOST_SHOWN_AT_FIRST,
    );
  }
  const chosen = [patterns]
    .flat()
    .map(signalFilter)
    .flatMap((matches) =>
      where(
        ({ scope, name, path }) => matches([...scope.slice(outerScopes), name].join('.')) || matches(path),
      ),
    );
  return [...new Set([...where(({ period }) => period !== undefined), ...chosen])];
}
