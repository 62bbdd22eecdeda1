// The syntax tree of a requirements file, and errors that point into it.
import { TickwireError } from '../../../hdl/index.js';
import type { ResultType } from '../programming.js';

/** A name, number or operator as it was written. */
export interface Word {
  readonly text: string;
  readonly offset: number;
}

export type Bounds = readonly [min: Word, max: Word];

export type TriggerSyntax =
  | { readonly kind: 'checkpoint'; readonly pc: Word }
  | { readonly kind: 'range'; readonly pc: Word; readonly type: ResultType; readonly bounds: Bounds }
  | { readonly kind: 'corridor'; readonly bounds: Bounds };

export interface SourceSyntax {
  readonly trigger: TriggerSyntax;
  /** None stands for every core of the chip. */
  readonly places: readonly { readonly tile: Word; readonly core?: Word }[];
}

export type UnaryOperator = 'not' | 'next' | 'always' | 'never' | 'eventually';
export type BinaryOperator = 'and' | 'or' | 'implies' | 'unless' | 'until' | 'release';

export type Formula = { readonly word: Word } & (
  | { readonly kind: 'event' | 'true' | 'false' }
  | { readonly kind: UnaryOperator; readonly operand: Formula }
  | { readonly kind: BinaryOperator; readonly left: Formula; readonly right: Formula }
);

export interface Transition {
  readonly from: Word;
  readonly to: Word;
  readonly events: readonly Word[];
}

export type Statement = { readonly name: Word } & (
  | { readonly kind: 'event'; readonly sources: readonly SourceSyntax[] }
  | { readonly kind: 'automaton'; readonly transitions: readonly Transition[] }
  | { readonly kind: 'rule'; readonly formula: Formula; readonly over: readonly Word[] }
  | {
      readonly kind: 'deadline';
      readonly start: Word;
      readonly stop: Word;
      readonly min?: Word;
      readonly max: Word;
    }
);

/** A mistake in a requirements file, with its place. */
export class RequirementsError extends TickwireError {
  override name = 'RequirementsError';

  constructor(
    /** The message without its place. */
    readonly problem: string,
    readonly file: string,
    /** Counted from 1, as is the column. */
    readonly line: number,
    readonly column: number,
    excerpt: string,
  ) {
    super(`${file}:${line}:${column}: ${problem}\n${excerpt}`);
  }
}

const EXCERPT_REACH = 60;

export class SourceText {
  readonly text: string;

  constructor(
    text: string,
    readonly file: string,
  ) {
    this.text = text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  }

  lineOf({ offset }: Pick<Word, 'offset'>): number {
    return this.text.slice(0, offset).split('\n').length;
  }

  fail({ offset }: Pick<Word, 'offset'>, problem: string): never {
    const { text } = this;
    const lineStart = text.slice(0, offset).lastIndexOf('\n') + 1;
    const from = Math.max(lineStart, offset - EXCERPT_REACH);
    const [line] = text.slice(from, offset + EXCERPT_REACH).split('\n');
    const excerpt = `  ${line.replace(/\p{Cc}/gu, ' ')}\n  ${' '.repeat(offset - from)}^`;
    throw new RequirementsError(problem, this.file, this.lineOf({ offset }), offset - lineStart + 1, excerpt);
  }
}
