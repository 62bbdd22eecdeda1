// The names that the user's files have inside Yosys. They hold only characters that no script or pattern minds.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { posix, resolve, sep } from 'node:path';
import { TickwireError } from '../errors.js';
import { readTextFile } from '../files.js';

/** A folder for what a job brings with it. */
export const OWN = '/.tickwire';
const LARGEST_FILE = 2 ** 28;

const escaped = (name: string): string =>
  name.replace(/[^\w.-]/g, (odd) => `%${odd.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const unescaped = (name: string): string =>
  name.replace(/%([\da-f]{4})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

export const pathInYosys = (path: string): string =>
  ['', ...resolve(path).split(sep).filter(Boolean).map(escaped)].join('/');

/** The user's path for one that Yosys names, if it is on the disk. */
export function pathOnDisk(path: string): string | undefined {
  const whole = posix.resolve('/', path);
  return whole.startsWith(`${OWN}/`) ? undefined : joinFromRoot(whole.split('/').slice(1).map(unescaped));
}

/** On Windows the first part is the drive. */
export const joinFromRoot = (parts: readonly string[]): string =>
  sep === '/' ? `/${parts.join('/')}` : parts.join(sep) + (parts.length === 1 ? sep : '');

export function kindOf(path: string): 'file' | 'folder' | 'absent' {
  try {
    const found = statSync(path);
    return found.isDirectory() ? 'folder' : found.isFile() ? 'file' : 'absent';
  } catch {
    return 'absent';
  }
}

export function readSource(path: string): string {
  if (kindOf(path) === 'file' && statSync(path).size > LARGEST_FILE)
    throw new TickwireError(`${path} is over the limit of ${LARGEST_FILE / 2 ** 20} MiB.`);
  return readTextFile(path);
}

export const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** Changes whenever what Yosys would find at the path does. */
export function fingerprintOf(path: string): string {
  const kind = kindOf(path);
  return kind === 'file' ? hashOf(readSource(path)) : kind;
}
