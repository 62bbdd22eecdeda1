// Reports in the formats that other tools read.
import type { Coverage } from '../../sim/coverage.js';
import { formatFailure, type FuzzReport } from '../../sim/fuzz/report.js';
import { escapeMarkup } from '../../sim/waves/markup.js';

/** A test case for each distinct failure, or one for the whole campaign. */
export function toJunit(design: string, { failures, seconds, text }: FuzzReport, error?: string): string {
  const time = seconds.toFixed(3);
  const testCase = (name: string, problem?: string): string[] => [
    `    <testcase classname="fuzz" name="${escapeMarkup(name)}" time="${time}">`,
    ...(problem ? [`      ${problem}`] : []),
    `      <system-out>${escapeMarkup(text)}</system-out>`,
    '    </testcase>',
  ];
  const failed = failures.flatMap((failure, i) => {
    const headline = escapeMarkup(failure.message.split('\n')[0]);
    const problem = `<failure type="${escapeMarkup(failure.name)}" message="${headline}">${escapeMarkup(formatFailure(failure))}</failure>`;
    return testCase(i === 0 ? design : `${design}: ${failure.name}`, problem);
  });
  const errors = Number(failures.length === 0 && error !== undefined);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<testsuites>',
    `  <testsuite name="tickwire fuzz" tests="${Math.max(1, failures.length)}" failures="${failures.length}" errors="${errors}" time="${time}">`,
    ...(failures.length > 0
      ? failed
      : testCase(design, error && `<error message="${escapeMarkup(error)}"/>`)),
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
