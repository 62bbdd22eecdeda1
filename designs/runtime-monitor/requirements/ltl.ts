// Turns an LTL safety formula into the smallest automaton that fails as soon as the events so far contradict it.
//
// A formula speaks of the sequence of its own events, one at a time. That sequence may end, so `next` asks for
// nothing unless another event comes. A state is what is still owed, found by formula progression.
import { minimized, MOST_STATES, type Machine } from './machine.js';
import type { Formula, SourceText, Word } from './syntax.js';

/** A formula with negations pushed to its events. Operands are indexes into the list of terms. */
type Term =
  | readonly [kind: 'true' | 'false']
  | readonly [kind: 'is' | 'is not', event: string]
  | readonly [kind: 'next', operand: number]
  | readonly [kind: 'and' | 'or' | 'unless' | 'release', left: number, right: number];

/** Alternatives, each a set of terms that must all hold from the next event on, as a bit mask. */
type Owed = readonly bigint[];
const [NOTHING, IMPOSSIBLE]: Owed[] = [[0n], []];

/** Bounds the time that one formula can take to about a second. */
const MOST_WORK = 5_000_000;

/** The events of a formula, as often as they are written. */
export function eventsOf(formula: Formula): Word[] {
  if ('operand' in formula) return eventsOf(formula.operand);
  if ('left' in formula) return [...eventsOf(formula.left), ...eventsOf(formula.right)];
  return formula.kind === 'event' ? [formula.word] : [];
}

class Progression {
  private readonly terms: Term[] = [];
  private readonly ids = new Map<string, number>();
  private readonly known = new Map<string, Owed>();
  private work = 0;

  constructor(
    private readonly source: SourceText,
    private readonly name: Word,
  ) {}

  private intern(...term: Term): number {
    const key = term.join(' ');
    const id = this.ids.get(key) ?? this.terms.push(term) - 1;
    this.ids.set(key, id);
    return id;
  }

  /** The term for `formula`, or for its negation. */
  termOf(formula: Formula, holds: boolean): number {
    const { kind, word } = formula;
    const refuse = (hint: string): never =>
      this.source.fail(
        word,
        `${holds ? '' : 'under a negation or before an arrow, '}'${word.text}' waits for something that could always come later, so this is no safety formula. ${hint}`,
      );

    if ('operand' in formula) {
      if (kind === 'not') return this.termOf(formula.operand, !holds);
      if (kind === 'next') return this.intern('next', this.termOf(formula.operand, holds));
      if (holds === (kind === 'eventually'))
        refuse(holds ? 'Use a deadline.' : `Put brackets round all that '${word.text}' governs.`);
      return this.intern('unless', this.termOf(formula.operand, kind === 'always'), this.intern('false'));
    }
    if ('left' in formula) {
      const isTemporal = kind === 'unless' || kind === 'until' || kind === 'release';
      if (isTemporal && holds === (kind === 'until'))
        refuse(holds ? "Use 'unless', and a deadline for the wait." : "Use 'until'.");
      const left = this.termOf(formula.left, kind === 'implies' ? !holds : holds);
      const right = this.termOf(formula.right, holds);
      if (isTemporal) return this.intern(kind === 'unless' ? 'unless' : 'release', left, right);
      return this.intern(holds === (kind === 'and') ? 'and' : 'or', left, right);
    }
    if (kind === 'event') return this.intern(holds ? 'is' : 'is not', word.text);
    return this.intern(holds === (kind === 'true') ? 'true' : 'false');
  }

  /** What is still owed after one more event. */
  after(owed: Owed, event: string): Owed {
    const alternatives = owed.flatMap((mask) => {
      let all = NOTHING;
      for (let id = 0, rest = mask; rest > 0n; id++, rest >>= 1n)
        if (rest & 1n) all = this.both(all, this.step(id, event));
      return all;
    });
    this.spend(20 + this.terms.length * owed.length);
    return this.simplified(alternatives);
  }

  private step(id: number, event: string): Owed {
    const key = `${id} ${event}`;
    const owed = this.known.get(key) ?? this.unfold(id, event);
    this.known.set(key, owed);
    return owed;
  }

  private unfold(id: number, event: string): Owed {
    const term = this.terms[id];
    const step = (operand: number): Owed => this.step(operand, event);
    const either = (a: Owed, b: Owed): Owed => this.simplified([...a, ...b]);
    const later = (operand: number): Owed => [1n << BigInt(operand)];
    this.spend(5);
    switch (term[0]) {
      case 'true':
        return NOTHING;
      case 'false':
        return IMPOSSIBLE;
      case 'is':
      case 'is not':
        return (term[1] === event) === (term[0] === 'is') ? NOTHING : IMPOSSIBLE;
      case 'next':
        return later(term[1]);
      case 'and':
        return this.both(step(term[1]), step(term[2]));
      case 'or':
        return either(step(term[1]), step(term[2]));
      case 'unless':
        return either(step(term[2]), this.both(step(term[1]), later(id)));
      case 'release':
        return this.both(step(term[2]), either(step(term[1]), later(id)));
    }
  }

  private both(a: Owed, b: Owed): Owed {
    this.spend(5 * a.length * b.length);
    return this.simplified(a.flatMap((first) => b.map((second) => first | second)));
  }

  /** Drops alternatives that ask for more than another does, and sorts the rest, so equal debts look equal. */
  private simplified(alternatives: Owed): Owed {
    if (alternatives.length < 2) return alternatives;
    const kept: bigint[] = [];
    for (const mask of alternatives.toSorted((a, b) => (a < b ? -1 : 1))) {
      this.spend(kept.length);
      if (!kept.some((less) => (less & mask) === less)) kept.push(mask);
    }
    return kept;
  }

  private spend(work: number): void {
    if ((this.work += work) > MOST_WORK)
      this.source.fail(
        this.name,
        `'${this.name.text}' is too intricate to translate. Split it into several rules.`,
      );
  }
}

export function machineOfFormula(
  source: SourceText,
  name: Word,
  formula: Formula,
  events: readonly string[],
): Machine {
  const progression = new Progression(source, name);
  const states: Owed[] = [[1n << BigInt(progression.termOf(formula, true))]];
  const numbers = new Map([[states[0].join(), 0]]);
  const numberOf = (owed: Owed): number => {
    const key = owed.join();
    const number = numbers.get(key) ?? states.push(owed) - 1;
    numbers.set(key, number);
    return number;
  };
  const next: number[][] = [];
  for (const owed of states) next.push(events.map((event) => numberOf(progression.after(owed, event))));

  const fail = numbers.get(IMPOSSIBLE.join());
  if (fail === undefined) {
    const hint = "A rule sees only the events that it names; add others with 'over'.";
    return source.fail(name, `no order of its events makes '${name.text}' fail. ${hint}`);
  }
  return (
    minimized(events, next, fail) ??
    source.fail(name, `out of states: '${name.text}' needs more than ${MOST_STATES}.`)
  );
}
