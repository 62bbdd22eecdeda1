// Node 20 lacks the form of WebAssembly exceptions that Yosys is built with. This rewrites the module in place so
// that it never catches one: `try_table` becomes `block`, `throw_ref` a trap, and `exnref` becomes `externref`.
// No length changes. Yosys throws only on its way to a fatal error, and the exception then reaches JavaScript.

const SECTION = { types: 1, code: 10 };
const EXNREF = 0x69;
const EXTERNREF = 0x6f;
const UNREACHABLE = 0x00;
const NOP = 0x01;
const BLOCK = 0x02;
const HEADER_BYTES = 8;

class Patcher {
  at = HEADER_BYTES;

  constructor(private readonly bytes: Uint8Array) {}

  /** Reads a LEB128 number. Those that only need skipping may be too large to come out right. */
  number(): number {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.bytes[this.at++];
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value >>> 0;
    }
  }

  private skipNumbers(count: number): void {
    for (let i = 0; i < count; i++) this.number();
  }

  /** A value type, or a block's type, which may be an index. */
  private type(): void {
    if (this.bytes[this.at] === EXNREF) this.bytes[this.at] = EXTERNREF;
    this.number();
  }

  private types(): void {
    for (let left = this.number(); left > 0; left--) this.type();
  }

  functionType(): void {
    this.at++;
    this.types();
    this.types();
  }

  functionBody(): void {
    const size = this.number();
    const end = this.at + size;
    for (let groups = this.number(); groups > 0; groups--) {
      this.number();
      this.type();
    }
    while (this.at < end) this.instruction();
  }

  private tryTable(): void {
    this.bytes[this.at - 1] = BLOCK;
    this.type();
    const start = this.at;
    for (let clauses = this.number(); clauses > 0; clauses--) {
      const namesTag = this.number() < 2;
      this.skipNumbers(namesTag ? 2 : 1);
    }
    this.bytes.fill(NOP, start, this.at);
  }

  private bulkInstruction(): void {
    const code = this.number();
    const hasTwoIndices = code === 8 || code === 10 || code === 12 || code === 14;
    if (code >= 8) this.skipNumbers(hasTwoIndices ? 2 : 1);
  }

  private instruction(): void {
    const code = this.bytes[this.at++];
    const isVariableAccess = code >= 0x20 && code <= 0x26;
    const isLoadOrStore = code >= 0x28 && code <= 0x3e;
    const isArithmetic = code >= 0x45 && code <= 0xc4;
    if (isArithmetic) return;
    if (isVariableAccess) return this.skipNumbers(1);
    if (isLoadOrStore) return this.skipNumbers(2);

    // prettier-ignore
    switch (code) {
      case 0x00: case 0x01: case 0x05: case 0x0b: case 0x0f: case 0x1a: case 0x1b: case 0xd1: return;
      case 0x02: case 0x03: case 0x04: case 0xd0: return this.type();
      case 0x08: case 0x0c: case 0x0d: case 0x10: case 0x12: case 0xd2: return this.skipNumbers(1);
      case 0x3f: case 0x40: case 0x41: case 0x42: return this.skipNumbers(1);
      case 0x11: case 0x13: return this.skipNumbers(2);
      case 0x0e: return this.skipNumbers(this.number() + 1);
      case 0x1c: return this.types();
      case 0x43: this.at += 4; return;
      case 0x44: this.at += 8; return;
      case 0xfc: return this.bulkInstruction();
      case 0x0a: this.bytes[this.at - 1] = UNREACHABLE; return;
      case 0x1f: return this.tryTable();
      default: throw new Error(`Yosys has the unknown instruction 0x${code.toString(16)} at byte ${this.at - 1}.`);
    }
  }
}

export function removeCatching(module: Uint8Array): void {
  const patcher = new Patcher(module);
  while (patcher.at < module.length) {
    const section = patcher.number();
    const size = patcher.number();
    const end = patcher.at + size;
    if (section === SECTION.types) for (let left = patcher.number(); left > 0; left--) patcher.functionType();
    if (section === SECTION.code) for (let left = patcher.number(); left > 0; left--) patcher.functionBody();
    patcher.at = end;
  }
}
