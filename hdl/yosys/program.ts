// The two builds of Yosys that come with the package, as WebAssembly. Each is compiled once, and its runs share the code.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { applySlangSettings } from './slang-settings.js';
import { removeCatching } from './without-catching.js';

/**
 * Only the current build has slang. Only the stable one may run read_verilog: inside a branch, that of the current one
 * lets the first assignment of `if (e) r <= 0; r <= d;` win.
 */
export type Build = 'current' | 'stable';

const PACKAGES = { current: '@yowasp/yosys', stable: 'yosys-stable' };
const require = createRequire(import.meta.url);

/** One of the files that a Yosys package builds. The versions are pinned, since these are not among its exports. */
export const packagedFile = (name: string, build: Build = 'current'): string =>
  join(dirname(require.resolve(PACKAGES[build])), name);

/** For the keys of caches. */
export const yosysVersion = (build?: Build): string =>
  (require(packagedFile('../package.json', build)) as { version: string }).version;

/** A module with one function type, whose parameter is an `exnref`. */
const NEEDS_EXNREF = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 5, 1, 0x60, 1, 0x69, 0);

const compiled: Partial<Record<Build, Promise<WebAssembly.Module>>> = {};

async function compile(build: Build): Promise<WebAssembly.Module> {
  const bytes = readFileSync(packagedFile('yosys.core.wasm', build));
  if (build === 'current') {
    applySlangSettings(bytes);
    if (!WebAssembly.validate(NEEDS_EXNREF)) removeCatching(bytes);
  }
  return WebAssembly.compile(bytes);
}

export const yosysProgram = (build: Build = 'current'): Promise<WebAssembly.Module> =>
  (compiled[build] ??= compile(build));
