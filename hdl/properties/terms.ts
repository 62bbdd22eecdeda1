// Sequences and properties as terms that can be stepped: given one cycle's conditions, a term becomes what is
// left to happen. Equal terms are one object, so each distinct remainder can be one flip-flop of a monitor.
import { fail } from '../language/context.js';

/** The value of each condition in the cycle being stepped. */
export type Letter = (condition: number) => boolean;

interface Interned {
  readonly id: number;
}

type Pairing = 'then' | 'fuse' | 'both' | 'intersect';

export type Sequence = Interned & { readonly matchesEmpty: boolean } & (
    | { readonly kind: 'never' | 'empty' | 'any' }
    | { readonly kind: 'test'; readonly condition: number; readonly expected: boolean }
    /** `fuse` overlaps by a cycle. `both` ends when the later of the two does, and `intersect` when both do. */
    | { readonly kind: Pairing; readonly first: Sequence; readonly second: Sequence }
    /** Only the earliest match. */
    | { readonly kind: 'first'; readonly body: Sequence }
    | { readonly kind: 'either'; readonly options: readonly Sequence[] }
    | { readonly kind: 'repeat'; readonly body: Sequence; readonly min: number; readonly max: number }
    | { readonly kind: 'during'; readonly condition: number; readonly body: Sequence }
  );

export type Term = Interned &
  (
    | { readonly kind: 'matches'; readonly sequence: Sequence }
    | { readonly kind: 'implies'; readonly sequence: Sequence; readonly body: Term }
    | { readonly kind: 'not'; readonly body: Term }
    /** `all` of nothing has passed, and `some` of nothing has failed. */
    | { readonly kind: 'all' | 'some'; readonly parts: readonly Term[] }
    | { readonly kind: 'until'; readonly body: Term; readonly release: Term }
  );

type Fields<T> = T extends unknown ? Omit<T, 'id'> : never;
const byId = <T extends Interned>(items: readonly T[]): T[] =>
  [...new Set(items)].sort((a, b) => a.id - b.id);
const ids = (items: readonly Interned[]): string => items.map(({ id }) => id).join();

const MOST_WORK = 10_000_000;
export const MOST_STATES = 4096;

export function tooComplex(): never {
  return fail(
    `this property is too complex: a monitor is limited to ${MOST_STATES} states. Split it, or count long delays in a register.`,
  );
}

export class Terms {
  private work = 0;
  private readonly interned = new Map<string, Interned>();
  readonly never = this.intern<Sequence>('', { kind: 'never', matchesEmpty: false });
  readonly empty = this.intern<Sequence>('', { kind: 'empty', matchesEmpty: true });
  readonly any = this.intern<Sequence>('', { kind: 'any', matchesEmpty: false });
  readonly passed = this.intern<Term>('', { kind: 'all', parts: [] });
  readonly failed = this.intern<Term>('', { kind: 'some', parts: [] });

  private intern<T extends Sequence | Term>(identity: string, fields: Fields<T> & { kind: string }): T {
    const key = `${fields.kind} ${identity}`;
    this.spend(10 + key.length);
    if (!this.interned.has(key)) this.interned.set(key, { ...fields, id: this.interned.size });
    return this.interned.get(key) as T;
  }

  private spend(work: number): void {
    if ((this.work += work) > MOST_WORK) tooComplex();
  }

  test(condition: number, expected = true): Sequence {
    return this.intern<Sequence>(`${condition} ${expected}`, {
      kind: 'test',
      condition,
      expected,
      matchesEmpty: false,
    });
  }

  private pair(kind: Pairing, first: Sequence, second: Sequence): Sequence {
    if (first === this.never || second === this.never) return this.never;
    if (first === this.empty || second === this.empty)
      return kind === 'fuse' ? this.never : first === this.empty ? second : first;
    const matchesEmpty = kind !== 'fuse' && first.matchesEmpty && second.matchesEmpty;
    return this.intern<Sequence>(ids([first, second]), { kind, first, second, matchesEmpty });
  }

