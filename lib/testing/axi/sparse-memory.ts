// Bytes at any 64-bit address, stored only where they have been touched.

const BLOCK_BYTES = 128;

/** The contents of a memory model. Several models can share one. */
export class SparseMemory {
  private readonly blocks = new Map<bigint, Uint8Array>();

  /** `fill` gives the byte at an address that has not been written. By default it is 0. */
  constructor(private readonly fill?: (address: bigint) => number) {}

  private blockAt(address: bigint): Uint8Array {
    const start = address - (address % BigInt(BLOCK_BYTES));
    let block = this.blocks.get(start);
    if (block) return block;
    this.blocks.set(start, (block = new Uint8Array(BLOCK_BYTES)));
    for (let i = 0; this.fill && i < BLOCK_BYTES; i++) block[i] = this.fill(start + BigInt(i));
    return block;
  }

  /** Calls `visit` for each block that a range touches, with that part of it and the bytes that came before. */
  private walk(
    address: number | bigint,
    length: number,
    visit: (part: Uint8Array, done: number) => void,
  ): void {
    for (let done = 0; done < length;) {
      const at = BigInt(address) + BigInt(done);
      const offset = Number(at % BigInt(BLOCK_BYTES));
      const part = this.blockAt(at).subarray(offset, offset + length - done);
      visit(part, done);
      done += part.length;
    }
  }

  read(address: number | bigint, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    this.walk(address, length, (part, done) => bytes.set(part, done));
    return bytes;
  }

  write(address: number | bigint, bytes: ArrayLike<number>): void {
    const source = Uint8Array.from(bytes);
    this.walk(address, source.length, (part, done) => part.set(source.subarray(done, done + part.length)));
  }

  /** The aligned word of `lanes` bytes, a power of two up to 128, that holds `address`. The lowest byte comes first. */
  readWord(address: bigint, lanes: number): bigint {
    const [block, offset] = [this.blockAt(address), wordOffset(address, lanes)];
    let word = 0n;
    for (let lane = lanes - 1; lane >= 0; lane--) word = (word << 8n) | BigInt(block[offset + lane]);
    return word;
  }

  /** Writes those bytes of the word that holds `address` whose bit in `strb` is set. */
  writeWord(address: bigint, lanes: number, data: bigint, strb: bigint): void {
    const [block, offset] = [this.blockAt(address), wordOffset(address, lanes)];
    for (let lane = 0; lane < lanes; lane++, data >>= 8n, strb >>= 1n)
      if (strb & 1n) block[offset + lane] = Number(data & 0xffn);
  }
}

function wordOffset(address: bigint, lanes: number): number {
  const offset = Number(address % BigInt(BLOCK_BYTES));
  return offset - (offset % lanes);
}
