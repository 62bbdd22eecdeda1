import { basename, extname } from 'node:path';
import { writeFileAtomically } from '../../hdl/files.js';
import type { Radix } from '../../sim/waves/format-value.js';
import { MOST_CHANGES_IN_PAGE, waveToHtml } from '../../sim/waves/html.js';
import { readVcd } from '../../sim/waves/read-vcd.js';
import { waveToText } from '../../sim/waves/text.js';
import { waveToJson, waveToSvg } from '../../sim/waves/wavedrom.js';
import { formatCount, notice, wantsJson, warn, type Result } from '../output.js';

type Format = 'text' | 'svg' | 'wavejson' | 'html';

interface Flags {
  readonly signals?: string[];
  readonly from?: string;
  readonly to?: string;
  readonly format?: Format;
  readonly radix: Radix;
  readonly width?: number;
  readonly output?: string;
  readonly info?: boolean;
}

const BY_EXTENSION: Record<string, Format | undefined> = {
  '.svg': 'svg',
  '.json': 'wavejson',
  '.json5': 'wavejson',
  '.html': 'html',
  '.htm': 'html',
};

/** A warning, which under --json is among the notices. */
const tell = wantsJson ? notice : warn;

export async function run(file: string, flags: Flags): Promise<Result> {
  const { from, to, radix, output } = flags;
  const format = flags.format ?? BY_EXTENSION[extname(output ?? '').toLowerCase()] ?? 'text';
  const signals = flags.info ? [] : flags.signals?.flatMap((list) => list.split(/,(?![^{]*\})/));
  const waveform = await readVcd(file === '-' ? process.stdin : file, {
    signals,
    from,
    to,
    maxChanges: format === 'html' ? MOST_CHANGES_IN_PAGE : undefined,
  });
  const { info, warnings, timescale } = waveform;
  for (const warning of warnings) tell(warning);
  if (flags.info) {
    const text = `${formatCount(info.variables)} variables, ${formatCount(info.changes)} changes, until time ${info.endTime}${timescale && ` in units of ${timescale}`}.`;
    return { text, json: { ...info, timescale, warnings } };
  }

  const options = {
    radix,
    onCut: (time: string) => tell(`the diagram stops at time ${time}. Choose a window with --from and --to.`),
  };
  const content = {
    text: () => waveToText(waveform, { radix, width: flags.width ?? (process.stdout.columns || 100) }),
    svg: () => waveToSvg(waveform, options),
    wavejson: () => JSON.stringify(waveToJson(waveform, options), undefined, 2),
    html: () =>
      waveToHtml(waveform, { title: file === '-' ? undefined : basename(file), show: signals && '*' }),
  }[format]();
  if (output === undefined || output === '-')
    return { text: content, json: { ...info, format, content, warnings } };
  writeFileAtomically(output, content.endsWith('\n') ? content : `${content}\n`);
  return { text: `Wrote ${output}.`, json: { ...info, format, file: output, warnings } };
}
