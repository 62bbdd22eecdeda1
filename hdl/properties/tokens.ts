// The tokens of `sva` and `expr`.
import type { IToken, Lexer, TokenType } from 'chevrotain';
import { fail } from '../language/context.js';
import { quotedName } from '../language/operands.js';
import { isTyped } from '../language/types.js';
import { loadChevrotain } from './chevrotain.js';
import { pointAt } from './syntax.js';

// Longer symbols come before those that they start with.
const SYMBOLS =
  '|-> |=> ##[*] ##[+] ## [*] [+] [* [-> [= <<< >>> << >> <= >= == != && || ( ) [ ] { } , : ? + - * / % & | ^ ~ ! < > $'.split(
    ' ',
  );
const KEYWORDS = 'throughout until not and or disable iff'.split(' ');
const UNSUPPORTED =
  /#-#|#=#|<->|->|===|!==|@|(?:within|intersect|first_match|s_until_with|until_with|s_until|s_eventually|eventually|s_always|always|s_nexttime|nexttime|implies|strong|weak|if|else|case|inside|(?:sync_)?(?:accept|reject)_on)\b/;

export interface Vocabulary {
  readonly all: TokenType[];
  readonly byName: Record<string, TokenType>;
  readonly lexer: Lexer;
}

export function makeVocabulary(): Vocabulary {
  const { createToken, Lexer } = loadChevrotain();
  const name = createToken({ name: 'name', pattern: /[A-Za-z_]\w*/ });
  const symbol = (text: string): TokenType => createToken({ name: text, label: `'${text}'`, pattern: text });
  const all = [
    createToken({ name: 'space', pattern: /\s+/, group: Lexer.SKIPPED }),
    createToken({ name: 'unsupported', pattern: UNSUPPORTED }),
    createToken({ name: 'function', pattern: /\$[A-Za-z_]\w*/ }),
    createToken({ name: 'sized', pattern: /\d+'[bdhoBDHO][\da-fA-F_]+/ }),
    createToken({
      name: 'number',
      label: 'a number',
      pattern: /0[xX][\da-fA-F][\da-fA-F_]*|0[bB][01][01_]*|\d[\d_]*/,
    }),
    createToken({ name: 'member', pattern: /'[^'\s]+'|"[^"\s]+"/ }),
    ...KEYWORDS.map((word) =>
      createToken({ name: word, label: `'${word}'`, pattern: word, longer_alt: name }),
    ),
    name,
    ...SYMBOLS.map(symbol),
    createToken({ name: 'value', pattern: Lexer.NA }),
  ];
  return {
    all,
    byName: Object.fromEntries(all.map((type) => [type.name, type])),
    lexer: new Lexer(all, { positionTracking: 'onlyOffset' }),
  };
}

/** The tokens of a template, and its text as the user would recognise it. */
export function tokenize(
  { lexer, byName }: Vocabulary,
  strings: readonly string[],
  values: readonly unknown[],
): { tokens: IToken[]; text: string } {
  if (typeof strings !== 'object')
    fail('sva and expr go before a template, as in sva`${a} |-> ${b}`, and are not called with brackets.');
  const labels = values.map((value) => `\${${labelOf(value)}}`);
  const text = strings.map((part, i) => part + (labels[i] ?? '')).join('');
  const refuse = (offset: number, problem: string): never =>
    fail(`syntax error ${pointAt({ text, offset }, problem)}`);
  const tokens: IToken[] = [];
  let start = 0;
  strings.forEach((part, i) => {
    const lexed = lexer.tokenize(part);
    for (const { offset } of lexed.errors)
      refuse(
        start + offset,
        `'${part[offset]}' has no meaning here.${part[offset] === '=' ? ' To compare, write ==.' : ''}`,
      );
    for (const token of lexed.tokens) {
      const [offset, { image }] = [start + token.startOffset, token];
      if (token.tokenType.name === 'unsupported') {
        refuse(
          offset,
          image === '@'
            ? "'@' is not supported. A property uses the clock of the domain it is declared in."
            : `the operator '${image}' is not supported.`,
        );
      }
      if (token.tokenType.name === 'name')
        refuse(
          offset,
          `'${image}' is not known. Write a signal as \${${image}}, and a member as '${image}'.`,
        );
      tokens.push({ ...token, startOffset: offset });
    }
    start += part.length;
    if (i === values.length) return;
    const tokenType = byName.value;
    tokens.push({
      image: labels[i],
      startOffset: start,
      tokenType,
      tokenTypeIdx: tokenType.tokenTypeIdx ?? 0,
      payload: values[i],
    });
    start += labels[i].length;
  });
  return { tokens, text };
}

function labelOf(value: unknown): string {
  if (isTyped(value)) return quotedName(value)?.slice(1, -1) ?? '...';
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'string'
    ? String(value)
    : '...';
}
