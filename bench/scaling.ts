// How time and memory grow with the size of a design. Each size runs in a process of its own.
import { execFileSync } from 'node:child_process';
import type { Benchmark, Row } from './measure.js';

interface Cost {
  readonly seconds: number;
  readonly megabytes: number;
  readonly microsecondsPerCycle: number;
}

const costOf = (kind: string, size: number): Cost =>
  JSON.parse(
    execFileSync(process.execPath, ['--import', 'tsx', 'bench/scaling-case.ts', kind, String(size)], {
      encoding: 'utf8',
    }),
  ) as Cost;

function growth(
  name: string,
  kind: string,
  sizes: [number, number],
  factor: number,
  target: string,
): Benchmark {
  return {
    name,
    run() {
      const [small, large] = sizes.map((size) => costOf(kind, size));
      const row = (what: string, unit: string, key: keyof Cost): Row => ({
        name: `${name}: ${what}`,
        unit,
        ours: large[key],
        peer: small[key],
        peerName: `1/${factor} of the logic`,
        ratio: large[key] / small[key],
        target,
      });
      return [
        row('elaborate and compile', 's', 'seconds'),
        row('memory', 'MB', 'megabytes'),
        row('a cycle', 'us', 'microsecondsPerCycle'),
      ];
    },
  };
}

export const scaling = [
  growth('scaling flat logic', 'flat', [2000, 20_000], 10, 'at most 12'),
  growth('scaling mesh-32x32', 'mesh', [8, 32], 16, 'about 16'),
];
