// A single-port synchronous RAM whose rows have an entry for each way.
//
// Several clients share the port, and at most one may use it in a cycle. `row` holds the last row that was read,
// through any writes. A write stores one value into some ways, and into some equal parts of each.
import {
  any,
  assertion,
  assign,
  defineModule,
  flip,
  indexType,
  memory,
  mux,
  output,
  pack,
  popCount,
  portArray,
  priorityMux,
  range,
  struct,
  uint,
  vec,
  when,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, StructType, Type, UIntType, VecType } from '../../hdl/index.js';
import { flow, type Flow } from '../../lib/index.js';

export type RamWrite<T extends Type> = StructType<{
  row: UIntType;
  ways: UIntType;
  value: T;
  parts: UIntType;
}>;

export interface RamShape<T extends Type> {
  readonly entry: T;
  readonly rows: number;
  readonly ways: number;
  readonly parts: number;
}

type RamPorts<T extends Type> = {
  readonly read: readonly Flipped<Flow<UIntType>>[];
  readonly write: readonly Flipped<Flow<RamWrite<T>>>[];
  readonly row: Output<VecType<T>>;
};

export const ramRead = ({ rows }: RamShape<Type>): Flow<UIntType> => flow(indexType(rows));

export const ramWrite = <T extends Type>({ entry, rows, ways, parts }: RamShape<T>): Flow<RamWrite<T>> =>
  flow(struct({ row: indexType(rows), ways: uint(ways), value: entry, parts: uint(parts) }));

export function wayRam<T extends Type>(
  name: string,
  shape: RamShape<T>,
  { readers, writers }: { readers: number; writers: number },
): Module<RamPorts<T>> {
  const rowType = vec(shape.entry, shape.ways);
  const ports: RamPorts<T> = {
    read: portArray(flip(ramRead(shape)), readers),
    write: portArray(flip(ramWrite(shape)), writers),
    row: output(rowType),
  };

  return defineModule(name, ports, (io) => {
    const [reading, writing] = [io.read.map(({ valid }) => valid), io.write.map(({ valid }) => valid)];
    const write = priorityMux(
      writing,
      io.write.map(({ payload }) => payload),
    );
    const writes = any(...writing);
    const address = mux(
      writes,
      write.row,
      priorityMux(
        reading,
        io.read.map(({ payload }) => payload),
      ),
    );

    const rows = memory(rowType, shape.rows);
    when(writes, () => {
      const lanes = write.ways.bits().map((isWritten) => mux(isWritten, write.parts, 0));
      rows.write(
        address,
        range(shape.ways).map(() => write.value),
        pack(lanes),
      );
    });
    const lastRead = rows.readSync(address, any(...reading).and(writes.not()));
    assign(io.row, lastRead);
    assertion('one access a cycle', popCount([...reading, ...writing]).le(1));
  });
}
