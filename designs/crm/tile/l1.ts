// A core's L1: write-through, filled only by loads, and not included in the L2.
//
// `hit` answers in the same cycle, and `data` shows the line in the cycle after `read`, until the next one. At most
// one of `fill`, `store` and `drop` is active in a cycle, since each comes with a bus commit.
import {
  any,
  bool,
  defineModule,
  flip,
  indexType,
  input,
  memory,
  mux,
  output,
  priorityEncode,
  range,
  reg,
  select,
  struct,
  when,
  zero,
} from '../../../hdl/index.js';
import type { Bool, Module } from '../../../hdl/index.js';
import { flow } from '../../../lib/index.js';
import { clearAfterReset } from '../clearing.js';
import type { CrmShape } from '../formats.js';
import { indexing, wayChoice, type Address } from './lines.js';

const portsOf = ({ types }: CrmShape) => ({
  ready: output(bool),
  /** For `hit`, `read`, `fill` and `store`. */
  address: input(types.address),
  hit: output(bool),
  /** Only on a hit. */
  read: input(bool),
  data: output(types.data),
  /** Only on a miss. */
  fill: flip(flow(types.data)),
  /** Updates the line if it is here. */
  store: flip(flow(struct({ data: types.data, mask: types.mask }))),
  drop: flip(flow(types.address)),
});

export function l1Cache(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types, l1Sets: sets, l1Ways } = shape;
  const cache = indexing(types, sets);
  const tagType = struct({ valid: bool, tag: cache.tagType });

  return defineModule('L1', portsOf(shape), (io) => {
    const clearing = clearAfterReset(sets);
    const ways = range(l1Ways).map((way) => ({
      tags: memory(tagType, sets, { name: `tags_${way}` }),
      lines: memory(types.data, sets, { name: `lines_${way}` }),
    }));
    const holders = (address: Address): Bool[] =>
      ways.map(({ tags }) => {
        const { valid, tag } = tags.read(cache.setOf(address));
        return valid.and(tag.eq(cache.tagOf(address)));
      });

    const set = cache.setOf(io.address);
    const hits = holders(io.address);
    const dropped = holders(io.drop.payload);
    const lru = wayChoice(
      sets,
      set,
      ways.map(({ tags }) => tags.read(set).valid.not()),
    );
    when(io.read.or(io.fill.valid), () => lru.touch(mux(io.read, priorityEncode(hits), lru.victim)));

    ways.forEach(({ tags, lines }, way) => {
      when(io.fill.valid.and(lru.victim.eq(way)), () => {
        tags.write(set, { valid: 1, tag: cache.tagOf(io.address) });
        lines.write(set, io.fill.payload);
      });
      when(io.store.valid.and(hits[way]), () =>
        lines.write(set, io.store.payload.data, io.store.payload.mask),
      );
      when(io.drop.valid.and(dropped[way]), () => tags.write(cache.setOf(io.drop.payload), zero(tagType)));
      when(clearing.active, () => tags.write(clearing.set, zero(tagType)));
    });

    const readWay = reg(indexType(l1Ways));
    when(io.read, () => readWay.set(priorityEncode(hits)));
    io.data.set(
      select(
        readWay,
        ways.map(({ lines }, way) => lines.readSync(set, io.read, { name: `line_${way}` })),
      ),
    );
    io.hit.set(any(...hits));
    io.ready.set(clearing.active.not());
  });
}
