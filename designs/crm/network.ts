// One virtual channel: a crossbar with a two-deep ingress FIFO for each tile.
//
// A crossing takes one cycle, and sources take turns. Order holds between one source and one destination, and
// nowhere else. Any network with that order and independent channels can stand in for it.
import {
  any,
  assertion,
  assign,
  bool,
  checkerLogic,
  connect,
  defineModule,
  flip,
  input,
  instance,
  portArray,
  reg,
  select,
  typeOf,
  vec,
  when,
} from '../../hdl/index.js';
import type { Bool, Flipped, Input, Module, Type, UInt, UIntType, Value, VecType } from '../../hdl/index.js';
import { fifo, roundRobin, stream, type Stream } from '../../lib/index.js';
import type { CrmShape, CrmTypes } from './formats.js';

/** The three channels, as their sender sees them. */
export type Channels = { readonly [K in 'vc0' | 'vc1' | 'vc2']: Stream<CrmTypes[K]> };

export const channelsOf = ({ types }: CrmShape): Channels => ({
  vc0: stream(types.vc0),
  vc1: stream(types.vc1),
  vc2: stream(types.vc2),
});

type CrossbarPorts<T extends Type> = {
  readonly in: readonly Flipped<Stream<T>>[];
  readonly out: readonly Stream<T>[];
  /** Stops the crossings to a tile. */
  readonly stall: Input<VecType<UIntType<1>>>;
};

function checkTurns(crosses: Bool, source: UInt, waiting: readonly Bool[]): void {
  checkerLogic(() => {
    const lastSource = reg(typeOf(source));
    const passedOthers = reg(bool, 0);
    when(crosses, () => {
      assertion('sources take turns', passedOthers.not().or(source.ne(lastSource)));
      lastSource.set(source);
      passedOthers.set(any(...waiting.map((waits, other) => waits.and(source.ne(other)))));
    });
  });
}

export function crossbar<T extends Type>(
  message: T,
  tiles: number,
  destinationOf: (message: Value<T>) => UInt,
): Module<CrossbarPorts<T>> {
  const ingress = fifo(message);
  const ports: CrossbarPorts<T> = {
    in: portArray(flip(stream(message)), tiles),
    out: portArray(stream(message), tiles),
    stall: input(vec(bool, tiles)),
  };
  return defineModule('Crossbar', ports, (io) => {
    const crossings = io.out.map((out, tile) => {
      const queue = instance(ingress, { name: `ingress_${tile}` });
      const open = queue.in.ready.and(io.stall[tile].not());
      const waiting = io.in.map(({ valid, payload }) => valid.and(destinationOf(payload).eq(tile)));
      const turn = roundRobin(waiting, open);
      queue.in.valid.set(turn.valid.and(open));
      checkTurns(queue.in.valid, turn.index, waiting);
      assign(
        queue.in.payload,
        select<T>(
          turn.index,
          io.in.map(({ payload }) => payload),
        ),
      );
      connect<Stream<T>>(out, queue.out);
      return { happens: queue.in.valid, source: turn.index };
    });
    io.in.forEach(({ ready, payload }, tile) => {
      const destination = destinationOf(payload);
      const happens = select(
        destination,
        crossings.map((crossing) => crossing.happens),
      );
      const source = select(
        destination,
        crossings.map((crossing) => crossing.source),
      );
      ready.set(happens.and(source.eq(tile)));
    });
  });
}
