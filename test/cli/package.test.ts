// The package as it ships, in projects of its own. Its dependencies are linked, so no registry is needed.
import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, itSlowly, ROOT, run, scratch } from '../support/tools.js';

const DESIGN = `import { bool, defineModule, input, instance, output, reg, toVerilog, uint } from 'tickwire';
import { sortNoc } from 'tickwire/designs';
import { fifo } from 'tickwire/lib';
import { StreamSink } from 'tickwire/lib/testing';
import { simulate } from 'tickwire/sim';

const top = defineModule('Top', { go: input(bool), y: output(uint(8)) }, (io) => {
  const ticks = reg(uint(8), 0), queue = instance(fifo(uint(8)));
  ticks.set(ticks.add(1));
  queue.in.valid.set(io.go.and(queue.in.ready));
  queue.in.payload.set(ticks);
  queue.out.ready.set(1);
  // @ts-expect-error one bit is not eight
  if (process.argv.includes('wrong')) io.y.set(io.go);
  io.y.set(queue.out.payload);
});
export default top;

if (process.argv.includes('run')) {
  const sim = simulate(top);
  sim.tick(3);
  console.log(sim.probe('ticks').value, sim.probe('queue.tail').value, toVerilog(sortNoc()).includes('previousAge'), typeof StreamSink);
}
`;

// A CommonJS project gets another build of fast-check than the package does.
const BENCH = `import fc from 'fast-check';
import { defineBench } from 'tickwire/sim';
import top from './top.js';

export default defineBench({
  name: 'top',
  parameters: { most: { default: 4, vary: fc.nat(8) } },
  module: () => top,
  setup({ parameters, transactions, choose }) {
    const words: number[] = transactions('words', fc.nat(parameters.most));
    // @ts-expect-error a number is no string
    const word: string = choose('word', fc.nat(words.length));
  },
});
`;

const MIXED_ARBITRARIES = `import fc from 'fast-check';
import { uint } from 'tickwire';
import { arbitraryOf } from 'tickwire/lib/testing';

export const words: fc.Arbitrary<number[]> = fc.array(arbitraryOf(uint(8)));
`;

describe('the packed package', () => {
  let tarball;
  before(async () => {
    // Packing must not rebuild `dist` under the other tests, so the copy that is packed has no scripts.
    const manifest = { ...JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')), scripts: {} };
    const folder = scratch({ 'package.json': JSON.stringify(manifest) });
    await run('cp', ['-r', join(ROOT, 'dist'), join(ROOT, 'templates'), folder]);
    tarball = join(folder, (await run('npm', ['pack', '--silent'], { cwd: folder })).trim());
  });

  for (const type of ['module', 'commonjs']) {
    (type === 'module' ? it : itSlowly)(
      `works, with types and names, in a project of type ${type}`,
      async () => {
        const compilerOptions = {
          strict: true,
          module: 'nodenext',
          target: 'es2022',
          sourceMap: true,
          outDir: 'built',
          skipLibCheck: true,
          types: ['node'],
        };
        const cwd = scratch({
          'package.json': JSON.stringify({ type }),
          'top.ts': DESIGN,
          'bench.ts': BENCH,
          'mixed.ts': MIXED_ARBITRARIES,
          'as-init.json': JSON.stringify({
            extends: './node_modules/tickwire/templates/project/tsconfig.json',
            include: ['src', 'mixed.ts'],
          }),
          'tsconfig.json': JSON.stringify({
            compilerOptions,
            files: ['top.ts', 'bench.ts'],
            'ts-node': { transpileOnly: true },
          }),
        });
        await run('tar', ['xzf', tarball], { cwd });
        const { dependencies } = JSON.parse(readFileSync(join(cwd, 'package/package.json'), 'utf8'));
        for (const name of [...Object.keys(dependencies), '@types/node', 'ts-node']) {
          mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true });
          symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
        }
        renameSync(join(cwd, 'package'), join(cwd, 'node_modules/tickwire'));
        const node = (...args) => run(process.execPath, args, { cwd });

        await node('node_modules/typescript/bin/tsc');
        const tsNode =
          type === 'module' ? ['--no-warnings', '--loader', 'ts-node/esm'] : ['-r', 'ts-node/register'];
        for (const start of [['built/top.js'], ['--import', 'tsx', 'top.ts'], [...tsNode, 'top.ts']]) {
          assert.equal(await node(...start, 'run'), '3 0 true function\n', start.join(' '));
          assert.match(
            (await attempt(process.execPath, [...start, 'run', 'wrong'], { cwd })).stderr,
            /top\.ts:14: width mismatch/,
            start.join(' '),
          );
        }
        assert.match(
          await node('node_modules/tickwire/dist/cli/main.js', 'verilog', 'top.ts'),
          /reg {2}\[1:0\] used;[^]*Fifo queue \(/,
        );
        assert.match(
          await node('node_modules/tickwire/dist/cli/main.js', 'fuzz', 'top.ts', '--runs', '5'),
          /^Passed 5 runs/,
        );
        await node('node_modules/tickwire/dist/cli/main.js', 'init');
        await node('node_modules/typescript/bin/tsc', '-p', 'as-init.json');
        // The project's own script must also find the next test that its owner writes.
        copyFileSync(join(cwd, 'src/accumulator.test.ts'), join(cwd, 'src/second.test.ts'));
        symlinkSync(join(ROOT, 'node_modules/.bin'), join(cwd, 'node_modules/.bin'));
        assert.match(await run('npm', ['test'], { cwd }), /pass 4/);
        assert.equal(JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8')).type, type);
      },
    );
  }
});