  then(first: Sequence, second: Sequence): Sequence {
    if (first.kind === 'then') return this.then(first.first, this.then(first.second, second));
    if (first.kind === 'either') return this.either(first.options.map((option) => this.then(option, second)));
    return this.pair('then', first, second);
  }

  fuse(first: Sequence, second: Sequence): Sequence {
    return this.pair('fuse', first, second);
  }

  both(first: Sequence, second: Sequence): Sequence {
    return this.pair('both', first, second);
  }

  intersect(first: Sequence, second: Sequence): Sequence {
    if (first !== this.empty && second !== this.empty) return this.pair('intersect', first, second);
    return first.matchesEmpty && second.matchesEmpty ? this.empty : this.never;
  }

  first(body: Sequence): Sequence {
    if (body === this.never) return body;
    if (body.matchesEmpty) return this.empty;
    return this.intern<Sequence>(`${body.id}`, { kind: 'first', body, matchesEmpty: false });
  }

  either(choices: readonly Sequence[]): Sequence {
    const all = byId(
      choices.flatMap((choice) =>
        choice.kind === 'either' ? choice.options : choice === this.never ? [] : choice,
      ),
    );
    this.spend(all.length ** 2);
    const options = all.filter((option) => !all.some((other) => other !== option && covers(other, option)));
    if (options.length <= 1) return options[0] ?? this.never;
    return this.intern<Sequence>(ids(options), {
      kind: 'either',
      options,
      matchesEmpty: options.some((option) => option.matchesEmpty),
    });
  }

  repeat(body: Sequence, least: number, max: number): Sequence {
    if (max === 0 || body === this.empty) return this.empty;
    if (body === this.never) return least === 0 ? this.empty : body;
    const min = body.matchesEmpty ? 0 : least;
    if (min === 1 && max === 1) return body;
    return this.intern<Sequence>(`${body.id} ${min} ${max}`, {
      kind: 'repeat',
      body,
      min,
      max,
      matchesEmpty: min === 0,
    });
  }

  during(condition: number, body: Sequence): Sequence {
    if (body === this.never || body === this.empty) return body;
    if (body.kind === 'either')
      return this.either(body.options.map((option) => this.during(condition, option)));
    return this.intern<Sequence>(`${condition} ${body.id}`, {
      kind: 'during',
      condition,
      body,
      matchesEmpty: body.matchesEmpty,
    });
  }

  /** What is left of a sequence after one cycle. */
  advance(sequence: Sequence, letter: Letter): Sequence {
    const next = (inner: Sequence): Sequence => this.advance(inner, letter);
    switch (sequence.kind) {
      case 'never':
      case 'empty':
        return this.never;
      case 'any':
        return this.empty;
      case 'test':
        return letter(sequence.condition) === sequence.expected ? this.empty : this.never;
      case 'then': {
        const { first, second } = sequence;
        return this.either([this.then(next(first), second), first.matchesEmpty ? next(second) : this.never]);
      }
      case 'fuse': {
        const rest = next(sequence.first);
        return this.either([
          this.fuse(rest, sequence.second),
          rest.matchesEmpty ? next(sequence.second) : this.never,
        ]);
      }
      case 'both': {
        const { first, second } = sequence;
        const [a, b] = [next(first), next(second)];
        return this.either([
          this.both(a, b),
          first.matchesEmpty ? b : this.never,
          second.matchesEmpty ? a : this.never,
        ]);
      }
      case 'intersect':
        return this.intersect(next(sequence.first), next(sequence.second));
      case 'first':
        return this.first(next(sequence.body));
      case 'either':
        return this.either(sequence.options.map(next));
      case 'repeat':
        return this.then(
          next(sequence.body),
          this.repeat(sequence.body, Math.max(0, sequence.min - 1), sequence.max - 1),
        );
      case 'during':
        return letter(sequence.condition) ? this.during(sequence.condition, next(sequence.body)) : this.never;
    }
  }

  /** Holds if the sequence has a match of at least one cycle. */
  matches(sequence: Sequence): Term {
    return sequence === this.never || sequence === this.empty
      ? this.failed
      : this.intern<Term>(`${sequence.id}`, { kind: 'matches', sequence });
  }

