// A request as the pipeline carries it, and the byte lanes of loads and stores.
import {
  any,
  bool,
  enumeration,
  lit,
  mux,
  priorityMux,
  range,
  repeat,
  select,
  struct,
} from '../../hdl/index.js';
import type { Bool, EnumType, StructType, UInt, UIntType, Value } from '../../hdl/index.js';
import { bitMask } from '../../lib/index.js';
import type { BlockGeometry } from './geometry.js';
import { l2Ops, type L2Op, type L2Request } from './ports.js';

const COMMANDS = ['TAGST', 'TAGFL', 'TAGLV', 'TAGLA', 'AFL', 'AFLINV', 'AINV', 'ALOCK', 'AUNLOCK'] as const;

export type Access = StructType<{
  kind: EnumType<'illegal' | 'load' | 'store' | (typeof COMMANDS)[number]>;
  isByte: UIntType<1>;
  isHalf: UIntType<1>;
  sigext: UIntType<1>;
  addr: UIntType;
  /** In every lane that it could be stored to. */
  data: UIntType;
  /** The bytes that a load or store touches. */
  mask: UIntType;
}>;

const kind = enumeration(['illegal', 'load', 'store', ...COMMANDS]);

export const accessType = ({ address, word, byteMask }: BlockGeometry): Access =>
  struct({ kind, isByte: bool, isHalf: bool, sigext: bool, addr: address, data: word, mask: byteMask });

export function decode(
  geometry: BlockGeometry,
  { op, addr, data, mask, sigext }: Value<L2Request>,
): Value<Access> {
  const { wordBytes, byteMask, byteBits } = geometry;
  const is = (...names: L2Op[]): Bool => any(...names.map((name) => op.eq(l2Ops[name])));
  const [isByte, isHalf, isWord] = [is('LB', 'SB'), is('LH', 'SH'), is('LW', 'SW')];
  const offset = addr.trunc(byteBits);
  const isMisaligned = any(isHalf.and(offset.bit(0)), isWord.and(offset.orR()));
  const lanes = (bytes: number): UInt => lit(byteMask, 2 ** bytes - 1).shl(offset);

  return lit(accessType(geometry), {
    kind: priorityMux(
      [
        isMisaligned,
        is('LB', 'LH', 'LW', 'LM'),
        is('SB', 'SH', 'SW', 'SM'),
        ...COMMANDS.map((name) => is(name)),
        true,
      ],
      (['illegal', 'load', 'store', ...COMMANDS, 'illegal'] as const).map((member) => lit(kind, member)),
    ),
    isByte,
    isHalf,
    sigext,
    addr,
    data: mux(
      isByte,
      repeat(data.trunc(8), wordBytes),
      mux(isHalf, repeat(data.trunc(16), wordBytes / 2), data),
    ),
    mask: priorityMux([isByte, isHalf, isWord, true], [lanes(1), lanes(2), lanes(wordBytes), mask]),
  });
}

const partsOf = (word: UInt, bits: number): UInt[] =>
  range(word.width / bits).map((i) => word.slice(bits * i + bits - 1, bits * i));

/** What a load returns, given the word that holds its bytes. */
export function loadResult(
  { byteBits }: BlockGeometry,
  { isByte, isHalf, sigext, addr, mask }: Value<Access>,
  word: UInt,
): UInt {
  const extended = (part: UInt): UInt => mux(sigext, part.sext(word.width), part.zext(word.width));
  const byte = select(addr.trunc(byteBits), partsOf(word, 8));
  const half = select(addr.slice(byteBits - 1, 1), partsOf(word, 16));
  return mux(isByte, extended(byte), mux(isHalf, extended(half), word.and(bitMask(mask))));
}
