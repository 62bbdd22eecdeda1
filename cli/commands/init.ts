import { existsSync, readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TickwireError } from '../../hdl/errors.js';
import { readTextFile, writeFileAtomically } from '../../hdl/files.js';
import { shellWord, type Result } from '../output.js';

type Table = Record<string, string>;
interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly type?: string;
  readonly scripts?: Table;
  readonly dependencies?: Table;
  readonly devDependencies?: Table;
}

const PACKAGE = fileURLToPath(new URL('../../..', import.meta.url));
const TEMPLATE = join(PACKAGE, 'templates/project');
/** Windows' shell expands no pattern, and neither does the test runner of Node 20. */
const takesPatterns = process.platform !== 'win32' || !process.version.startsWith('v20.');
const SCRIPTS = {
  test: `tsx --test src/${takesPatterns ? '*' : 'accumulator'}.test.ts`,
  fuzz: 'tickwire fuzz src/accumulator.ts',
  sim: 'tickwire sim src/accumulator.ts --vcd out/accumulator.vcd',
  verilog: 'tickwire verilog src/accumulator.ts -o out/accumulator.v',
  lint: 'tickwire lint src',
  check: 'tsc && eslint src',
};

function readManifest(path: string): Manifest {
  try {
    return Object(JSON.parse(readTextFile(path))) as Manifest;
  } catch (error) {
    throw error instanceof SyntaxError ? new TickwireError(`cannot read ${path}: ${error.message}.`) : error;
  }
}

/** Adds to what is there, and overwrites nothing. */
export function run(folder = '.'): Result {
  const names = [
    ...readdirSync(TEMPLATE).filter((name) => name !== 'src'),
    ...readdirSync(join(TEMPLATE, 'src')).map((name) => `src/${name}`),
  ];
  // npm leaves a file named .gitignore out of a package.
  const targetOf = (name: string): string => join(folder, name.replace(/^gitignore$/, '.gitignore'));
  const clash = names.find((name) => name.startsWith('src/') && existsSync(targetOf(name)));
  if (clash) throw new TickwireError(`${targetOf(clash)} exists already. Run init in another folder.`);

  const manifestPath = join(folder, 'package.json');
  const ours = readManifest(join(PACKAGE, 'package.json'));
  const name =
    basename(resolve(folder))
      .toLowerCase()
      .replace(/[^a-z\d-]+/g, '-')
      .replace(/^-/, '') || 'design';
  const manifest = existsSync(manifestPath)
    ? readManifest(manifestPath)
    : { name, private: true, type: 'module' };
  const { scripts = {}, dependencies = {}, devDependencies = {} } = manifest as Manifest;
  const versions = { ...ours.dependencies, ...ours.devDependencies };
  const tools = ['@types/node', 'eslint', 'fast-check', 'tsx', 'typescript', 'typescript-eslint'].filter(
    (tool) => !(tool in dependencies),
  );
  const realScripts = Object.entries(scripts).filter(([, command]) => !command.includes('no test specified'));
  const merged = {
    ...manifest,
    scripts: { ...SCRIPTS, ...Object.fromEntries(realScripts) },
    // The copy that is running is the one that is known to be there.
    dependencies:
      'tickwire' in devDependencies
        ? dependencies
        : {
            tickwire: PACKAGE.includes('_npx') ? `^${ours.version}` : `file:${PACKAGE.replace(/[\\/]$/, '')}`,
            ...dependencies,
          },
    devDependencies: {
      ...Object.fromEntries(tools.map((tool) => [tool, versions[tool]])),
      ...devDependencies,
    },
  };

  const fresh = names.filter((each) => !existsSync(targetOf(each)));
  for (const each of fresh) writeFileAtomically(targetOf(each), readTextFile(join(TEMPLATE, each)));
  writeFileAtomically(manifestPath, `${JSON.stringify(merged, undefined, 2)}\n`);
  const files = [...fresh.map(targetOf), manifestPath];
  const steps = [
    ...(resolve(folder) === resolve('.') ? [] : [`cd ${shellWord(folder)}`]),
    'npm install',
    'npm test',
    'npm run fuzz',
  ];
  return {
    text: `Wrote ${files.join(', ')}.\nNext:\n${steps.map((step) => `  ${step}`).join('\n')}`,
    json: { files },
  };
}
