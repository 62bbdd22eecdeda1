// The tag, data and dirty RAMs, each with one port, and the write buffer in front of the data.
//
// Word `w` of way `v` is in bank `v XOR w`, so a load reads one word of every way, and a block moves in one cycle.
// The pipeline has priority. The engine may write a tag in a cycle in which no request is accepted, and touch blocks
// and dirty bits once the pipeline and the write buffer are empty too. Reads show in the next cycle. After reset it
// invalidates one set in each cycle.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  cat,
  cover,
  defineModule,
  enumeration,
  flip,
  input,
  instance,
  lit,
  memory,
  mux,
  named,
  oneHot,
  output,
  popCount,
  range,
  reg,
  repeat,
  select,
  struct,
  uint,
  vec,
  when,
  zero,
} from '../../hdl/index.js';
import type { Bool, Flipped, Input, Module, Output, StructType, UIntType, VecType } from '../../hdl/index.js';
import {
  fires,
  flow,
  mergeBytes,
  saturatingCounter,
  stream,
  writeBuffer,
  type Flow,
  type Stream,
} from '../../lib/index.js';
import { blockAddress, butterfly, lineState, setLayout, wayIndex, WAYS, wholeBlock, word } from './layout.js';
import type { Line } from './layout.js';

type WordPlace = StructType<{ set: UIntType; way: UIntType; word: UIntType }>;

/** How the pipeline uses the arrays. */
export type PipelineAccess = {
  /** A request is accepted: its set's tags are read, and if `reads` its word in every way. */
  readonly lookup: Flow<StructType<{ set: UIntType; word: UIntType; reads: UIntType<1> }>>;
  readonly lines: Input<VecType<Line>>;
  /** In the next cycle: which of those words it wants, and that word with all earlier stores applied. */
  readonly wanted: Output<WordPlace>;
  readonly word: Input<UIntType<64>>;
  readonly store: Flow<StructType<{ place: WordPlace; mask: UIntType; data: UIntType }>>;
  /** A request misses in this set, whose dirty bits are read. */
  readonly missed: Flow<UIntType>;
  readonly occupied: Output<UIntType<1>>;
};

export function pipelineAccess(sets: number): PipelineAccess {
  const { set, line } = setLayout(sets);
  const place = struct({ set, way: wayIndex, word: wayIndex });
  return {
    lookup: flow(struct({ set, word: wayIndex, reads: bool })),
    lines: input(vec(line, WAYS)),
    wanted: output(place),
    word: input(word),
    store: flow(struct({ place, mask: uint(8), data: word })),
    missed: flow(set),
    occupied: output(bool),
  };
}

/** `cleanBlock` reads a block and clears its dirty bit at once, so that no store can come between. */
export const commandAccess = struct({
  kind: enumeration(['writeTag', 'readDirty', 'readBlock', 'cleanBlock']),
  block: blockAddress,
  way: wayIndex,
  state: lineState,
});
export const fillAccess = struct({ block: blockAddress, way: wayIndex, words: wholeBlock });

type ArraysPorts = {
  readonly pipeline: Flipped<PipelineAccess>;
  readonly command: Flipped<Stream<typeof commandAccess>>;
  readonly fill: Flipped<Stream<typeof fillAccess>>;
  /** The dirty bits and the block that were read last. */
  readonly dirty: Output<UIntType<8>>;
  readonly block: Output<typeof wholeBlock>;
  /** Low during the sweep after reset, and while the engine is starved. */
  readonly open: Output<UIntType<1>>;
};

/** Two requests leave the pipeline, and then two stores the write buffer. */
const CYCLES_TO_DRAIN = 4;

