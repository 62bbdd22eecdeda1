// The inner loop of writing a VCD, in WebAssembly: it finds the values that changed, and spells them out.
//
// Its memory: the digits of each byte | values | previous values | owners | variables | output
import { Code, I32, I64, ModuleBuilder } from '../compiler/assembler.js';
import { Allocator } from '../compiler/block.js';
import { newMemory } from '../engine/wasm-memory.js';

/** One place among the values, under one identifier code. */
export interface Variable {
  readonly offset: number;
  readonly width: number;
  readonly code: string;
}

/** Values are compared this many bytes at a time. */
const GROUP = 64;
const [DIGITS, VALUES] = [0, 8 * 256];
/**
 * The fields of a variable: the addresses of its lowest and highest 32 bits, 1 for a vector, the next variable
 * in the same place, and the text after its digits.
 */
const [LOWEST, HIGHEST, IS_VECTOR, NEXT, TAIL_LENGTH, TAIL, VARIABLE_BYTES] = [0, 4, 8, 12, 16, 24, 32];
/** Digits and tails are written in whole words, which may run this far past their end. */
const OVERSHOOT = 32;

let compiled: WebAssembly.Module | undefined;

export class ChangeWriter {
  /** Where the text goes. It has the room that was asked for, and then enough for every value. */
  readonly output: Buffer;
  private readonly bytes: Uint8Array;
  private readonly words: Int32Array;
  private readonly size: number;
  private readonly scan: (size: number, at: number) => number;
  private started = false;

  /** The variables lie within `valueBytes`. Those that overlap are in the same place. */
  constructor(variables: readonly Variable[], valueBytes: number, room: number) {
    const size = (this.size = GROUP * Math.max(1, Math.ceil(valueBytes / GROUP)));
    const layout = new Allocator();
    layout.allocate(VALUES + 3 * size);
    const first = layout.allocate(VARIABLE_BYTES * variables.length);
    const outputBytes = variables.reduce(
      (sum, { width, code }) => sum + width + code.length + 3,
      room + OVERSHOOT,
    );
    const outputStart = layout.allocate(outputBytes);

    const memory = newMemory(layout.size);
    const text = Buffer.from(memory.buffer);
    const words = (this.words = new Int32Array(memory.buffer));
    this.bytes = new Uint8Array(memory.buffer);
    this.output = text.subarray(outputStart, outputStart + outputBytes);
    for (let byte = 0; byte < 256; byte++) text.write(byte.toString(2).padStart(8, '0'), DIGITS + 8 * byte);
    variables.toReversed().forEach(({ offset, width, code }, i) => {
      const at = first + VARIABLE_BYTES * i;
      const [lowest, owner] = [VALUES + offset, (VALUES + 2 * size + offset) / 4];
      const count = Math.ceil(width / 32);
      const tailLength = text.write(`${width > 1 ? ' ' : ''}${code}\n`, at + TAIL);
      words.set([lowest, lowest + 4 * (count - 1), Number(width > 1), words[owner], tailLength], at / 4);
      words.fill(at, owner, owner + count);
    });
    const { exports } = new WebAssembly.Instance((compiled ??= compileScan()), { env: { memory } });
    this.scan = exports.scan as ChangeWriter['scan'];
  }

  /** Writes every value the first time, and after that those that differ. Returns where in `output` it stopped. */
  write(values: Uint8Array, at: number): number {
    const { words, size, output } = this;
    this.bytes.set(values, VALUES);
    for (let word = VALUES / 4; !this.started && word < (VALUES + size) / 4; word++)
      if (words[word + size / 2] !== 0) words[word + size / 4] = ~words[word];
    this.started = true;
    return this.scan(size, output.byteOffset + at) - output.byteOffset;
  }
}

const [SIZE, OUT] = [0, 1];

function compileScan(): WebAssembly.Module {
  const code = new Code(2, 1);
  const [group, previous, variable, written] = [
    code.local(I32),
    code.local(I32),
    code.local(I32),
    code.local(I32),
  ];
  const changed = code.local(I64);
  code.count(
    group,
    GROUP,
    () => code.get(SIZE),
    () => {
      code.get(group).get(SIZE).int('add').set(previous).i64(0n);
      for (let offset = 0; offset < GROUP; offset += 16) {
        code
          .get(group)
          .load(16, VALUES + offset)
          .get(previous)
          .load(16, VALUES + offset);
        code
          .vector('sameBytes')
          .vector('topBits')
          .op('extend')
          .i64(BigInt(offset))
          .int('shl', true)
          .int('or', true);
        code
          .get(previous)
          .get(group)
          .load(16, VALUES + offset)
          .store(16, VALUES + offset);
      }
      code.i64(-1n).int('xor', true).set(changed);

      code.while(
        () => code.get(changed).i64(0n).int('ne', true),
        () => {
          // The lowest changed byte gives a word, whose other bytes then need no look.
          code.get(changed).int('trailingZeros', true).op('wrap').i32(~3).int('and').set(variable);
          code
            .get(changed)
            .i64(~15n)
            .get(variable)
            .op('extend')
            .int('shl', true)
            .int('and', true)
            .set(changed);
          code.get(previous).get(SIZE).int('add').get(variable).int('add').load(4, VALUES).tee(variable);
          code.get(written).int('ne').open('if');
          code.get(variable).set(written).open('loop');
          writeVariable(code, variable);
          code.get(variable).load(4, NEXT).tee(variable).branchIf(0).op('end').op('end');
        },
      );
    },
  );
  const module = new ModuleBuilder();
  module.add(code.get(OUT), 'scan');
  return new WebAssembly.Module(module.bytes());
}

function writeVariable(code: Code, variable: number): void {
  const [word, bits, zeros] = [code.local(I32), code.local(I32), code.local(I32)];
  const advance = (by: () => Code): Code => by().get(OUT).int('add').set(OUT);
  const isAboveLowest = (): Code => code.get(word).get(variable).load(4, LOWEST).int('ne');
  const stepDown = (): Code => code.get(word).i32(4).int('sub').set(word);
  const writeBytes = (...places: number[]): void => {
    for (const byte of places) {
      code
        .get(OUT)
        .get(bits)
        .i32(24 - 8 * byte)
        .int('shr')
        .i32(255)
        .int('and')
        .i32(3)
        .int('shl');
      code.load(8, DIGITS).store(8, 8 * byte);
    }
  };

  code.get(OUT).i32('b'.charCodeAt(0)).store(1, 0);
  advance(() => code.get(variable).load(4, IS_VECTOR));
  // Leading zeros are left out.
  code.get(variable).load(4, HIGHEST).set(word);
  code.while(() => isAboveLowest().get(word).load(4, 0).int('eqz').int('and'), stepDown);
  code
    .get(word)
    .load(4, 0)
    .tee(bits)
    .get(bits)
    .i32(1)
    .int('or')
    .int('leadingZeros')
    .tee(zeros)
    .int('shl')
    .set(bits);
  writeBytes(0, 1);
  code.get(zeros).i32(16).int('less').open('if');
  writeBytes(2, 3);
  code.op('end');
  advance(() => code.i32(32).get(zeros).int('sub'));
  code.while(isAboveLowest, () => {
    stepDown().get(word).load(4, 0).set(bits);
    writeBytes(0, 1, 2, 3);
    advance(() => code.i32(32));
  });
  code.get(OUT).get(variable).load(8, TAIL).store(8, 0);
  advance(() => code.get(variable).load(4, TAIL_LENGTH));
}
