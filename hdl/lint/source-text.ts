// The text of the files that findings point into.
import { readTextFile } from '../files.js';
import type { SourceLocation } from '../source/location.js';

/** Reads each file once. One that cannot be read, such as code from a string, is empty. */
export class SourceText {
  private readonly files = new Map<string, readonly string[]>();

  linesOf(file: string): readonly string[] {
    let lines = this.files.get(file);
    if (!lines) this.files.set(file, (lines = readLines(file)));
    return lines;
  }

  /** The rest of the line. */
  from({ file, line, column }: SourceLocation): string {
    return this.linesOf(file)[line - 1]?.slice(column - 1) ?? '';
  }

  /** The first match on the given line or after it. */
  findAfter({ file, line }: SourceLocation, pattern: RegExp, within: number): SourceLocation | undefined {
    const lines = this.linesOf(file).slice(line - 1, line - 1 + within);
    const index = lines.findIndex((text) => pattern.test(text));
    return index < 0 ? undefined : { file, line: line + index, column: lines[index].search(pattern) + 1 };
  }
}

function readLines(file: string): string[] {
  try {
    return readTextFile(file).split('\n');
  } catch {
    return [];
  }
}

/** A pattern for `name` as a whole word. */
export const wordPattern = (name: string): string => `(?<![\\w$])${name.replace(/[^\w]/g, '\\$&')}(?![\\w$])`;
