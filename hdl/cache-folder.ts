import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where results are kept that can be made again. */
export function cacheFolder(): string {
  const { TICKWIRE_CACHE, XDG_CACHE_HOME } = process.env;
  return TICKWIRE_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'tickwire');
}
