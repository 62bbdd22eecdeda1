// Writes a VCD's timestamps. A string for each would cost as much as a small design's whole cycle, so only
// the last four digits are worked out each time.

const TAIL = 10_000;
const ZEROS = 0x30303030;
const NEWLINE = 10;

export class StampWriter {
  private readonly view: DataView;
  /** `#` and all but the last four digits of the stamps from `first` on. */
  private readonly head = new DataView(new ArrayBuffer(32));
  private headLength = 0;
  private first = -TAIL;

  constructor(private readonly output: Buffer) {
    this.view = new DataView(output.buffer, output.byteOffset, output.length);
  }

  /** Stamps must not fall. Returns where it stopped, and may overwrite a few bytes past that. */
  write(stamp: number, at: number): number {
    const { view, head } = this;
    if (stamp < TAIL) return at + this.output.write(`#${stamp}\n`, at, 'latin1');
    if (stamp - this.first >= TAIL) {
      this.first = stamp - (stamp % TAIL);
      this.headLength = Buffer.from(head.buffer).write(`#${this.first / TAIL}`, 'latin1');
    }
    for (let i = 0; i < this.headLength; i += 4) view.setUint32(at + i, head.getUint32(i, true), true);
    const tail = (stamp - this.first) | 0;
    const digits =
      ((tail / 1000) << 24) |
      ((((tail / 100) | 0) % 10) << 16) |
      ((((tail / 10) | 0) % 10) << 8) |
      (tail % 10);
    view.setUint32(at + this.headLength, ZEROS + digits);
    view.setUint8(at + this.headLength + 4, NEWLINE);
    return at + this.headLength + 5;
  }
}
