// Outside tools that referee some tests, and scratch folders.
import { execFile, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function pathOfTool(tool) {
  return (
    spawnSync('sh', ['-c', 'command -v "$1"', 'sh', tool], { encoding: 'utf8' }).stdout.trim() || undefined
  );
}

/** Skips the test with a notice if a tool is missing. With TICKWIRE_REQUIRE_TOOLS set, that is a failure. */
export function needs(context, ...tools) {
  const missing = tools.filter((tool) => !pathOfTool(tool));
  if (missing.length === 0) return;
  if (process.env.TICKWIRE_REQUIRE_TOOLS) throw new Error(`${missing.join(' and ')} must be installed`);
  console.warn(`\nSKIPPED, since ${missing.join(' and ')} is not installed: ${context.test.fullTitle()}`);
  context.skip();
}

/** Declares a test that would take `npm test` past five minutes. It runs where TICKWIRE_ALL_TESTS is set, as in CI. */
export const itSlowly = (title, test) => (process.env.TICKWIRE_ALL_TESTS ? it : it.skip)(title, test);

const scratchRoot = mkdtempSync(join(tmpdir(), 'tickwire-test-'));
process.on('exit', () => rmSync(scratchRoot, { recursive: true, force: true }));

/** A new folder with the given files in it. It is removed at exit. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(scratchRoot, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Runs a program, and gives its status and output. */
export function attempt(program, args, options = {}) {
  return new Promise((resolve) => {
    const child = execFile(program, args, { maxBuffer: 2 ** 30, ...options }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
    child.stdin.on('error', () => {});
    child.stdin.end(options.input);
  });
}

/** Runs a program that must succeed, and gives its standard output. */
export async function run(program, args, options = {}) {
  const { status, stdout, stderr } = await attempt(program, args, options);
  if (status !== 0)
    throw new Error(
      `${program} ${args.join(' ')} gave ${status}:\n${stdout.slice(-3000)}${stderr.slice(0, 3000)}`,
    );
  return stdout;
}

/** Runs the built command line. */
export const tickwire = (args, options = {}) =>
  attempt(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...args], { cwd: ROOT, ...options });
