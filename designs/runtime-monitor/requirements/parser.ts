// The grammar of the requirements language.
import type { IParserErrorMessageProvider, IToken, TokenType } from 'chevrotain';
// eslint-disable-next-line no-restricted-imports -- the quick way to load Chevrotain is shared, and is no public name.
import { loadChevrotain } from '../../../hdl/properties/chevrotain.js';
import { RESULT_TYPES } from '../registers.js';
import type {
  BinaryOperator,
  Bounds,
  Formula,
  SourceSyntax,
  SourceText,
  Statement,
  Transition,
  TriggerSyntax,
  Word,
} from './syntax.js';
import { isOperator, makeVocabulary } from './tokens.js';

const MOST_CHARACTERS = 2 ** 22;
const DEEPEST_NESTING = 64;
const MOST_TERMS = 1000;

let parser: ((source: SourceText) => Statement[]) | undefined;

export const parse = (source: SourceText): Statement[] => (parser ??= makeParser())(source);

const wordOf = ({ image, startOffset }: IToken): Word => ({ text: image, offset: startOffset });

function messages(end: TokenType): IParserErrorMessageProvider {
  const found = ({ tokenType, image }: IToken): string =>
    tokenType === end ? 'the text ends' : `found '${image}'`;
  const expected = (what: string | undefined, actual: IToken): string =>
    `expected ${what}, but ${found(actual)}${what === 'a name' && isOperator(actual.tokenType) ? ', which is an operator' : ''}.`;
  return {
    buildMismatchTokenMessage: ({ expected: type, actual }) => expected(type.LABEL, actual),
    buildNoViableAltMessage: ({ customUserDescription, actual }) =>
      expected(customUserDescription, actual[0]),
    buildEarlyExitMessage: ({ customUserDescription, actual }) => expected(customUserDescription, actual[0]),
    buildNotAllInputParsedMessage: ({ firstRedundant }) =>
      expected("'event', 'automaton', 'rule' or 'deadline'", firstRedundant),
  };
}

