// Splits a file list into words. Quotes and escapes mean what they do to Verilator.
import { TickwireError } from '../errors.js';

/** A word as it is written, with its quotes and variables, and the `file:line` where it starts. */
export interface Word {
  readonly raw: string;
  readonly place: string;
}

/** An error at a word of a list. */
export const errorAt = ({ place }: Word, problem: string): TickwireError =>
  new TickwireError(`${place}: ${problem}`);

const BLANK = /\s+|\\[ \t]*(?:\n|$)|(?:\/\/|#).*/y;
/** An apostrophe is a quote only where it cannot be that of `8'hff` or `'0`. */
const QUOTED = /"(?:\\[^]|[^"\\\n])*"|(?<!\S)'[^'\n]*'|'"[^'\n]*"'/;
const ESCAPED = /\\["'\\ $#](?![ \t]*\n)|\\["']/;
/** `//` inside a path is a doubled slash, but after a file's name it starts a comment. */
const PLAIN = /(?!\\[ \t]*(?:\n|$)|(?<=\.s?vh?)\/[/*])[^\s"]/;
const PIECE = new RegExp(`${QUOTED.source}|${ESCAPED.source}|${PLAIN.source}`, 'y');
const VARIABLE = /\$(?:\{(\w+)\}|\((\w+)\)|([A-Za-z_]\w*))/;
const LONGEST_WORD = 65_536;

function lengthAt(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex - at : 0;
}

/** The words of the list at `path`, without its comments. */
export function splitWords(path: string, text: string): Word[] {
  const words: Word[] = [];
  let line = 1;
  let at = 0;
  const here = (raw = ''): Word => ({ raw, place: `${path}:${line}` });
  const advance = (length: number): void => {
    for (const end = at + length; at < end; at++) if (text[at] === '\n') line++;
  };

  while (at < text.length) {
    const blank = lengthAt(BLANK, text, at);
    if (blank > 0) {
      advance(blank);
    } else if (text.startsWith('/*', at)) {
      const end = text.indexOf('*/', at + 2);
      if (end < 0) throw errorAt(here(), 'this comment has no closing */.');
      advance(end + 2 - at);
    } else {
      let end = at;
      for (let piece; (piece = lengthAt(PIECE, text, end)) > 0;) end += piece;
      if (text[end] === '"') throw errorAt(here(), 'this quote is not closed on its line.');
      if (end - at > LONGEST_WORD)
        throw errorAt(here(), `this word is over the limit of ${LONGEST_WORD} characters.`);
      words.push(here(text.slice(at, end)));
      advance(end - at);
    }
  }
  return words;
}

const SPECIAL = new RegExp(`${QUOTED.source}|\\\\["'\\\\ $#]|${VARIABLE.source}`, 'g');
const SPECIAL_IN_QUOTES = new RegExp(`\\\\["\\\\$\\n]|${VARIABLE.source}`, 'g');

/**
 * What a word says, with its quotes removed and its variables replaced. An unset variable is an error, except that
 * `$name` stays in Verilog text, where it may be `$clog2`.
 */
export function textOf(word: Word, kind: 'path' | 'verilog' = 'path'): string {
  const replace = (match: string, braced?: string, bracketed?: string, bare?: string): string => {
    if (match.startsWith('"')) return match.slice(1, -1).replace(SPECIAL_IN_QUOTES, replace);
    if (match.startsWith("'")) return match.slice(1, -1);
    if (match.startsWith('\\')) return match.slice(1).replace('\n', '');
    const name = braced ?? bracketed ?? bare ?? '';
    const value = process.env[name];
    if (typeof value === 'string') return value;
    if (bare && kind === 'verilog') return match;
    throw errorAt(word, `the environment variable ${name} is not set.`);
  };
  return word.raw.replace(SPECIAL, replace);
}

/** Removes quotes that stand round a whole flag, as in `"+incdir+my folder"`, and puts them round its value. */
export function exposeFlag(word: Word): Word {
  const whole = /^(["'])(\+\w+\+|-[A-Z]|--?[\w-]+=?)(.*)\1$/.exec(word.raw);
  if (!whole) return word;
  const [, quote, flag, rest] = whole;
  const value = quote === '"' ? rest : rest.replace(/["\\$]/g, '\\$&');
  const parts = flag.startsWith('+') ? value.split('+') : [value];
  return { ...word, raw: flag + parts.map((part) => part && `"${part}"`).join('+') };
}

/** The parts of `a+b+c`. A plus sign in quotes or in a variable's value splits nothing. */
export function splitAtPlus(word: Word): Word[] {
  const parts = word.raw.match(new RegExp(`(?:${QUOTED.source}|\\\\["'\\\\]|[^+])+`, 'g')) ?? [];
  return parts.map((raw) => ({ ...word, raw }));
}
