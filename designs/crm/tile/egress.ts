// A two-deep egress FIFO that the bus shares with another sender.
//
// The bus cannot wait, so it takes a slot with `reserve` at its grant, and may use it in the next cycle. When both
// want the FIFO, they take turns.
import {
  all,
  assertion,
  assign,
  bool,
  connect,
  defineModule,
  delayed,
  flip,
  input,
  instance,
  mux,
  output,
  reg,
  when,
} from '../../../hdl/index.js';
import type { Flipped, Input, Module, Output, Type, UIntType } from '../../../hdl/index.js';
import { fifo, fires, flow, stream, type Flow, type Stream } from '../../../lib/index.js';

type EgressPorts<T extends Type> = {
  /** The bus may reserve a slot. */
  readonly free: Output<UIntType<1>>;
  readonly reserve: Input<UIntType<1>>;
  readonly fromBus: Flipped<Flow<T>>;
  readonly other: Flipped<Stream<T>>;
  readonly out: Stream<T>;
};

export function sharedEgress<T extends Type>(message: T): Module<EgressPorts<T>> {
  const ports: EgressPorts<T> = {
    free: output(bool),
    reserve: input(bool),
    fromBus: flip(flow(message)),
    // A READ's `want` follows the table until the READ is taken.
    other: flip(stream(message, { revocable: true })),
    out: stream(message),
  };
  return defineModule('SharedEgress', ports, (io) => {
    const queue = instance(fifo(message));
    const reserved = delayed(io.reserve, 0);
    const busIsNext = reg(bool, 1);

    io.free.set(queue.in.ready.and(busIsNext.or(io.other.valid.not())));
    io.other.ready.set(all(queue.in.ready, io.reserve.not(), reserved.not()));
    when(io.reserve, () => busIsNext.set(0)).elseWhen(fires(io.other), () => busIsNext.set(1));

    queue.in.valid.set(io.fromBus.valid.or(fires(io.other)));
    assign(queue.in.payload, mux<T>(io.fromBus.valid, io.fromBus.payload, io.other.payload));
    when(io.fromBus.valid, () =>
      assertion('the bus sends only into a reserved slot', reserved.and(queue.in.ready)),
    );
    connect<Stream<T>>(io.out, queue.out);
  });
}
