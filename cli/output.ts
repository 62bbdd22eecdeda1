// What commands print, and the exit status.
import { Console } from 'node:console';
import { fileURLToPath } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import colours from 'picocolors';
import { TickwireError } from '../hdl/errors.js';
import { formatLocation } from '../hdl/source/location.js';
import { CheckFailure } from '../sim/failure.js';

export interface Result {
  readonly text: string;
  readonly json: object;
  /** The design failed a check. */
  readonly failed?: boolean;
  /** Nothing failed, but something was left open. */
  readonly undecided?: boolean;
  /** Whatever was skipped, guessed or left unchecked, beside what `notice` has been told. */
  readonly notices?: readonly string[];
}

export const wantsJson = process.argv.includes('--json');

// Standard output is for the result alone, whatever a design file logs while it loads.
if (wantsJson || process.argv[2] === 'verilog') globalThis.console = new Console(process.stderr);
// A pager or `head` may stop reading.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? undefined : 2),
);

const toJson = (value: object): string =>
  JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' ? part.toString() : part));

const notices = new Set<string>();

/** Tells the user of something skipped, guessed or left unchecked, once: at once, or under --json with the result. */
export function notice(message: string): void {
  if (isMainThread && !wantsJson && !notices.has(message)) process.stderr.write(`notice: ${message}\n`);
  notices.add(message);
}

export function reportResult(result: Result): void {
  result.notices?.forEach(notice);
  const output = wantsJson ? toJson({ ...result.json, notices: [...notices] }) : result.text;
  if (output) process.stdout.write(output.endsWith('\n') ? output : `${output}\n`);
  if (result.failed) process.exitCode = 1;
  else if (result.undecided) process.exitCode = 3;
}

const OUR_CODE = fileURLToPath(new URL('..', import.meta.url));

/** An error gets the place in the user's code that led to it, in place of a stack trace. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String((error as Partial<Error> | undefined)?.message ?? error);
  const { name, message, stack = '' } = error;
  const isOurs = error instanceof TickwireError;
  // Our more particular errors name their own place.
  if (isOurs && name !== 'TickwireError') return message;
  const frames = [...stack.matchAll(/^\s+at (?:async )?(?:.*? \()?([^()]+?):(\d+):\d+\)?$/gm)].map(
    ([, where, line]) => ({
      file: where.startsWith('file:') ? fileURLToPath(where) : where,
      line: Number(line),
      column: 0,
    }),
  );
  const frame = frames.find(({ file }) => !/^node:|node_modules/.test(file) && !file.startsWith(OUR_CODE));
  return `${frame ? `${formatLocation(frame)}: ` : ''}${isOurs || name === 'Error' ? '' : `${name}: `}${message}`;
}

export function reportError(error: unknown): void {
  if (error instanceof CheckFailure) {
    const { check, message, details } = error;
    return reportResult({
      text: message,
      json: { passed: false, failure: { name: check, message, cycles: (details.cycle ?? -1) + 1 } },
      failed: true,
    });
  }
  const message = describeError(error);
  process.stderr.write(
    `${colours.createColors(process.stderr.isTTY === true && colours.isColorSupported).red('error:')} ${message}\n`,
  );
  if (process.env.TICKWIRE_DEBUG && error instanceof Error) process.stderr.write(`${error.stack}\n`);
  if (wantsJson) process.stdout.write(`${toJson({ error: message, notices: [...notices] })}\n`);
  process.exitCode = 2;
}

export function warn(message: string): void {
  process.stderr.write(`warning: ${message}\n`);
}

/** One line on a terminal that is rewritten in place. Elsewhere it prints nothing. */
export class ProgressLine {
  private shownAt = 0;

  show(text: () => string): void {
    if (!process.stderr.isTTY || performance.now() - this.shownAt < 100) return;
    this.shownAt = performance.now();
    process.stderr.write(`\r${text().slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }

  readonly bar = (share: number): void =>
    this.show(
      () => `[${'#'.repeat(Math.floor(30 * Math.min(1, share))).padEnd(30)}] ${Math.floor(100 * share)}%`,
    );

  clear(): void {
    if (this.shownAt > 0) process.stderr.write('\r\x1b[K');
  }
}

export async function withProgress<R>(work: (progress: ProgressLine) => R | Promise<R>): Promise<R> {
  const progress = new ProgressLine();
  try {
    return await work(progress);
  } finally {
    progress.clear();
  }
}

export { formatCount } from '../sim/fuzz/basis.js';

/** A word for a shell, quoted if it needs to be. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./][\w@%+=:,./-]*$/.test(word)
    ? word
    : `'${word.replace(/^-/, './-').replaceAll("'", "'\\''")}'`;
}
