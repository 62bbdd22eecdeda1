// The invariants that hold at quiescence, checked on the contents of the memories themselves.
import { range } from '../../../hdl/index.js';
import type { AgentHost } from '../../../lib/testing/index.js';
import type { MemoryHandle } from '../../../sim/index.js';
import type { CrmShape } from '../index.js';
import { fail, hex } from './events.js';
import type { HomeModel } from './home-model.js';
import type { MemoryModel } from './memory-model.js';

type Tag = { valid?: number; readable?: number; dirty?: number | bigint; tag: number };
type DirectoryEntry = { valid: number; tag: number; bits: number | bigint };

const handles = new WeakMap<AgentHost, Map<string, MemoryHandle<unknown>>>();

export function memoryAt<D = number | bigint>(sim: AgentHost, path: string): MemoryHandle<D> {
  const known = handles.get(sim) ?? new Map<string, MemoryHandle<unknown>>();
  handles.set(sim, known.set(path, known.get(path) ?? sim.memory(path)));
  return known.get(path) as MemoryHandle<D>;
}

export function checkAtRest(
  sim: AgentHost,
  shape: CrmShape,
  memory: MemoryModel,
  homes: readonly HomeModel[],
): void {
  const { lineBytes, memoryBytes, directorySets } = shape;
  const lineOf = (address: number): number => (address % memoryBytes) / lineBytes;
  const contentsOf = (address: number): bigint =>
    BigInt(memoryAt(sim, `tile_${memory.homeOf(address)}.tileMemory`).read(lineOf(address)));
  const touched = memory.lines;

  for (const address of touched) {
    const found = contentsOf(address);
    for (let i = 0; i < lineBytes; i++) {
      const [value, last] = [Number((found >> BigInt(8 * i)) & 255n), memory.lastValue(address + i)];
      if (value !== last)
        fail(
          'noLostByte',
          memory.homeOf(address),
          `${hex(address + i)} holds ${hex(value, 2)}, but its last store was ${hex(last, 2)}`,
        );
    }
  }

  const isListed = (address: number, tile: number): boolean => {
    const [home, line] = [memory.homeOf(address), lineOf(address)];
    const bit = homes[home].exportsOf(line).indexOf(tile);
    return range(shape.directoryWays).some((way) => {
      const entries = memoryAt<DirectoryEntry>(sim, `tile_${home}.manager.home.directory.entries_${way}`);
      const { valid, tag, bits } = entries.read(line % directorySets);
      return (
        valid === 1 &&
        tag === Math.floor(line / directorySets) &&
        bit >= 0 &&
        (BigInt(bits) >> BigInt(bit)) % 2n === 1n
      );
    });
  };
  const checkCache = (tile: number, cache: string, sets: number, ways: number): void => {
    for (const set of new Set(touched.map((address) => (address / lineBytes) % sets))) {
      for (let way = 0; way < ways; way++) {
        const {
          valid,
          readable = valid,
          dirty = 0,
          tag,
        } = memoryAt<Tag>(sim, `${cache}.tags_${way}`).read(set);
        const address = (tag * sets + set) * lineBytes;
        if (dirty > 0) fail('noLostByte', tile, `${cache} still has dirty bytes of ${hex(address)}`);
        if (readable === 0) continue;
        const copy = BigInt(memoryAt(sim, `${cache}.lines_${way}`).read(set));
        if (copy !== contentsOf(address))
          fail(
            'inclusion',
            tile,
            `${cache} holds ${hex(copy)} for ${hex(address)}, but its home holds ${hex(contentsOf(address))}`,
          );
        if (memory.homeOf(address) !== tile && !isListed(address, tile))
          fail('inclusion', tile, `${cache} holds ${hex(address)}, but its home's directory does not say so`);
      }
    }
  };
  for (let tile = 0; tile < shape.tiles; tile++) {
    checkCache(tile, `tile_${tile}.l2`, shape.l2Sets, shape.l2Ways);
    for (let core = 0; core < shape.cores; core++)
      checkCache(tile, `tile_${tile}.core_${core}.l1`, shape.l1Sets, shape.l1Ways);
  }
}
