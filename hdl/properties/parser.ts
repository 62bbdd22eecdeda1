// One grammar for `sva` and `expr`, with SystemVerilog's precedence.
import type { IToken } from 'chevrotain';
import { lit } from '../language/aggregate.js';
import { fail } from '../language/context.js';
import { uint } from '../language/types.js';
import { loadChevrotain } from './chevrotain.js';
import { pointAt, type Position, type Range, type Syntax } from './syntax.js';
import { makeVocabulary, tokenize } from './tokens.js';

/** The tree of a property, for use inside another. */
export const SYNTAX = Symbol.for('tickwire.syntax');

const BINARY_LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >> <<< >>>', '+ -', '* / %'].map(
  (level) => level.split(' '),
);
const UNARY = ['!', '~', '-', '&', '|', '^'];
const DEEPEST_NESTING = 40;

type Parse = (strings: readonly string[], values: readonly unknown[]) => Syntax;
let parser: Parse | undefined;

export const parse: Parse = (strings, values) => (parser ??= makeParser())(strings, values);

function makeParser(): Parse {
  const { EmbeddedActionsParser, EOF } = loadChevrotain();
  const vocabulary = makeVocabulary();
  const T = vocabulary.byName;
  let text = '';
  const at = ({ startOffset }: IToken): Position => ({
    text,
    offset: Number.isNaN(startOffset) ? text.trimEnd().length : startOffset,
  });
  const refuse = (token: IToken, problem: string): never =>
    fail(`syntax error ${pointAt(at(token), problem)}`);
  const found = (token: IToken): string =>
    token.tokenType === EOF ? 'the text ends' : `found '${token.image}'`;
  const apply = (token: IToken, operands: Syntax[], operator = token.image): Syntax => ({
    kind: 'apply',
    operator,
    operands,
    at: at(token),
  });
  const join = (token: IToken, left: Syntax, right: Syntax): Syntax => ({
    kind: token.image as 'and',
    left,
    right,
    at: at(token),
  });

  function valueOf(token: IToken): Syntax {
    const digits = token.image.replaceAll('_', '');
    let value: unknown = token.payload;
    if (token.tokenType === T.number) value = BigInt(digits);
    if (token.tokenType === T.member) value = token.image.slice(1, -1);
    if (token.tokenType === T.sized) {
      const [, width, radix, number] = /^(\d+)'(.)(.*)$/.exec(digits.toLowerCase()) ?? [];
      const legal = { b: /^[01]+$/, o: /^[0-7]+$/, d: /^\d+$/, h: /^.+$/ }[radix]?.test(number);
      if (!legal) refuse(token, `'${token.image}' has a digit that its base does not.`);
      value = lit(uint(Number(width)), BigInt(`${{ b: '0b', o: '0o', h: '0x' }[radix] ?? ''}${number}`));
    }
    if (typeof value === 'object' && value !== null && SYNTAX in value) return value[SYNTAX] as Syntax;
    return { kind: 'value', value, at: at(token) };
  }

  function countOf(token: IToken): number {
    const count: unknown =
      token.tokenType === T.number ? Number(token.image.replaceAll('_', '')) : token.payload;
    return typeof count === 'number' && Number.isSafeInteger(count) && count >= 0
      ? count
      : refuse(token, 'a count of cycles must be a plain whole number.');
  }

  class Grammar extends EmbeddedActionsParser {
    constructor() {
      super(vocabulary.all, {
        maxLookahead: 1,
        errorMessageProvider: {
          buildMismatchTokenMessage: ({ expected, actual }) =>
            `expected ${expected.LABEL ?? expected.name}, but ${found(actual)}.`,
          buildNotAllInputParsedMessage: ({ firstRedundant }) =>
            `expected an operator or the end, but ${found(firstRedundant)}.`,
          buildNoViableAltMessage: ({ actual, customUserDescription }) =>
            `expected ${customUserDescription ?? 'a value'}, but ${found(actual[0])}.`,
          buildEarlyExitMessage: ({ actual }) => `expected a value, but ${found(actual[0])}.`,
        },
      });
      this.performSelfAnalysis();
    }

    /** One of some tokens. `index` tells apart the uses within a rule. */
    private oneOf(index: number, names: string[], description?: string): IToken {
      return this.or(index, {
        DEF: names.map((name) => ({ ALT: () => this.consume(index, T[name]) })),
        ERR_MSG: description,
      }) as IToken;
    }

    private leftToRight(
      name: string,
      operators: string[],
      next: () => () => Syntax,
      make: typeof join,
    ): () => Syntax {
      return this.RULE(name, () => {
        let left = this.SUBRULE(next());
        this.MANY(() => {
          const operator = this.oneOf(0, operators);
          left = make(operator, left, this.SUBRULE2(next()));
        });
        return left;
      });
    }

    private rightToLeft(name: string, operators: string[], next: () => () => Syntax): () => Syntax {
      const rule: () => Syntax = this.RULE(name, () => {
        const left = this.SUBRULE(next());
        return this.OPTION(() => join(this.oneOf(0, operators), left, this.SUBRULE2(rule))) ?? left;
      });
      return rule;
    }

    readonly top = this.RULE('top', (): Syntax => {
      const disable = this.OPTION(() => {
        const keyword = this.CONSUME(T.disable);
        this.CONSUME(T.iff);
        this.CONSUME(T['(']);
        const condition = this.SUBRULE(this.expression);
        this.CONSUME(T[')']);
        return { keyword, condition };
      });
      const body = this.SUBRULE(this.implication);
      return disable ? this.ACTION(() => join(disable.keyword, disable.condition, body)) : body;
    });

    private readonly implication: () => Syntax = this.rightToLeft(
      'implication',
      ['|->', '|=>'],
      () => this.untilLevel,
    );
    private readonly untilLevel: () => Syntax = this.rightToLeft('untilLevel', ['until'], () => this.orLevel);
    private readonly orLevel: () => Syntax = this.leftToRight('orLevel', ['or'], () => this.andLevel, join);
    private readonly andLevel: () => Syntax = this.leftToRight(
      'andLevel',
      ['and'],
      () => this.negation,
      join,
    );

    private readonly negation: () => Syntax = this.RULE('negation', () =>
      this.OR<Syntax>([
        { ALT: () => ({ kind: 'not', at: at(this.CONSUME(T.not)), body: this.SUBRULE(this.negation) }) },
        { ALT: () => this.SUBRULE(this.throughoutLevel) },
      ]),
    );

    private readonly throughoutLevel: () => Syntax = this.rightToLeft(
      'throughoutLevel',
      ['throughout'],
      () => this.sequence,
    );

    private readonly sequence = this.RULE('sequence', (): Syntax => {
      let before = this.OR<Syntax>([
        { ALT: () => this.SUBRULE(this.repetition) },
        { ALT: () => this.SUBRULE(this.delayed) },
      ]);
      this.MANY(() => {
        const step = this.SUBRULE2(this.delayed);
        before = this.ACTION(() => ({ ...step, before }));
      });
      return before;
    });

    private readonly delayed: () => Syntax = this.RULE('delayed', (): Syntax => {
      const operator = this.oneOf(1, ['##', '##[*]', '##[+]']);
      let range: Range = { min: Number(operator.image === '##[+]'), max: Infinity };
      this.OR2({
        IGNORE_AMBIGUITIES: true,
        ERR_MSG: 'a number or a range of cycles',
        DEF: [
          { GATE: () => operator.image === '##', ALT: () => (range = this.SUBRULE(this.cycles)) },
          { GATE: () => operator.image !== '##', ALT: () => undefined },
        ],
      });
      const after = this.OR3<Syntax>([
        { ALT: () => this.SUBRULE(this.repetition) },
        { ALT: () => this.SUBRULE(this.delayed) },
      ]);
      return { kind: 'delay', range, after, at: at(operator) };
    });

    private readonly cycles = this.RULE('cycles', () =>
      this.OR<Range>([
        {
          ALT: () => {
            const token = this.oneOf(1, ['number', 'value']);
            return this.ACTION(() => ({ min: countOf(token), max: countOf(token) }));
          },
        },
        {
          ALT: () => {
            this.CONSUME(T['[']);
            return this.SUBRULE(this.range);
          },
        },
      ]),
    );

    /** What follows an opening bracket. */
    private readonly range = this.RULE('range', (): Range => {
      const first = this.oneOf(0, ['number', 'value'], 'a number');
      const last = this.OPTION(() => {
        this.CONSUME(T[':']);
        return this.oneOf(1, ['number', 'value', '$'], "a number or '$'");
      });
      this.CONSUME(T[']']);
      return this.ACTION(() => {
        const [min, max] = [countOf(first), last?.image === '$' ? Infinity : countOf(last ?? first)];
        return min <= max
          ? { min, max }
          : refuse(first, `the range ${min}:${max} is empty. The smaller number comes first.`);
      });
    });

    private readonly repetition = this.RULE('repetition', (): Syntax => {
      const body = this.SUBRULE(this.expression);
      const counted = (): Syntax => {
        const operator = this.oneOf(1, ['[*', '[->', '[=']);
        return { kind: operator.image as '[*', body, range: this.SUBRULE(this.range), at: at(operator) };
      };
      const unbounded = (): Syntax => {
        const operator = this.oneOf(2, ['[*]', '[+]']);
        return {
          kind: '[*',
          body,
          range: { min: Number(operator.image === '[+]'), max: Infinity },
          at: at(operator),
        };
      };
      return this.OPTION(() => this.OR([{ ALT: counted }, { ALT: unbounded }])) ?? body;
    });

    private readonly expression: () => Syntax = this.RULE('expression', () => {
      const test = this.SUBRULE(this.levels[0]);
      const choice = this.OPTION(() => {
        const mark = this.CONSUME(T['?']);
        const ifTrue = this.SUBRULE(this.expression);
        this.CONSUME(T[':']);
        return apply(mark, [test, ifTrue, this.SUBRULE2(this.expression)]);
      });
      return choice ?? test;
    });

    private readonly levels: (() => Syntax)[] = BINARY_LEVELS.map((operators, i) =>
      this.leftToRight(
        `level${i}`,
        operators,
        () => this.levels[i + 1] ?? this.unary,
        (operator, left, right) => apply(operator, [left, right]),
      ),
    );

    private readonly unary: () => Syntax = this.RULE('unary', () =>
      this.OR<Syntax>([
        { ALT: () => apply(this.oneOf(1, UNARY), [this.SUBRULE(this.unary)]) },
        { ALT: () => this.SUBRULE(this.selection) },
      ]),
    );

    private readonly selection = this.RULE('selection', (): Syntax => {
      let value = this.SUBRULE(this.primary);
      this.MANY(() => {
        const bracket = this.CONSUME(T['[']);
        const bounds = [this.SUBRULE(this.expression)];
        this.OPTION(() => {
          this.CONSUME(T[':']);
          bounds.push(this.SUBRULE2(this.expression));
        });
        this.CONSUME(T[']']);
        value = apply(bracket, [value, ...bounds]);
      });
      return value;
    });

    private readonly primary: () => Syntax = this.RULE('primary', () => {
      const list = (index: number, close: string): Syntax[] => {
        const items = [this.subrule(index, this.expression)];
        this.many(index, () => {
          this.consume(index, T[',']);
          items.push(this.subrule(index + 2, this.expression));
        });
        this.consume(index, T[close]);
        return items;
      };
      const literal = (): Syntax => {
        const token = this.oneOf(1, ['value', 'number', 'sized', 'member']);
        return this.ACTION(() => valueOf(token));
      };
      const call = (): Syntax => {
        const name = this.CONSUME(T.function);
        this.CONSUME2(T['(']);
        return apply(name, list(1, ')'));
      };
      const group = (): Syntax => {
        this.CONSUME(T['(']);
        const inner = this.SUBRULE(this.implication);
        this.CONSUME(T[')']);
        return inner;
      };
      return this.OR([
        { ALT: literal },
        { ALT: call },
        { ALT: group },
        { ALT: () => apply(this.CONSUME(T['{']), list(2, '}')) },
      ]);
    });
  }

  const grammar = new Grammar();
  return (strings, values) => {
    const lexed = tokenize(vocabulary, strings, values);
    text = lexed.text;
    let depth = 0;
    for (const token of lexed.tokens) {
      depth += Number(/^[({[]/.test(token.image)) - Number(/[)\]]$|^}$/.test(token.image));
      if (depth > DEEPEST_NESTING) refuse(token, `brackets are nested more than ${DEEPEST_NESTING} deep.`);
    }
    if (lexed.tokens.length > 2000)
      refuse(lexed.tokens[2000], 'a template is limited to 2000 tokens. Build it from smaller ones.');
    grammar.input = lexed.tokens;
    const tree = grammar.top();
    for (const { token, message } of grammar.errors) refuse(token, message);
    return tree;
  };
}
