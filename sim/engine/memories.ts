// Loads and dumps the memories of a running design.
import { TickwireError } from '../../hdl/errors.js';
import { decode, encode } from '../../hdl/language/data.js';
import { WORD_TYPE } from '../../hdl/language/memory.js';
import { uint } from '../../hdl/language/types.js';
import type { Type } from '../../hdl/language/typing.js';
import { checkKept, findMemory } from './lookup.js';
import type { Machine } from './machine.js';

/** A memory of the design, whose words read as `D`. Changes take effect at once. */
export interface MemoryHandle<D = number | bigint> {
  readonly depth: number;
  readonly width: number;
  read(address: number): D;
  write(address: number, word: D): void;
  /** Writes words from `start` up. If one does not fit, none is written. */
  load(words: Iterable<D>, start?: number): void;
  /** The `count` words from `start` up. Defaults to all of them. */
  dump(start?: number, count?: number): D[];
}

export function memoryHandle(machine: Machine, path: string, beforeWrite: () => void): MemoryHandle<unknown> {
  const [scope, memory] = findMemory(machine.program.design.flat, path);
  checkKept(machine, memory, path);
  const { depth, width } = memory;
  const type = (memory as { [WORD_TYPE]?: Type })[WORD_TYPE] ?? uint(width);
  const place = machine.layout.memoryOf(scope, memory);
  const checkRange = (start: number, count: number): void => {
    if (
      Number.isInteger(start) &&
      Number.isInteger(count) &&
      start >= 0 &&
      count >= 0 &&
      start + count <= depth
    )
      return;
    const range = count === 1 ? `address ${start} is` : `${count} words from address ${start} are`;
    throw new TickwireError(`${range} out of range for '${path}', which has ${depth} words.`);
  };
  const dump = (start = 0, count = depth - start): unknown[] => {
    checkRange(start, count);
    return Array.from({ length: count }, (_, i) =>
      decode(type, machine.read(place.offset + (start + i) * place.stride, width)),
    );
  };
  const load = (words: Iterable<unknown>, start = 0): void => {
    const bits = Array.from(words, (word, i) => encode(type, word, `word ${start + i} of '${path}'`));
    checkRange(start, bits.length);
    beforeWrite();
    machine.writeState(scope, memory, start, bits);
    machine.wakeAll();
  };
  return {
    depth,
    width,
    dump,
    load,
    read: (address) => dump(address, 1)[0],
    write: (address, word) => load([word], address),
  };
}
