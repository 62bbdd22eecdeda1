// The tree that `sva` and `expr` parse to. Expressions, sequences and properties share it, since parentheses
// can hold any of the three.

/** `max` is Infinity for `$`. */
export interface Range {
  readonly min: number;
  readonly max: number;
}

/** Where a construct stands in its template, for errors. */
export interface Position {
  readonly text: string;
  readonly offset: number;
}

export type Syntax = { readonly at: Position } & (
  | { readonly kind: 'value'; readonly value: unknown }
  /** An operator or system function of the Boolean layer. */
  | { readonly kind: 'apply'; readonly operator: string; readonly operands: readonly Syntax[] }
  | { readonly kind: 'delay'; readonly before?: Syntax; readonly range: Range; readonly after: Syntax }
  | { readonly kind: '[*' | '[->' | '[='; readonly body: Syntax; readonly range: Range }
  | {
      readonly kind: 'throughout' | 'intersect' | 'and' | 'or' | 'until' | '|->' | '|=>' | 'disable';
      readonly left: Syntax;
      readonly right: Syntax;
    }
  | { readonly kind: 'not' | 'first_match'; readonly body: Syntax }
);

/** The template's text with a caret under one place, to follow "at ...". */
export function pointAt({ text, offset }: Position, problem: string): string {
  const lineStart = offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
  const line = text.slice(lineStart).split('\n')[0];
  const lineNumber = text.slice(0, lineStart).split('\n').length;
  const place = `${text.includes('\n') ? `line ${lineNumber}, ` : ''}column ${offset - lineStart + 1}`;
  return `at ${place} of the template: ${problem}\n  ${line}\n  ${' '.repeat(offset - lineStart)}^`;
}
