// The Configuration Unit keeps the home engine's copy of the table, which gives directory bits their meaning.
//
// The copy lags behind the Snoop Unit's: a change waits at the head of its queue while the home engine sweeps the
// lines that it affects, and takes effect on `apply`.
import {
  all,
  assertion,
  assign,
  bool,
  defineModule,
  flip,
  input,
  output,
  reg,
  struct,
  vec,
  when,
  zero,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { stream } from '../../../lib/index.js';
import type { CrmShape } from '../formats.js';
import { covers } from './regions.js';

const portsOf = ({ types, tableEntries }: CrmShape) => ({
  change: flip(stream(types.tableChange)),
  apply: input(bool),
  regions: output(vec(types.region, tableEntries)),
  /** The range that the waiting change replaces. */
  sweep: output(struct({ needed: bool, first: types.line, last: types.line })),
  line: input(types.line),
  /** The change keeps every line from `line` to `keptUpTo` as it is. */
  keepsLine: output(bool),
  keptUpTo: output(types.line),
});

export function configurationUnit(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const tableType = vec(shape.types.region, shape.tableEntries);

  return defineModule('ConfigurationUnit', portsOf(shape), (io) => {
    const regions = reg(tableType, zero(tableType));
    const { index, region: next, rejected } = io.change.payload;
    const old = regions.at(index);

    assign(io.sweep, { needed: all(rejected.not(), old.exports.orR()), first: old.first, last: old.last });
    // Any change of the exported tiles moves the bits, so then no line can stay.
    io.keepsLine.set(old.exports.eq(next.exports).and(covers(next, io.line)));
    io.keptUpTo.set(next.last);

    io.change.ready.set(io.apply);
    when(io.apply, () => {
      assertion('a change is waiting when it is applied', io.change.valid);
      when(rejected.not(), () => assign(old, next));
    });
    io.regions.set(regions);
  });
}
