// Reads and writes users' files.
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { TickwireError } from './errors.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of its path is not a folder',
  EEXIST: 'part of its path is not a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
};

/** A file system error as a message for the user. */
export function fileError(action: 'read' | 'write', path: string, cause: unknown): TickwireError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new TickwireError(`cannot ${action} ${path}: ${CAUSES[code] ?? message}.`, { cause });
}

/** The encoding that a text's first bytes show, and the length of its byte-order mark. */
export function detectEncoding(head: Uint8Array): {
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be';
  mark: number;
} {
  if (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf) return { encoding: 'utf-8', mark: 3 };
  if (head[0] === 0xff && head[1] === 0xfe) return { encoding: 'utf-16le', mark: 2 };
  if (head[0] === 0xfe && head[1] === 0xff) return { encoding: 'utf-16be', mark: 2 };
  // Without a mark, UTF-16 shows as ASCII with a zero beside each character.
  if (head[0] && head[1] === 0 && head[2] && head[3] === 0) return { encoding: 'utf-16le', mark: 0 };
  if (head[0] === 0 && head[1] && head[2] === 0 && head[3]) return { encoding: 'utf-16be', mark: 0 };
  return { encoding: 'utf-8', mark: 0 };
}

/** The text of a file in UTF-8 or UTF-16, without its byte-order mark and with plain line ends. */
export function readTextFile(path: string): string {
  try {
    const bytes = readFileSync(path);
    return new TextDecoder(detectEncoding(bytes).encoding).decode(bytes).replace(/\r\n?/g, '\n');
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Writes a file whole or not at all, and makes its folder if need be. */
export function writeFileAtomically(path: string, content: string | Uint8Array): void {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    // A device or a pipe must be written to, not replaced.
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) return writeFileSync(path, content);
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(temporary, content);
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  } catch (error) {
    throw fileError('write', path, error);
  }
}
