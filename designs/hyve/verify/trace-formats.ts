// The line formats of address traces.
import { stripVTControlCharacters } from 'node:util';

export interface TraceRecord {
  /** `modify` is a read and then a write. `control` is Dinero's copy-back or invalidate. */
  readonly kind: 'read' | 'write' | 'modify' | 'fetch' | 'control';
  readonly address: bigint;
  readonly bytes: number;
}

export interface TraceFormat {
  readonly title: string;
  /** What a line looks like, for an error. */
  readonly expected: string;
  /** Takes a trimmed line that is no comment. */
  parse(line: string): TraceRecord | undefined;
}

type Kinds = Record<string, TraceRecord['kind']>;

// Dinero IV's labels, as digits in the traditional format and as letters in the extended one. 3 and m are "other".
// prettier-ignore
const DIN_KINDS: Kinds = {
  0: 'read', 1: 'write', 2: 'fetch', 3: 'read', 4: 'control', 5: 'control',
  r: 'read', w: 'write', i: 'fetch', m: 'read', c: 'control', v: 'control',
};

const din: TraceFormat = {
  title: 'Dinero din',
  expected: "a label (0 to 5, or one of r w i m c v) and a hex address, as in '0 7ffc10'",
  parse(line) {
    const [, label, address, size] = /^([0-5rwimcv])\s+(?:0x)?([\da-f]+)(?:\s+(\S+).*)?$/i.exec(line) ?? [];
    if (!label) return undefined;
    // Only the extended format has a size. In the traditional one the rest of the line is a comment.
    const hasSize = !/\d/.test(label) && size !== undefined;
    if (hasSize && !/^(0x)?[\da-f]+$/i.test(size)) return undefined;
    return {
      kind: DIN_KINDS[label.toLowerCase()],
      address: BigInt(`0x${address}`),
      bytes: hasSize ? parseInt(size, 16) : 1,
    };
  },
};

const LACKEY_KINDS: Kinds = { I: 'fetch', L: 'read', S: 'write', M: 'modify' };

const lackey: TraceFormat = {
  title: 'Valgrind Lackey',
  expected:
    "I, L, S or M, a hex address and a size, as in ' L 04222cac,4' (--log-file keeps the program's own output out)",
  parse(line) {
    const [, label, address, size] = /^([ILSM])\s+(?:0x)?([\da-f]+)\s*,\s*(\d+)$/i.exec(line) ?? [];
    return label
      ? { kind: LACKEY_KINDS[label.toUpperCase()], address: BigInt(`0x${address}`), bytes: Number(size) }
      : undefined;
  },
};

const hex: TraceFormat = {
  title: 'hex addresses',
  expected: "one hex address, as in '7ffc10' or '0x7ffc10'",
  parse(line) {
    const [, address] = /^(?:0x)?([\da-f]+)$/i.exec(line) ?? [];
    return address ? { kind: 'read', address: BigInt(`0x${address}`), bytes: 1 } : undefined;
  },
};

const decimal: TraceFormat = {
  title: 'addresses, decimal unless they start with 0x',
  expected: "one address, as in '4096' or '0x1000' (for hex without 0x, give -p traceFormat=hex)",
  parse: (line) =>
    /^(\d+|0x[\da-f]+)$/i.test(line) ? { kind: 'read', address: BigInt(line), bytes: 1 } : undefined,
};

export const TRACE_FORMATS: Readonly<Record<string, TraceFormat>> = { din, lackey, hex, decimal };

/** A line without its comment, colours and padding. Nothing is left of Valgrind's own messages, or Lackey's superblocks. */
export function contentOf(line: string): string {
  const plain = line.includes('\x1b') ? stripVTControlCharacters(line) : line;
  // eslint-disable-next-line no-control-regex -- DOS ends a file with Ctrl-Z
  const content = plain.replace(/[#\x1a].*/, '').trim();
  return /^(([=*-])\2[\d:. ]+\2\2|SB [\da-f]+$)/i.test(content) ? '' : content;
}

/** Goes by the first line. Bare addresses are hex if any of `lines` has a hex letter or a leading zero. */
export function detectFormat(lines: readonly string[]): TraceFormat | undefined {
  if (!hex.parse(lines[0])) return [lackey, din].find((format) => format.parse(lines[0]));
  return lines.some((line) => /^[\da-f]+$/i.test(line) && /^0\d|[a-f]/i.test(line)) ? hex : decimal;
}
