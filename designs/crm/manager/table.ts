// The Snoop Unit's Coherence Configuration Table. It checks an entry as its CFG commits, and takes it at that edge.
import {
  all,
  any,
  assign,
  bool,
  cover,
  defineModule,
  flip,
  input,
  lit,
  log2Ceil,
  mux,
  output,
  pack,
  popCount,
  reg,
  struct,
  vec,
  when,
  zero,
} from '../../../hdl/index.js';
import type { Module, UInt } from '../../../hdl/index.js';
import { flow } from '../../../lib/index.js';
import { EXPORT_BIT, IMPORT_BIT, type CrmShape } from '../formats.js';

const portsOf = ({ types, tableEntries }: CrmShape) => ({
  id: input(types.tile),
  write: flip(flow(struct({ index: types.index, entry: types.entry }))),
  /** What becomes of the entry on `write`. */
  change: output(types.tableChange),
  overflows: output(bool),
  regions: output(vec(types.region, tableEntries)),
});

export function configurationTable(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types, tableEntries, lineBytes, memoryBytes, regionTiles } = shape;
  const [byteBits, offsetBits] = [lineBytes, memoryBytes].map(log2Ceil);
  const tableType = vec(types.region, tableEntries);

  return defineModule('ConfigurationTable', portsOf(shape), (io) => {
    const regions = reg(tableType, zero(tableType));
    const { index, entry } = io.write.payload;
    const peers = (direction: number): UInt =>
      mux(entry.valid, entry.sharers.and(pack(entry.dir.map((dir) => dir.bit(direction)))), 0);
    const region = lit(types.region, {
      first: entry.start.slice(offsetBits - 1, byteBits),
      last: entry.end.slice(offsetBits - 1, byteBits),
      exports: peers(EXPORT_BIT),
      imports: peers(IMPORT_BIT),
    });

    const backwards = entry.start.gt(entry.end);
    const splitsLine = any(entry.start.trunc(byteBits).ne(0), entry.end.trunc(byteBits).ne(lineBytes - 1));
    const overshoots = entry.end.ge(memoryBytes);
    const listsItself = entry.sharers.bit(io.id);
    const clashes = regions.map((other, i) =>
      all(index.ne(i), other.exports.orR(), other.first.le(region.last), region.first.le(other.last)),
    );
    const overlaps = region.exports.orR().and(any(...clashes));
    const tooManySharers = popCount(entry.sharers).ge(regionTiles);
    const rejected = entry.valid.and(
      any(backwards, splitsLine, overshoots, listsItself, overlaps, tooManySharers),
    );

    when(io.write.valid, () => {
      when(rejected.not(), () => assign(regions.at(index), region));
      cover('an entry overlaps another', overlaps);
    });
    assign(io.change, { index, region, rejected });
    io.overflows.set(all(io.write.valid, entry.valid, tooManySharers));
    io.regions.set(regions);
  });
}
