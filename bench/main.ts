// npm run bench -- [names...] [--json], or -- file.v... [--top NAME] [-I DIR]. docs/performance.md gives the method.
import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { importVerilog } from 'tickwire';
import { withRandomInputs } from './foreign.js';
import {
  campaignMemory,
  findExampleBug,
  fuzzAgainstFreeRunning,
  SORTNOC_4X4,
  twoWorkers,
} from './fuzzing.js';
import { importing } from './importing.js';
import type { Benchmark, Row } from './measure.js';
import { proving } from './proving.js';
import { scaling } from './scaling.js';
import { race, speed, startup, traced } from './speed.js';
import { vcdReading } from './vcd-reading.js';
import type { Workload } from './workload.js';

const options = {
  json: { type: 'boolean' },
  top: { type: 'string' },
  include: { type: 'string', short: 'I', multiple: true },
} as const;
const { values: flags, positionals } = parseArgs({ options, allowPositionals: true });
const files = positionals.filter((word) => /\.s?v$/i.test(word)).map((file) => resolve(file));

async function bundled(): Promise<Benchmark[]> {
  const loaded = await Promise.all(
    readdirSync(new URL('workloads', import.meta.url)).map(
      (file) => import(`./workloads/${file}`) as Promise<{ default: Workload[] }>,
    ),
  );
  const workloads = loaded.flatMap((exports) => exports.default);
  const named = (name: string): Workload => workloads.find((workload) => workload.name === name) as Workload;
  const all = [
    ...workloads.flatMap(speed),
    ...['sortnoc-4x4', 'crossbar-4x4', 'l2-hyve'].map((name) => traced(named(name))),
    startup('cache.ts', named('l2-hyve')),
    startup('axi-crossbar.ts', named('crossbar-4x4')),
    startup('axi-crossbar.ts', named('crossbar-16x16')),
    startup('crm.ts', named('crm-4')),
    startup('sortnoc.ts', named('sortnoc-4x4')),
    startup('sortnoc.ts', named('sortnoc-8x8')),
    ...scaling,
    importing,
    findExampleBug,
    twoWorkers,
    fuzzAgainstFreeRunning('sortnoc', SORTNOC_4X4, named('sortnoc-4x4')),
    fuzzAgainstFreeRunning('axi-crossbar', {}, named('crossbar-4x4')),
    fuzzAgainstFreeRunning('crm', {}, named('crm-4')),
    campaignMemory,
    ...proving,
    vcdReading(named('sortnoc-4x4')),
  ];
  const chosen = all.filter(({ name, long }) =>
    long
      ? positionals.includes(name)
      : positionals.length === 0 || positionals.some((word) => name.includes(word)),
  );
  if (chosen.length === 0)
    throw new Error(`no benchmark matches. There are: ${all.map(({ name }) => name).join(', ')}`);
  return chosen;
}

async function foreign(): Promise<Benchmark[]> {
  const core = await importVerilog({ files, top: flags.top, includeDirs: flags.include });
  const sources = [...files, ...(flags.include ?? []).map((folder) => `-I${resolve(folder)}`)];
  return [
    {
      name: core.name,
      run: async () => [{ ...(await race(core.name, withRandomInputs(core), sources)), target: '0.8' }],
    },
  ];
}

function format({ name, unit, ours, peer, peerName = 'Verilator', ratio, spread, target }: Row): string {
  const figure = (value: number): string => Number(value.toPrecision(3)).toLocaleString('en-US');
  const comparison = peer === undefined ? '' : `${peerName} ${figure(peer)}`;
  const verdict =
    ratio === undefined
      ? ''
      : `${ratio.toFixed(2)}x${spread ? ` (${spread.map((value) => value.toFixed(2)).join(' to ')})` : ''}`;
  return `${name.padEnd(44)}${`${figure(ours)} ${unit}`.padEnd(22)}${comparison.padEnd(28)}${verdict.padEnd(24)}${target ? `target: ${target}` : ''}`.trimEnd();
}

const rows: Row[] = [];
const report = (row: Row): void => {
  rows.push(row);
  if (!flags.json) console.log(format(row));
};
for (const benchmark of await (files.length > 0 ? foreign() : bundled()))
  (await benchmark.run()).forEach(report);
for (const [activity, target] of [
  ['busy', '1.2'],
  ['idle', '3'],
]) {
  const ratios = rows.filter(({ name }) => name.endsWith(` ${activity}`)).map(({ ratio = 1 }) => ratio);
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  if (ratios.length > 1)
    report({ name: `${activity}: geometric mean of ${ratios.length}`, unit: 'x', ours: mean, target });
}
if (flags.json) console.log(JSON.stringify({ rows }));
