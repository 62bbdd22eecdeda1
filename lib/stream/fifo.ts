// A first-in, first-out queue.
//
// Latency 1: a push shows at the head in the next cycle. `in.ready` (not full), `out.valid` and `count` come
// from registers, so no combinational path crosses it. It sustains one transfer a cycle from depth 2 up, and
// one every other cycle at depth 1. Reset empties it.
import {
  assign,
  checkOptions,
  checkParameter,
  defineModule,
  memory,
  output,
  uintUpTo,
  when,
} from '../../hdl/index.js';
import type { Module, Output, Type, UIntType } from '../../hdl/index.js';
import { upDownCounter, wrapCounter } from '../counters.js';
import { fires, streamStage, type StreamOptions, type StreamStage } from './stream.js';

/** `revocable` applies to the input. The output always holds its offer. */
export interface FifoOptions extends StreamOptions {
  /** Defaults to 2. */
  readonly depth?: number;
}

/** The ports of `fifo`. */
export type FifoPorts<T extends Type> = {
  readonly in: StreamStage<T>['in'];
  readonly out: StreamStage<T>['out'];
  /** How many entries it holds. */
  readonly count: Output<UIntType>;
};

/** A queue of `depth` entries, with one cycle of latency and no combinational path through it. */
export function fifo<T extends Type>(payload: T, options: FifoOptions = {}): Module<FifoPorts<T>> {
  checkOptions('fifo()', options, ['depth', 'revocable']);
  const { depth = 2, revocable } = options;
  checkParameter('depth', depth, 1, 2 ** 24);
  const ports: FifoPorts<T> = { ...streamStage(payload, { revocable }), count: output(uintUpTo(depth)) };
  return defineModule('Fifo', ports, (io) => {
    const pushes = fires(io.in);
    const pops = fires(io.out);

    const entries = memory(payload, depth);
    const tail = wrapCounter(depth, pushes);
    const head = wrapCounter(depth, pops);
    const used = upDownCounter(depth, { up: pushes, down: pops });
    when(pushes, () => entries.write(tail, io.in.payload));

    io.in.ready.set(used.ne(depth));
    io.out.valid.set(used.ne(0));
    assign(io.out.payload, entries.read(head));
    io.count.set(used);
  });
}
