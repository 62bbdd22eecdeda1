// The directory's copy of every cache's tags. A set is read for all caches at once, and stays on the output.
//
// After reset it invalidates one set in each cycle, and `ready` is low.
import {
  assign,
  bool,
  defineModule,
  flip,
  lit,
  memory,
  mux,
  oneHot,
  output,
  range,
  struct,
  vec,
  when,
  zero,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, UIntType, VecType } from '../../hdl/index.js';
import { flow, saturatingCounter, type Flow } from '../../lib/index.js';
import { cacheId } from './channels.js';
import { blockAddress, lineState, setLayout, wayIndex, WAYS, type Line } from './layout.js';

const change = struct({ cache: cacheId, way: wayIndex, block: blockAddress, state: lineState });

type TagCopyPorts = {
  readonly ready: Output<UIntType<1>>;
  readonly read: Flipped<Flow<typeof blockAddress>>;
  readonly lines: Output<VecType<VecType<Line>>>;
  readonly write: Flipped<Flow<typeof change>>;
};

export function tagCopy(cores: number, sets: number): Module<TagCopyPorts> {
  const { set, line, setOf, tagOf } = setLayout(sets);
  const ports = {
    ready: output(bool),
    read: flip(flow(blockAddress)),
    lines: output(vec(vec(line, WAYS), cores)),
    write: flip(flow(change)),
  };

  return defineModule('L1TagCopy', ports, (io) => {
    const { cache, way, block, state } = io.write.payload;
    const swept = saturatingCounter(sets, true);
    const sweeping = swept.ne(sets);
    const row = mux(sweeping, swept.trunc(set.width), setOf(mux(io.write.valid, block, io.read.payload)));
    const newLine = mux(sweeping, zero(line), lit(line, { state, tag: tagOf(block) }));
    io.ready.set(sweeping.not());

    io.lines.forEach((lines, i) => {
      const tags = memory(vec(line, WAYS), sets, { name: `tags_${i}` });
      when(sweeping.or(io.write.valid.and(cache.eq(i))), () =>
        tags.write(
          row,
          range(WAYS).map(() => newLine),
          mux(sweeping, 0xff, oneHot(way, WAYS)),
        ),
      );
      assign(lines, tags.readSync(row, io.read.valid, { name: `read_${i}` }));
    });
  });
}
