// Holds up to two retired stores until the data RAM has a free cycle.
//
// A store goes straight to the RAM if nothing is ahead of it. It cannot stall: a cycle that accepts a store reads no
// data, so it drains one. `bypass` has the bytes that the RAM's word at `lookup` lacked a cycle ago, newest first.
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
} from '../../hdl/index.js';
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
} from '../../hdl/index.js';
import { flow, upDownCounter, type Flow } from '../../lib/index.js';
import { overlay } from './layout.js';

/** Some bytes of the word at `place`. */
export type Store<Place extends Type> = StructType<{ place: Place; mask: UIntType; data: UIntType }>;

type WriteBufferPorts<Place extends Type> = {
  readonly push: Flipped<Flow<Store<Place>>>;
  readonly mayDrain: Input<UIntType<1>>;
  readonly drain: Flow<Store<Place>>;
  readonly lookup: Input<Place>;
  readonly bypass: Output<StructType<{ mask: UIntType; data: UIntType }>>;
  readonly count: Output<UIntType>;
};

export function writeBuffer<Place extends Type>(store: Store<Place>): Module<WriteBufferPorts<Place>> {
  const { place, mask, data } = store.fields;
  const ports: WriteBufferPorts<Place> = {
    push: flip(flow(store)),
    mayDrain: input(bool),
    drain: flow(store),
    lookup: input(place),
    bypass: output(struct({ mask, data })),
    count: output(uint(2)),
  };

  return defineModule('L1WriteBuffer', ports, (io) => {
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

    const bytesIn = (entry: Value<Store<Place>>, isThere: Bool): UInt =>
      mux(isThere.and(equal(entry.place, io.lookup)), entry.mask, 0);
    const inOlder = bytesIn(older, hasOlder);
    const inNewer = bytesIn(newer, hasNewer);
    const inArriving = bytesIn(arriving, io.push.valid);
    io.bypass.mask.set(inOlder.or(inNewer).or(inArriving));
    io.bypass.data.set(overlay(inArriving, arriving.data, overlay(inNewer, newer.data, older.data)));

    assertion('no store arrives when it is full', all(hasNewer, io.push.valid).not());
    cover('both entries hold the same byte', inOlder.and(inNewer).orR());
    cover('an arriving store covers a buffered byte', inOlder.and(inArriving).orR());
  });
}
