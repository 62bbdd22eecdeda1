// Merges several streams into one.
//
// Latency 0 at full rate; nothing is stored. A choice stands until its transfer happens, so the output keeps
// the stream rules.
import {
  assign,
  checkOptions,
  checkParameter,
  defineModule,
  flip,
  indexType,
  output,
  portArray,
  select,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, Type, UIntType } from '../../hdl/index.js';
import { fixedPriority, roundRobin, type ArbitrationPolicy } from '../arbitration.js';
import { stream, type Stream } from './stream.js';

/** The options of an arbiter. */
export interface ArbiterOptions {
  /** Defaults to 2. */
  readonly inputs?: number;
}

/** The ports of `priorityArbiter` and `roundRobinArbiter`. */
export type ArbiterPorts<T extends Type> = {
  readonly in: readonly Flipped<Stream<T>>[];
  readonly out: Stream<T>;
  /** The input that `out` comes from. */
  readonly chosen: Output<UIntType>;
};

function arbiter<T extends Type>(
  name: string,
  policy: ArbitrationPolicy,
  payload: T,
  { inputs = 2 }: ArbiterOptions,
): Module<ArbiterPorts<T>> {
  checkParameter('inputs', inputs, 1, 4096);
  const ports: ArbiterPorts<T> = {
    in: portArray(flip(stream(payload)), inputs),
    out: stream(payload),
    chosen: output(indexType(inputs)),
  };
  return defineModule(name, ports, (io) => {
    const grant = policy(
      io.in.map(({ valid }) => valid),
      io.out.ready,
    );
    io.out.valid.set(grant.valid);
    assign(
      io.out.payload,
      select(
        grant.index,
        io.in.map((source) => source.payload),
      ),
    );
    io.chosen.set(grant.index);
    io.in.forEach((source, i) => source.ready.set(io.out.ready.and(grant.index.eq(i))));
  });
}

/** Merges streams in turn: a waiting input is passed over at most once by each other input. */
export function roundRobinArbiter<T extends Type>(
  payload: T,
  options: ArbiterOptions = {},
): Module<ArbiterPorts<T>> {
  checkOptions('roundRobinArbiter()', options, ['inputs']);
  return arbiter('RoundRobinArbiter', roundRobin, payload, options);
}

/** Merges streams with the lowest input first. */
export function priorityArbiter<T extends Type>(
  payload: T,
  options: ArbiterOptions = {},
): Module<ArbiterPorts<T>> {
  checkOptions('priorityArbiter()', options, ['inputs']);
  return arbiter('PriorityArbiter', fixedPriority, payload, options);
}
