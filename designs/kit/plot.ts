// Line plots as SVG.
import type { ExperimentPlot } from './experiment.js';

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 420, 70, 200, 45, 55];
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];

const escapeXml = (text: string): string =>
  text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** Round values from 0 to at least `most`. */
function ticks(most: number): number[] {
  const rough = (most || 1) / 5;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((factor) => factor * unit >= rough) ?? 10);
  return Array.from({ length: Math.ceil((most || 1) / step - 1e-9) + 1 }, (_, i) =>
    Number((i * step).toPrecision(10)),
  );
}

export function plotToSvg({ title, xLabel, yLabel, series }: ExperimentPlot): string {
  const [xs, ys] = [0, 1].map((axis) =>
    ticks(Math.max(...series.flatMap(({ points }) => points.map((point) => point[axis])))),
  );
  const x = (value: number): number =>
    Math.round(LEFT + (value / xs[xs.length - 1]) * (WIDTH - LEFT - RIGHT));
  const y = (value: number): number =>
    Math.round(HEIGHT - BOTTOM - (value / ys[ys.length - 1]) * (HEIGHT - TOP - BOTTOM));
  const text = (
    left: number,
    top: number,
    content: string | number,
    attributes = 'text-anchor="middle"',
  ): string => `<text x="${left}" y="${top}" ${attributes}>${escapeXml(String(content))}</text>`;

  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    text(LEFT, 26, title, 'font-size="16" font-weight="bold"'),
    ...xs.map(
      (value) => `<path d="M${x(value)} ${TOP}V${y(0)}" stroke="#ddd"/>${text(x(value), y(0) + 18, value)}`,
    ),
    ...ys.map(
      (value) =>
        `<path d="M${LEFT} ${y(value)}H${WIDTH - RIGHT}" stroke="#ddd"/>${text(LEFT - 8, y(value) + 4, value, 'text-anchor="end"')}`,
    ),
    text((LEFT + WIDTH - RIGHT) / 2, HEIGHT - 12, xLabel),
    text(-HEIGHT / 2, 18, yLabel, 'text-anchor="middle" transform="rotate(-90)"'),
    ...series.flatMap(({ label, points }, i) => {
      const colour = COLOURS[i % COLOURS.length];
      return [
        `<polyline points="${points.map((point) => `${x(point[0])},${y(point[1])}`).join(' ')}" fill="none" stroke="${colour}" stroke-width="2"/>`,
        ...points.map((point) => `<circle cx="${x(point[0])}" cy="${y(point[1])}" r="3" fill="${colour}"/>`),
        text(WIDTH - RIGHT + 14, TOP + 14 + 20 * i, `● ${label}`, `fill="${colour}"`),
      ];
    }),
    '</svg>\n',
  ].join('\n');
}
