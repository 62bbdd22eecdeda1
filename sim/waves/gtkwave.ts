// A signal list for GTKWave.
import { printable } from './format-value.js';
import type { WaveSignal } from './waveform.js';

// GTKWave's trace flags: right-justified, then hexadecimal, binary, or signed decimal.
const [HEXADECIMAL, BINARY, SIGNED] = ['@22', '@28', '@420'];

/** `vcd` is relative to the list. The view shows from `from` to a little past `mark`, with the cursor there. */
export function gtkwaveList(vcd: string, signals: readonly WaveSignal[], from: number, mark: number): string {
  const zoom = -Math.log2(Math.max(1, mark - from) / 5);
  return [
    '[*] Tickwire signal list, format 1',
    `[dumpfile] "${printable(vcd)}"`,
    `[timestart] ${from}`,
    `*${zoom.toFixed(6)} ${mark}${' -1'.repeat(26)}`,
    ...signals.flatMap(({ path, width, signed }) => [
      width === 1 ? BINARY : signed ? SIGNED : HEXADECIMAL,
      printable(width > 1 ? `${path}[${width - 1}:0]` : path),
    ]),
    '',
  ].join('\n');
}
