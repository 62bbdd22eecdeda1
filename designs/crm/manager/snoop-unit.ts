// The Snoop Unit turns bus commits into queue events, in order and without ever holding the bus up.
//
// Match (the commit's own cycle) looks the line up in the table, classify picks the events, and push hands them
// over two cycles after the commit. The queues must have room: `bound` counts the events still in the pipeline.
import {
  all,
  any,
  assign,
  bool,
  defineModule,
  delayed,
  flip,
  input,
  instance,
  output,
  popCount,
  reg,
  struct,
  uintUpTo,
  when,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { flow } from '../../../lib/index.js';
import type { CrmShape } from '../formats.js';
import { exportsOf, union } from './regions.js';
import { configurationTable } from './table.js';

const portsOf = ({ types }: CrmShape) => ({
  id: input(types.tile),
  commit: flip(flow(types.commit)),
  config: input(struct({ index: types.index, entry: types.entry })),
  tracked: output(bool),
  overflows: output(bool),
  exports: output(types.tileSet),
  imports: output(types.tileSet),
  home: flow(types.homeEvent),
  writeBack: flow(types.writeBackEvent),
  change: flow(types.tableChange),
  bound: output(struct({ home: uintUpTo(2), writeBack: uintUpTo(2), change: uintUpTo(2) })),
});

export function snoopUnit(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types } = shape;

  return defineModule('SnoopUnit', portsOf(shape), (io) => {
    const { valid: commits, payload: commit } = io.commit;
    const table = instance(configurationTable(shape));
    table.id.set(io.id);
    table.write.valid.set(commits.and(commit.kind.is('cfgArrives')));
    assign(table.write.payload, io.config);
    io.overflows.set(table.overflows);
    io.exports.set(union(table.regions.map((region) => region.exports)));
    io.imports.set(union(table.regions.map((region) => region.imports)));

    // Match
    const exported = exportsOf(table.regions, commit.line);
    io.tracked.set(commit.hit.and(exported.bit(commit.peer)));
    const matched = delayed(commits, 0);
    const seen = reg(types.commit);
    const inRegion = reg(bool);
    const tracked = reg(bool);
    const change = reg(types.tableChange);
    when(commits, () => {
      assign(seen, commit);
      inRegion.set(exported.orR());
      tracked.set(io.tracked);
    });
    when(table.write.valid, () => assign(change, table.change));

    // Classify
    const { kind, core, peer, line } = seen;
    const writes = any(kind.is('dmaWrite', 'fillStore'), kind.is('store').and(seen.hit));
    const local = peer.eq(io.id);
    const shares = kind.is('readArrives').and(tracked);
    const marker = kind.is('barrier');
    const forHome = matched.and(
      any(all(writes, local, inRegion), shares, marker, kind.is('wbArrives', 'cfgArrives')),
    );
    const forWriteBack = matched.and(any(writes.and(local.not()), marker));
    const forTable = matched.and(kind.is('cfgArrives'));

    const homeEvent = reg(types.homeEvent);
    const writeBackEvent = reg(types.writeBackEvent);
    const tableChange = reg(types.tableChange);
    when(forHome, () => {
      assign(homeEvent, { kind: 'store', line, src: peer, core });
      when(shares, () => homeEvent.kind.set('share'))
        .elseWhen(marker, () => homeEvent.kind.set('marker'))
        .elseWhen(kind.is('wbArrives'), () => homeEvent.kind.set('writeBack'))
        .elseWhen(forTable, () => homeEvent.kind.set('config'));
    });
    when(forWriteBack, () => assign(writeBackEvent, { marker, core, address: { home: peer, line } }));
    when(forTable, () => assign(tableChange, change));

    // Push
    const pushesHome = delayed(forHome, 0);
    const pushesWriteBack = delayed(forWriteBack, 0);
    const pushesChange = delayed(forTable, 0);
    io.home.valid.set(pushesHome);
    io.writeBack.valid.set(pushesWriteBack);
    io.change.valid.set(pushesChange);
    assign(io.home.payload, homeEvent);
    assign(io.writeBack.payload, writeBackEvent);
    assign(io.change.payload, tableChange);
    assign(io.bound, {
      home: popCount([forHome, pushesHome]),
      writeBack: popCount([forWriteBack, pushesWriteBack]),
      change: popCount([forTable, pushesChange]),
    });
  });
}
