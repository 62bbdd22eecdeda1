// The waveform viewer. It runs in a browser, on the data in its own page.
import { RADIXES, type Radix } from '../waves/format-value.js';
import { HELP, listenToKeys, listenToMouse } from './controls.js';
import type { PageData } from './data.js';
import { button, element } from './dom.js';
import { buildTree, Group, type Signal } from './model.js';
import { Painter } from './painter.js';
import { RowList } from './rows.js';
import { signalTree } from './tree.js';
import { View } from './view.js';

const CYCLES_AT_FIRST = 24;

const page = JSON.parse(document.getElementById('waveform')?.textContent ?? '') as PageData;
const { root, signals } = buildTree(page);
const view = new View(page);
const canvas = element('canvas');
const painter = new Painter(canvas, view);
const rows = new RowList(view);
const tree = signalTree(root, view);
const readout = element('output');
const radix = element(
  'select',
  { ariaLabel: 'Radix', title: 'Radix of the selected row (r)' },
  ...RADIXES.map((name) => element('option', {}, name)),
);
const help = element(
  'table',
  { className: 'help', hidden: true },
  ...HELP.map((cells) => element('tr', {}, ...cells.map((cell) => element('td', {}, cell)))),
);

function toggleTheme(): void {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme
    ? dataset.theme === 'dark'
    : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = isDark ? 'light' : 'dark';
  view.onChange(false);
}

function goToMark(): void {
  const { mark, period, duration } = page;
  const span = period ? CYCLES_AT_FIRST * period : duration;
  if (mark) view.show(mark.time - 0.8 * span, mark.time + 0.2 * span);
  view.setCursor(mark?.time ?? 0);
}

const toggleHelp = (): void => void (help.hidden = !help.hidden);

function failurePanel({ message, stimulus, replay }: NonNullable<PageData['failure']>): HTMLElement {
  const [headline, ...values] = message.split('\n');
  const block = (title: string, lines: readonly string[], ...extras: Node[]): Node[] =>
    lines.length === 0
      ? []
      : [element('div', {}, element('h2', {}, title, ...extras), element('pre', {}, lines.join('\n')))];
  const copy = button('copy', 'Copy the command', () => void navigator.clipboard.writeText(replay ?? ''));
  const blocks = [
    ...block(
      'At the failure',
      values.map((line) => line.trim()),
    ),
    ...block('Stimulus', stimulus),
    ...block('To repeat it', replay ? [replay] : [], copy),
  ];
  return element(
    'details',
    { className: 'failure', open: true },
    element('summary', {}, headline),
    element('section', {}, ...blocks),
  );
}

/** The chosen signals, each handshake among them as a row of transfers that unfolds into them. */
function showFirstRows(): void {
  const handshakeOf = new Map<Signal, Group>();
  const visit = (group: Group): void => {
    if (group.handshake) for (const signal of group.signals) handshakeOf.set(signal, group);
    for (const child of group.children) if (child instanceof Group) visit(child);
  };
  visit(root);
  view.add([...new Set(page.shown.map((index) => handshakeOf.get(signals[index]) ?? signals[index]))]);
  const handshakes = view.rows.filter(({ trace }) => trace instanceof Group);
  if (page.failure && handshakes.length <= 4) for (const row of handshakes) view.toggleFold(row);
  view.select(undefined);
}

function refresh(): void {
  const { cursor, marker, selected } = view;
  const place = (time: number): string =>
    `${view.formatTime(time)}${page.period ? ` (cycle ${view.cycleAt(time)})` : ''}`;
  const distance =
    marker === undefined
      ? []
      : [
          element('b', { className: 'marked' }, `marker ${place(marker)}`),
          element('b', {}, `Δ ${view.formatTime(Math.abs(cursor - marker), true)}`),
        ];
  readout.replaceChildren(element('b', { className: 'cursor' }, `cursor ${place(cursor)}`), ...distance);
  [radix.value, radix.disabled] = [selected?.radix ?? 'auto', !selected];
  canvas.ariaLabel = `Waveforms from ${view.formatTime(view.start)} to ${view.formatTime(view.end)}`;
  rows.refreshValues();
  painter.paint(rows.panel.scrollTop);
}

const toolbar = element(
  'menu',
  {},
  element('h1', {}, page.title),
  button('+', 'Zoom in (+)', () => view.zoom(0.5)),
  button('−', 'Zoom out (-)', () => view.zoom(2)),
  button('fit', 'Show everything (f)', () => view.show(0, Infinity)),
  button('◂ edge', 'Previous edge (←)', () => view.stepEdge(false)),
  button('edge ▸', 'Next edge (→)', () => view.stepEdge(true)),
  ...(page.mark ? [button('failure', 'Go to the failure (g)', goToMark, 'alarm')] : []),
  radix,
  readout,
  button('◐', 'Light or dark (t)', toggleTheme),
  button('?', 'Keys and mouse (?)', toggleHelp),
);
const warnings = page.warnings.map((warning) => element('p', { className: 'warning' }, warning));
document.body.append(
  toolbar,
  ...(page.failure ? [failurePanel(page.failure)] : []),
  ...warnings,
  element('main', {}, tree.panel, rows.panel, canvas, help),
);

view.onChange = (rowsChanged) => {
  if (rowsChanged) rows.rebuild();
  refresh();
};
radix.onchange = () => {
  view.setRadix(radix.value as Radix);
  radix.blur();
};
rows.panel.onscroll = refresh;
new ResizeObserver(refresh).observe(canvas);
matchMedia('(prefers-color-scheme: dark)').onchange = refresh;
listenToMouse(canvas, painter, view, rows.panel);
listenToKeys(view, { t: toggleTheme, g: goToMark, '?': toggleHelp, '/': () => tree.search.select() });
view.show(0, page.period ? 4 * CYCLES_AT_FIRST * page.period : Infinity);
showFirstRows();
goToMark();
