// How addresses, lines and words are laid out. A physical address is {block, word, byte}, and a block is {tag, set}.
import {
  cat,
  enumeration,
  indexType,
  lit,
  log2Ceil,
  mux,
  repeat,
  select,
  struct,
  uint,
  vec,
} from '../../hdl/index.js';
import type { Bool, StructType, UInt, UIntType, Value } from '../../hdl/index.js';

/** There are as many words in a block, and banks in the data RAM, as there are ways. */
export const WAYS = 8;

export const physicalAddress = uint(39);
export const blockAddress = uint(33);
export const wayIndex = uint(3);
export const word = uint(64);
export const wholeBlock = vec(word, WAYS);
/** An access has 2 to the power of this many bytes. */
export const accessSize = uint(2);
/** An exclusive line that is dirty is MESI's modified. */
export const lineState = enumeration(['invalid', 'shared', 'exclusive']);

export const blockOf = (address: UInt): UInt<33> => address.slice(38, 6);
export const wordOf = (address: UInt): UInt<3> => address.slice(5, 3);

export type Line = StructType<{ state: typeof lineState; tag: UIntType }>;

export interface SetLayout {
  readonly set: UIntType;
  readonly line: Line;
  readonly setOf: (block: UInt) => UInt;
  readonly tagOf: (block: UInt) => UInt;
  /** For each line of the block's set, whether it holds the block. */
  readonly holders: (lines: readonly Value<Line>[], block: UInt) => Bool[];
}

export function setLayout(sets: number): SetLayout {
  const setBits = log2Ceil(sets);
  const tagOf = (block: UInt): UInt => block.slice(blockAddress.width - 1, setBits);
  return {
    set: indexType(sets),
    line: struct({ state: lineState, tag: uint(blockAddress.width - setBits) }),
    setOf: (block) => block.trunc(setBits),
    tagOf,
    holders: (lines, block) => lines.map(({ state, tag }) => state.ne('invalid').and(tag.eq(tagOf(block)))),
  };
}

const SIZES = [8, 16, 32, 64];

/** The bytes of its word that an aligned access touches. */
export function bytesOf(size: UInt, address: UInt): UInt<8> {
  const masks = SIZES.map((bits) => lit(uint(8), 2 ** (bits / 8) - 1));
  return select(size, masks).shl(address.trunc(3));
}

/** A store's low bits, repeated so that they stand wherever in the word it goes. */
export function inEveryLane(size: UInt, data: UInt): UInt<64> {
  return select(
    size,
    SIZES.map((bits) => repeat(data.trunc(bits), 64 / bits)),
  );
}

/** What a load takes from its word, extended to 64 bits. */
export function fromLane(size: UInt, address: UInt, signed: Bool, data: UInt): UInt<64> {
  const lowest = data.shr(cat(address.trunc(3), lit(uint(3), 0)));
  return select(
    size,
    SIZES.map((bits) => mux(signed, lowest.trunc(bits).sext(64), lowest.trunc(bits).zext(64))),
  );
}

/**
 * Moves word `i` to place `i XOR way`, which turns a block into its banks and back. Stage `k` swaps neighbouring
 * groups of 2^k words if bit `k` of the way is set.
 */
export function butterfly(words: readonly UInt<64>[], way: UInt): UInt<64>[] {
  return way
    .bits()
    .reduce(
      (stage, swaps, k) => stage.map((straight, i) => mux(swaps, stage[i ^ (1 << k)], straight)),
      [...words],
    );
}