function makeParser(): (source: SourceText) => Statement[] {
  const chevrotain = loadChevrotain();
  const { all, byName: T, lexer } = makeVocabulary(chevrotain);
  let source: SourceText;
  let [depth, terms] = [0, 0];

  function enterTerm(token: IToken): void {
    if (++depth > DEEPEST_NESTING)
      source.fail(wordOf(token), `a formula may nest at most ${DEEPEST_NESTING} deep.`);
    if (++terms > MOST_TERMS)
      source.fail(wordOf(token), `a formula may have at most ${MOST_TERMS} terms. Split it into rules.`);
  }

  class Grammar extends chevrotain.EmbeddedActionsParser {
    constructor() {
      super(all, { maxLookahead: 1, errorMessageProvider: messages(chevrotain.EOF) });
      this.performSelfAnalysis();
    }

    private take(type: string, index = 0): Word {
      return wordOf(this.consume(index, T[type]));
    }

    /** Any of these tokens, with its kind. */
    private oneOf<Kind extends string>(kinds: readonly Kind[], index = 0): { kind: Kind; word: Word } {
      return this.or(
        index,
        kinds.map((kind) => ({ ALT: () => ({ kind, word: this.take(kind) }) })),
      ) as { kind: Kind; word: Word };
    }

    /** A level of binary operators. All group to the right, which makes no difference to `and` and `or`. */
    private level(
      name: string,
      operators: readonly (BinaryOperator | '->')[],
      next: () => () => Formula,
    ): () => Formula {
      return this.RULE(name, () => {
        const operands = [this.SUBRULE(next())];
        const joints: { kind: BinaryOperator; word: Word }[] = [];
        this.MANY(() => {
          const { kind, word } = this.oneOf(operators);
          joints.push({ kind: kind === '->' ? 'implies' : kind, word });
          operands.push(this.SUBRULE2(next()));
        });
        return joints.reduceRight(
          (right, joint, i) => ({ ...joint, left: operands[i], right }),
          operands[joints.length],
        );
      });
    }

    readonly file = this.RULE('file', (): Statement[] => {
      const statements: Statement[] = [];
      const kinds = [
        this.eventStatement,
        this.automatonStatement,
        this.ruleStatement,
        this.deadlineStatement,
      ];
      this.MANY(() => statements.push(this.OR(kinds.map((kind) => ({ ALT: () => this.SUBRULE(kind) })))));
      return statements;
    });

    private readonly eventStatement = this.RULE('eventStatement', (): Statement => {
      this.take('event');
      const name = this.take('name');
      this.take('=');
      const sources = [this.SUBRULE(this.source)];
      this.MANY(() => {
        this.take('or');
        sources.push(this.SUBRULE2(this.source));
      });
      return { kind: 'event', name, sources };
    });

    private readonly source = this.RULE('source', (): SourceSyntax => {
      const trigger = this.SUBRULE(this.trigger);
      const places: SourceSyntax['places'][number][] = [];
      this.OPTION(() => {
        this.take('on');
        places.push(this.SUBRULE(this.place));
        this.MANY(() => {
          this.take(',');
          places.push(this.SUBRULE2(this.place));
        });
      });
      return { trigger, places };
    });

    private readonly place = this.RULE('place', (): SourceSyntax['places'][number] => {
      this.take('tile');
      const tile = this.take('number');
      return { tile, core: this.OPTION(() => (this.take('core'), this.take('number', 1))) };
    });

    private readonly trigger = this.RULE('trigger', (): TriggerSyntax => {
      const checkpoint = (): TriggerSyntax => {
        this.take('pc');
        return { kind: 'checkpoint', pc: this.take('number') };
      };
      const range = (): TriggerSyntax => {
        const type = this.oneOf(RESULT_TYPES, 1).kind;
        this.take('result');
        this.take('at');
        const pc = this.take('number', 1);
        this.take('outside');
        return { kind: 'range', type, pc, bounds: this.SUBRULE(this.bounds) };
      };
      const corridor = (): TriggerSyntax => {
        this.take('power');
        this.take('outside', 1);
        return { kind: 'corridor', bounds: this.SUBRULE2(this.bounds) };
      };
      return this.OR<TriggerSyntax>({
        DEF: [{ ALT: checkpoint }, { ALT: range }, { ALT: corridor }],
        ERR_MSG: "'pc', 'power' or a result's type (u32, s32, f32 or f64)",
      });
    });

    private readonly bounds = this.RULE('bounds', (): Bounds => {
      this.take('[');
      const min = this.take('number');
      this.take(',');
      const max = this.take('number', 1);
      this.take(']');
      return [min, max];
    });

    private readonly names = this.RULE('names', (): Word[] => {
      const names = [this.take('name')];
      this.MANY(() => {
        this.take(',');
        names.push(this.take('name', 1));
      });
      return names;
    });

    private readonly automatonStatement = this.RULE('automatonStatement', (): Statement => {
      this.take('automaton');
      const name = this.take('name');
      const transitions: Transition[] = [];
      const transition = (): void => {
        const from = this.take('name', 1);
        this.take('->');
        const to = this.take('name', 2);
        this.take('on');
        transitions.push({ from, to, events: this.SUBRULE(this.names) });
      };
      this.take('{');
      this.AT_LEAST_ONE({ DEF: transition, ERR_MSG: "a transition, such as 'idle -> busy on start'" });
      this.take('}');
      return { kind: 'automaton', name, transitions };
    });

    private readonly deadlineStatement = this.RULE('deadlineStatement', (): Statement => {
      this.take('deadline');
      const name = this.take('name');
      this.take(':');
      const start = this.take('name', 1);
      this.take('->');
      const stop = this.take('name', 2);
      this.take('within');
      const window = this.OR<readonly [Word | undefined, Word]>({
        DEF: [{ ALT: () => [undefined, this.take('number')] }, { ALT: () => this.SUBRULE(this.bounds) }],
        ERR_MSG: 'a number of cycles, or [fewest, most]',
      });
      this.OPTION(() => this.take('cycles'));
      return this.ACTION(() => ({ kind: 'deadline', name, start, stop, min: window[0], max: window[1] }));
    });

    private readonly ruleStatement = this.RULE('ruleStatement', (): Statement => {
      this.take('rule');
      const name = this.take('name');
      this.take(':');
      this.ACTION(() => ([depth, terms] = [0, 0]));
      const formula = this.SUBRULE(this.implication);
      const over = this.OPTION(() => (this.take('over'), this.SUBRULE(this.names)));
      return { kind: 'rule', name, formula, over: over ?? [] };
    });

    private readonly implication = this.level('implication', ['->', 'implies'], () => this.disjunction);
    private readonly disjunction = this.level('disjunction', ['or'], () => this.conjunction);
    private readonly conjunction = this.level('conjunction', ['and'], () => this.temporal);
    private readonly temporal = this.level('temporal', ['unless', 'until', 'release'], () => this.term);

    private readonly term: () => Formula = this.RULE('term', () => {
      const unary = (): Formula => ({
        ...this.oneOf(['not', 'next', 'always', 'never', 'eventually'], 1),
        operand: this.SUBRULE(this.term),
      });
      const group = (): Formula => {
        this.take('(');
        const inner = this.SUBRULE(this.implication);
        this.take(')');
        return inner;
      };
      this.ACTION(() => enterTerm(this.LA(1)));
      const term = this.OR<Formula>({
        DEF: [
          { ALT: unary },
          { ALT: group },
          { ALT: () => this.oneOf(['true', 'false'], 2) },
          { ALT: () => ({ kind: 'event', word: this.take('name') }) },
        ],
        ERR_MSG: 'an event or a formula',
      });
      this.ACTION(() => depth--);
      return term;
    });
  }

  const grammar = new Grammar();
  return (given) => {
    const { text } = (source = given);
    if (text.length > MOST_CHARACTERS)
      source.fail({ offset: 0 }, `the text may have at most ${MOST_CHARACTERS} characters.`);
    const { tokens, errors } = lexer.tokenize(text);
    for (const { offset } of errors)
      source.fail({ offset }, `${describeCharacter(text, offset)} has no meaning here.`);
    grammar.input = tokens;
    const statements = grammar.file();
    const last = tokens.at(-1);
    for (const { token, message } of grammar.errors) {
      const isEnd = token.tokenType === chevrotain.EOF && last !== undefined;
      source.fail({ offset: isEnd ? last.startOffset + last.image.length : token.startOffset }, message);
    }
    return statements;
  };
}

/** A character that may be invisible, or look like another, also gets its code. */
function describeCharacter(text: string, offset: number): string {
  const code = text.codePointAt(offset) ?? 0;
  const [character, number] = [
    String.fromCodePoint(code),
    `U+${code.toString(16).toUpperCase().padStart(4, '0')}`,
  ];
  if (/[!-~]/.test(character)) return `'${character}'`;
  return /\p{C}/u.test(character) ? `the character ${number}` : `'${character}' (${number})`;
}
