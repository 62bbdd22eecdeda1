// Finds the line of the user's code that called into the language.
import { existsSync, readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { dirname, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { declaredName } from './declared-name.js';
import { runningSourceMap } from './running-source-map.js';
import { originalFiles, UNKNOWN_LOCATION, type SourceLocation } from './location.js';

const folderOf = (name: string): string => resolve(fileURLToPath(import.meta.url), '../../..', name) + sep;
const OUR_FOLDERS = ['hdl', 'sim'].map(folderOf);
/** The library is written in the language like any design, but its callers cannot mend it. */
const LIBRARY_FOLDERS = ['lib', 'cli'].map(folderOf);
// Each frame costs time, and most calls are only a few frames deep.
const STACK_DEPTHS = [5, 40];

export class CallSite {
  #location?: SourceLocation;
  #name?: string | null;

  /** `reported` is where the runtime places the call: in compiled output, unless a loader maps it back. */
  constructor(
    readonly reported: SourceLocation,
    /** For a place in the library: the user's line that called into it. Only `callSiteWithCaller` gives it. */
    readonly caller?: CallSite,
  ) {}

  get location(): SourceLocation {
    if (this.#location) return this.#location;
    const { file, line, column } = throughSourceMap(this.reported);
    return (this.#location = { file: originalFiles.get(file) ?? file, line, column });
  }

  /** The variable that the call's result is declared as. */
  get name(): string | undefined {
    if (this.#name === undefined) this.#name = declaredName(this.reported) ?? null;
    return this.#name ?? undefined;
  }
}

export const UNKNOWN_SITE = new CallSite(UNKNOWN_LOCATION);
const sites = new Map<string, CallSite>();
const userFiles = new Map<string, boolean>();

export const callSite = (): CallSite => firstSite(isUserFile, callSite);

/** The user's line, even if the call came through the library. */
export const siteOutsideLibrary = (): CallSite =>
  firstSite((file) => isUserFile(file) && !isLibraryFile(file ?? ''), siteOutsideLibrary);

export function callSiteWithCaller(): CallSite {
  const site = callSite();
  const caller = siteOutsideLibrary();
  return caller === site ? site : new CallSite(site.reported, caller);
}

const isLibraryFile = (file: string): boolean =>
  LIBRARY_FOLDERS.some((folder) => toPath(file).startsWith(folder));

/** The innermost frame below the call of `entry` whose file is wanted. */
function firstSite(isWanted: (file: string | null | undefined) => boolean, entry: () => CallSite): CallSite {
  const { stackTraceLimit } = Error;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only put back, never called
  const formatter = Error.prepareStackTrace;
  try {
    for (const depth of STACK_DEPTHS) {
      const raw: { stack?: NodeJS.CallSite[] } = {};
      Error.stackTraceLimit = depth;
      Error.prepareStackTrace = (_, frames) => frames;
      Error.captureStackTrace(raw, entry);
      const frames = raw.stack ?? [];
      Error.prepareStackTrace = formatter;
      const index = frames.findIndex((frame) => isWanted(frame.getFileName()));
      if (index < 0) continue;

      const frame = frames[index];
      const key = `${frame.getFileName()}:${frame.getPosition()}`;
      let site = sites.get(key);
      if (!site) {
        // Loaders apply their source maps only to formatted stacks, so format one, once for each site.
        const formatted: { stack?: unknown } = {};
        Error.captureStackTrace(formatted, entry);
        site = new CallSite(placeOf(frame, parseFrame(String(formatted.stack), index)));
        sites.set(key, site);
      }
      return site;
    }
    return UNKNOWN_SITE;
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
    Error.prepareStackTrace = formatter;
  }
}

/** Where the runtime threw an error. */
export const siteOfError = (error: Error): CallSite =>
  new CallSite(parseFrame(error.stack ?? '', 0) ?? UNKNOWN_LOCATION);

function isUserFile(file: string | null | undefined): boolean {
  if (!file) return false;
  let isUser = userFiles.get(file);
  if (isUser === undefined) {
    isUser = !file.startsWith('node:') && !OUR_FOLDERS.some((folder) => toPath(file).startsWith(folder));
    userFiles.set(file, isUser);
  }
  return isUser;
}

function toPath(file: string): string {
  return file.startsWith('file:') ? fileURLToPath(file) : file.replace(/\?(tsx-)?namespace=.*$/, '');
}

function unmapped(frame: NodeJS.CallSite): SourceLocation {
  const file = toPath(frame.getFileName() ?? '');
  return { file, line: frame.getLineNumber() ?? 0, column: frame.getColumnNumber() ?? 0 };
}

/** Where a frame is in a file whose text can be read. `formatted` is what the stack's text says. */
function placeOf(frame: NodeJS.CallSite, formatted: SourceLocation | undefined): SourceLocation {
  const raw = unmapped(frame);
  if (runsAsOnDisk(frame)) return raw;
  const wasMapped =
    formatted &&
    (formatted.line !== raw.line || formatted.column !== raw.column || formatted.file !== raw.file);
  if (wasMapped) return formatted;
  return /\.[cm]?tsx?$/.test(raw.file) ? throughSourceMap(raw, runningSourceMap) : raw;
}

const lineStarts = new Map<string, number[]>();

/** When a loader has also made a transformed copy of a file, Node applies that copy's source map to both. */
function runsAsOnDisk(frame: NodeJS.CallSite): boolean {
  const { file, line, column } = unmapped(frame);
  if (line < 3) return false;
  if (!lineStarts.has(file)) {
    const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
    lineStarts.set(file, [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)]);
  }
  return (lineStarts.get(file)?.[line - 1] ?? NaN) + column - 1 === frame.getPosition();
}

function parseFrame(stack: string, index: number): SourceLocation | undefined {
  const text = stack.split('\n').filter((line) => /^\s+at /.test(line))[index] ?? '';
  const found = /^\s+at .*? \((.+):(\d+):(\d+)\)$/.exec(text) ?? /^\s+at (.+):(\d+):(\d+)$/.exec(text);
  return found ? { file: toPath(found[1]), line: Number(found[2]), column: Number(found[3]) } : undefined;
}

const sourceMaps = new Map<string, { map: SourceMap; folder: string } | undefined>();

/** Plain `node` ignores the source maps beside compiled output. Errors should name the source all the same. */
function throughSourceMap(location: SourceLocation, findUrl = sourceMapOnDisk): SourceLocation {
  const key = `${findUrl.name} ${location.file}`;
  if (!sourceMaps.has(key)) sourceMaps.set(key, loadSourceMap(location.file, findUrl));
  const loaded = sourceMaps.get(key);
  const entry = loaded?.map.findEntry(location.line - 1, location.column - 1);
  if (!loaded || !entry || !('originalSource' in entry)) return location;
  const file = resolve(loaded.folder, toPath(entry.originalSource));
  return { file, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}

const sourceMapOnDisk = (file: string): string | undefined =>
  /^\/\/# sourceMappingURL=(\S+)\s*$/m.exec(readFileSync(file, 'utf8'))?.[1];

function loadSourceMap(
  file: string,
  findUrl: (file: string) => string | undefined,
): { map: SourceMap; folder: string } | undefined {
  try {
    const url = findUrl(file);
    if (!url) return undefined;
    const inline = url.startsWith('data:');
    const mapFile = inline ? file : resolve(dirname(file), decodeURIComponent(url));
    const json = inline ? Buffer.from(url.slice(url.indexOf(',') + 1), 'base64') : readFileSync(mapFile);
    return { map: new SourceMap(JSON.parse(json.toString()) as SourceMapPayload), folder: dirname(mapFile) };
  } catch {
    return undefined; // The compiled file's own line is the next best thing.
  }
}
