// Gives the syntax of a property its meaning as a term, by the definitions of IEEE 1800, annex F.
import { fail } from '../language/context.js';
import type { Node } from '../netlist/netlist.js';
import { pointAt, type Syntax } from './syntax.js';
import { Terms, type Sequence, type Term } from './terms.js';

function isSequence(syntax: Syntax): boolean {
  if (syntax.kind === 'and' || syntax.kind === 'or')
    return isSequence(syntax.left) && isSequence(syntax.right);
  return !['not', 'until', '|->', '|=>', 'disable'].includes(syntax.kind);
}

/** One flip-flop of a monitor. It starts low. */
export interface State {
  readonly value: Node;
  set(next: Node): void;
}

/** Where a monitor's conditions and flip-flops come from: a module's body, or imported Verilog. */
export interface Hardware {
  condition(syntax: Syntax): Node;
  state(): State;
}

export class Translation {
  readonly terms = new Terms();
  /** The hardware behind each condition that the terms test. */
  readonly conditions: Node[] = [];
  private readonly built = new Map<Syntax, number>();

  constructor(readonly hardware: Hardware) {}

  condition(syntax: Syntax): number {
    let index = this.built.get(syntax);
    if (index === undefined) {
      const node = this.hardware.condition(syntax);
      if (!this.conditions.includes(node)) this.conditions.push(node);
      this.built.set(syntax, (index = this.conditions.indexOf(node)));
    }
    return index;
  }

  /** For a cover point, an implication counts only when its antecedent matched. */
  property(syntax: Syntax, cover = false): Term {
    const { terms } = this;
    if (isSequence(syntax)) {
      const sequence = this.sequence(syntax);
      if (!sequence.matchesEmpty && sequence !== terms.never) return terms.matches(sequence);
      const problem = sequence.matchesEmpty ? 'can match without taking a cycle' : 'can never match';
      return fail(
        `error ${pointAt(syntax.at, `this sequence ${problem}, so it says nothing as a property.`)}`,
      );
    }
    switch (syntax.kind) {
      case 'not':
        return terms.not(this.property(syntax.body));
      case 'and':
      case 'or':
        return terms[syntax.kind === 'and' ? 'all' : 'some']([
          this.property(syntax.left, cover),
          this.property(syntax.right, cover),
        ]);
      case 'until':
        return terms.until(this.property(syntax.left), this.property(syntax.right));
      case '|->':
      case '|=>': {
        const matched = this.sequence(syntax.left);
        const antecedent = syntax.kind === '|->' ? matched : terms.then(matched, terms.any);
        const consequent = this.property(syntax.right, cover);
        return cover
          ? terms.not(terms.implies(antecedent, terms.not(consequent)))
          : terms.implies(antecedent, consequent);
      }
      default:
        return fail(
          `error ${pointAt(syntax.at, "'disable iff' must stand at the very start of a property.")}`,
        );
    }
  }

  sequence(syntax: Syntax): Sequence {
    const { terms } = this;
    switch (syntax.kind) {
      case 'value':
      case 'apply':
        return terms.test(this.condition(syntax));
      case 'delay': {
        const { min, max } = syntax.range;
        const before = syntax.before && this.sequence(syntax.before);
        const after = this.sequence(syntax.after);
        if (!before) return terms.then(terms.repeat(terms.any, min, max), after);
        const apart =
          max === 0
            ? terms.never
            : terms.then(before, terms.then(terms.repeat(terms.any, Math.max(0, min - 1), max - 1), after));
        return min === 0 ? terms.either([terms.fuse(before, after), apart]) : apart;
      }
      case '[*':
        return terms.repeat(this.sequence(syntax.body), syntax.range.min, syntax.range.max);
      case '[->':
      case '[=': {
        const condition = this.condition(syntax.body);
        const wait = terms.repeat(terms.test(condition, false), 0, Infinity);
        const occurrences = terms.repeat(
          terms.then(wait, terms.test(condition)),
          syntax.range.min,
          syntax.range.max,
        );
        return syntax.kind === '[->' ? occurrences : terms.then(occurrences, wait);
      }
      case 'throughout':
        return terms.during(this.condition(syntax.left), this.sequence(syntax.right));
      case 'and':
        return terms.both(this.sequence(syntax.left), this.sequence(syntax.right));
      case 'intersect':
        return terms.intersect(this.sequence(syntax.left), this.sequence(syntax.right));
      case 'first_match':
        return terms.first(this.sequence(syntax.body));
      case 'or':
        return terms.either([this.sequence(syntax.left), this.sequence(syntax.right)]);
      default:
        return fail(
          `error ${pointAt(syntax.at, `'${syntax.kind}' makes a property, and a sequence is needed here.`)}`,
        );
    }
  }
}
