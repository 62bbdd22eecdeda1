// The user's own source files.
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve, sep } from 'node:path';
import { ParsedFile, specifierOf } from './parsed-file.js';

export const MANIFEST = createRequire(import.meta.url).resolve('tickwire/package.json');
const OUR_FOLDERS = ['dist', 'hdl', 'sim', 'lib', 'designs', 'cli'].map(
  (name) => join(dirname(MANIFEST), name) + sep,
);

export const isOurs = (file: string): boolean =>
  OUR_FOLDERS.some((folder) => resolve(file).startsWith(folder));

/** Code that the user depends on, and cannot mend. */
export const isDependency = (file: string): boolean =>
  isOurs(file) || file.includes(`${sep}node_modules${sep}`);

export const isScript = (file: string): boolean =>
  /\.[cm]?[jt]sx?$/i.test(file) && !/\.d\.[cm]?ts$/.test(file);

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function resolveImport(from: string, specifier: string): string | undefined {
  const path = resolve(dirname(from), specifier);
  const candidates = [path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'), path];
  for (const stem of [path, join(path, 'index')]) candidates.push(`${stem}.ts`, `${stem}.tsx`, `${stem}.js`);
  return candidates.find((file) => isScript(file) && isFile(file));
}

/** The given files, and whatever they import by a relative path. */
export function readProject(roots: readonly string[]): ParsedFile[] {
  const paths = new Set(roots);
  const files: ParsedFile[] = [];
  for (const path of paths) {
    const file = new ParsedFile(path);
    files.push(file);
    for (const specifier of file.nodes.map(specifierOf)) {
      const imported = specifier?.startsWith('.') ? resolveImport(path, specifier) : undefined;
      if (imported !== undefined && !isDependency(imported)) paths.add(imported);
    }
  }
  return files;
}
