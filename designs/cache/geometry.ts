// The L2's sizes, and the types and address fields that follow from them.
import {
  bool,
  cat,
  checkParameter,
  indexType,
  log2Ceil,
  struct,
  TickwireError,
  uint,
  zero,
} from '../../hdl/index.js';
import type { StructType, UInt, UIntType } from '../../hdl/index.js';

/** What the L2 and its memory must agree on. */
export interface L2BlockOptions {
  /** The width of a byte address, at most `dataBits`. Defaults to 32. */
  readonly addressBits?: number;
  /** The width of a word: 32, 64 or 128. Defaults to 32. */
  readonly dataBits?: number;
  /** A power of two from 2. Defaults to 8. */
  readonly blockWords?: number;
}

/** The shape of an L2. */
export interface L2GeometryOptions extends L2BlockOptions {
  /** A power of two from 2. Defaults to 512. */
  readonly sets?: number;
  /** 2, 4, 8 or 16. Defaults to 2. */
  readonly ways?: number;
}

export type TagEntry = StructType<{ valid: UIntType<1>; lock: UIntType<1>; tag: UIntType }>;

export function checkPowerOfTwo(name: string, value: number, min: number, max: number): number {
  if (2 ** log2Ceil(checkParameter(name, value, min, max)) === value) return value;
  throw new TickwireError(`${name} must be a power of two, but is ${value}.`);
}

export class BlockGeometry {
  readonly blockWords: number;
  readonly wordBytes: number;
  /** The bits of an address below its word, and below its block. */
  readonly byteBits: number;
  readonly offsetBits: number;
  readonly address: UIntType;
  readonly word: UIntType;
  readonly byteMask: UIntType;

  constructor({ addressBits = 32, dataBits = 32, blockWords = 8 }: L2BlockOptions) {
    this.word = uint(checkPowerOfTwo('dataBits', dataBits, 32, 128));
    this.blockWords = checkPowerOfTwo('blockWords', blockWords, 2, 256);
    this.wordBytes = dataBits / 8;
    this.byteMask = uint(this.wordBytes);
    this.byteBits = log2Ceil(this.wordBytes);
    this.offsetBits = this.byteBits + log2Ceil(blockWords);
    // The tag operations carry addresses and tags in a word.
    this.address = uint(checkParameter('addressBits', addressBits, this.offsetBits + 1, dataBits));
  }
}

/** A byte address is `{tag, set, word, byte}`. A row of the data RAM is `{set, word}`. */
export class Geometry extends BlockGeometry {
  readonly sets: number;
  readonly ways: number;
  readonly set: UIntType;
  readonly way: UIntType;
  readonly tagEntry: TagEntry;
  private readonly tagShift: number;

  constructor(options: L2GeometryOptions) {
    super(options);
    const { sets = 512, ways = 2 } = options;
    this.sets = checkPowerOfTwo('sets', sets, 2, 2 ** 20);
    this.ways = checkPowerOfTwo('ways', ways, 2, 16);
    [this.set, this.way] = [indexType(sets), indexType(ways)];
    this.tagShift = this.offsetBits + this.set.width;
    const tagBits = this.address.width - this.tagShift;
    if (tagBits < this.way.width) {
      throw new TickwireError(
        `a cache of ${2 ** this.tagShift * ways} bytes needs addressBits of at least ${this.tagShift + this.way.width}, but it is ${this.address.width}.`,
      );
    }
    this.tagEntry = struct({ valid: bool, lock: bool, tag: uint(tagBits) });
  }

  tagOf(address: UInt): UInt {
    return address.slice(address.width - 1, this.tagShift);
  }

  setOf(address: UInt): UInt {
    return address.slice(this.tagShift - 1, this.offsetBits);
  }

  wordOf(address: UInt): UInt {
    return address.slice(this.offsetBits - 1, this.byteBits);
  }

  rowOf(address: UInt): UInt {
    return this.rowOfWord(this.wordAddressOf(address));
  }

  rowOfWord(wordAddress: UInt): UInt {
    return wordAddress.trunc(this.tagShift - this.byteBits);
  }

  wordAddressOf(address: UInt): UInt {
    return address.slice(address.width - 1, this.byteBits);
  }

  blockAddress(tag: UInt, set: UInt): UInt {
    return cat(tag, set, zero(uint(this.offsetBits)));
  }
}
