// A folder with a `verify` folder is a bundled design, which `verify/entry` describes. Each is loaded only when it is asked for.
import { existsSync, readdirSync } from 'node:fs';
import { TickwireError } from '../../hdl/index.js';
import type { BundledDesign } from './entry.js';

/** The names that `tickwire list` shows. */
export function bundledDesignNames(): string[] {
  const folders = readdirSync(new URL('..', import.meta.url), { withFileTypes: true }).filter((entry) =>
    entry.isDirectory(),
  );
  return folders
    .map(({ name }) => name)
    .filter((name) => existsSync(new URL(`../${name}/verify`, import.meta.url)))
    .sort();
}

/** A bundled design with its bench, traffic and experiment. */
export async function loadBundledDesign(name: string): Promise<BundledDesign> {
  const names = bundledDesignNames();
  if (!names.includes(name))
    throw new TickwireError(`there is no bundled design '${name}'. There are ${names.join(', ')}.`);
  return ((await import(`../${name}/verify/entry.js`)) as { design: BundledDesign }).design;
}
