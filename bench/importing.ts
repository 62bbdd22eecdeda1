// How long an import takes, as a whole process with an empty cache, and how that grows with a module's size.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'tickwire';
import { FOLDER, type Benchmark } from './measure.js';

const PROGRAM = `
  const { importVerilog, noticesOf } = await import('tickwire');
  noticesOf(await importVerilog({ files: [process.argv[1]] }));`;

/** A chain of registers in one `always` block. */
function registers(count: number): string {
  const step = (i: number): string =>
    `if (rst) r${i} <= 0; else if (en[${i % 16}]) r${i} <= ${i === 0 ? 'd' : `r${i - 1}`} + ${i % 200};`;
  return [
    'module chain (input clk, rst, input [7:0] d, input [15:0] en, output [7:0] y);',
    ...range(count).map((i) => `reg [7:0] r${i};`),
    'always @(posedge clk) begin',
    ...range(count).map(step),
    `end assign y = r${count - 1}; endmodule`,
  ].join('\n');
}

const CLEARED_RAM = `module ram (input clk, write, input [15:0] at, input [7:0] d, output reg [7:0] q);
  reg [7:0] words [0:65535];
  initial for (int i = 0; i < 65536; i++) words[i] = 0;
  always @(posedge clk) begin if (write) words[at] <= d; q <= words[at]; end
endmodule`;

function secondsToImport(source: string): number {
  mkdirSync(FOLDER, { recursive: true });
  const folder = mkdtempSync(join(FOLDER, 'import-'));
  const file = join(folder, 'design.sv');
  writeFileSync(file, source);
  const begun = performance.now();
  execFileSync(process.execPath, ['--input-type=module', '-e', PROGRAM, file], {
    env: { ...process.env, TICKWIRE_CACHE: folder },
  });
  const seconds = (performance.now() - begun) / 1000;
  rmSync(folder, { recursive: true });
  return seconds;
}

export const importing: Benchmark = {
  name: 'import',
  run() {
    const small = secondsToImport(registers(1000));
    const large = secondsToImport(registers(10_000));
    return [
      { name: 'import: a RAM of 64 KiB that clears itself', unit: 's', ours: secondsToImport(CLEARED_RAM) },
      {
        name: 'import: 10,000 registers',
        unit: 's',
        ours: large,
        peer: small,
        peerName: '1,000 registers',
        ratio: large / small,
        target: 'at most 15',
      },
    ];
  },
};
