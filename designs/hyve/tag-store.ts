// The part that both hosts share: tags and sharers in a RAM, with a HyVE unit to choose victims.
//
// It serves one request at a time. An access is answered three cycles after it is accepted and an invalidation
// one, and the RAM changes when that answer is taken. After reset it clears one set a cycle.
import {
  any,
  assign,
  bool,
  cat,
  checkParameter,
  connect,
  defineModule,
  flip,
  fsm,
  indexType,
  instance,
  lit,
  log2Ceil,
  match,
  memory,
  mux,
  named,
  oneHot,
  pack,
  priorityEncode,
  range,
  reg,
  struct,
  TickwireError,
  typeOf,
  uint,
  vec,
  when,
  zero,
} from '../../hdl/index.js';
import type { Flipped, Module, StructType, UIntType } from '../../hdl/index.js';
import { fires, stream, wrapCounter, type Stream } from '../../lib/index.js';
import type { HyveConfigPorts } from './config.js';
import { hyve, type HyveOptions } from './unit.js';

/** The options of `hyveCache` and `hyveDirectory`. */
export interface HyveHostOptions extends HyveOptions {
  /** The width of a line's number, whose low bits are its set. Defaults to 26. */
  readonly lineBits?: number;
}

/** What a lookup found, and what it evicted. */
export type HyveLookup = StructType<{
  hit: UIntType<1>;
  /** Where the line is now, or was before it was invalidated. */
  way: UIntType;
  evicted: UIntType<1>;
  /** 0 unless `evicted`. */
  evictedLine: UIntType;
}>;

type TagStorePorts = HyveConfigPorts & {
  readonly req: Flipped<Stream<StructType<{ line: UIntType; invalidate: UIntType<1>; sharers: UIntType }>>>;
  readonly resp: Stream<StructType<{ lookup: HyveLookup; allocated: UIntType<1>; evictedSharers: UIntType }>>;
};

export function tagStore(options: HyveHostOptions): Module<TagStorePorts> {
  const { lineBits = 26, ...unit } = options;
  const { sets = 4, ways = 4 } = unit;
  const voting = hyve(unit);
  const setBits = log2Ceil(sets);
  if (2 ** setBits !== sets)
    throw new TickwireError(`sets must be a power of two in a host, but is ${sets}.`);
  const line = uint(checkParameter('lineBits', lineBits, setBits + 1, 128));
  const sharers = voting.ports.req.payload.type.fields.sharers.element;
  const entry = struct({ valid: bool, tag: uint(lineBits - setBits), sharers });
  const lookup = struct({ hit: bool, way: indexType(ways), evicted: bool, evictedLine: line });
  const ports: TagStorePorts = {
    req: flip(stream(struct({ line, invalidate: bool, sharers }))),
    resp: stream(struct({ lookup, allocated: bool, evictedSharers: sharers })),
    cfg: voting.ports.cfg,
    cfgErr: voting.ports.cfgErr,
  };

  return defineModule('TagStore', ports, (io) => {
    const unit = instance(voting);
    connect(io.cfg, unit.cfg);
    io.cfgErr.set(unit.cfgErr);

    const state = fsm(['clear', 'idle', 'invalidate', 'report', 'respond']);
    const clearing = state.is('clear');
    const cleared = wrapCounter(sets, clearing);
    const entries = memory(vec(entry, ways), sets);
    const request = reg(ports.req.payload.type);
    when(fires(io.req), () => assign(request, io.req.payload));
    const row = entries.readSync(io.req.payload.line.trunc(setBits), fires(io.req));

    const [set, tag] = [request.line.trunc(setBits), request.line.slice(lineBits - 1, setBits)];
    const matches = named(pack(row.map((way) => way.valid.and(way.tag.eq(tag)))));
    const hit = matches.orR();
    const hitWay = mux(hit, priorityEncode(matches), 0);

    io.req.ready.set(state.is('idle'));
    unit.req.valid.set(state.is('report'));
    assign(unit.req.payload, {
      op: mux(hit, lit(typeOf(unit.req.payload.op), 'touch'), 'alloc'),
      set,
      way: hitWay,
      validMask: pack(row.map(({ valid }) => valid)),
      sharers: row.map((way) => way.sharers),
    });
    unit.resp.ready.set(io.resp.ready);

    const way = named(mux(request.invalidate, hitWay, unit.resp.payload.way));
    const evicted = unit.resp.payload.evicted.and(unit.resp.valid);
    const old = row.at(way);
    io.resp.valid.set(any(state.is('invalidate'), unit.resp.valid));
    assign(io.resp.payload, {
      lookup: { hit, way, evicted, evictedLine: mux(evicted, cat(old.tag, set), 0) },
      allocated: any(hit, request.invalidate).not(),
      evictedSharers: mux(evicted, old.sharers, 0),
    });

    const changes = fires(io.resp).and(any(hit, request.invalidate.not()));
    when(any(clearing, changes), () => {
      const valid = any(clearing, request.invalidate).not();
      const updated = lit(entry, { valid, tag, sharers: request.sharers.or(mux(hit, old.sharers, 0)) });
      const written = mux(clearing, zero(uint(ways)).not(), oneHot(way, ways));
      entries.write(
        mux(clearing, cleared, set),
        range(ways).map(() => updated),
        written,
      );
    });

    const finish = (): void => void when(fires(io.resp), () => state.set('idle'));
    match(state, {
      clear: () => when(cleared.eq(sets - 1), () => state.set('idle')),
      idle: () =>
        when(io.req.valid, () =>
          when(io.req.payload.invalidate, () => state.set('invalidate')).otherwise(() => state.set('report')),
        ),
      invalidate: finish,
      report: () => when(unit.req.ready, () => state.set('respond')),
      respond: finish,
    });
  });
}
