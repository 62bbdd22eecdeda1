// Turns the words of a probe's image into detector entries, in the cycle of each entry's last word.
//
// Addresses and bounds are set aside as they come, and stay until they are replaced or the next load begins.
import {
  assign,
  bool,
  cat,
  defineModule,
  flip,
  input,
  match,
  output,
  reg,
  struct,
  uint,
  when,
  zero,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, Output, StructType, UIntType } from '../../hdl/index.js';
import { flow, type Flow } from '../../lib/index.js';
import type { MonitorShape } from './options.js';
import { IMAGE_TAGS } from './registers.js';

export type ImageWord = StructType<{ tag: UIntType<4>; data: UIntType<32> }>;
export const imageWord: ImageWord = struct({ tag: uint(4), data: uint(32) });

/** What an entry reports when it fires. */
export type Label = StructType<{ cluster: UIntType; event: UIntType }>;
export const labelType = ({ element: { fields } }: MonitorShape): Label =>
  struct({ cluster: fields.cluster, event: fields.event });

export type Entry = StructType<{
  slot: UIntType<7>;
  label: Label;
  type: UIntType<2>;
  pc: UIntType<32>;
  min: UIntType<64>;
  max: UIntType<64>;
}>;
export const entryType = (shape: MonitorShape): Entry =>
  struct({
    slot: uint(7),
    label: labelType(shape),
    type: uint(2),
    pc: uint(32),
    min: uint(64),
    max: uint(64),
  });

type ImageDecoderPorts = {
  readonly begins: Input<UIntType<1>>;
  readonly word: Flipped<Flow<ImageWord>>;
  readonly entry: Output<Entry>;
  readonly isCheckpoint: Output<UIntType<1>>;
  readonly isRange: Output<UIntType<1>>;
  readonly isCorridor: Output<UIntType<1>>;
};

export function imageDecoder(shape: MonitorShape): Module<ImageDecoderPorts> {
  const ports = {
    begins: input(bool),
    word: flip(flow(imageWord)),
    entry: output(entryType(shape)),
    isCheckpoint: output(bool),
    isRange: output(bool),
    isCorridor: output(bool),
  };
  const half = uint(32);
  const fields = struct({ pc: half, minLow: half, minHigh: half, maxLow: half, maxHigh: half });

  return defineModule('ImageDecoder', ports, (io) => {
    const { tag, data } = io.word.payload;
    const held = reg(fields);
    when(io.word.valid, () =>
      match(tag, {
        [IMAGE_TAGS.pc]: () => held.pc.set(data),
        [IMAGE_TAGS.minLow]: () => held.minLow.set(data),
        [IMAGE_TAGS.minHigh]: () => held.minHigh.set(data),
        [IMAGE_TAGS.maxLow]: () => held.maxLow.set(data),
        [IMAGE_TAGS.maxHigh]: () => held.maxHigh.set(data),
      }),
    );
    when(io.begins, () => assign(held, zero(fields)));

    assign(io.entry, {
      slot: data.slice(29, 23),
      label: {
        cluster: data.slice(22, 12).trunc(shape.element.fields.cluster.width),
        event: data.trunc(shape.eventBits),
      },
      type: data.slice(31, 30),
      pc: held.pc,
      min: cat(held.minHigh, held.minLow),
      max: cat(held.maxHigh, held.maxLow),
    });
    io.isCheckpoint.set(io.word.valid.and(tag.eq(IMAGE_TAGS.checkpoint)));
    io.isRange.set(io.word.valid.and(tag.eq(IMAGE_TAGS.range)));
    io.isCorridor.set(io.word.valid.and(tag.eq(IMAGE_TAGS.corridor)));
  });
}
