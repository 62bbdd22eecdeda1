// Runs Yosys, unless the cache has its result for the same job and no file that it read has changed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { cacheFolder } from '../cache-folder.js';
import { TickwireError } from '../errors.js';
import { writeFileAtomically } from '../files.js';
import { fingerprintOf, hashOf } from '../yosys/disk-paths.js';
import { yosysVersion } from '../yosys/program.js';
import { runYosys, type YosysJob, type YosysResult } from '../yosys/run.js';
import type { Progress } from './sources.js';

const CACHE_FORMAT = 3;
/** The longest string that Node can make is a little more. */
const LARGEST_OUTPUT = 500 * 2 ** 20;

export interface CachedResult extends Omit<YosysResult, 'files'> {
  /** The job's one output, or nothing. */
  readonly output: Buffer;
}

/** An entry is a line of JSON, and then the output. Gzip's checksum tells a damaged one from a whole one. */
function readEntry(path: string): CachedResult | undefined {
  try {
    const bytes = gunzipSync(readFileSync(path));
    const end = bytes.indexOf('\n');
    const head = JSON.parse(bytes.toString('utf8', 0, end)) as Omit<CachedResult, 'output'>;
    const isFresh = Object.entries(head.consulted).every(
      ([file, fingerprint]) => fingerprintOf(file) === fingerprint,
    );
    return isFresh ? { ...head, output: bytes.subarray(end + 1) } : undefined;
  } catch {
    return undefined;
  }
}

export async function runCached(job: YosysJob, { signal }: Progress): Promise<CachedResult> {
  const key = hashOf(JSON.stringify([CACHE_FORMAT, yosysVersion(job.build), job]));
  const path = join(cacheFolder(), `${key}.v${CACHE_FORMAT}.gz`);
  const known = readEntry(path);
  if (known) return known;

  const { files, ...head } = await runYosys({ ...job, signal });
  const output = Buffer.from(Object.values(files).at(0) ?? []);
  if (output.length > LARGEST_OUTPUT)
    throw new TickwireError(
      `the design is too large: its description is over the limit of ${LARGEST_OUTPUT / 2 ** 20} MiB.`,
    );
  try {
    const entry = Buffer.concat([Buffer.from(`${JSON.stringify(head)}\n`), output]);
    if (head.crash === undefined) writeFileAtomically(path, gzipSync(entry, { level: 1 }));
  } catch {
    // Without a cache it is only slower.
  }
  return { ...head, output };
}
