// Draws the waves. The work depends on the pixels on screen, not on the number of changes.
import { Group, Signal } from './model.js';
import { ROW_HEIGHT, type Row, type View } from './view.js';

export const RULER_HEIGHT = 28;
const CHARACTER_WIDTH = 7.25;
const COLOURS = [
  'text',
  'dim',
  'grid',
  'wave',
  'fill',
  'unknown',
  'transfer',
  'stalled',
  'cursor',
  'marker',
  'fail',
  'selected',
  'panel',
] as const;

export class Painter {
  width = 1;
  private height = 1;
  private readonly pen: CanvasRenderingContext2D;
  private colours = {} as Record<(typeof COLOURS)[number], string>;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly view: View,
  ) {
    this.pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  }

  xOf(time: number): number {
    return ((time - this.view.start) / (this.view.end - this.view.start)) * this.width;
  }

  timeOf(x: number): number {
    return this.view.start + (x / this.width) * (this.view.end - this.view.start);
  }

  paint(scrollTop: number): void {
    const { canvas, pen, view } = this;
    [this.width, this.height] = [Math.max(1, canvas.clientWidth), canvas.clientHeight];
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = '12px ui-monospace, Menlo, Consolas, monospace';
    pen.textBaseline = 'middle';
    const style = getComputedStyle(canvas);
    for (const name of COLOURS) this.colours[name] = style.getPropertyValue(`--${name}`);

    const ticks = this.ticks();
    const { mark, period } = view.page;
    const rows = view.visibleRows
      .map((row, i) => ({ row, top: RULER_HEIGHT + i * ROW_HEIGHT - scrollTop }))
      .filter(({ top }) => top > 0 && top < this.height);
    for (const { row, top } of rows)
      if (row === view.selected) this.box('selected', 0, top, this.width, ROW_HEIGHT);
    for (const { x } of ticks) this.box('grid', Math.round(x), 0, 1, this.height);
    const markWidth = mark ? Math.max(2, this.xOf(mark.time + (period ?? 0)) - this.xOf(mark.time)) : 0;
    if (mark) this.box('fail', this.xOf(mark.time), 0, markWidth, this.height, 0.14);
    for (const { row, top } of rows) this.paintRow(row, top);

    this.box('panel', 0, 0, this.width, RULER_HEIGHT);
    this.box('grid', 0, RULER_HEIGHT - 1, this.width, 1);
    for (const { x, label } of ticks) {
      this.box('dim', Math.round(x), RULER_HEIGHT - 8, 1, 8);
      this.label('dim', label, x + 4, RULER_HEIGHT / 2 + 2);
    }
    if (mark) this.box('fail', this.xOf(mark.time), 0, markWidth, 4);
    if (view.marker !== undefined) this.box('marker', Math.round(this.xOf(view.marker)), 0, 1.5, this.height);
    this.box('cursor', Math.min(this.width - 1.5, Math.round(this.xOf(view.cursor))), 0, 1.5, this.height);
  }

  /** Round cycles if the clock is known, and otherwise round times. */
  private ticks(): { x: number; label: string }[] {
    const { view } = this;
    const { period, origin } = view.page;
    const labelOf = (time: number): string => String(view.cycleAt(time) ?? view.formatTime(time));
    const room = period
      ? labelOf(view.end).length * CHARACTER_WIDTH + 22
      : Math.max(110, labelOf(Math.round(view.end)).length * CHARACTER_WIDTH + 30);
    const least = Math.max(period ? 1 : 0.001, (this.timeOf(room) - view.start) / (period ?? 1));
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = (period ?? 1) * decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
    const offset = Number.isSafeInteger(Math.floor(Number(origin))) ? Number(origin) % step : 0;
    const first = Math.floor((view.start + offset) / step);
    return Array.from(
      { length: Math.ceil((view.end - view.start) / step) + 1 },
      (_, i) => (first + i) * step - offset,
    ).map((time) => ({ x: this.xOf(time), label: labelOf(time) }));
  }

  private paintRow(row: Row, top: number): void {
    const { trace } = row;
    const { view } = this;
    const [high, low] = [top + 5, top + ROW_HEIGHT - 5];
    let denseFrom: number | undefined;
    for (let time = view.start; time < view.end;) {
      const next = Math.min(view.end, trace.changeAfter(time));
      const [left, right] = [Math.floor(this.xOf(time)), Math.floor(this.xOf(next))];
      // Changes too close to tell apart become a band, and are passed over two pixels at a time.
      const isDense = right - left < 2 && next < view.end;
      if (isDense) denseFrom ??= left;
      else this.paintSpan(row, time, left, right, high, low);
      time = isDense ? Math.max(next, this.timeOf(left + 2)) : next;
      if (denseFrom !== undefined && (!isDense || time >= view.end)) {
        this.box(
          'wave',
          denseFrom,
          high,
          Math.max(1, (isDense ? this.width : left) - denseFrom),
          low - high,
          0.6,
        );
        denseFrom = undefined;
      }
    }
  }

  private paintSpan(
    { trace, radix }: Row,
    time: number,
    left: number,
    right: number,
    high: number,
    low: number,
  ): void {
    const [width, height] = [right - left, low - high];
    if (trace instanceof Signal && trace.data.kind === 'event') {
      if (trace.track.times[trace.track.indexAt(time)] === time) this.box('wave', left, high, 2, height);
      return;
    }
    const value = trace instanceof Signal ? trace.valueAt(time) : undefined;
    if (value === '') return;
    if (trace instanceof Signal && trace.isLevel && (value === '0' || value === '1')) {
      if (value === '1') this.box('fill', left, high, width, height);
      this.box('wave', left, value === '1' ? high : low - 1, width, 1.25);
      if (left > 0) this.box('wave', left, high, 1, height);
      return;
    }
    const phase = trace instanceof Group ? trace.phaseAt(time) : undefined;
    if (phase === 'idle') return this.box('grid', left, (high + low) / 2, width, 1);
    const isUnknown = trace instanceof Signal && trace.data.kind === 'bits' && /[^01]/.test(value ?? '');
    const colour = phase ?? (isUnknown ? 'unknown' : 'wave');

    const { pen } = this;
    const [slant, middle] = [Math.min(3, width / 2), (high + low) / 2];
    pen.beginPath();
    for (const [x, y] of [
      [left, middle],
      [left + slant, high],
      [right - slant, high],
      [right, middle],
      [right - slant, low],
      [left + slant, low],
    ])
      pen.lineTo(x + 0.5, y + 0.5);
    pen.closePath();
    pen.strokeStyle = pen.fillStyle = this.colours[colour];
    pen.globalAlpha = phase === 'transfer' ? 0.3 : colour === 'wave' ? 0.04 : 0.14;
    pen.fill();
    pen.globalAlpha = 1;
    pen.setLineDash(phase === 'stalled' ? [4, 3] : []);
    pen.stroke();

    const fits = Math.floor((width - 9) / CHARACTER_WIDTH);
    if (fits < 1) return;
    const text = trace.textAt(time, radix);
    this.label(
      phase === 'stalled' ? 'dim' : 'text',
      text.length <= fits ? text : `${text.slice(0, fits - 1)}…`,
      left + 6,
      middle + 1,
    );
  }

  private box(
    colour: keyof Painter['colours'],
    x: number,
    y: number,
    width: number,
    height: number,
    opacity = 1,
  ): void {
    this.pen.globalAlpha = opacity;
    this.pen.fillStyle = this.colours[colour];
    this.pen.fillRect(x, y, width, height);
    this.pen.globalAlpha = 1;
  }

  private label(colour: keyof Painter['colours'], text: string, x: number, y: number): void {
    this.pen.fillStyle = this.colours[colour];
    if (text) this.pen.fillText(text, x, y);
  }
}
