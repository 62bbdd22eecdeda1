// Runs Yosys, unless the cache has its result for the same sources.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { Tree } from '@yowasp/yosys';
import { TickwireError } from '../errors.js';
import { writeFileAtomically } from '../files.js';
import { formatLocation } from '../source/location.js';
import { WRAPPER, type YosysJob } from './sources.js';
import { normalPath, type ParsedVerilog } from './yosys-json.js';

const CACHE_FORMAT = 1;
type Modules = ParsedVerilog['modules'];

function cacheFile({ script, files }: YosysJob): string {
  const { dependencies } = createRequire(import.meta.url)('tickwire/package.json') as {
    dependencies: Record<string, string>;
  };
  const key = createHash('sha256')
    .update(JSON.stringify([CACHE_FORMAT, dependencies['@yowasp/yosys'], script, files]))
    .digest('hex');
  const { TICKWIRE_CACHE, XDG_CACHE_HOME } = process.env;
  return join(
    TICKWIRE_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'tickwire'),
    `${key}.v${CACHE_FORMAT}.json.gz`,
  );
}

/** Gzip's checksum tells a damaged entry from a whole one. */
function readCache(path: string): Modules | undefined {
  try {
    const { modules } = JSON.parse(gunzipSync(readFileSync(path)).toString()) as { modules: Modules };
    return WRAPPER in modules ? modules : undefined;
  } catch {
    return undefined;
  }
}

export async function parseVerilog(job: YosysJob): Promise<ParsedVerilog> {
  const path = cacheFile(job);
  let modules = readCache(path);
  if (!modules) {
    const json = await runYosys(job);
    ({ modules } = JSON.parse(json) as { modules: Modules });
    try {
      writeFileAtomically(path, gzipSync(JSON.stringify({ modules }), { level: 1 }));
    } catch {
      // Without a cache it is only slower.
    }
  }
  return {
    modules,
    top: modules[WRAPPER].cells.top.type,
    paths: Object.fromEntries(Object.entries(job.paths).map(([at, real]) => [normalPath(at), real])),
  };
}

async function runYosys(job: YosysJob): Promise<string> {
  const tree: Tree = { 'script.ys': job.script };
  for (const [path, content] of Object.entries(job.files)) {
    const folders = path.split('/').filter(Boolean);
    const name = folders.pop() ?? '';
    folders.reduce((parent, folder) => (parent[folder] ??= {}) as Tree, tree)[name] = content;
  }
  const chunks: Buffer[] = [];
  const collect = (bytes: Uint8Array | null): void => void (bytes && chunks.push(Buffer.from(bytes)));
  const yosys = await import('@yowasp/yosys');
  try {
    const result = await yosys.runYosys(['-q', '-s', 'script.ys'], tree, {
      stdout: collect,
      stderr: collect,
    });
    const json = result?.['netlist.json'];
    return typeof json === 'string' ? json : Buffer.from(json as Uint8Array).toString();
  } catch (error) {
    const log = Buffer.concat(chunks).toString();
    throw new TickwireError(
      plainMessage(
        /^.*ERROR: .*$/m.exec(log)?.[0] ?? `Yosys could not read the design: ${(error as Error).message}`,
        job,
      ),
      { cause: error },
    );
  }
}

function plainMessage(line: string, { paths, top }: YosysJob): string {
  return line
    .replace(/^\/(wrapper|defines)\.v:\d+: /, '')
    .replace(/(\/files\/[^\s:'`]+)(?::(\d+)[\d.-]*)?/g, (_, path: string, number?: string) => {
      const file = paths[normalPath(path)] ?? path.slice('/files'.length);
      return formatLocation({ file, line: Number(number), column: 1 }).replace(/:(0|NaN)$/, '');
    })
    .replace('ERROR: ', '')
    .replace(/Can't find object for defparam `(\w+)`!/, `${top} has no parameter '$1'.`)
    .replace(/[`']\\?([^`'\s]+)['`]/g, "'$1'");
}
