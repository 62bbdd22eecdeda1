// Small pieces of Verilog text.

/** Tools limit the length of a token and of a line. */
const WIDEST_LITERAL = 1024;
const LINE_WIDTH = 100;

export const bitRange = (width: number): string => (width === 1 ? '' : `[${width - 1}:0] `);

export function literal(width: number, value: bigint): string {
  if (width === 1) return `1'b${value}`;
  if (width <= WIDEST_LITERAL) return value < 256n ? `${width}'d${value}` : `${width}'h${value.toString(16)}`;
  const parts: string[] = [];
  for (let low = 0; low < width; low += WIDEST_LITERAL) {
    const size = Math.min(WIDEST_LITERAL, width - low);
    parts.unshift(literal(size, BigInt.asUintN(size, value >> BigInt(low))));
  }
  return concatenation(parts);
}

export function concatenation(parts: readonly string[]): string {
  const lines = [''];
  for (const part of parts) {
    const last = lines[lines.length - 1];
    if (last === '') lines[lines.length - 1] = part;
    else if (last.length + part.length < LINE_WIDTH) lines[lines.length - 1] = `${last}, ${part}`;
    else lines.push(part);
  }
  return `{${lines.join(',\n    ')}}`;
}

export function partSelect(name: string, whole: number, low: number, width: number): string {
  if (width === whole) return name;
  return width === 1 ? `${name}[${low}]` : `${name}[${low + width - 1}:${low}]`;
}

/** Text for a `$display` format, which prints as it is. */
export function displayText(text: string): string {
  const escape = (byte: number): string => {
    const character = String.fromCharCode(byte);
    if (character === '%') return '%%';
    const plain = byte >= 32 && byte < 127 && !'"\\`'.includes(character);
    return plain ? character : `\\${byte.toString(8).padStart(3, '0')}`;
  };
  return [...Buffer.from(text)].map(escape).join('');
}

export const indent = (lines: readonly string[]): string[] =>
  lines.map((line) => (line === '' || line.startsWith('`') ? line : `  ${line.replaceAll('\n', '\n  ')}`));
