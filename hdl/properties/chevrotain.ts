import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as Chevrotain from 'chevrotain';

/** Chevrotain's entry point takes over half a second to import, and its single-file build a twentieth of that. */
export function loadChevrotain(): typeof Chevrotain {
  const require = createRequire(import.meta.url);
  return require(join(require.resolve('chevrotain'), '../../chevrotain.mjs')) as typeof Chevrotain;
}
