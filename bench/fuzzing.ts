// The fuzzer's speed and memory.
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { loadBundledDesign } from 'tickwire/designs';
import { benchParameters, fuzz, simulate, type ParameterValues } from 'tickwire/sim';
import { compare, cpuSeconds, FOLDER, median, warmUp, type Benchmark } from './measure.js';
import type { Workload } from './workload.js';

interface Campaign {
  readonly cycles: number;
  readonly seconds: number;
  readonly failure?: { readonly cycles: number };
}

const campaign = (...args: string[]): Campaign =>
  JSON.parse(
    spawnSync(
      process.execPath,
      ['dist/cli/main.js', 'fuzz', ...args, '--json', '--out', join(FOLDER, 'fuzz')],
      { encoding: 'utf8' },
    ).stdout,
  ) as Campaign;

export const SORTNOC_4X4 = { columns: 4, rows: 4, root: 10, linkDepth: 2, timestampBits: 10 };

export const findExampleBug: Benchmark = {
  name: 'fuzz example',
  run() {
    const found = [1, 2, 3, 4, 5].map((seed) => campaign('examples/buggy-fifo.ts', '--seed', String(seed)));
    if (!found.every(({ failure }) => failure?.cycles === 6))
      throw new Error('the example bug was not shrunk to 6 cycles');
    return [
      {
        name: 'fuzz example: find and shrink',
        unit: 's',
        ours: median(found.map(({ seconds }) => seconds)),
        target: 'under 2 s',
      },
    ];
  },
};

export const twoWorkers: Benchmark = {
  name: 'fuzz workers',
  async run() {
    const pinned = Object.entries(SORTNOC_4X4).flatMap(([name, value]) => ['-p', `${name}=${value}`]);
    const rate = (jobs: string) => (): number => {
      const { cycles, seconds } = campaign('sortnoc', ...pinned, '--time', '10', '--jobs', jobs);
      return cycles / seconds;
    };
    return [
      {
        ...(await compare('fuzz workers: two', 'cycles/s', rate('2'), rate('1'), 3)),
        peerName: 'one worker',
        target: '1.7',
      },
    ];
  },
};

/** The whole bench, with checkers, model and coverage, against the busy workload of the same size. */
export const fuzzAgainstFreeRunning = (
  design: string,
  parameters: ParameterValues,
  workload: Workload,
): Benchmark => ({
  name: `fuzz ${workload.name}`,
  async run() {
    const { bench } = await loadBundledDesign(design);
    const all = benchParameters(bench, parameters);
    const module = bench.module(all);
    const fuzzing = (): number => {
      let cycles = 0;
      const seconds = cpuSeconds(
        () => ({ cycles } = fuzz({ ...bench, module: () => module }, { seconds: 3, parameters: all })),
      );
      return cycles / seconds;
    };
    const sim = simulate(workload.make('busy'), { checks: false });
    const cycles = Math.ceil(warmUp(sim) / 2);
    fuzzing();
    return [
      {
        ...(await compare(
          this.name,
          'cycles/s',
          fuzzing,
          () => cycles / cpuSeconds(() => sim.tick(cycles)),
          3,
        )),
        peerName: 'free-running',
        target: '0.25',
      },
    ];
  },
});

export const campaignMemory: Benchmark = {
  name: 'fuzz memory',
  long: true,
  run() {
    const program = `import { fuzz } from 'tickwire/sim'; import { loadBundledDesign } from 'tickwire/designs';
      const { bench } = await loadBundledDesign('sortnoc'); const sizes = []; let next = 0;
      const setup = (context) => { if (process.uptime() > next) { next += 5; sizes.push(process.memoryUsage.rss()); } bench.setup(context); };
      fuzz({ ...bench, setup }, { seconds: 600 }); console.log(JSON.stringify(sizes));`;
    const sizes = JSON.parse(
      execFileSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' }),
    ) as number[];
    const peak = (from: number, to: number): number =>
      Math.max(...sizes.slice(from * sizes.length, to * sizes.length)) / 2 ** 20;
    return [
      {
        name: 'fuzz memory: peak in minutes 8 to 10',
        unit: 'MB',
        ours: peak(0.8, 1),
        peer: peak(0.2, 0.4),
        peerName: 'minutes 2 to 4',
        target: 'flat',
      },
    ];
  },
};
