// What a core asks of its cache, and a flat memory to judge the answers by.

export const OPS = ['load', 'loadUnsigned', 'store', 'loadReserved', 'storeConditional'] as const;
export type Op = (typeof OPS)[number];

export interface Access {
  readonly op: Op;
  readonly address: number;
  readonly bytes: number;
  readonly data: bigint;
  readonly uncached: boolean;
  /** How often it has yet to miss in the TLB. */
  tlbMisses: number;
  /** After a miss it is not replayed, as when a trap is taken. */
  abandoned: boolean;
  result: bigint | undefined;
}

export const accessTo = (op: Op, address: number, data = 0n, bytes = 8, uncached = false): Access => ({
  op,
  address,
  bytes,
  data,
  uncached,
  tlbMisses: 0,
  abandoned: false,
  result: undefined,
});

export const BLOCK_BYTES = 64;
export const blockOf = (address: number): number => Math.floor(address / BLOCK_BYTES);
export const wordAddressOf = (address: number): number => address - (address % 8);
export const hex = (value: number | bigint): string => `0x${value.toString(16)}`;

export const showAccess = ({ op, address, bytes, uncached }: Access): string =>
  `${uncached ? 'uncached ' : ''}${op} of ${bytes} at ${hex(address)}`;

/** 64 bits that differ for each number. */
export const scramble = (value: number): bigint => {
  const product = BigInt.asUintN(64, BigInt(value + 1) * 0x9e3779b97f4a7c15n);
  return product ^ (product >> 29n);
};

/** Little-endian words. Each starts as a scramble of its address, so that a misplaced one shows. */
export class FlatMemory {
  private readonly words = new Map<number, bigint>();

  word(address: number): bigint {
    const key = wordAddressOf(address);
    return this.words.get(key) ?? scramble(key);
  }

  write(address: number, bytes: number, data: bigint): void {
    const shift = BigInt(8 * (address % 8));
    const lanes = ((1n << BigInt(8 * bytes)) - 1n) << shift;
    this.words.set(wordAddressOf(address), (this.word(address) & ~lanes) | ((data << shift) & lanes));
  }
}

/** What a load gives when its word is `word`. */
export function loadedFrom(word: bigint, { op, address, bytes }: Access): bigint {
  const lowest = word >> BigInt(8 * (address % 8));
  return op === 'loadUnsigned'
    ? BigInt.asUintN(8 * bytes, lowest)
    : BigInt.asUintN(64, BigInt.asIntN(8 * bytes, lowest));
}
