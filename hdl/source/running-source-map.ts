import type * as Inspector from 'node:inspector';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

/**
 * The URL of the source map in the code that runs for a file. ts-node's ESM loader compiles a file and leaves stacks
 * unmapped, and then only the debugger knows.
 */
export function runningSourceMap(file: string): string | undefined {
  const session = new (createRequire(import.meta.url)('node:inspector') as typeof Inspector).Session();
  let found: string | undefined;
  session.connect();
  session.on('Debugger.scriptParsed', ({ params: { url, sourceMapURL } }) => {
    if (sourceMapURL && (url === file || url === pathToFileURL(file).href)) found = sourceMapURL;
  });
  session.post('Debugger.enable');
  session.disconnect();
  return found;
}
