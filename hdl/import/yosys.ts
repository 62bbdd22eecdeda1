// Runs Yosys, unless the cache has its result for the same sources.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { TickwireError } from '../errors.js';
import { writeFileAtomically } from '../files.js';
import { formatLocation } from '../source/location.js';
import { runYosys } from '../yosys/run.js';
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
    const json = await readNetlist(job);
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

async function readNetlist(job: YosysJob): Promise<string> {
  const { script, files } = job;
  const result = await runYosys({ script, files, outputs: ['/netlist.json'], quiet: true });
  if (result.status === 0) return Buffer.from(result.files['/netlist.json'] ?? []).toString();
  const problem =
    /^.*ERROR: .*$/m.exec(result.log)?.[0] ?? `Yosys could not read the design: ${result.crash}`;
  throw new TickwireError(plainMessage(problem, job));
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
