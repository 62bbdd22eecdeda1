// The home engine keeps the directory of this tile's memory, one event at a time.
//
// share      Records a reader. A full set first has its victim invalidated.
// store      Invalidates every sharer.
// writeBack  Invalidates every sharer but the writer, and owes the writer an acknowledgement.
// config     Sweeps the lines whose bits the change would falsify, applies it, and owes an acknowledgement.
// marker     Tells a barrier that everything before it has been sent.
//
// INVs leave in ascending order of tile, and the engine never waits for their acknowledgements. A line without
// sharers takes three cycles.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  connect,
  cover,
  defineModule,
  flip,
  fsm,
  indexType,
  input,
  instance,
  log2Ceil,
  match,
  mux,
  output,
  pack,
  priorityEncode,
  reg,
  uint,
  when,
} from '../../../hdl/index.js';
import type { Module, UInt } from '../../../hdl/index.js';
import { fires, flow, stream } from '../../../lib/index.js';
import type { CrmShape } from '../formats.js';
import { configurationUnit } from './configuration-unit.js';
import { directoryPolicy } from './directory-policy.js';
import { crmDirectory } from './directory.js';
import { bitOfTile, exportsOf, tilesOfBits, withoutLowest } from './regions.js';

const portsOf = ({ types }: CrmShape) => ({
  id: input(types.tile),
  event: flip(stream(types.homeEvent)),
  change: flip(stream(types.tableChange)),
  /** The tiles to which one more INV may go. */
  credit: input(types.tileSet),
  inv: stream(types.vc1),
  debt: stream(types.debt),
  marker: flow(types.core),
  evicts: output(bool),
});

export function homeEngine(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types, directorySets: sets, directoryWays: ways } = shape;
  const [setBits, sharerBits] = [log2Ceil(sets), shape.regionTiles - 1];

  return defineModule('HomeEngine', portsOf(shape), (io) => {
    const directory = instance(crmDirectory({ sets, ways, tagBits: types.line.width - setBits, sharerBits }));
    const policy = instance(directoryPolicy(shape));
    const configuration = instance(configurationUnit(shape));

    const state = fsm(['idle', 'lookup', 'victim', 'sendInv', 'update', 'track', 'sweep']);
    /** During a sweep, its line counts through the old range. */
    const event = reg(types.homeEvent);
    const way = reg(indexType(ways));
    const nextBits = reg(uint(sharerBits));
    const unsent = reg(types.tileSet);

    const sharersOf = (line: UInt, bits: UInt): UInt =>
      tilesOfBits(exportsOf(configuration.regions, line), bits);
    const shares = event.kind.is('share');
    const sweeps = event.kind.is('config');
    const exported = exportsOf(configuration.regions, event.line);
    const sourceBit = mux(exported.bit(event.src), bitOfTile(exported, event.src, sharerBits), 0);
    const found = mux(directory.hit, directory.ways.at(directory.hitWay).bits, 0);
    const surviving = mux(event.kind.is('writeBack'), found.and(sourceBit), 0);
    const validWays = pack(directory.ways.map(({ valid }) => valid));
    const needsVictim = all(shares, directory.hit.not(), validWays.andR());
    const sweepEnds = event.line.eq(configuration.sweep.last);
    const restIsKept = configuration.keptUpTo.ge(configuration.sweep.last);

    const invalidate = (sharers: UInt): void => {
      unsent.set(sharers);
      when(sharers.orR(), () => state.set('sendInv')).otherwise(() => state.set('update'));
    };
    match(state, {
      idle: () =>
        when(fires(io.event), () => {
          assign(event, io.event.payload);
          when(io.event.payload.kind.is('config'), () => {
            event.line.set(configuration.sweep.first);
            when(configuration.sweep.needed, () => state.set('sweep')).otherwise(() => state.set('track'));
          }).elseWhen(io.event.payload.kind.ne('marker'), () => state.set('lookup'));
        }),
      lookup: () => {
        way.set(mux(directory.hit, directory.hitWay, priorityEncode(validWays.not())));
        nextBits.set(mux(shares, found.or(sourceBit), surviving));
        when(needsVictim, () => state.set('victim'))
          .elseWhen(shares, () => state.set('update'))
          .otherwise(() => invalidate(tilesOfBits(exported, found.xor(surviving))));
        when(shares, () => assertion('a tracked reader has a directory bit', sourceBit.orR()));
        cover(
          'a writer stays a sharer while others are invalidated',
          all(surviving.orR(), found.ne(surviving)),
        );
        cover('a sweep finds sharers', sweeps.and(directory.hit));
      },
      victim: () =>
        when(policy.victim.valid, () => {
          const victim = directory.ways.at(policy.victim.payload);
          way.set(policy.victim.payload);
          unsent.set(sharersOf(victim.line, victim.bits));
          state.set('sendInv');
          cover(
            'a victim belongs to another region',
            exportsOf(configuration.regions, victim.line).ne(exported),
          );
        }),
      sendInv: () => when(fires(io.inv), () => invalidate(withoutLowest(unsent))),
      update: () =>
        when(sweeps.and(sweepEnds.not()), () => {
          event.line.set(event.line.add(1));
          state.set('sweep');
        })
          .elseWhen(event.kind.is('config', 'writeBack'), () => state.set('track'))
          .otherwise(() => state.set('idle')),
      track: () => when(io.debt.ready, () => state.set('idle')),
      sweep: () =>
        when(configuration.keepsLine.not(), () => state.set('lookup'))
          .elseWhen(restIsKept, () => state.set('track'))
          .otherwise(() => {
            event.line.set(configuration.keptUpTo.add(1));
            cover('a sweep skips the lines that stay', true);
          }),
    });

    io.event.ready.set(state.is('idle').and(directory.ready));
    io.marker.valid.set(fires(io.event).and(io.event.payload.kind.is('marker')));
    io.marker.payload.set(io.event.payload.core);

    directory.lookup.valid.set(any(fires(io.event), state.is('sweep')));
    directory.lookup.payload.set(mux(state.is('sweep'), event.line, io.event.payload.line));
    directory.write.valid.set(state.is('update').and(directory.hit.or(shares)));
    assign(directory.write.payload, { way, bits: nextBits });

    policy.id.set(io.id);
    policy.report.valid.set(state.is('lookup').and(shares.or(surviving.orR())));
    assign(policy.report.payload, {
      hit: directory.hit,
      set: event.line.trunc(setBits),
      way: directory.hitWay,
      valid: validWays,
    });
    policy.sharers.set(directory.ways.map(({ line, bits }) => sharersOf(line, bits)));
    io.evicts.set(state.is('lookup').and(needsVictim));

    connect(io.change, configuration.change);
    configuration.line.set(event.line);
    configuration.apply.set(fires(io.debt).and(sweeps));

    const [dst, line] = [priorityEncode(unsent), directory.ways.at(way).line];
    io.inv.valid.set(state.is('sendInv').and(io.credit.bit(dst)));
    assign(io.inv.payload, { kind: 'inv', src: io.id, dst, line });
    when(io.inv.valid, () =>
      assertion(
        'confinement: an INV goes only where its line is exported',
        exportsOf(configuration.regions, line).bit(dst),
      ),
    );

    io.debt.valid.set(state.is('track'));
    assign(io.debt.payload, {
      dst: event.src,
      forConfig: sweeps,
      err: sweeps.and(io.change.payload.rejected),
    });
  });
}
