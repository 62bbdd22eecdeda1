// The mouse on the waves, and the keyboard.
import { RULER_HEIGHT, type Painter } from './painter.js';
import { ROW_HEIGHT, type View } from './view.js';

const SNAP_PIXELS = 6;

export const HELP: readonly (readonly [keys: string, action: string])[] = [
  ['click, shift+click', 'place the cursor, the marker'],
  ['drag, shift+wheel, shift+← →', 'pan'],
  ['ctrl+wheel, + −, f', 'zoom, fit'],
  ['drag on the ruler', 'zoom to a span'],
  ['← →', 'previous and next edge of the selected row'],
  ['↑ ↓, alt+↑ ↓, drag a name', 'select, reorder'],
  ['enter, r, delete', 'unfold, next radix, remove'],
  ['m, g', 'marker at the cursor, go to the failure'],
  ['/, t, ?', 'search, light or dark, this help'],
];

export function listenToMouse(
  canvas: HTMLCanvasElement,
  painter: Painter,
  view: View,
  rows: HTMLElement,
): void {
  canvas.onpointerdown = (down) => {
    const { start, end } = view;
    const onRuler = down.offsetY < RULER_HEIGHT;
    let dragged = false;
    canvas.setPointerCapture(down.pointerId);
    canvas.onpointermove = ({ offsetX }) => {
      dragged ||= Math.abs(offsetX - down.offsetX) > 3;
      const distance = ((down.offsetX - offsetX) / painter.width) * (end - start);
      if (dragged && !onRuler) view.show(start + distance, end + distance);
    };
    canvas.onpointerup = ({ offsetX, offsetY, shiftKey }) => {
      canvas.onpointermove = canvas.onpointerup = null;
      if (dragged && onRuler)
        view.show(
          painter.timeOf(Math.min(offsetX, down.offsetX)),
          painter.timeOf(Math.max(offsetX, down.offsetX)),
        );
      if (dragged) return;
      const row = onRuler
        ? undefined
        : view.visibleRows.at(Math.floor((offsetY - RULER_HEIGHT + rows.scrollTop) / ROW_HEIGHT));
      const time = painter.timeOf(offsetX);
      const edges = row ? [row.trace.changeBefore(time), row.trace.changeAfter(time)] : [];
      const snapped =
        edges.find((edge) => Math.abs(painter.xOf(edge) - offsetX) <= SNAP_PIXELS) ?? Math.round(time);
      if (row) view.select(row);
      if (shiftKey) view.setMarker(snapped);
      else view.setCursor(snapped);
    };
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    const { deltaX, deltaY, offsetX } = event;
    if (event.ctrlKey || event.metaKey) view.zoom(1.002 ** deltaY, painter.timeOf(offsetX));
    else if (event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY))
      view.pan((deltaX || deltaY) / painter.width);
    else rows.scrollTop += deltaY;
  };
}

/** `extra` has the keys that act on the page around the waves. */
export function listenToKeys(view: View, extra: Record<string, () => void>): void {
  const keys: Record<string, (() => void) | undefined> = {
    '+': () => view.zoom(0.5),
    '=': () => view.zoom(0.5),
    '-': () => view.zoom(2),
    f: () => view.show(0, Infinity),
    m: () => view.setMarker(view.marker === view.cursor ? undefined : view.cursor),
    r: () => view.setRadix(),
    Home: () => view.setCursor(0),
    End: () => view.setCursor(Infinity),
    Enter: () => view.toggleFold(),
    Delete: () => view.remove(),
    Backspace: () => view.remove(),
    ArrowLeft: () => view.stepEdge(false),
    ArrowRight: () => view.stepEdge(true),
    ArrowUp: () => view.selectNext(-1),
    ArrowDown: () => view.selectNext(1),
    'shift+ArrowLeft': () => view.pan(-0.25),
    'shift+ArrowRight': () => view.pan(0.25),
    'alt+ArrowUp': () => view.move(-1),
    'alt+ArrowDown': () => view.move(1),
    ...extra,
  };
  document.onkeydown = (event) => {
    const { key, target } = event;
    const isTyping =
      target instanceof HTMLInputElement ||
      target instanceof HTMLSelectElement ||
      (key === 'Enter' && target !== document.body);
    const action = keys[`${event.altKey ? 'alt+' : event.shiftKey && key.length > 1 ? 'shift+' : ''}${key}`];
    if (isTyping || event.ctrlKey || event.metaKey || !action) return;
    event.preventDefault();
    action();
  };
}
