// Reports in the formats that other tools read.
import type { Coverage } from '../../sim/coverage.js';
import { formatFailure, type FuzzReport } from '../../sim/fuzz/report.js';
import { escapeMarkup } from '../../sim/waves/markup.js';

export function toJunit(design: string, { failure, seconds, text }: FuzzReport, error?: string): string {
  const [name, time] = [escapeMarkup(design), seconds.toFixed(3)];
  const problem = failure
    ? `<failure type="${escapeMarkup(failure.name)}" message="${escapeMarkup(failure.message.split('\n')[0])}">${escapeMarkup(formatFailure(failure))}</failure>`
    : error && `<error message="${escapeMarkup(error)}"/>`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<testsuites>',
    `  <testsuite name="tickwire fuzz" tests="1" failures="${Number(failure !== undefined)}" errors="${Number(!failure && error !== undefined)}" time="${time}">`,
    `    <testcase classname="fuzz" name="${name}" time="${time}">`,
    ...(problem ? [`      ${problem}`] : []),
    `      <system-out>${escapeMarkup(text)}</system-out>`,
    '    </testcase>',
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

/** Each point is a branch of its line, and a line has the hits of its least-reached point. Toggles are left out. */
export function toLcov({ points }: Coverage): string {
  const files = new Map<string, Map<number, number[]>>();
  for (const { file, line, hits, kind } of points) {
    if (line === 0 || kind === 'toggle') continue;
    const lines = files.get(file) ?? new Map<number, number[]>();
    files.set(file, lines.set(line, [...(lines.get(line) ?? []), hits]));
  }
  const records = [...files].flatMap(([file, byLine]) => {
    const lines = [...byLine].sort((a, b) => a[0] - b[0]);
    const [branches, least] = [lines.flatMap(([, hits]) => hits), lines.map(([, hits]) => Math.min(...hits))];
    return [
      'TN:',
      `SF:${file.replace(/[\r\n]/g, ' ')}`,
      ...lines.flatMap(([line, hits]) => hits.map((count, branch) => `BRDA:${line},0,${branch},${count}`)),
      `BRF:${branches.length}`,
      `BRH:${branches.filter(Boolean).length}`,
      ...lines.map(([line], i) => `DA:${line},${least[i]}`),
      `LF:${lines.length}`,
      `LH:${least.filter(Boolean).length}`,
      'end_of_record',
    ];
  });
  return records.map((record) => `${record}\n`).join('');
}
