// Bytes at any 64-bit address, stored only where they have been touched.

const BLOCK_BYTES = 128;
const WITHIN_BLOCK = BigInt(BLOCK_BYTES - 1);
/** Turns 64 bits into bytes and back, which is far quicker than shifting a bigint for each. */
const limb = new DataView(new ArrayBuffer(8));

/** The contents of a memory model. Several models can share one. */
export class SparseMemory {
  private readonly blocks = new Map<bigint, Uint8Array>();

  /** `fill` gives the byte at an address that has not been written. By default it is 0. */
  constructor(private readonly fill?: (address: bigint) => number) {}

  private blockAt(address: bigint): Uint8Array {
    const start = address - (address & WITHIN_BLOCK);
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
      const offset = Number(at & WITHIN_BLOCK);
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
    const block = this.blockAt(address);
    const offset = wordOffset(address, lanes);
    let word = 0n;
    for (let low = Math.max(0, lanes - 8); low >= 0; low -= 8) {
      for (let i = 0; i < 8; i++) limb.setUint8(i, i < lanes ? block[offset + low + i] : 0);
      word = (word << 64n) | limb.getBigUint64(0, true);
    }
    return word;
  }

  /** Writes those bytes of the word that holds `address` whose bit in `strb` is set. */
  writeWord(address: bigint, lanes: number, data: bigint, strb: bigint): void {
    const block = this.blockAt(address);
    const offset = wordOffset(address, lanes);
    for (let low = 0; low < lanes; low += 8, data >>= 64n, strb >>= 8n) {
      const enabled = Number(strb & 0xffn);
      limb.setBigUint64(0, data, true);
      for (let i = 0; i < 8 && i < lanes; i++)
        if ((enabled >> i) & 1) block[offset + low + i] = limb.getUint8(i);
    }
  }
}

function wordOffset(address: bigint, lanes: number): number {
  const offset = Number(address & WITHIN_BLOCK);
  return offset - (offset % lanes);
}
