// Memory as blocks of bytes.

/** What memory holds before anything is written. */
export const initialByte = (address: number): number =>
  Math.imul((address | 0) ^ (address >>> 13) ^ Math.imul(address / 2 ** 32, 0x45d9f3b), 0x9e3779b1) >>> 24;

export class BlockMemory {
  readonly blocks = new Map<number, Uint8Array>();

  constructor(private readonly blockBytes: number) {}

  /** The memory's own bytes of the block that starts at `address`. */
  at(address: number): Uint8Array {
    let block = this.blocks.get(address);
    if (!block)
      this.blocks.set(
        address,
        (block = new Uint8Array(this.blockBytes).map((_, i) => initialByte(address + i))),
      );
    return block;
  }
}

export const numberFrom = (bytes: Uint8Array): bigint =>
  bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);

export const bytesFrom = (value: bigint, count: number): Uint8Array =>
  new Uint8Array(count).map((_, i) => Number(BigInt.asUintN(8, value >> BigInt(8 * i))));

export const hex = (value: number | bigint): string => `0x${value.toString(16)}`;