export function arrays(sets: number, starveMax: number): Module<ArraysPorts> {
  const { set, line, setOf, tagOf } = setLayout(sets);
  const access = pipelineAccess(sets);
  const ports = {
    pipeline: flip(access),
    command: flip(stream(commandAccess, { revocable: true })),
    fill: flip(stream(fillAccess)),
    dirty: output(uint(WAYS)),
    block: output(wholeBlock),
    open: output(bool),
  };

  return defineModule('L1Arrays', ports, (io) => {
    const { lookup, store, missed, wanted } = io.pipeline;
    const command = io.command.payload;
    const swept = saturatingCounter(sets, true);
    const sweeping = swept.ne(sets);

    const buffer = instance(writeBuffer(access.store.payload.type));
    const loads = lookup.valid.and(lookup.payload.reads);
    buffer.push.valid.set(store.valid);
    assign(buffer.push.payload, store.payload);
    buffer.mayDrain.set(loads.not());
    assign(buffer.lookup, wanted);

    const tagsAreFree = named(any(sweeping, lookup.valid).not());
    const allIsFree = named(all(tagsAreFree, io.pipeline.occupied.not(), buffer.count.eq(0)));
    io.fill.ready.set(allIsFree);
    io.command.ready.set(io.fill.valid.not().and(mux(command.kind.is('writeTag'), tagsAreFree, allIsFree)));
    const fills = fires(io.fill);
    const writesTag = fires(io.command).and(command.kind.is('writeTag'));
    const readsDirty = fires(io.command).and(command.kind.is('readDirty'));
    const readsBlock = fires(io.command).and(command.kind.is('readBlock', 'cleanBlock'));
    const cleans = fills.or(fires(io.command).and(command.kind.is('cleanBlock')));
    const engineSet = setOf(mux(io.fill.valid, io.fill.payload.block, command.block));
    const engineWay = mux(io.fill.valid, io.fill.payload.way, command.way);

    const granted = fills.or(fires(io.command));
    const waits = any(io.fill.valid, io.command.valid).and(granted.not());
    const blocked = saturatingCounter(starveMax + CYCLES_TO_DRAIN + 1, true, {
      clear: waits.not().or(sweeping),
    });
    io.open.set(sweeping.not().and(blocked.lt(starveMax)));

    const tags = memory(vec(line, WAYS), sets);
    const tagRow = mux(sweeping, swept.trunc(set.width), mux(lookup.valid, lookup.payload.set, engineSet));
    const newLine = mux(sweeping, zero(line), lit(line, { state: command.state, tag: tagOf(command.block) }));
    when(sweeping.or(writesTag), () =>
      tags.write(
        tagRow,
        range(WAYS).map(() => newLine),
        mux(sweeping, 0xff, oneHot(command.way, WAYS)),
      ),
    );
    assign(io.pipeline.lines, tags.readSync(tagRow, lookup.valid, { name: 'lines' }));

    const dirtyBits = memory(uint(WAYS), sets);
    const dirtyRow = mux(store.valid, store.payload.place.set, mux(missed.valid, missed.payload, engineSet));
    when(store.valid.or(cleans), () =>
      dirtyBits.write(
        dirtyRow,
        repeat(store.valid, WAYS),
        oneHot(mux(store.valid, store.payload.place.way, engineWay), WAYS),
      ),
    );
    io.dirty.set(dirtyBits.readSync(dirtyRow, missed.valid.or(readsDirty), { name: 'dirtyRead' }));

    const drained = buffer.drain.payload;
    const filling = butterfly([...io.fill.payload.words], engineWay);
    const bankWords = range(WAYS).map((i) => {
      const bank = memory(word, sets * WAYS, { name: `bank_${i}` });
      const storeRow = cat(drained.place.set, drained.place.word);
      const otherRow = mux(buffer.drain.valid, storeRow, cat(engineSet, engineWay.xor(i)));
      const row = mux(loads, cat(lookup.payload.set, lookup.payload.word), otherRow);
      const stores = buffer.drain.valid.and(drained.place.way.xor(drained.place.word).eq(i));
      when(stores.or(fills), () =>
        bank.write(row, mux(fills, filling[i], drained.data), mux(fills, 0xff, drained.mask)),
      );
      return bank.readSync(row, loads.or(readsBlock), { name: `bankRead_${i}` });
    });
    const blockWay = reg(wayIndex);
    when(readsBlock, () => blockWay.set(command.way));
    assign(io.block, butterfly(bankWords, blockWay));
    const stored = select(wanted.way.xor(wanted.word), bankWords);
    io.pipeline.word.set(mergeBytes(buffer.bypass.mask, buffer.bypass.data, stored));

    const atMostOne = (ram: string, users: Bool[]): void =>
      assertion(`the ${ram} RAM has one user`, popCount(users).le(1));
    atMostOne('tag', [sweeping, lookup.valid, writesTag]);
    atMostOne('dirty', [store.valid, missed.valid, readsDirty, cleans]);
    atMostOne('data', [loads, buffer.drain.valid, readsBlock, fills]);
    assertion('the engine is granted its access in time', blocked.le(starveMax + CYCLES_TO_DRAIN));
    cover('a starved engine stops the pipeline', blocked.eq(starveMax));
    cover('a block access waits for the write buffer', all(waits, tagsAreFree, io.pipeline.occupied.not()));
  });
}
