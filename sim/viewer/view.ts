// What is on the screen: the rows, the span of time, the cursor and the marker.
import { RADIXES, type Radix } from '../waves/format-value.js';
import type { PageData } from './data.js';
import { Group, type Signal } from './model.js';

export const ROW_HEIGHT = 26;
const MOST_ROWS = 1000;

export interface Row {
  readonly trace: Group | Signal;
  readonly depth: number;
  radix: Radix;
  /** Present while a group is unfolded. */
  children?: Row[];
}

export class View {
  rows: Row[] = [];
  selected?: Row;
  start = 0;
  end = 1;
  cursor = 0;
  marker?: number;
  /** Called after any change. `rows` says that the list of rows changed too. */
  onChange: (rows: boolean) => void = () => undefined;

  constructor(readonly page: PageData) {}

  get visibleRows(): Row[] {
    const flatten = (rows: Row[]): Row[] => rows.flatMap((row) => [row, ...flatten(row.children ?? [])]);
    return flatten(this.rows);
  }

  add(traces: readonly (Group | Signal)[]): void {
    const added = traces
      .slice(0, Math.max(0, MOST_ROWS - this.rows.length))
      .map((trace): Row => ({ trace, depth: 0, radix: 'auto' }));
    this.rows.push(...added);
    this.select(added.at(-1) ?? this.selected);
  }

  select(row: Row | undefined): void {
    this.selected = row;
    this.onChange(true);
  }

  selectNext(step: number): void {
    const rows = this.visibleRows;
    this.select(rows[Math.max(0, Math.min(rows.length - 1, rows.indexOf(this.selected as Row) + step))]);
  }

  private siblingsOf(row: Row): Row[] {
    return this.visibleRows.find(({ children }) => children?.includes(row))?.children ?? this.rows;
  }

  remove(row = this.selected): void {
    if (!row) return;
    const siblings = this.siblingsOf(row);
    const at = siblings.indexOf(row);
    siblings.splice(at, 1);
    this.select(siblings[Math.min(at, siblings.length - 1)]);
  }

  /** Moves the selected row by some places, or to the place of another row. */
  move(to: number | Row): void {
    const row = this.selected;
    if (!row) return;
    const siblings = this.siblingsOf(row);
    const target = typeof to === 'number' ? siblings.indexOf(row) + to : siblings.indexOf(to);
    if (target < 0 || target >= siblings.length) return;
    siblings.splice(target, 0, ...siblings.splice(siblings.indexOf(row), 1));
    this.onChange(true);
  }

  toggleFold(row = this.selected): void {
    if (!(row?.trace instanceof Group)) return;
    row.children = row.children
      ? undefined
      : row.trace.children
          .slice(0, MOST_ROWS)
          .map((trace) => ({ trace, depth: row.depth + 1, radix: row.radix }));
    this.select(row);
  }

  /** Without a radix, takes the next one. */
  setRadix(radix?: Radix): void {
    const row = this.selected;
    if (!row) return;
    row.radix = radix ?? RADIXES[(RADIXES.indexOf(row.radix) + 1) % RADIXES.length];
    this.onChange(true);
  }

  show(start: number, end: number): void {
    const whole = this.page.duration || 1;
    const span = Math.min(whole, Math.max(end - start, Math.min(whole, 1), whole * 1e-12));
    this.start = Math.max(0, Math.min(start, whole - span));
    this.end = this.start + span;
    this.onChange(false);
  }

  zoom(
    factor: number,
    around = this.cursor >= this.start && this.cursor <= this.end ? this.cursor : (this.start + this.end) / 2,
  ): void {
    this.show(around - (around - this.start) * factor, around + (this.end - around) * factor);
  }

  /** By a share of the visible span. */
  pan(share: number): void {
    const distance = share * (this.end - this.start);
    this.show(this.start + distance, this.end + distance);
  }

  /** Also brings it into view. */
  setCursor(time: number): void {
    this.cursor = Math.max(0, Math.min(this.page.duration, time));
    const half = (this.end - this.start) / 2;
    if (this.cursor < this.start || this.cursor > this.end) this.show(this.cursor - half, this.cursor + half);
    else this.onChange(false);
  }

  setMarker(time: number | undefined): void {
    this.marker = time;
    this.onChange(false);
  }

  /** To the selected row's next or previous change, or to any row's. */
  stepEdge(forward: boolean): void {
    const traces = (this.selected ? [this.selected] : this.visibleRows).map(({ trace }) => trace);
    const time = forward
      ? Math.min(...traces.map((trace) => trace.changeAfter(this.cursor)))
      : Math.max(...traces.map((trace) => trace.changeBefore(this.cursor)));
    if (Number.isFinite(time)) this.setCursor(time);
  }

  /** A time of the page in the file's own terms, or a distance between two. */
  formatTime(time: number, isDistance = false): string {
    const origin = isDistance ? '0' : this.page.origin;
    const [, factor = '1', unit = ''] = /^(\d+)([a-z]+)$/.exec(this.page.timescale) ?? [];
    if (!Number.isSafeInteger(Math.ceil((Number(origin) + time) * Number(factor)))) {
      return `${(BigInt(origin.split('.')[0]) + BigInt(Math.round(time))) * BigInt(factor)} ${unit}`.trim();
    }
    const units = ['fs', 'ps', 'ns', 'us', 'ms', 's'];
    let [value, index] = [Number(((Number(origin) + time) * Number(factor)).toFixed(6)), units.indexOf(unit)];
    while (index >= 0 && index < units.length - 1 && Math.abs(value) >= 1000 && value % 10 === 0)
      [value, index] = [value / 1000, index + 1];
    return `${value} ${units[index] ?? unit}`.trim();
  }

  cycleAt(time: number): number | undefined {
    const { period, origin } = this.page;
    return period === undefined ? undefined : Math.floor((Number(origin) + time) / period);
  }
}
