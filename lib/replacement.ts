// The port between a set-associative store and its replacement policy, and two policies.
//
// The store reports at most one update a cycle, which the policy cannot refuse. When it needs a victim it pulses
// `victimReq`, and sends no update from that cycle until `victimResp` pulses, one or more cycles later. The answer
// reflects every earlier update. The store does nothing until `initDone` is high.
//
// The port can grow without breaking a policy or a store: outputs that a policy leaves alone are 0, which will
// always mean "as before", and a new input appears only when a new field of the shape asks for it.
import {
  all,
  any,
  assign,
  bool,
  checkParameter,
  defineModule,
  delayed,
  enumeration,
  flip,
  indexType,
  log2Ceil,
  memory,
  mux,
  output,
  pack,
  priorityEncode,
  range,
  reg,
  struct,
  TickwireError,
  typeOf,
  uint,
  when,
  zero,
} from '../hdl/index.js';
import type { Bool, EnumType, Flipped, Module, Output, Ports, StructType, UIntType } from '../hdl/index.js';
import { saturatingCounter } from './counters.js';
import { flow, type Flow } from './stream/stream.js';

/** What a policy is told of the store that it serves. */
export interface ReplacementShape {
  readonly sets: number;
  readonly ways: number;
  /** The width of the address in an update. Defaults to 0. */
  readonly addressBits?: number;
}

/** What a cache tells its policy of a hit, a fill or an invalidation. */
export type ReplacementUpdate = StructType<{
  kind: EnumType<'hit' | 'fill' | 'invalidate'>;
  set: UIntType;
  way: UIntType;
  isWrite: UIntType<1>;
  addr: UIntType;
}>;

/** The ports of a replacement policy. */
export type ReplacementPorts = {
  /** No hit follows a fill for the same access. */
  readonly update: Flipped<Flow<ReplacementUpdate>>;
  /** `candidates` has a bit for each way that may be evicted, and is never 0. */
  readonly victimReq: Flipped<Flow<StructType<{ set: UIntType; candidates: UIntType }>>>;
  readonly victimResp: Flow<StructType<{ way: UIntType }>>;
  readonly initDone: Output<UIntType<1>>;
};

/** Makes the policy's module for a store of some shape. Write one with `defineReplacementPolicy`. */
export type ReplacementPolicy = (shape: ReplacementShape) => Module<ReplacementPorts>;

/** Defines a policy. Unless `body` says otherwise, `initDone` is high and every other output is 0. */
export function defineReplacementPolicy(
  name: string,
  body: (io: Ports<ReplacementPorts>, shape: Required<ReplacementShape>) => void,
): ReplacementPolicy {
  return ({ sets, ways, addressBits = 0 }) => {
    const set = indexType(checkParameter('sets', sets, 1, 2 ** 24));
    const way = indexType(checkParameter('ways', ways, 1, 64));
    const addr = uint(checkParameter('addressBits', addressBits, 0, 128));
    const kind = enumeration(['hit', 'fill', 'invalidate']);
    const ports: ReplacementPorts = {
      update: flip(flow(struct({ kind, set, way, isWrite: bool, addr }))),
      victimReq: flip(flow(struct({ set, candidates: uint(ways) }))),
      victimResp: flow(struct({ way })),
      initDone: output(bool),
    };
    return defineModule(name, ports, (io) => {
      io.initDone.set(1);
      io.victimResp.valid.set(0);
      assign(io.victimResp.payload, zero(typeOf(io.victimResp.payload)));
      body(io, { sets, ways, addressBits });
    });
  };
}

/** A bit of state between two groups of ways. It is 1 if the low group was used more recently. */
interface Comparison {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

/** A use writes only the bits that concern its way, so an update needs no read. A victim takes one cycle. */
function compareRecency(
  io: Ports<ReplacementPorts>,
  { sets, ways }: ReplacementShape,
  comparisons: Comparison[],
): void {
  const { update, victimReq, victimResp } = io;
  const recency = memory(uint(comparisons.length), sets);
  const cleared = saturatingCounter(sets, true);
  const clearing = cleared.ne(sets);
  io.initDone.set(clearing.not());

  const usesOneOf = (group: readonly number[]): Bool =>
    any(...group.map((way) => update.payload.way.eq(way)));
  const usesLow = comparisons.map(({ low }) => usesOneOf(low));
  const concerned = comparisons.map(({ high }, i) => any(clearing, usesLow[i], usesOneOf(high)));
  when(any(clearing, update.valid.and(update.payload.kind.is('hit', 'fill'))), () =>
    recency.write(
      mux(clearing, cleared.trunc(log2Ceil(sets)), update.payload.set),
      mux(clearing, 0, pack(usesLow)),
      pack(concerned),
    ),
  );

  const lowIsRecent = recency.readSync(victimReq.payload.set, victimReq.valid);
  const candidates = reg(uint(ways));
  when(victimReq.valid, () => candidates.set(victimReq.payload.candidates));
  const offers = (group: readonly number[]): Bool => any(...group.map((way) => candidates.bit(way)));
  const goesHigh = comparisons.map(({ low, high }, i) =>
    offers(high).and(lowIsRecent.bit(i).or(offers(low).not())),
  );
  const isVictim = (way: number): Bool =>
    all(
      candidates.bit(way),
      ...comparisons.flatMap(({ low, high }, i) =>
        low.includes(way) ? [goesHigh[i].not()] : high.includes(way) ? [goesHigh[i]] : [],
      ),
    );
  const answering = delayed(victimReq.valid, 0);
  victimResp.valid.set(answering);
  when(answering, () => victimResp.payload.way.set(priorityEncode(range(ways).map(isVictim))));
}

/** Tree pseudo-LRU, for a power of two of ways: `ways - 1` bits a set. Node `i` has the children `2i + 1` and `2i + 2`. */
export const treePseudoLru: ReplacementPolicy = defineReplacementPolicy('TreePseudoLru', (io, shape) => {
  const { ways } = shape;
  if (2 ** log2Ceil(ways) !== ways)
    throw new TickwireError(`tree pseudo-LRU needs a power of two of ways, but got ${ways}. Use trueLru.`);
  const groups = [range(ways)];
  const nodes = range(ways - 1).map((i) => {
    const half = groups[i].length / 2;
    const [low, high] = [groups[i].slice(0, half), groups[i].slice(half)];
    groups.push(low, high);
    return { low, high };
  });
  compareRecency(io, shape, nodes);
});

/** Exact LRU, for any number of ways: one bit a set for each pair of ways. */
export const trueLru: ReplacementPolicy = defineReplacementPolicy('TrueLru', (io, shape) =>
  compareRecency(
    io,
    shape,
    range(shape.ways).flatMap((high) => range(high).map((low) => ({ low: [low], high: [high] }))),
  ),
);
