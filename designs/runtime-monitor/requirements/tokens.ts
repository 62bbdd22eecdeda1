// The tokens of the requirements language. Keywords may be in any letter case.
import type * as Chevrotain from 'chevrotain';
import { RESULT_TYPES } from '../registers.js';

/** These may also be used as names. */
const KEYWORDS =
  'event automaton rule deadline pc result at power outside on tile core over within cycles'.split(' ');

/** The operators of formulas, with their short forms. These cannot be names. */
const OPERATORS: Record<string, RegExp | undefined> = {
  always: /G/,
  eventually: /F/,
  next: /X/,
  until: /U/,
  unless: /W/,
  release: /R/,
  not: /!/,
  and: /&&?/,
  or: /\|\|?/,
  never: undefined,
  implies: undefined,
  true: undefined,
  false: undefined,
};

export const isOperator = (type: Chevrotain.TokenType): boolean =>
  [type, ...(type.CATEGORIES ?? [])].some(({ name }) => Object.hasOwn(OPERATORS, name));

export interface Vocabulary {
  readonly all: Chevrotain.TokenType[];
  readonly byName: Record<string, Chevrotain.TokenType>;
  readonly lexer: Chevrotain.Lexer;
}

export function makeVocabulary({ createToken, Lexer }: typeof Chevrotain): Vocabulary {
  const name = createToken({ name: 'name', label: 'a name', pattern: /[A-Za-z_]\w*/ });
  const word = (text: string, categories: Chevrotain.TokenType[]): Chevrotain.TokenType =>
    createToken({
      name: text,
      label: `'${text}'`,
      pattern: new RegExp(text, 'i'),
      longer_alt: name,
      categories,
    });
  const operators = Object.keys(OPERATORS).map((text) => word(text, []));
  const shortForms = operators.flatMap((operator) => {
    const pattern = OPERATORS[operator.name];
    return pattern
      ? createToken({ name: `short ${operator.name}`, pattern, longer_alt: name, categories: operator })
      : [];
  });
  const all = [
    createToken({ name: 'space', pattern: /[\s;]+/, group: Lexer.SKIPPED }),
    createToken({ name: 'comment', pattern: /(?:#|\/\/).*/, group: Lexer.SKIPPED }),
    ...'-> = : , ( ) [ ] { }'
      .split(' ')
      .map((text) => createToken({ name: text, label: `'${text}'`, pattern: text })),
    // It takes in whatever sticks to a digit, so that a malformed number is reported whole.
    createToken({
      name: 'number',
      label: 'a number',
      pattern: /[-+]?(?:\.?\d[\w.]*(?:[-+]\d+)?|inf(?:inity)?\b)/i,
    }),
    ...operators,
    ...[...KEYWORDS, ...RESULT_TYPES].map((text) => word(text, [name])),
    ...shortForms,
    name,
  ];
  return {
    all,
    byName: Object.fromEntries(all.map((type) => [type.name, type])),
    lexer: new Lexer(all, { positionTracking: 'onlyOffset', recoveryEnabled: false }),
  };
}
