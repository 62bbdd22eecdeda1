// Imports a user's TypeScript or JavaScript file, whether their project is ESM or CommonJS.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isMainThread, threadId } from 'node:worker_threads';
import { TickwireError } from '../hdl/errors.js';
import { formatLocation, originalFiles } from '../hdl/source/location.js';
import { detectEncoding, readTextFile } from '../hdl/files.js';

export async function importDesignFile(file: string): Promise<Record<string, unknown>> {
  const extension = extname(file);
  if (!/^\.[cm]?[jt]sx?$/i.test(extension))
    throw new TickwireError(`${basename(file)} is not a design: expected a TypeScript or JavaScript file.`);
  await preloadLibraries(file);
  (await import('tsx/esm/api')).register();
  (await import('tsx/cjs/api')).register();
  try {
    const exports = (await import(pathToFileURL(loadable(file)).href)) as Record<string, unknown>;
    // A CommonJS file's own exports arrive as the default one.
    const inner = exports.default as { __esModule?: boolean } | undefined;
    return inner?.__esModule ? { ...inner } : exports;
  } catch (error) {
    throw explain(error);
  }
}

/** Our own files load faster before the loader stands in their way. It saves a fifth of a small design's start. */
async function preloadLibraries(file: string): Promise<void> {
  const text = readTextFile(file);
  if (isMainThread) await import('../hdl/lint/find.js');
  if (text.includes('tickwire/lib')) await import('../lib/index.js');
  if (text.includes('tickwire/designs')) await import('../designs/index.js');
}

/** The loader reads only UTF-8 and lower-case extensions. Anything else gets a copy beside it, where its imports resolve. */
function loadable(file: string): string {
  const extension = extname(file);
  if (detectEncoding(readFileSync(file)).encoding === 'utf-8' && extension === extension.toLowerCase())
    return file;
  const copy = join(
    dirname(file),
    `.${process.pid}-${threadId}.${basename(file, extension)}${extension.toLowerCase()}`,
  );
  writeFileSync(copy, readTextFile(file));
  originalFiles.set(copy, file);
  process.on('exit', () => rmSync(copy, { force: true }));
  return copy;
}

function explain(error: unknown): unknown {
  const { message = '', code } = Object(error) as NodeJS.ErrnoException;
  const [, file, line, problem] = /^(.+):(\d+):\d+: ERROR: (.*)$/m.exec(message) ?? [];
  if (file)
    return new TickwireError(`${formatLocation({ file, line: Number(line), column: 0 })}: ${problem}`);
  if (!/MODULE_NOT_FOUND/.test(code ?? '')) return error;
  const hint = /'tickwire(\/[\w/]+)?'/.test(message) ? " Run 'npm install tickwire' in that project." : '';
  return new TickwireError(`${message.split('\n')[0]}.${hint}`);
}
