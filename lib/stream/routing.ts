// Streams that split and meet. None of these stores a payload: all have latency 0 and run at full rate.
import {
  all,
  assign,
  bool,
  checkOptions,
  checkParameter,
  defineModule,
  flip,
  indexType,
  portArray,
  range,
  reg,
  select,
  vec,
  when,
} from '../../hdl/index.js';
import type { Flipped, Module, Type, UIntType, VecType } from '../../hdl/index.js';
import { fires, stream, type Stream } from './stream.js';

const MOST_STREAMS = 4096;

/** The options of `streamFork` and `streamDemux`. */
export interface FanOutOptions {
  /** Defaults to 2. */
  readonly outputs?: number;
}

/** The options of `streamJoin` and `streamMux`. */
export interface FanInOptions {
  /** Defaults to 2. */
  readonly inputs?: number;
}

/** The ports of `streamFork`. */
export type StreamForkPorts<T extends Type> = {
  readonly in: Flipped<Stream<T>>;
  readonly out: readonly Stream<T>[];
};

/** Offers each item to every output, which take it in their own time. The input moves when the last one does. */
export function streamFork<T extends Type>(
  payload: T,
  options: FanOutOptions = {},
): Module<StreamForkPorts<T>> {
  checkOptions('streamFork()', options, ['outputs']);
  const { outputs = 2 } = options;
  const ports: StreamForkPorts<T> = {
    in: flip(stream(payload)),
    out: portArray(stream(payload), checkParameter('outputs', outputs, 1, MOST_STREAMS)),
  };
  return defineModule('StreamFork', ports, (io) => {
    const taken = range(outputs).map(() => reg(bool, 0));
    io.in.ready.set(all(...io.out.map(({ ready }, i) => taken[i].or(ready))));
    io.out.forEach((branch, i) => {
      branch.valid.set(io.in.valid.and(taken[i].not()));
      assign(branch.payload, io.in.payload);
      when(fires(io.in), () => taken[i].set(0)).elseWhen(fires(branch), () => taken[i].set(1));
    });
  });
}

/** The ports of `streamJoin`. */
export type StreamJoinPorts<T extends Type> = {
  readonly in: readonly Flipped<Stream<T>>[];
  readonly out: Stream<VecType<T>>;
};

/** Waits for an item on every input, and passes them on together as a vector. */
export function streamJoin<T extends Type>(
  payload: T,
  options: FanInOptions = {},
): Module<StreamJoinPorts<T>> {
  checkOptions('streamJoin()', options, ['inputs']);
  const { inputs = 2 } = options;
  const together = vec(payload, checkParameter('inputs', inputs, 1, MOST_STREAMS));
  const ports: StreamJoinPorts<T> = { in: portArray(flip(stream(payload)), inputs), out: stream(together) };
  return defineModule('StreamJoin', ports, (io) => {
    io.out.valid.set(all(...io.in.map(({ valid }) => valid)));
    assign(
      io.out.payload,
      io.in.map((source) => source.payload),
    );
    for (const source of io.in) source.ready.set(fires(io.out));
  });
}

/** The ports of `streamMux`. */
export type StreamMuxPorts<T extends Type> = {
  readonly select: Flipped<Stream<UIntType>>;
  readonly in: readonly Flipped<Stream<T>>[];
  readonly out: Stream<T>;
};

/** For each index on `select`, passes on one item from that input. An index out of range is dropped. */
export function streamMux<T extends Type>(payload: T, options: FanInOptions = {}): Module<StreamMuxPorts<T>> {
  checkOptions('streamMux()', options, ['inputs']);
  const { inputs = 2 } = options;
  checkParameter('inputs', inputs, 1, MOST_STREAMS);
  const ports: StreamMuxPorts<T> = {
    select: flip(stream(indexType(inputs))),
    in: portArray(flip(stream(payload)), inputs),
    out: stream(payload),
  };
  return defineModule('StreamMux', ports, (io) => {
    const index = io.select.payload;
    const inRange = index.le(inputs - 1);
    io.out.valid.set(
      io.select.valid.and(
        select(
          index,
          io.in.map(({ valid }) => valid),
        ),
      ),
    );
    assign(
      io.out.payload,
      select(
        index,
        io.in.map((source) => source.payload),
      ),
    );
    io.in.forEach((source, i) => source.ready.set(fires(io.out).and(index.eq(i))));
    io.select.ready.set(fires(io.out).or(inRange.not()));
  });
}

/** The ports of `streamDemux`. */
export type StreamDemuxPorts<T extends Type> = {
  readonly select: Flipped<Stream<UIntType>>;
  readonly in: Flipped<Stream<T>>;
  readonly out: readonly Stream<T>[];
};

/** For each index on `select`, passes one item to that output. An index out of range drops the item. */
export function streamDemux<T extends Type>(
  payload: T,
  options: FanOutOptions = {},
): Module<StreamDemuxPorts<T>> {
  checkOptions('streamDemux()', options, ['outputs']);
  const { outputs = 2 } = options;
  checkParameter('outputs', outputs, 1, MOST_STREAMS);
  const ports: StreamDemuxPorts<T> = {
    select: flip(stream(indexType(outputs))),
    in: flip(stream(payload)),
    out: portArray(stream(payload), outputs),
  };
  return defineModule('StreamDemux', ports, (io) => {
    const index = io.select.payload;
    const offered = io.select.valid.and(io.in.valid);
    const accepted = select(
      index,
      io.out.map(({ ready }) => ready),
    ).or(index.gt(outputs - 1));
    io.out.forEach((branch, i) => {
      branch.valid.set(offered.and(index.eq(i)));
      assign(branch.payload, io.in.payload);
    });
    io.in.ready.set(offered.and(accepted));
    io.select.ready.set(offered.and(accepted));
  });
}
