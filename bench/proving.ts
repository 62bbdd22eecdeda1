// How long `tickwire prove` takes, by the clock, as a whole command. Run these alone with: npm run bench -- prove
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import * as library from '../examples/proofs/library.js';
import { FOLDER, median, type Benchmark } from './measure.js';

const RUNS = 3;
const PASSED = 0;
const FAILED = 1;

function secondsOf(args: readonly string[], expected: number): number {
  const started = performance.now();
  const command = ['dist/cli/main.js', 'prove', ...args, '--time', '300', '--out', join(FOLDER, 'prove')];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
  if (status !== expected)
    throw new Error(`prove ${args.join(' ')} exited with ${status}:\n${stdout}${stderr}`);
  return (performance.now() - started) / 1000;
}

function proof(title: string, args: readonly string[], expected: number, most?: number): Benchmark {
  const name = `prove ${title}`;
  return {
    name,
    run() {
      const ours = median(Array.from({ length: RUNS }, () => secondsOf(args, expected)));
      return [{ name, unit: 's', ours, target: most === undefined ? undefined : `under ${most} s` }];
    },
  };
}

export const proving: Benchmark[] = [
  proof('buggy-fifo', ['examples/buggy-fifo.ts'], FAILED, 5),
  ...Object.keys(library).map((part) =>
    proof(part, [`examples/proofs/library.ts:${part}`, '--max-open', '1'], PASSED, 10),
  ),
  proof('sortnoc-2x2', ['sortnoc', '-p', 'columns=2', '-p', 'rows=2'], PASSED, 15),
  proof('hyve', ['hyve'], PASSED),
];
