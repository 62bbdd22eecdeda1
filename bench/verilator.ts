// Builds and runs Verilog under Verilator at its fastest single-thread settings.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FOLDER } from './measure.js';

export interface Measured {
  /** Processor time, which other work on the machine disturbs less than it does the clock. */
  readonly seconds: number;
  readonly checksum: number;
}

const HARNESS = `
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include "Vtop.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif
int main(int, char** argv) {
  const long cycles = atol(argv[1]);
  Vtop top;
#if VM_TRACE
  Verilated::traceEverOn(true);
  VerilatedVcdC vcd;
  top.trace(&vcd, 99);
  vcd.open(argv[2]);
#define DUMP(time) vcd.dump(uint64_t(time))
#else
#define DUMP(time)
#endif
  top.clk = 0;
  top.rst = 0;
  top.eval();
  const clock_t start = clock();
  for (long cycle = 0; cycle < cycles; cycle++) {
    top.clk = 1;
    top.eval();
    DUMP(10 * cycle);
    top.clk = 0;
    top.eval();
    DUMP(10 * cycle + 5);
  }
#if VM_TRACE
  vcd.close();
#endif
  printf("%f %u\\n", double(clock() - start) / CLOCKS_PER_SEC, top.checksum);
}
`;

const OPTIMISED = [
  '-O3',
  '--x-assign',
  'fast',
  '--x-initial',
  'fast',
  '--noassert',
  '-DSYNTHESIS',
  '-CFLAGS',
  '-march=native',
];
const COMPILER = ['-MAKEFLAGS', 'OPT_FAST=-O3 OPT_GLOBAL=-O3 OBJCACHE='];
const BUILD = [
  '--cc',
  '--exe',
  '--build',
  '-j',
  '0',
  '--prefix',
  'Vtop',
  '--no-timing',
  '-Wno-fatal',
  '-Wno-lint',
  '-Wno-style',
];

export class Verilated {
  /** By the clock, on all cores, as a user would wait for it. It is 0 if an earlier build could be used. */
  readonly buildSeconds: number = 0;
  private readonly folder: string;

  /** The last module is the top. It has the inputs `clk` and `rst`, and the output `checksum`. */
  constructor(verilog: string, extra: readonly string[] = []) {
    const top = [...verilog.matchAll(/^module (\w+)/gm)].at(-1)?.[1] ?? '';
    const args = [...BUILD, ...OPTIMISED, ...COMPILER, '--top-module', top, ...extra, 'design.v', 'main.cpp'];
    const inputs = [
      verilog,
      HARNESS,
      args,
      extra.map((path) => existsSync(path) && readFileSync(path, 'latin1')),
    ];
    const folder = (this.folder = join(
      FOLDER,
      createHash('sha256').update(JSON.stringify(inputs)).digest('hex').slice(0, 16),
    ));
    if (existsSync(join(folder, 'obj_dir/Vtop'))) return;
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'design.v'), verilog);
    writeFileSync(join(folder, 'main.cpp'), HARNESS);
    const started = performance.now();
    execFileSync('verilator', args, { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'], maxBuffer: 2 ** 28 });
    this.buildSeconds = (performance.now() - started) / 1000;
  }

  run(cycles: number, vcd = ''): Measured {
    const [seconds, checksum] = execFileSync(join(this.folder, 'obj_dir/Vtop'), [String(cycles), vcd], {
      encoding: 'utf8',
    })
      .split(' ')
      .map(Number);
    return { seconds, checksum };
  }
}
