// Runs every example in the docs. A page is followed from top to bottom in a folder of its own.
//
// A ts block is a whole program. One that starts with a comment such as `// counter.ts` is also saved under that
// name, and so is a verilog block. Each line of an sh block must succeed, unless it ends in `# exits 1`.
import assert from 'node:assert/strict';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { attempt, itSlowly, needs, ROOT, run, scratch } from './support/tools.js';

const pages = [
  'README.md',
  ...['docs', 'designs', 'examples'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true })
      .filter((file) => file.endsWith('.md'))
      .map((file) => join(folder, file)),
  ),
];
const SLOW_PAGES = /^designs|^docs.(proving|fuzzing|cores|lint)/;
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(ts|sh|yaml|verilog)\n([^]*?)^```$/gm)].map(([, language, code], i) => ({
    language,
    code,
    file: /^\/\/ ([\w-]+\.(?:ts|v))\n/.exec(code)?.[1] ?? `example-${i}.ts`,
  }));

describe('the docs', () => {
  const project = scratch({
    'package.json': '{ "type": "module" }',
    'bin/npx': `#!/bin/sh\nshift\nexec "${process.execPath}" "${ROOT}/dist/cli/main.js" "$@"\n`,
  });
  const folderOf = (page) => join(project, page.replaceAll('/', '-'));
  const env = {
    ...process.env,
    PATH: `${project}/bin:${process.env.PATH}`,
    SLURM_ARRAY_TASK_ID: '7',
    TICKWIRE_CACHE: join(project, 'cache'),
  };

  before(async () => {
    await run('chmod', ['+x', join(project, 'bin/npx')]);
    mkdirSync(join(project, 'node_modules'));
    symlinkSync(ROOT, join(project, 'node_modules/tickwire'));
    for (const name of ['fast-check', '@types'])
      symlinkSync(join(ROOT, 'node_modules', name), join(project, 'node_modules', name));
    for (const page of pages) {
      cpSync(join(ROOT, 'examples'), join(folderOf(page), 'examples'), { recursive: true });
      for (const { language, code, file } of blocksOf(page))
        if (/ts|verilog/.test(language)) writeFileSync(join(folderOf(page), file), code);
    }
  });

  it('have examples that pass the type checker', async () => {
    const files = pages.flatMap((page) =>
      blocksOf(page)
        .filter(({ language }) => language === 'ts')
        .map(({ file }) => join(folderOf(page), file)),
    );
    await run(
      process.execPath,
      [
        join(ROOT, 'node_modules/typescript/bin/tsc'),
        ...'--noEmit --strict --skipLibCheck --module nodenext --target es2023'.split(' '),
        ...files,
      ],
      { cwd: project },
    );
  });

  it('link only to files that exist', () => {
    const targets = pages.flatMap((page) =>
      [...textOf(page).matchAll(/\]\((?!https?:)([^)#\s]+)[^)]*\)/g)].map(([, target]) =>
        join(dirname(page), target),
      ),
    );
    assert.deepEqual(
      targets.filter((target) => !existsSync(join(ROOT, target))),
      [],
    );
  });

  for (const page of pages.filter((each) => blocksOf(each).length > 0)) {
    (SLOW_PAGES.test(page) ? itSlowly : it)(`run the examples of ${page}`, async function () {
      if (/^parallel /m.test(textOf(page))) needs(this, 'parallel');
      const cwd = folderOf(page);
      // Programs that follow one another run in one process. A module that one exports is elaborated and simulated.
      const programs = [];
      const runPrograms = async () => {
        const script = `import { isModule } from 'tickwire'; import { simulate } from 'tickwire/sim';
          for (const file of ${JSON.stringify(programs)}) for (const made of Object.values(await import(file))) if (isModule(made)) simulate(made).tick();`;
        if (programs.splice(0).length > 0)
          await run(process.execPath, ['--input-type=module', '-e', script], { cwd, env });
      };
      for (const { language, code, file } of blocksOf(page)) {
        if (language === 'ts') {
          programs.push(`./${file.replace(/ts$/, 'js')}`);
          writeFileSync(join(cwd, programs.at(-1)), transformSync(code, { loader: 'ts' }).code);
        } else if (language !== 'verilog') {
          await runPrograms();
          const lines =
            language === 'sh'
              ? code.trim().split('\n')
              : [...code.matchAll(/run: (.*)/g)].map(([, line]) => line.replace(/\$\{\{.*?\}\}/g, '2'));
          for (const line of lines) {
            const { status, stdout, stderr } = await attempt('bash', ['-c', line], { cwd, env });
            assert.equal(status, /# exits 1$/.test(line) ? 1 : 0, `${line}\n${stdout}${stderr}`);
          }
        }
      }
      await runPrograms();
    });
  }
});
