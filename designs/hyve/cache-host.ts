// A tag array without data, which shows what a choice of voters does to a cache's misses.
import {
  assign,
  bool,
  checkOptions,
  connect,
  defineModule,
  flip,
  instance,
  output,
  struct,
  uint,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, StructType, UIntType } from '../../hdl/index.js';
import { fires, stream, wrapCounter, type Stream } from '../../lib/index.js';
import type { HyveConfigPorts } from './config.js';
import { VOTING_OPTIONS } from './panel.js';
import { tagStore, type HyveHostOptions, type HyveLookup } from './tag-store.js';

/** The ports of `hyveCache`. */
export type HyveCachePorts = HyveConfigPorts & {
  readonly req: Flipped<Stream<StructType<{ line: UIntType; invalidate: UIntType<1> }>>>;
  readonly resp: Stream<HyveLookup>;
  /** An invalidation is never a miss. */
  readonly misses: Output<UIntType<32>>;
  readonly evictions: Output<UIntType<32>>;
};

/** A cache's tags under HyVE. It takes one access every four cycles, and counts misses and evictions. */
export function hyveCache(options: Omit<HyveHostOptions, 'mesh'> = {}): Module<HyveCachePorts> {
  checkOptions('hyveCache()', options, ['lineBits', 'sets', 'ways', ...VOTING_OPTIONS]);
  const store = tagStore({ ...options, mesh: undefined });
  const ports: HyveCachePorts = {
    req: flip(stream(struct({ line: store.ports.req.payload.type.fields.line, invalidate: bool }))),
    resp: stream(store.ports.resp.payload.type.fields.lookup),
    cfg: store.ports.cfg,
    cfgErr: store.ports.cfgErr,
    misses: output(uint(32)),
    evictions: output(uint(32)),
  };

  return defineModule('HyveCache', ports, (io) => {
    const tags = instance(store);
    connect(io.cfg, tags.cfg);
    io.cfgErr.set(tags.cfgErr);

    tags.req.valid.set(io.req.valid);
    assign(tags.req.payload, {
      line: io.req.payload.line,
      invalidate: io.req.payload.invalidate,
      sharers: 0,
    });
    io.req.ready.set(tags.req.ready);
    io.resp.valid.set(tags.resp.valid);
    assign(io.resp.payload, tags.resp.payload.lookup);
    tags.resp.ready.set(io.resp.ready);

    const missCount = wrapCounter(2 ** 32, fires(io.resp).and(tags.resp.payload.allocated));
    const evictionCount = wrapCounter(2 ** 32, fires(io.resp).and(io.resp.payload.evicted));
    io.misses.set(missCount);
    io.evictions.set(evictionCount);
  });
}
