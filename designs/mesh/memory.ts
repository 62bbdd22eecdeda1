// A RAM that serves an endpoint: it takes a request in every cycle, and answers a load in the next.
import { checkParameter, defineModule, delayed, flip, log2Ceil, memory, when } from '../../hdl/index.js';
import type { Flipped, Module } from '../../hdl/index.js';
import { meshFormat } from './link.js';
import type { MeshFormatOptions } from './options.js';
import { memoryPort, type MeshMemoryPort } from './slave.js';

/** The options of `meshMemory`. */
export interface MeshMemoryOptions extends MeshFormatOptions {
  /** It decodes only the address bits that this many words need. Defaults to 1,024. */
  readonly words?: number;
}

/** A one-cycle memory for the `memory` port of an endpoint. */
export function meshMemory(
  options: MeshMemoryOptions = {},
): Module<{ readonly port: Flipped<MeshMemoryPort> }> {
  const { request } = meshFormat(options);
  const { address, data } = request.fields.body.fields;
  const most = 2 ** Math.min(24, address.width);
  const words = checkParameter('words', options.words ?? Math.min(1024, most), 1, most);

  return defineModule('MeshMemory', { port: flip(memoryPort(request)) }, ({ port }) => {
    const { valid, yumi, payload } = port.in;
    const ram = memory(data, words);
    const index = payload.address.trunc(log2Ceil(words));
    const reads = valid.and(payload.write.not());
    const hasWord = delayed(reads, 0);
    yumi.set(valid);
    when(valid.and(payload.write), () => ram.write(index, payload.data, payload.mask));
    port.returning.valid.set(hasWord);
    port.returning.payload.set(ram.readSync(index, reads));
  });
}
