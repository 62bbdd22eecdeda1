// Questions about a configuration table, and the mapping between directory bits and tiles.
import { all, mux, oneHot, pack, popCount, range, reduceTree } from '../../../hdl/index.js';
import type { Bool, UInt, Value } from '../../../hdl/index.js';
import type { CrmTypes } from '../formats.js';

export type Region = Value<CrmTypes['region']>;

export const union = (sets: readonly UInt[]): UInt => reduceTree(sets, (a, b) => a.or(b));

export const covers = ({ first, last }: Region, line: UInt): Bool => all(first.le(line), line.le(last));

/** The tiles that may cache `line`. Exporting regions never overlap, so at most one counts. */
export const exportsOf = (table: readonly Region[], line: UInt): UInt =>
  union(table.map((region) => mux(covers(region, line), region.exports, 0)));

/** The directory bit of `tile`. Bit k stands for the k-th lowest of the `exported` tiles. */
export const bitOfTile = (exported: UInt, tile: UInt, bits: number): UInt =>
  oneHot(popCount(exported.and(oneHot(tile, exported.width).sub(1))), bits);

/** The tiles that some directory bits stand for. */
export const tilesOfBits = (exported: UInt, bits: UInt): UInt =>
  pack(range(exported.width).map((tile) => exported.bit(tile).and(bits.bit(popCount(exported.trunc(tile))))));

export const withoutLowest = (tiles: UInt): UInt => tiles.and(tiles.sub(1));
