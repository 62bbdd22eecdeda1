// Draws the messages between tiles as a sequence chart, with what the cores did in between.
import type { CrmShape } from '../index.js';
import { addressOf, hex, type Message } from './events.js';
import { nameOf } from './ledger.js';

/** A message stands at the cycle in which it is consumed. A note stands beside its tile. */
export type Happening = { readonly cycle: number } & (
  { readonly message: Message } | { readonly tile: number; readonly note: () => string }
);

const COLUMN = 24;
const MOST_ROWS = 80;

export class Chart {
  private happenings: Happening[] = [];

  constructor(private readonly shape: CrmShape) {}

  add(happening: Happening): void {
    if (this.happenings.push(happening) > 4 * MOST_ROWS) this.happenings = this.happenings.slice(-MOST_ROWS);
  }

  private label({ kind, src, dst, line, flag }: Message): string {
    if (kind === 'read' || kind === 'wb' || kind === 'inv')
      return `${nameOf(kind)} ${hex(addressOf(this.shape, kind === 'inv' ? src : dst, line))}`;
    if (kind === 'data') return flag ? 'DATA tracked' : 'DATA';
    return flag ? `${nameOf(kind)} err` : nameOf(kind);
  }

  draw(): string[] {
    const shown = this.happenings.slice(-MOST_ROWS);
    const involved = shown.flatMap((each) =>
      'message' in each ? [each.message.src, each.message.dst] : each.tile,
    );
    const tiles = [...new Set(involved)].sort((a, b) => a - b);
    const lifelines = tiles.map(() => '│'.padEnd(COLUMN)).join('');
    const x = (tile: number): number => COLUMN * tiles.indexOf(tile);
    const over = (text: string, at: number): string =>
      lifelines.slice(0, at) + text + lifelines.slice(at + text.length);

    const row = (happening: Happening): string => {
      if (!('message' in happening)) return over(`● ${happening.note()}`, x(happening.tile));
      const { src, dst } = happening.message;
      const label = this.label(happening.message);
      if (src === dst) return over(`↺ ${label}`, x(src));
      const shaft = '─'.repeat(Math.abs(x(src) - x(dst)) - label.length - 5);
      return src < dst ? over(`├─ ${label} ${shaft}▶`, x(src)) : over(`◀${shaft} ${label} ─┤`, x(dst) + 1);
    };
    return [
      `cycle  ${tiles.map((tile) => `tile ${tile}`.padEnd(COLUMN)).join('')}`,
      ...shown.map((happening) => `${String(happening.cycle).padStart(5)}  ${row(happening)}`),
    ].map((line) => line.trimEnd());
  }
}
