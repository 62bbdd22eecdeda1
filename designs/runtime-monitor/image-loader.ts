// A tile's memory of probe images, and the queue of loads that copy them into its probes.
//
// A load of n words takes n + 1 cycles, from the cycle after it is queued: the first wipes the probe, and each of
// the others hands it a word. It keeps its place in the queue until then.
import {
  assign,
  bool,
  connect,
  defineModule,
  flip,
  instance,
  memory,
  output,
  portArray,
  reg,
  struct,
  uint,
  when,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, StructType, UIntType } from '../../hdl/index.js';
import { fifo, flow, stream, type Flow, type Stream } from '../../lib/index.js';
import { imageWord, type ImageWord } from './image-decoder.js';
import { IMAGE_WORDS, LOAD_DEPTH } from './registers.js';

/** From the loader to one probe. */
export type ImageLink = {
  readonly loading: Output<UIntType<1>>;
  /** The first cycle of a load. */
  readonly begins: Output<UIntType<1>>;
  readonly word: Flow<ImageWord>;
};

export const imageLink = (): ImageLink => ({
  loading: output(bool),
  begins: output(bool),
  word: flow(imageWord),
});

type Load = StructType<{ probe: UIntType<5>; base: UIntType<10>; length: UIntType<11> }>;
type Store = StructType<{ index: UIntType<10>; word: ImageWord }>;

export type ImageLoaderPorts = {
  readonly store: Flipped<Flow<Store>>;
  readonly load: Flipped<Stream<Load>>;
  /** Some load has not ended. */
  readonly busy: Output<UIntType<1>>;
  readonly probes: readonly ImageLink[];
};

export function imageLoader(probes: number): Module<ImageLoaderPorts> {
  const load = struct({ probe: uint(5), base: uint(10), length: uint(11) });
  const ports = {
    store: flip(flow(struct({ index: uint(10), word: imageWord }))),
    load: flip(stream(load)),
    busy: output(bool),
    probes: portArray(imageLink(), probes),
  };

  return defineModule('ImageLoader', ports, (io) => {
    const images = memory(imageWord, IMAGE_WORDS);
    when(io.store.valid, () => images.write(io.store.payload.index, io.store.payload.word));

    const loads = instance(fifo(load, { depth: LOAD_DEPTH }));
    connect(io.load, loads.in);
    const { valid: busy, payload: current } = loads.out;
    const fetched = reg(uint(11), 0);
    const ends = fetched.eq(current.length);
    when(busy, () => {
      fetched.set(fetched.add(1));
      when(ends, () => fetched.set(0));
    });
    loads.out.ready.set(ends);
    io.busy.set(busy);

    const word = images.readSync(current.base.add(fetched.trunc(10)), busy);
    const begins = fetched.eq(0);
    io.probes.forEach((probe, i) => {
      const loading = busy.and(current.probe.eq(i));
      probe.loading.set(loading);
      probe.begins.set(loading.and(begins));
      probe.word.valid.set(loading.and(begins.not()));
      assign(probe.word.payload, word);
    });
  });
}
