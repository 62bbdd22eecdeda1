// Reads the files of `$readmemh` and `$readmemb`. Whatever a simulator would guess at is refused with its line.
import { ElaborationError } from '../errors.js';
import { readSource } from '../yosys/disk-paths.js';

export interface MemoryShape {
  readonly name: string;
  readonly width: number;
  /** The address of the first word in the file, and the last one that may be loaded. Words run from one to the other. */
  readonly start: number;
  readonly finish: number;
  /** More than 1 in a memory of several dimensions, where an address counts rows. */
  readonly wordsInElement: number;
}

const WORD = /\/\/.*|\/\*[^]*?(?:\*\/|$)|(?:[^\s/]|\/(?![/*]))+/g;
const OTHER_FORMATS: readonly [RegExp, string][] = [
  [/^:[\da-f]{10,}$/i, 'Intel HEX'],
  [/^S[0-9][\dA-F]{8,}$/, 'Motorola S-records'],
  [/^memory_initialization/i, 'a Xilinx COE file'],
  [/^(DEPTH|WIDTH)\b/, 'an Intel MIF file'],
  [/^.ELF/, 'an ELF file'],
];

/** Calls `store` with each word, its address and its place in that row, and gives their number. X and Z digits are 0. */
export function readMemoryFile(
  path: string,
  radix: 2 | 16,
  shape: MemoryShape,
  store: (address: number, nth: number, word: bigint) => void,
): number {
  const text = readSource(path);
  const { name, width, start, finish, wordsInElement } = shape;
  const low = Math.min(start, finish);
  const high = Math.max(start, finish);
  const step = start <= finish ? 1 : -1;
  const stray = radix === 16 ? /[^\da-fxz_?]/i : /[^01xz_?]/i;
  let address = start;
  let nth = 0;
  let count = 0;

  for (const { 0: word, index } of text.matchAll(WORD)) {
    if (word.startsWith('//') || word.startsWith('/*')) continue;
    const refuse = (problem: string): never => {
      const line = text.slice(0, index).split('\n').length;
      throw new ElaborationError(problem, { file: path, line, column: 1 });
    };
    const isAddress = word.startsWith('@');
    const digits = isAddress ? word.slice(1) : word;
    const odd =
      (isAddress ? /[^\da-f_]/i : stray).exec(digits)?.[0] ?? (/[^_]/.test(digits) ? undefined : word[0]);
    const format = odd && OTHER_FORMATS.find(([pattern]) => pattern.test(word))?.[1];
    const task = radix === 16 ? '$readmemh' : '$readmemb';
    if (format)
      refuse(`this is ${format}, and ${task} reads plain words. Convert it, as with objcopy -O verilog.`);
    if (odd !== undefined)
      refuse(
        `${JSON.stringify(odd).replaceAll('"', "'")} is not a ${radix === 16 || isAddress ? 'hexadecimal' : 'binary'} digit. ${task} reads words, @addresses and // comments.`,
      );
    if (/^0x[\da-f]/i.test(word) && 4 * digits.length > width + 3)
      refuse(`'${word}' starts with 0x, which ${task} would read as two digits. Leave it out.`);

    const value = BigInt(
      (radix === 16 || isAddress ? '0x' : '0b') + digits.replaceAll('_', '').replace(/[xz?]/gi, '0'),
    );
    if (isAddress) {
      address = Number(value);
      nth = 0;
    }
    if (address < low || address > high) {
      const what = isAddress ? `the address ${word}` : 'this word';
      refuse(`${what} lies beyond the memory '${name}', which is loaded from ${low} to ${high}.`);
    }
    if (isAddress) continue;
    if (value >> BigInt(width) !== 0n)
      refuse(`'${word}' does not fit in the ${width} bits of a word of '${name}'.`);
    store(address, nth, value);
    nth = (nth + 1) % wordsInElement;
    if (nth === 0) address += step;
    count++;
  }
  return count;
}
