// A sparse directory without a protocol, which shows what a choice of voters does to its invalidations.
//
// An access adds sharers to a line. If that evicts another, each of its sharers gets an invalidation, lowest tile
// first, and the response follows the last of them.
import {
  assign,
  checkOptions,
  connect,
  defineModule,
  flip,
  indexType,
  instance,
  lit,
  named,
  oneHot,
  output,
  priorityEncode,
  reg,
  select,
  struct,
  uint,
  when,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, StructType, UIntType } from '../../hdl/index.js';
import { fires, stream, wrapCounter, type Stream } from '../../lib/index.js';
import type { HyveConfigPorts } from './config.js';
import { hopsFromHome } from './mesh.js';
import { VOTING_OPTIONS } from './panel.js';
import { tagStore, type HyveHostOptions, type HyveLookup } from './tag-store.js';

/** The ports of `hyveDirectory`. */
export type HyveDirectoryPorts = HyveConfigPorts & {
  /** `sharers` has a bit for each tile to add. */
  readonly req: Flipped<Stream<StructType<{ line: UIntType; sharers: UIntType }>>>;
  readonly resp: Stream<HyveLookup>;
  readonly invalidate: Stream<StructType<{ line: UIntType; tile: UIntType }>>;
  readonly evictions: Output<UIntType<32>>;
  readonly invalidations: Output<UIntType<32>>;
  /** The distance that all invalidations have travelled. */
  readonly hops: Output<UIntType<32>>;
};

/** A directory's tags and sharers under HyVE. By default it has the `directory` flavour and is tile 0 of 4x4. */
export function hyveDirectory(options: HyveHostOptions = {}): Module<HyveDirectoryPorts> {
  checkOptions('hyveDirectory()', options, ['lineBits', 'sets', 'ways', 'mesh', ...VOTING_OPTIONS]);
  const { voters = 'directory', mesh = { columns: 4, rows: 4 } } = options;
  const store = tagStore({ ...options, voters, mesh });
  const distances = hopsFromHome(mesh);
  const { line, sharers } = store.ports.req.payload.type.fields;
  const ports: HyveDirectoryPorts = {
    req: flip(stream(struct({ line, sharers }))),
    resp: stream(store.ports.resp.payload.type.fields.lookup),
    invalidate: stream(struct({ line, tile: indexType(distances.length) })),
    cfg: store.ports.cfg,
    cfgErr: store.ports.cfgErr,
    evictions: output(uint(32)),
    invalidations: output(uint(32)),
    hops: output(uint(32)),
  };

  return defineModule('HyveDirectory', ports, (io) => {
    const tags = instance(store);
    connect(io.cfg, tags.cfg);
    io.cfgErr.set(tags.cfgErr);
    tags.req.valid.set(io.req.valid);
    assign(tags.req.payload, { line: io.req.payload.line, invalidate: 0, sharers: io.req.payload.sharers });
    io.req.ready.set(tags.req.ready);

    const { lookup, evictedSharers } = tags.resp.payload;
    const told = reg(sharers, 0);
    const untold = named(evictedSharers.and(told.not()));
    const tile = named(priorityEncode(untold));
    const allTold = untold.eq(0);
    io.invalidate.valid.set(allTold.not());
    assign(io.invalidate.payload, { line: lookup.evictedLine, tile });
    io.resp.valid.set(tags.resp.valid.and(allTold));
    assign(io.resp.payload, lookup);
    tags.resp.ready.set(io.resp.ready.and(allTold));

    const hopCount = reg(uint(32), 0);
    when(fires(io.invalidate), () => {
      told.set(told.or(oneHot(tile, sharers.width)));
      hopCount.set(
        hopCount.add(
          select(
            tile,
            distances.map((distance) => lit(uint(32), distance)),
          ),
        ),
      );
    });
    when(fires(io.resp), () => told.set(0));
    const evictionCount = wrapCounter(2 ** 32, fires(io.resp).and(lookup.evicted));
    const invalidationCount = wrapCounter(2 ** 32, fires(io.invalidate));
    io.evictions.set(evictionCount);
    io.invalidations.set(invalidationCount);
    io.hops.set(hopCount);
  });
}
