// The changes of one signal, packed: a single bit takes two or three bytes.
import type { Time } from './time.js';

const LARGEST_BLOCK = 1 << 20;
// The first byte of a value is a single character itself, or one of these.
const [PACKED_BITS, RAW_TEXT] = [0, 1];

export class ChangeLog {
  count = 0;
  private readonly full: Uint8Array[] = [];
  private block = new Uint8Array(0);
  private length = 0;
  private lastTime = 0;

  /** Adds the value in `bytes` from `start` up to `end`. With `isBits`, it holds no other letters than states. */
  add(time: Time, bytes: Uint8Array, start: number, end: number, isBits: boolean): void {
    const size = end - start;
    if (this.length + size + 200 > this.block.length) this.grow(size + 200);
    this.count++;
    if (typeof time === 'number' && time >= this.lastTime) {
      this.number(time - this.lastTime + 1);
      this.lastTime = time;
    } else {
      const text = Buffer.from(String(time), 'latin1');
      this.block[this.length++] = 0;
      this.text(text, 0, text.length);
    }

    const { block } = this;
    if (size === 1 && bytes[start] > RAW_TEXT) block[this.length++] = bytes[start];
    else if (!isBits || !this.pack(bytes, start, end)) {
      block[this.length++] = RAW_TEXT;
      this.text(bytes, start, end);
    }
  }

  /** Eight to a byte, unless there is anything but 0 and 1. */
  private pack(bytes: Uint8Array, start: number, end: number): boolean {
    const { block, length: before } = this;
    block[this.length++] = PACKED_BITS;
    this.number(end - start);
    let [at, others] = [this.length, 0];
    for (let i = start; i < end;) {
      let packed = 0;
      for (const stop = Math.min(end, i + 8); i < stop; i++) {
        packed = (packed << 1) | (bytes[i] & 1);
        others |= bytes[i] ^ 48;
      }
      block[at++] = packed;
    }
    this.length = others > 1 ? before : at;
    return others <= 1;
  }

  private number(value: number): void {
    for (; value >= 128; value = Math.floor(value / 128)) this.block[this.length++] = (value % 128) + 128;
    this.block[this.length++] = value;
  }

  private text(bytes: Uint8Array, start: number, end: number): void {
    this.number(end - start);
    this.block.set(bytes.subarray(start, end), this.length);
    this.length += end - start;
  }

  private grow(needed: number): void {
    if (this.length > 0) this.full.push(this.block.subarray(0, this.length));
    this.block = new Uint8Array(Math.max(needed + 56, Math.min(LARGEST_BLOCK, 2 * this.block.length)));
    this.length = 0;
  }

  /** Each time with its value as it was written, one character for each byte. */
  *entries(): Generator<[Time, string]> {
    let lastTime = 0;
    for (const block of [...this.full, this.block.subarray(0, this.length)]) {
      let at = 0;
      const number = (): number => {
        let value = 0;
        for (let scale = 1, more = true; more; scale *= 128) {
          more = block[at] >= 128;
          value += (block[at++] % 128) * scale;
        }
        return value;
      };
      const text = (): string => {
        const size = number();
        return Buffer.from(block.buffer, block.byteOffset + (at += size) - size, size).toString('latin1');
      };
      while (at < block.length) {
        const step = number();
        const time = step > 0 ? (lastTime += step - 1) : text();
        const first = block[at++];
        let value = first === RAW_TEXT ? text() : first === PACKED_BITS ? '' : String.fromCharCode(first);
        for (let left = first === PACKED_BITS ? number() : 0; left > 0; left -= 8)
          value += BYTES[block[at++]].slice(Math.max(0, 8 - left));
        yield [time, value];
      }
    }
  }
}

const BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(2).padStart(8, '0'));
