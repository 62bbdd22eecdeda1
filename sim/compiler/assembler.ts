// WebAssembly's binary format, as far as the compiler needs it.

export const I32 = 0x7f;
export const I64 = 0x7e;
export const V128 = 0x7b;
export type ValueType = typeof I32 | typeof I64 | typeof V128;

// prettier-ignore
export const OPCODE = {
  block: 0x02, loop: 0x03, if: 0x04, else: 0x05, end: 0x0b, br: 0x0c, brIf: 0x0d, return: 0x0f, call: 0x10,
  drop: 0x1a, select: 0x1b, get: 0x20, set: 0x21, tee: 0x22, wrap: 0xa7, extend: 0xad,
} as const;

/** Each has its 32-bit opcode first and its 64-bit one second. */
// prettier-ignore
export const INTEGER = {
  eqz: [0x45, 0x50], eq: [0x46, 0x51], ne: [0x47, 0x52], less: [0x49, 0x54], atLeast: [0x4f, 0x5a],
  leadingZeros: [0x67, 0x79], trailingZeros: [0x68, 0x7a],
  popCount: [0x69, 0x7b], add: [0x6a, 0x7c], sub: [0x6b, 0x7d], mul: [0x6c, 0x7e], div: [0x6e, 0x80],
  rem: [0x70, 0x82], and: [0x71, 0x83], or: [0x72, 0x84], xor: [0x73, 0x85], shl: [0x74, 0x86], shr: [0x76, 0x88],
} as const;

const VECTOR = { load: 0x00, store: 0x0b, sameBytes: 0x23, andNot: 0x4f, or: 0x50, topBits: 0x64 } as const;
const LOADS: Record<number, number> = { 1: 0x2d, 2: 0x2f, 4: 0x28, 8: 0x29 };
const STORES: Record<number, number> = { 1: 0x3a, 2: 0x3b, 4: 0x36, 8: 0x37 };
const NO_RESULT = 0x40;

export class Bytes {
  private buffer = new Uint8Array(256);
  length = 0;

  byte(value: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.buffer);
    this.buffer = larger;
  }

  unsigned(value: number): this {
    for (; value >= 0x80; value >>>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value);
  }

  /** Another run of bytes, after its length. */
  sized(other: Uint8Array): this {
    return this.unsigned(other.length).raw(other);
  }

  raw(other: Uint8Array): this {
    this.reserve(other.length);
    this.buffer.set(other, this.length);
    this.length += other.length;
    return this;
  }

  view(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }
}

/** The body of a function whose parameters and result, if any, are 32-bit integers. */
export class Code extends Bytes {
  private readonly locals: ValueType[] = [];
  /** Locals to use again. Both of V8's compilers slow down with their number. */
  private readonly free = new Map<ValueType, number[]>(
    [I32, I64, V128].map((type) => [type as ValueType, []]),
  );
  private readonly taken = new Set<number>();

  constructor(
    readonly parameters = 0,
    readonly results = 0,
  ) {
    super();
  }

  /** A local that nothing else is using. It may hold anything. */
  local(type: ValueType): number {
    const local = this.free.get(type)?.pop() ?? this.parameters + this.locals.push(type) - 1;
    this.taken.add(local);
    return local;
  }

  release(local: number): void {
    if (this.taken.delete(local)) this.free.get(this.locals[local - this.parameters])?.push(local);
  }

  /** Writes code whose locals are all free again after it. */
  scoped(write: () => unknown): void {
    const before = new Set(this.taken);
    write();
    for (const local of this.taken) if (!before.has(local)) this.release(local);
  }

  i32(value: number): this {
    this.byte(0x41);
    for (value |= 0; value >= 0x40 || value < -0x40; value >>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value & 0x7f);
  }

  i64(bits: bigint): this {
    this.byte(0x42);
    let value = BigInt.asIntN(64, bits);
    for (; value >= 0x40n || value < -0x40n; value >>= 7n) this.byte(Number(value & 0x7fn) | 0x80);
    return this.byte(Number(value & 0x7fn));
  }

  op(name: keyof typeof OPCODE): this {
    return this.byte(OPCODE[name]);
  }
  int(name: keyof typeof INTEGER, wide = false): this {
    return this.byte(INTEGER[name][Number(wide)]);
  }
  vector(name: Exclude<keyof typeof VECTOR, 'load' | 'store'>): this {
    return this.byte(0xfd).byte(VECTOR[name]);
  }
  get(local: number): this {
    return this.op('get').unsigned(local);
  }
  set(local: number): this {
    return this.op('set').unsigned(local);
  }
  tee(local: number): this {
    return this.op('tee').unsigned(local);
  }
  call(index: number): this {
    return this.op('call').unsigned(index);
  }
  open(kind: 'block' | 'loop' | 'if'): this {
    return this.op(kind).byte(NO_RESULT);
  }
  branchIf(depth: number): this {
    return this.op('brIf').unsigned(depth);
  }

