// Cycles per second against Verilator, on the same self-stimulating design.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { toVerilog } from 'tickwire';
import { simulate } from 'tickwire/sim';
import { compare, cpuSeconds, FOLDER, median, warmUp, type Benchmark, type Row } from './measure.js';
import { Verilated } from './verilator.js';
import type { SelfRunning, Workload } from './workload.js';

const SECONDS_A_ROUND = 0.4;

/** `sources` are further arguments for Verilator: the files and options of imported Verilog. */
export async function race(name: string, module: SelfRunning, sources: readonly string[] = []): Promise<Row> {
  const verilated = new Verilated(toVerilog(module), sources);
  // Verilator too leaves out assertions, and whatever no output depends on.
  const sim = simulate(module, { checks: false, prune: true });
  const start = sim.snapshot();
  const cycles = Math.ceil(SECONDS_A_ROUND * warmUp(sim));
  const ours = (): number => {
    sim.restore(start);
    return cycles / cpuSeconds(() => sim.tick(cycles));
  };
  return compare(
    name,
    'cycles/s',
    ours,
    () => cycles / checked(name, sim.io.checksum.value, verilated.run(cycles)),
  );
}

function checked(
  name: string,
  ours: number,
  { seconds, checksum }: { seconds: number; checksum: number },
): number {
  if (checksum !== ours || ours === 0)
    throw new Error(`${name}: our checksum is ${ours}, and Verilator's is ${checksum}`);
  return seconds;
}

export const speed = (workload: Workload): Benchmark[] =>
  (['busy', 'idle'] as const).map((activity) => {
    const name = `${workload.name} ${activity}`;
    return { name, run: async () => [await race(name, workload.make(activity))] };
  });

export const traced = (workload: Workload): Benchmark => ({
  name: `${workload.name} traced`,
  async run() {
    const [module, cycles, vcd] = [workload.make('busy'), 100_000, resolve(FOLDER, 'trace.vcd')];
    const verilated = new Verilated(toVerilog(module), ['--trace']);
    let checksum = 0;
    const ours = (): number => {
      const sim = simulate(module, { checks: false, vcd });
      const seconds = cpuSeconds(() => {
        sim.tick(cycles);
        sim.close();
      });
      checksum = sim.io.checksum.value;
      return cycles / seconds;
    };
    for (let round = 0; round < 3; round++) ours();
    const row = await compare(
      this.name,
      'cycles/s',
      ours,
      () => cycles / checked(this.name, checksum, verilated.run(cycles, vcd)),
    );
    rmSync(vcd);
    return [{ ...row, target: '1' }];
  },
});

/** A whole process that loads a TypeScript file and runs a cycle, against Verilator building the exported design. */
export const startup = (file: string, workload: Workload): Benchmark => ({
  name: `${workload.name} startup`,
  run() {
    const design = join(FOLDER, 'edited.ts');
    mkdirSync(FOLDER, { recursive: true });
    const source = readFileSync(new URL(`workloads/${file}`, import.meta.url), 'utf8')
      .replace('../workload.js', '../../bench/workload.js')
      .replace('export default', 'const workloads =');
    const chosen = `export default workloads.find(({ name }) => name === '${workload.name}')!.make('busy');`;
    const times = [1, 2, 3].map(() => {
      writeFileSync(design, `${source}${chosen}\n// ${Math.random()}\n`);
      const started = performance.now();
      execFileSync(process.execPath, ['dist/cli/main.js', 'sim', design, '--cycles', '1']);
      return (performance.now() - started) / 1000;
    });
    const peer = new Verilated(`${toVerilog(workload.make('busy'))}// ${Math.random()}\n`).buildSeconds;
    return [
      { name: this.name, unit: 's', ours: median(times), peer, ratio: peer / median(times), target: '10' },
    ];
  },
});
