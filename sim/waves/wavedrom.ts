// Timing diagrams: WaveJSON, and SVG drawn by WaveDrom.
import { createRequire } from 'node:module';
import { checkOptions } from '../../hdl/language/parameters.js';
import { formatValue, printable } from './format-value.js';
import { escapeMarkup } from './markup.js';
import { sampleWaveform, sharedScopes } from './samples.js';
import { isLevel, markedColumn, radixChooser, type WaveRenderOptions } from './text.js';
import type { Waveform } from './waveform.js';

/** One row of a WaveDrom diagram. */
export interface WaveLane {
  readonly name?: string;
  readonly wave?: string;
  readonly data?: readonly (string | number)[] | string;
}

/** Lanes under a label. */
export type WaveGroup = readonly [label: string, ...members: (WaveLane | WaveGroup)[]];

/** A diagram in WaveDrom's format. */
export interface WaveJson {
  readonly signal: readonly (WaveLane | WaveGroup)[];
  readonly head?: object;
  readonly config?: object;
}

/** The options of `waveToJson` and `waveToSvg`. */
export interface WaveDiagramOptions extends WaveRenderOptions {
  /** Cycles or moments to show before it stops. Defaults to 100. */
  readonly maxColumns?: number;
  /** Called with the time at which it stops, if that is before the waveform ends. */
  readonly onCut?: (time: string) => void;
}

const CHARACTERS_PER_CELL = 4;
const LEVELS: Record<string, string> = { '0': '0', '1': '1', z: 'z', l: 'd', h: 'u' };

/** A waveform as WaveJSON, with the signals of each interface or scope in a group. */
export function waveToJson(waveform: Waveform, options: WaveDiagramOptions = {}): WaveJson {
  checkOptions('waveToJson()', options, ['maxColumns', 'onCut', 'radix', 'mark']);
  const table = sampleWaveform(waveform, options.maxColumns ?? 100);
  const { labels, clock, continuesAt } = table;
  const [radixOf, outer] = [radixChooser(options.radix), sharedScopes(waveform)];
  if (continuesAt !== undefined) options.onCut?.(String(continuesAt));

  let widest = table.unit === 'cycle' ? 1 : Math.max(...labels.map(({ length }) => length));
  const groups = new Map<string, WaveLane[]>();
  for (const { signal, values } of table.rows) {
    const data: string[] = [];
    const wave = values.map((value, i) => {
      if (value === values[i - 1]) return '.';
      if (isLevel(signal)) return LEVELS[value] ?? 'x';
      if (value === '' || (signal.kind === 'bits' && /^(x+|z+)$/.test(value)))
        return value.startsWith('z') ? 'z' : 'x';
      const text = formatValue(value, signal, radixOf(signal));
      const lasts = values.slice(i).findIndex((later) => later !== value);
      widest = Math.max(widest, text.length / (lasts < 0 ? values.length - i : lasts));
      data.push(text);
      return '=';
    });
    // A struct's fields stay with the interface that they are the payload of.
    const scopes = signal.scope.slice(outer);
    const depth = scopes.includes('payload') ? scopes.indexOf('payload') : scopes.length;
    const [group, name] = [scopes.slice(0, depth), [...scopes.slice(depth), signal.name]].map((path) =>
      printable(path.join('.')),
    );
    groups.set(group, [
      ...(groups.get(group) ?? []),
      { name, wave: wave.join(''), ...(data.length > 0 && { data }) },
    ]);
  }

  const marked = markedColumn(waveform, table, options);
  const markWave = labels
    .map((_, i) => (i === marked ? '9' : i === 0 || i === marked + 1 ? '0' : '.'))
    .join('');
  const signal = [
    ...(clock ? [{ name: printable(clock.name), wave: 'p'.padEnd(labels.length, '.') }] : []),
    ...[...groups].flatMap(([label, lanes]): (WaveLane | WaveGroup)[] =>
      label ? [[label, ...lanes]] : lanes,
    ),
    ...(options.mark && marked >= 0
      ? [{ name: '', wave: markWave, data: [printable(options.mark.label)] }]
      : []),
  ];
  const hscale = Math.min(6, Math.ceil(widest / CHARACTERS_PER_CELL));
  return {
    signal,
    head: { tock: table.unit === 'cycle' ? Number(labels[0]) : `${labels.join(' ')} ` },
    config: { hscale },
  };
}

interface WaveDrom {
  renderAny(index: number, source: object, skin: unknown): unknown;
  readonly waveSkin: unknown;
  readonly onml: { stringify(tree: unknown): string };
}

/** A waveform, or a diagram that is in WaveJSON already, as SVG. */
export function waveToSvg(source: Waveform | WaveJson, options: WaveDiagramOptions = {}): string {
  checkOptions('waveToSvg()', options, ['maxColumns', 'onCut', 'radix', 'mark']);
  const waveDrom = createRequire(import.meta.url)('wavedrom') as WaveDrom;
  // WaveDrom reads tags such as <b> in names and values. A private-use character hides each `<` from it.
  const HIDDEN = '\uE000';
  const hide = (_: string, value: unknown): unknown =>
    typeof value === 'string' ? value.replaceAll(HIDDEN, '\uFFFD').replaceAll('<', HIDDEN) : value;
  const diagram = JSON.parse(
    JSON.stringify('signal' in source ? source : waveToJson(source, options), hide),
  ) as object;
  return waveDrom.onml
    .stringify(waveDrom.renderAny(0, diagram, waveDrom.waveSkin))
    .replaceAll(HIDDEN, escapeMarkup('<'));
}