  implies(sequence: Sequence, body: Term): Term {
    if (sequence === this.never || sequence === this.empty) return this.passed;
    if (sequence.kind === 'either')
      return this.all(sequence.options.map((option) => this.implies(option, body)));
    return this.intern<Term>(ids([sequence, body]), { kind: 'implies', sequence, body });
  }

  not(body: Term): Term {
    if (body.kind === 'not') return body.body;
    if (body.kind === 'all' || body.kind === 'some')
      return this.group(
        body.kind === 'all' ? 'some' : 'all',
        body.parts.map((part) => this.not(part)),
      );
    return this.intern<Term>(`${body.id}`, { kind: 'not', body });
  }

  all(parts: readonly Term[]): Term {
    return this.group('all', parts);
  }

  some(parts: readonly Term[]): Term {
    return this.group('some', parts);
  }

  /** Keeps terms as an `all` of `some`s. Left nested, the remainders of `until` would never repeat. */
  private group(kind: 'all' | 'some', given: readonly Term[]): Term {
    const decisive = kind === 'all' ? this.failed : this.passed;
    if (given.includes(decisive)) return decisive;
    let parts = byId(given.flatMap((part) => (part.kind === kind ? part.parts : part)));
    const conjunction = parts.find((part) => part.kind === 'all');
    if (conjunction?.kind === 'all') {
      const others = this.some(parts.filter((part) => part !== conjunction));
      return this.all(conjunction.parts.map((part) => this.some([part, others])));
    }
    if (kind === 'all') {
      const choices = (part: Term): readonly Term[] => (part.kind === 'some' ? part.parts : [part]);
      const implies = (a: Term, b: Term): boolean =>
        a !== b && choices(a).every((choice) => choices(b).includes(choice));
      this.spend(parts.length ** 2);
      parts = parts.filter(
        (part, _, all) => part.kind !== 'some' || !all.some((other) => implies(other, part)),
      );
    }
    return parts.length === 1 ? parts[0] : this.intern<Term>(ids(parts), { kind, parts });
  }

  until(body: Term, release: Term): Term {
    return this.intern<Term>(ids([body, release]), { kind: 'until', body, release });
  }

  /** What is left of a property after one cycle. */
  step(term: Term, letter: Letter): Term {
    switch (term.kind) {
      case 'matches': {
        const rest = this.advance(term.sequence, letter);
        return rest.matchesEmpty ? this.passed : this.matches(rest);
      }
      case 'implies': {
        const rest = this.advance(term.sequence, letter);
        return this.all([
          rest.matchesEmpty ? this.step(term.body, letter) : this.passed,
          this.implies(rest, term.body),
        ]);
      }
      case 'not':
        return this.not(this.step(term.body, letter));
      case 'all':
      case 'some': {
        const decisive = term.kind === 'all' ? this.failed : this.passed;
        const parts: Term[] = [];
        // Stopping early keeps the conditions of the other parts out of the monitor's logic.
        for (const part of term.parts) if (parts.at(-1) !== decisive) parts.push(this.step(part, letter));
        return this.group(term.kind, parts);
      }
      case 'until': {
        const released = this.step(term.release, letter);
        return released === this.passed
          ? released
          : this.some([released, this.all([this.step(term.body, letter), term])]);
      }
    }
  }
}

/** Whether `wide` differs from `narrow` only by a larger range at its start, which makes `narrow` redundant. */
function covers(wide: Sequence, narrow: Sequence): boolean {
  if (wide.kind === 'then' && narrow.kind === 'then')
    return wide.second === narrow.second && covers(wide.first, narrow.first);
  if (wide.kind === 'during' && narrow.kind === 'during')
    return wide.condition === narrow.condition && covers(wide.body, narrow.body);
  return (
    wide.kind === 'repeat' &&
    narrow.kind === 'repeat' &&
    wide.body === narrow.body &&
    wide.min <= narrow.min &&
    wide.max >= narrow.max
  );
}
