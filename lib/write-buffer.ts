// Holds up to two stores until a RAM with one port has a free cycle.
//
// A store goes straight to `drain` if nothing is ahead of it. The buffer cannot stall, so its user must never push
// into a full one. `bypass` has the bytes that the RAM's word at `lookup` still lacks, newest first, counting the store
// that arrives and the one that drains in this cycle. Reset empties it.
import {
  all,
  assertion,
  assign,
  bool,
  cover,
  defineModule,
  equal,
  flip,
  input,
  mux,
  output,
  reg,
  struct,
  uint,
  when,
} from '../hdl/index.js';
import type {
  Bool,
  Flipped,
  Input,
  Module,
  Output,
  StructType,
  Type,
  UInt,
  UIntType,
  Value,
} from '../hdl/index.js';
import { mergeBytes } from './bytes.js';
import { upDownCounter } from './counters.js';
import { flow, type Flow } from './stream/stream.js';

/** Some bytes of the word at `place`. Further fields travel with them. */
export type WriteBufferFields = { place: Type; mask: UIntType; data: UIntType };

/** The ports of `writeBuffer`. */
export type WriteBufferPorts<F extends WriteBufferFields> = {
  readonly push: Flipped<Flow<StructType<F>>>;
  readonly mayDrain: Input<UIntType<1>>;
  readonly drain: Flow<StructType<F>>;
  readonly lookup: Input<F['place']>;
  readonly bypass: Output<StructType<{ mask: UIntType; data: UIntType }>>;
  readonly count: Output<UIntType>;
};

/** Two stores that wait for a RAM, and a bypass through which loads see them. */
export function writeBuffer<F extends WriteBufferFields>(store: StructType<F>): Module<WriteBufferPorts<F>>;
export function writeBuffer(
  store: StructType<WriteBufferFields>,
): Module<WriteBufferPorts<WriteBufferFields>> {
  const { place, mask, data } = store.fields;
  const ports: WriteBufferPorts<WriteBufferFields> = {
    push: flip(flow(store)),
    mayDrain: input(bool),
    drain: flow(store),
    lookup: input(place),
    bypass: output(struct({ mask, data })),
    count: output(uint(2)),
  };

  return defineModule('WriteBuffer', ports, (io) => {
    const arriving = io.push.payload;
    const older = reg(store);
    const newer = reg(store);
    const drains = io.drain.valid;
    const used = upDownCounter(2, { up: io.push.valid, down: drains });
    const [hasOlder, hasNewer] = [used.ne(0), used.eq(2)];
    io.count.set(used);

    drains.set(io.mayDrain.and(hasOlder.or(io.push.valid)));
    assign(io.drain.payload, mux(hasOlder, older, arriving));
    when(hasNewer.and(drains), () => assign(older, newer));
    when(io.push.valid, () =>
      when(hasOlder.and(drains.not()), () => assign(newer, arriving)).otherwise(() =>
        assign(older, arriving),
      ),
    );

    const bytesIn = (entry: Value<StructType<WriteBufferFields>>, isThere: Bool): UInt =>
      mux(isThere.and(equal(entry.place, io.lookup)), entry.mask, 0);
    const inOlder = bytesIn(older, hasOlder);
    const inNewer = bytesIn(newer, hasNewer);
    const inArriving = bytesIn(arriving, io.push.valid);
    io.bypass.mask.set(inOlder.or(inNewer).or(inArriving));
    io.bypass.data.set(mergeBytes(inArriving, arriving.data, mergeBytes(inNewer, newer.data, older.data)));

    assertion('no store arrives when it is full', all(hasNewer, io.push.valid).not());
    cover('both entries hold the same byte', inOlder.and(inNewer).orR());
    cover('an arriving store covers a buffered byte', inOlder.and(inArriving).orR());
  });
}
