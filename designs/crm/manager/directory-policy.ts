// Chooses the directory's victims, with a HyVE unit.
//
// Reports come at least three cycles apart, so the unit is always ready. The victim of a full set shows two cycles
// after its report.
import {
  assertion,
  assign,
  bool,
  defineModule,
  delayed,
  flip,
  indexType,
  input,
  instance,
  lit,
  mux,
  pack,
  range,
  select,
  struct,
  typeOf,
  uint,
  uintUpTo,
  vec,
  when,
} from '../../../hdl/index.js';
import type { Module, UInt } from '../../../hdl/index.js';
import { flow } from '../../../lib/index.js';
import { hyve, hyveFlavours } from '../../hyve/index.js';
import type { CrmShape } from '../formats.js';

const portsOf = ({ types, directorySets: sets, directoryWays: ways }: CrmShape) => ({
  id: input(types.tile),
  /** A use of `way`, or without `hit` the need for a new entry. */
  report: flip(flow(struct({ hit: bool, set: indexType(sets), way: indexType(ways), valid: uint(ways) }))),
  sharers: input(vec(types.tileSet, ways)),
  victim: flow(indexType(ways)),
});

function weighsSharers({ directoryPolicy: { voters = [] } }: CrmShape): boolean {
  const listed = typeof voters === 'string' ? (hyveFlavours[voters] ?? []) : voters;
  return listed.some((voter) => typeof voter !== 'string' || voter === 'LNS' || voter === 'SDF');
}

export function directoryPolicy(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { tiles, meshColumns: columns, directorySets: sets, directoryWays: ways } = shape;
  // HyVE's home is a constant, and ours is a port. So HyVE gets a mesh of twice the size with its home in the
  // middle, and the sharers are moved until this tile stands there.
  const rows = Math.ceil(tiles / columns);
  const [wide, high] = [2 * columns - 1, 2 * rows - 1];
  const cellOf = (tile: number): number => Math.floor(tile / columns) * wide + (tile % columns);
  const middle = cellOf(rows * columns - 1);
  const mesh = weighsSharers(shape) ? { columns: wide, rows: high, home: middle } : undefined;
  const seenFrom = (id: UInt, sharers: UInt): UInt => {
    const cells = range(wide * high).map((cell) => {
      const tile = range(tiles).find((each) => cellOf(each) === cell);
      return tile === undefined ? lit(bool, 0) : sharers.bit(tile);
    });
    return pack(cells).shl(
      select(
        id,
        range(tiles).map((tile) => lit(uintUpTo(middle), middle - cellOf(tile))),
      ),
    );
  };

  return defineModule('DirectoryPolicy', portsOf(shape), (io) => {
    const { hit, set, way, valid } = io.report.payload;
    if (ways === 1) {
      const reported = delayed(io.report.valid, 0);
      io.victim.valid.set(reported);
      io.victim.payload.set(0);
      return;
    }
    const unit = instance(hyve({ ...shape.directoryPolicy, sets, ways, mesh }));
    unit.cfg.valid.set(0);
    assign(unit.cfg.payload, { mask: 0, method: 0 });
    unit.req.valid.set(io.report.valid);
    assign(unit.req.payload, {
      op: mux(hit, lit(typeOf(unit.req.payload.op), 'touch'), 'alloc'),
      set,
      way,
      validMask: valid,
      sharers: io.sharers.map((sharers) => (mesh ? seenFrom(io.id, sharers) : 0)),
    });
    when(io.report.valid, () => assertion('the policy takes every report at once', unit.req.ready));
    unit.resp.ready.set(1);
    io.victim.valid.set(unit.resp.valid);
    io.victim.payload.set(unit.resp.payload.way);
  });
}
