// The tile's L2, for other tiles' lines only. It acts as a bus transaction commits, on lines read at its grant.
//
// A way has a `readable` bit and a mask of dirty bytes: I (neither), S (readable), M (both) and D (dirty bytes that
// outlived an invalidation). Only S and M hit. M confers no ownership, so several tiles can write one line at once.
// Their updates merge at the home because a write-back carries just the dirty bytes: the false sharing resolution.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  cover,
  defineModule,
  flip,
  input,
  lit,
  match,
  memory,
  mux,
  output,
  priorityEncode,
  range,
  select,
  struct,
  when,
  wire,
  zero,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { flow, mergeBytes } from '../../../lib/index.js';
import { clearAfterReset } from '../clearing.js';
import { transactionKind, type CrmShape } from '../formats.js';
import { indexing, wayChoice } from './lines.js';

const portsOf = ({ types }: CrmShape) => ({
  ready: output(bool),
  grant: flip(flow(types.address)),
  commit: flip(flow(struct({ kind: transactionKind, address: types.address }))),
  store: input(struct({ data: types.data, mask: types.mask })),
  fill: input(struct({ data: types.data, keep: bool })),

  /** The line is here in any state. */
  held: output(bool),
  hit: output(bool),
  data: output(types.data),
  /** On a miss, the line that makes room. A clean one is gone at once; a dirty one needs an `evict`. */
  victim: output(struct({ dirty: bool, address: types.address })),
  /** The byte mask of the WB that a flush or eviction sends. */
  writeBack: flow(types.mask),
});

export function l2Cache(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types, l2Sets: sets, l2Ways, resolveFalseSharing } = shape;
  const cache = indexing(types, sets);
  const stateType = struct({ readable: bool, dirty: types.mask, tag: cache.tagType });

  return defineModule('L2', portsOf(shape), (io) => {
    const clearing = clearAfterReset(sets);
    const { kind, address } = io.commit.payload;
    const [set, tag] = [cache.setOf(address), cache.tagOf(address)];
    const ways = range(l2Ways).map((way) => {
      const tags = memory(stateType, sets, { name: `tags_${way}` });
      const lines = memory(types.data, sets, { name: `lines_${way}` });
      const line = lines.readSync(cache.setOf(io.grant.payload), io.grant.valid, { name: `line_${way}` });
      const state = tags.read(set);
      return { tags, lines, line, state, empty: all(state.readable.not(), state.dirty.eq(0)) };
    });

    // The transaction concerns the line's own way if it has one, and otherwise the way that it would take.
    const holders = ways.map(({ empty, state }) => empty.not().and(state.tag.eq(tag)));
    const held = any(...holders);
    const lru = wayChoice(
      sets,
      set,
      ways.map(({ empty }) => empty),
    );
    const way = mux(held, priorityEncode(holders), lru.victim);
    const state = select(
      way,
      ways.map((each) => each.state),
    );
    const line = select(
      way,
      ways.map((each) => each.line),
    );
    const hit = held.and(state.readable);
    const dirty = state.dirty.orR();
    const fills = any(kind.is('fillStore'), kind.is('fillLoad').and(io.fill.keep));
    const accesses = kind.is('load', 'store');

    const next = wire(stateType, state);
    const makeRoom = (): void => void when(hit.or(dirty).not(), () => next.readable.set(0));
    match(kind, {
      load: makeRoom,
      store: () => when(hit, () => next.dirty.set(state.dirty.or(io.store.mask))).otherwise(makeRoom),
      flush: () => when(held, () => next.dirty.set(0)),
      evict: () => when(held, () => assign(next, zero(stateType))),
      dropL2: () => when(held, () => next.readable.set(0)),
      fillLoad: () => assign(next, { readable: io.fill.keep, dirty: 0, tag }),
      fillStore: () => assign(next, { readable: io.fill.keep, dirty: io.store.mask, tag }),
    });
    const stored = mux(kind.is('fillLoad'), 0, io.store.mask);
    const nextLine = mergeBytes(stored, io.store.data, mux(fills, io.fill.data, line));

    ways.forEach(({ tags, lines }, i) => {
      when(io.commit.valid.and(way.eq(i)), () => {
        tags.write(set, next);
        when(fills.or(kind.is('store').and(hit)), () => lines.write(set, nextLine));
      });
      when(clearing.active, () => tags.write(clearing.set, zero(stateType)));
    });
    when(io.commit.valid, () => {
      when(fills.or(accesses.and(hit)), () => lru.touch(way));
      when(fills, () => assertion('a fill finds an empty way', all(state.readable.not(), dirty.not())));
      cover('an invalidation leaves dirty bytes behind', all(kind.is('dropL2'), hit, dirty));
      cover('a miss finds its own line in D', all(accesses, held, hit.not()));
      cover('a miss evicts another dirty line', all(accesses, held.not(), dirty));
      cover('stores merge in the L2', all(kind.is('store'), hit, dirty));
    });

    io.ready.set(clearing.active.not());
    io.held.set(held);
    io.hit.set(hit);
    io.data.set(line);
    assign(io.victim, { dirty, address: cache.addressOf(state.tag, set) });
    io.writeBack.valid.set(all(io.commit.valid, kind.is('flush', 'evict'), held, dirty));
    io.writeBack.payload.set(resolveFalseSharing ? state.dirty : lit(types.mask, 0).not());
  });
}
