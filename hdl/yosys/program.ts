// The Yosys that comes with the package, as WebAssembly. It is compiled once, and every run shares the code.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { applySlangSettings } from './slang-settings.js';
import { removeCatching } from './without-catching.js';

const require = createRequire(import.meta.url);

/** One of the files that the Yosys package builds. Its version is pinned, since these are not among its exports. */
export const packagedFile = (name: string): string => join(dirname(require.resolve('@yowasp/yosys')), name);

/** For the keys of caches. */
export const yosysVersion = (): string =>
  (require(packagedFile('../package.json')) as { version: string }).version;

/** A module with one function type, whose parameter is an `exnref`. */
const NEEDS_EXNREF = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 5, 1, 0x60, 1, 0x69, 0);

let compiled: Promise<WebAssembly.Module> | undefined;

async function compile(): Promise<WebAssembly.Module> {
  const bytes = readFileSync(packagedFile('yosys.core.wasm'));
  applySlangSettings(bytes);
  if (!WebAssembly.validate(NEEDS_EXNREF)) removeCatching(bytes);
  return WebAssembly.compile(bytes);
}

export const yosysProgram = (): Promise<WebAssembly.Module> => (compiled ??= compile());
