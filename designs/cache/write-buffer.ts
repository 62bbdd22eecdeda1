// Holds up to two retired stores until the data RAM has a free cycle.
//
// An arriving store goes straight to the RAM if nothing is ahead of it. It cannot stall: the pipeline never holds
// more stores than there is room for. `bypass` has the bytes that the RAM's word at `lookup` still lacks, counting
// the store that arrives and the one that drains in this cycle.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  cover,
  defineModule,
  flip,
  input,
  mux,
  oneHot,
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
  UInt,
  UIntType,
  Value,
} from '../../hdl/index.js';
import { flow, upDownCounter, type Flow } from '../../lib/index.js';
import { mergeBytes } from './decode.js';
import type { Geometry } from './geometry.js';
import { dataRam } from './rams.js';
import { ramWrite, type RamWrite } from './way-ram.js';

type Store = StructType<{ addr: UIntType; way: UIntType; data: UIntType; mask: UIntType }>;

type WriteBufferPorts = {
  readonly push: Flipped<Flow<Store>>;
  readonly mayDrain: Input<UIntType<1>>;
  readonly drain: Flow<RamWrite<UIntType>>;
  readonly lookup: Input<UIntType>;
  readonly bypass: Output<StructType<{ data: UIntType; mask: UIntType }>>;
  readonly count: Output<UIntType>;
};

export function writeBuffer(geometry: Geometry): Module<WriteBufferPorts> {
  const { address, way, word, byteMask } = geometry;
  const store = struct({ addr: address, way, data: word, mask: byteMask });
  const ports: WriteBufferPorts = {
    push: flip(flow(store)),
    mayDrain: input(bool),
    drain: ramWrite(dataRam(geometry)),
    lookup: input(address),
    bypass: output(struct({ data: word, mask: byteMask })),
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

    const oldest = mux(hasOlder, older, arriving);
    drains.set(io.mayDrain.and(any(hasOlder, io.push.valid)));
    assign(io.drain.payload, {
      row: geometry.rowOf(oldest.addr),
      ways: oneHot(oldest.way, geometry.ways),
      value: oldest.data,
      parts: oldest.mask,
    });
    when(hasNewer.and(drains), () => assign(older, newer));
    when(io.push.valid, () =>
      when(hasOlder.and(drains.not()), () => assign(newer, arriving)).otherwise(() =>
        assign(older, arriving),
      ),
    );

    const wanted = geometry.wordAddressOf(io.lookup);
    const bytesFrom = (isThere: Bool, { addr, mask }: Value<Store>): UInt =>
      mux(isThere.and(geometry.wordAddressOf(addr).eq(wanted)), mask, 0);
    const fromOlder = bytesFrom(hasOlder, older);
    const fromNewer = bytesFrom(hasNewer, newer);
    const fromArriving = bytesFrom(io.push.valid, arriving);
    const buffered = mergeBytes(fromNewer, newer.data, older.data);
    io.bypass.data.set(mergeBytes(fromArriving, arriving.data, buffered));
    io.bypass.mask.set(fromOlder.or(fromNewer).or(fromArriving));

    assertion('no store arrives when it is full', all(hasNewer, io.push.valid).not());
    cover('both entries hold the same byte', fromOlder.and(fromNewer).orR());
    cover('an arriving store covers a buffered byte', fromOlder.and(fromArriving).orR());
  });
}
