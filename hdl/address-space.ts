// Batch systems cap a process's address space, and Node reserves far more of that than it uses.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** Without it, Node 20 reserves 10 GiB for each WebAssembly memory, in place of checking bounds. */
export const SPARING_FLAG = '--disable-wasm-trap-handler';
/** Far more compiled JavaScript than any of our threads holds. Node would reserve up to 512 MiB for each. */
export const WORKER_CODE_MB = 64;

export const WASM_PAGE_BYTES = 2 ** 16;
export const MOST_WASM_PAGES = 2 ** 16;
/** A memory that states no maximum, as in the lexers that load TypeScript, reserves all that it may have. */
export const SMALL_WASM_PAGES = 512;

let limit: number | undefined;

/** In bytes, as `ulimit -v` set it. Only Linux enforces one. */
export function addressSpaceLimit(): number {
  if (limit !== undefined) return limit;
  try {
    const soft = /^Max address space\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'));
    return (limit = soft ? Number(soft[1]) : Infinity);
  } catch {
    return (limit = Infinity);
  }
}

/** Lets WebAssembly memories from now on be larger than `SMALL_WASM_PAGES`: up to a third of the address space. */
export function allowLargeWasmMemory(): void {
  if (addressSpaceLimit() === Infinity) return;
  const pages = Math.min(MOST_WASM_PAGES, Math.floor(addressSpaceLimit() / 3 / WASM_PAGE_BYTES));
  const v8 = createRequire(import.meta.url)('node:v8') as { setFlagsFromString(flags: string): void };
  v8.setFlagsFromString(`--wasm-max-mem-pages=${pages}`);
}

const isSparing = (): boolean =>
  process.execArgv.includes(SPARING_FLAG) || (process.env.NODE_OPTIONS ?? '').includes(SPARING_FLAG);

/** Sentences to follow an error about memory. Empty if there is no limit. */
export function addressSpaceAdvice(sparing = isSparing()): string {
  if (addressSpaceLimit() === Infinity) return '';
  const cause = ` The address space is limited to ${Math.floor(addressSpaceLimit() / 2 ** 20)} MiB by ulimit -v.`;
  return sparing
    ? `${cause} Raise that limit, or limit the memory in use instead.`
    : `${cause} Run with NODE_OPTIONS=${SPARING_FLAG}, or lift that limit.`;
}
