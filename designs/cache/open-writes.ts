// The blocks whose AXI writes await their responses, which come in order since all have one ID.
import {
  any,
  bool,
  defineModule,
  flip,
  input,
  output,
  range,
  reg,
  uint,
  vec,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, Output, UIntType } from '../../hdl/index.js';
import { flow, wrapCounter, type Flow } from '../../lib/index.js';

type OpenWritesPorts = {
  /** Only while it is not `full`. */
  readonly open: Flipped<Flow<UIntType>>;
  /** The oldest has its response. */
  readonly close: Input<UIntType<1>>;
  readonly lookup: Input<UIntType>;
  readonly found: Output<UIntType<1>>;
  readonly full: Output<UIntType<1>>;
  readonly empty: Output<UIntType<1>>;
};

export function openWrites(block: UIntType, most: number): Module<OpenWritesPorts> {
  const ports: OpenWritesPorts = {
    open: flip(flow(block)),
    close: input(bool),
    lookup: input(block),
    found: output(bool),
    full: output(bool),
    empty: output(bool),
  };

  return defineModule('OpenWrites', ports, (io) => {
    const tail = wrapCounter(most, io.open.valid);
    const head = wrapCounter(most, io.close);
    const isOpen = reg(uint(most), 0);
    const blocks = reg(vec(block, most));
    when(io.close, () => isOpen.bit(head).set(0));
    when(io.open.valid, () => {
      isOpen.bit(tail).set(1);
      blocks.at(tail).set(io.open.payload);
    });
    io.found.set(any(...range(most).map((slot) => isOpen.bit(slot).and(blocks[slot].eq(io.lookup)))));
    io.full.set(isOpen.andR());
    io.empty.set(isOpen.eq(0));
  });
}
