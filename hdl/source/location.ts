import { isAbsolute, relative } from 'node:path';

/** A place in a source file. Lines and columns count from 1. */
export interface SourceLocation {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export const UNKNOWN_LOCATION: SourceLocation = { file: '<unknown>', line: 0, column: 0 };

const ORIGINALS = Symbol.for('tickwire.originalFiles');
/** For each copy that runs in a file's place, that file. */
export const originalFiles = ((globalThis as { [ORIGINALS]?: Map<string, string> })[ORIGINALS] ??= new Map<
  string,
  string
>());

/** `file:line`, relative to the working directory for files below it. */
export function formatLocation({ file, line }: SourceLocation): string {
  const nearby = isAbsolute(file) ? relative(process.cwd(), file) : file;
  return `${nearby.startsWith('..') ? file : nearby}:${line}`;
}
