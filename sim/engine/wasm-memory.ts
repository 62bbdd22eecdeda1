// Memory for compiled code.
import {
  addressSpaceAdvice,
  addressSpaceLimit,
  allowLargeWasmMemory,
  MOST_WASM_PAGES,
  SMALL_WASM_PAGES,
  WASM_PAGE_BYTES,
} from '../../hdl/address-space.js';
import { TickwireError } from '../../hdl/errors.js';

const SPARE_BYTES = 2 ** 24;

const pagesFor = (bytes: number): number => Math.ceil(bytes / WASM_PAGE_BYTES);

function allocating<R>(bytes: number, allocate: () => R): R {
  try {
    return allocate();
  } catch (cause) {
    const need = `the design needs ${Math.max(1, Math.ceil(bytes / 2 ** 20))} MiB of memory, which is not available.`;
    throw new TickwireError(need + addressSpaceAdvice(), { cause });
  }
}

/** Node reserves all that a memory could grow to. So where address space is limited, it may grow only to about `most`. */
export function newMemory(bytes: number, most = bytes): WebAssembly.Memory {
  const isLimited = addressSpaceLimit() < Infinity;
  const maximum = isLimited ? Math.min(MOST_WASM_PAGES, pagesFor(most + SPARE_BYTES)) : undefined;
  if (maximum !== undefined && maximum > SMALL_WASM_PAGES) allowLargeWasmMemory();
  return allocating(most, () => new WebAssembly.Memory({ initial: pagesFor(bytes), maximum }));
}

export function growMemory(memory: WebAssembly.Memory, bytes: number): void {
  allocating(bytes, () => memory.grow(pagesFor(bytes - memory.buffer.byteLength)));
}
