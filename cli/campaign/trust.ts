// Which designs a failure file may name. Loading TypeScript runs it, and the file may come from a stranger.
import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { OneDesign } from '../../sim/fuzz/design-source.js';
import { isVerilogSource } from '../load-verilog.js';

const OUR_EXAMPLES = fileURLToPath(new URL('../../../examples', import.meta.url));

/** Follows symbolic links as far as the path exists. */
function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    const parent = dirname(path);
    return parent === path ? path : join(realPath(parent), relative(parent, path));
  }
}

/** The nearest folder with a package.json, or else the working one. A home folder or a whole disk is no project. */
function projectFolder(): string | undefined {
  const here = realPath(process.cwd());
  const tooWide = (folder: string): boolean => dirname(folder) === folder || folder === realPath(homedir());
  for (let folder = here; !tooWide(folder); folder = dirname(folder))
    if (existsSync(join(folder, 'package.json'))) return folder;
  return tooWide(here) ? undefined : here;
}

/** Installed packages do not count, since many hold a program that starts as soon as it is loaded. */
function liesIn(folder: string | undefined, file: string): boolean {
  if (folder === undefined) return false;
  const path = relative(realPath(folder), realPath(file));
  const steps = path.toLowerCase().split(sep);
  return !isAbsolute(path) && steps[0] !== '..' && !steps.includes('node_modules');
}

/** Whether loading it would run code that is neither ours nor the current project's. Verilog runs none. */
export function runsForeignCode(source: OneDesign): boolean {
  if (source.name !== undefined || isVerilogSource(source)) return false;
  return (source.files ?? []).some((file) => !liesIn(projectFolder(), file) && !liesIn(OUR_EXAMPLES, file));
}