  /** From the address on the stack plus `offset`. Up to 4 bytes give an i32, 8 an i64 and 16 a vector. */
  load(bytes: number, offset: number): this {
    return (bytes === 16 ? this.byte(0xfd).byte(VECTOR.load) : this.byte(LOADS[bytes]))
      .byte(0)
      .unsigned(offset);
  }

  store(bytes: number, offset: number): this {
    return (bytes === 16 ? this.byte(0xfd).byte(VECTOR.store) : this.byte(STORES[bytes]))
      .byte(0)
      .unsigned(offset);
  }

  /** With the destination, the source or fill byte, and the length on the stack. */
  bulk(kind: 'copy' | 'fill'): this {
    return kind === 'copy' ? this.byte(0xfc).byte(10).byte(0).byte(0) : this.byte(0xfc).byte(11).byte(0);
  }

  /** Runs `body` at least once, with `counter` rising by `step` from 0 until it reaches what `limit` pushes. */
  count(counter: number, step: number, limit: () => unknown, body: () => unknown): this {
    this.i32(0).set(counter).open('loop');
    body();
    this.get(counter).i32(step).int('add').tee(counter);
    limit();
    return this.int('less').branchIf(0).op('end');
  }

  while(condition: () => unknown, body: () => unknown): this {
    this.open('loop');
    condition();
    this.open('if');
    body();
    return this.op('br').unsigned(1).op('end').op('end');
  }

  finish(): Uint8Array {
    const body = new Bytes().unsigned(this.locals.length);
    for (const type of this.locals) body.byte(1).byte(type);
    return body.raw(this.view()).byte(OPCODE.end).view();
  }
}

/** A module that imports its memory as `env.memory`. */
export class ModuleBuilder {
  private readonly functions: { signature: number; body: Uint8Array }[] = [];
  private readonly data = new Map<string, { address: number; bytes: Uint8Array }>();
  private readonly labels = new Map<number, string>();
  private readonly exports = new Map<string, number>();

  add(code: Code, exportAs?: string): number {
    const index =
      this.functions.push({ signature: 2 * code.parameters + code.results, body: code.finish() }) - 1;
    if (exportAs) {
      this.exports.set(exportAs, index);
      this.label([index], exportAs);
    }
    return index;
  }

  /** The address of bytes that the module writes into memory when it starts. Equal ones are stored once. */
  constants(bytes: Uint8Array, allocate: () => number): number {
    const key = Buffer.from(bytes).toString('latin1');
    const known = this.data.get(key) ?? { address: allocate(), bytes };
    this.data.set(key, known);
    return known.address;
  }

  /** Names functions, for profilers. */
  label(functions: readonly number[], name: string): void {
    for (const index of functions) this.labels.set(index, name);
  }

  bytes(): Uint8Array<ArrayBuffer> {
    const out = new Bytes().raw(Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0));
    const section = <T>(id: number, items: readonly T[], write: (to: Bytes, item: T) => unknown): void => {
      const content = new Bytes().unsigned(items.length);
      for (const item of items) write(content, item);
      out.byte(id).sized(content.view());
    };
    const integers = (count: number): Uint8Array => new Uint8Array(count).fill(I32);
    const signatures = Array.from({ length: 8 }, (_, i) => i);
    section(1, signatures, (to, signature) =>
      to
        .byte(0x60)
        .sized(integers(signature >> 1))
        .sized(integers(signature & 1)),
    );
    section(2, ['memory'], (to, name) =>
      to.sized(Buffer.from('env')).sized(Buffer.from(name)).byte(2).byte(0).byte(0),
    );
    section(3, this.functions, (to, { signature }) => to.unsigned(signature));
    section(7, [...this.exports], (to, [name, index]) => to.sized(Buffer.from(name)).byte(0).unsigned(index));
    section(10, this.functions, (to, { body }) => to.sized(body));
    section(11, [...this.data.values()], (to, { address, bytes }) =>
      to.byte(0).raw(new Code().i32(address).op('end').view()).sized(bytes),
    );
    const labels = new Bytes().unsigned(this.labels.size);
    for (const [index, name] of [...this.labels].sort(([a], [b]) => a - b))
      labels.unsigned(index).sized(Buffer.from(name));
    out.byte(0).sized(new Bytes().sized(Buffer.from('name')).byte(1).sized(labels.view()).view());
    return out.view();
  }
}
