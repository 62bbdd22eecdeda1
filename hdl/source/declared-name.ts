// Reads the name of a signal from the text of its declaration. Tokens are enough, so the same code serves
// TypeScript and whatever a compiler makes of it.
import { readFileSync } from 'node:fs';
import jsTokens from 'js-tokens';
import type { SourceLocation } from './location.js';

interface Token {
  readonly text: string;
  readonly isName: boolean;
  readonly line: number;
  readonly column: number;
}

const DECLARERS = new Set(['const', 'let', 'var']);
const CLOSERS = new Set([')', ']', '}']);
const OPENERS = new Set(['(', '[', '{']);
const BEFORE_OBJECT = new Set(['=', '(', '[', ',', ':', '?', 'return']);
const files = new Map<string, Token[]>();

/** `count` for a call in `const count = ...`, and `pointers_head` in `const pointers = { head: ... }`. */
export function declaredName({ file, line, column }: SourceLocation): string | undefined {
  let tokens = files.get(file);
  if (!tokens) files.set(file, (tokens = tokenize(file)));

  const names: string[] = [];
  let depth = 0;
  let key: string | undefined;
  let pastOwnEntry = false;
  for (let at = indexOf(tokens, line, column) - 1; at >= 0; at--) {
    const { text } = tokens[at];
    const before = tokens[at - 1] as Token | undefined;
    if (depth === 0 && (text === ';' || endsLineStatement(tokens[at], tokens[at + 1]))) break;
    if (CLOSERS.has(text)) depth++;
    else if (OPENERS.has(text) && depth > 0) depth--;
    else if (depth > 0) continue;
    else if (OPENERS.has(text)) {
      if (text === '{' && !BEFORE_OBJECT.has(before?.text ?? '')) break;
      if (text === '{' && key) names.unshift(key);
      key = undefined;
      pastOwnEntry = false;
    } else if (text === ',') pastOwnEntry = true;
    else if (text === ':' && !pastOwnEntry && before?.isName) key = before.text;
    else if (text === '=' && before?.isName && !isAnnotation(tokens, at)) {
      names.unshift(before.text);
      break;
    } else if (DECLARERS.has(text)) {
      if (tokens[at + 1].isName) names.unshift(tokens[at + 1].text);
      break;
    }
  }
  return names.join('_') || undefined;
}

/** In `const ready: Bool = ...` the word before `=` is a type. */
function isAnnotation(tokens: Token[], equals: number): boolean {
  return [':', '|', '&', 'typeof'].includes(tokens[equals - 2]?.text);
}

/** Code without semicolons ends a statement where one line ends an expression and the next starts one. */
function endsLineStatement(last: Token, next: Token | undefined): boolean {
  if (!next?.isName || next.line === last.line) return false;
  return last.isName || CLOSERS.has(last.text) || /^["'`\d]/.test(last.text);
}

function indexOf(tokens: Token[], line: number, column: number): number {
  let low = 0;
  let high = tokens.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    const token = tokens[middle];
    if (token.line < line || (token.line === line && token.column < column)) low = middle + 1;
    else high = middle;
  }
  return low;
}

function tokenize(file: string): Token[] {
  let source: string;
  try {
    source = readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  } catch {
    return []; // Code from a string or a bundle has no text to read; its signals get fallback names.
  }
  const tokens: Token[] = [];
  let line = 1;
  let column = 1;
  for (const { type, value } of jsTokens(source)) {
    if (!/Comment|WhiteSpace|LineTerminator/.test(type)) {
      tokens.push({ text: value, isName: type === 'IdentifierName', line, column });
    }
    const lines = value.split(/\r\n|[\n\r\u2028\u2029]/);
    line += lines.length - 1;
    column = (lines.length > 1 ? 1 : column) + lines[lines.length - 1].length;
  }
  return tokens;
}
