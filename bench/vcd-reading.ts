// The VCD reader against vcd-stream and GTKWave's vcd2fst, each as a whole process.
import { execFileSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from 'tickwire/sim';
import { compare, FOLDER, type Benchmark } from './measure.js';
import type { Workload } from './workload.js';

const ours = (options: object): string => `import { readVcd } from 'tickwire/sim';
  await readVcd(process.argv[1], ${JSON.stringify(options)}); console.log(process.resourceUsage().maxRSS / 1024);`;
const VCD_STREAM = `import { createRequire } from 'node:module'; import { createReadStream, readFileSync } from 'node:fs';
  const require = createRequire(process.cwd() + '/'); const wasmBinary = readFileSync(require.resolve('vcd-stream/out/vcd.wasm'));
  const parser = await require('vcd-stream/lib/web-vcd-parser.js')(await require('vcd-stream/out/vcd.js')({ wasmBinary }));
  parser.change.any(() => {}); createReadStream(process.argv[1], { highWaterMark: 32768 }).pipe(parser);`;

export function vcdReading(workload: Workload): Benchmark {
  const file = join(FOLDER, 'large.vcd');
  const node = (program: string): string =>
    execFileSync(process.execPath, ['--input-type=module', '-e', program, file], { encoding: 'utf8' });
  const write = (megabytes: number): void => {
    const sim = simulate(workload.make('busy'), { checks: false, vcd: file });
    while (statSync(file).size < megabytes * 1e6) sim.tick(2000);
    sim.close();
  };
  const rate = (work: () => unknown) => (): number => {
    const started = performance.now();
    work();
    return statSync(file).size / 1e3 / (performance.now() - started);
  };
  return {
    name: 'vcd reading',
    async run() {
      write(50);
      const keepingAll = rate(() => node(ours({})));
      const rows = [
        {
          ...(await compare(
            'vcd reading: every change',
            'MB/s',
            keepingAll,
            rate(() => node(VCD_STREAM)),
            1,
          )),
          peerName: 'vcd-stream',
          target: '1',
        },
        {
          ...(await compare(
            'vcd reading: every change',
            'MB/s',
            keepingAll,
            rate(() => execFileSync('vcd2fst', [file, `${file}.fst`])),
            3,
          )),
          peerName: 'vcd2fst',
          target: '1',
        },
      ];
      write(1000);
      const megabytes = Number(node(ours({ signals: ['checksum', 'now', 'detected'] })));
      for (const path of [file, `${file}.fst`]) rmSync(path);
      return [
        ...rows,
        { name: 'vcd reading: a few signals of 1 GB', unit: 'MB', ours: megabytes, target: 'under 300 MB' },
      ];
    },
  };
}
