// The checks that do not stop a case: those that the user waived, and those that have failed already.
import type { FuzzCase } from './case.js';

/** Tells a check from those of the same name in other instances. */
export const checkId = (instance: string | undefined, name: string): string =>
  instance ? `${instance}: ${name}` : name;

const patterns = new Map<string, RegExp>();

/** A waiver gives one or more of the parts that colons divide a check's id into. `*` stands for any text. */
export function waiverMatches(waiver: string, id: string): boolean {
  let pattern = patterns.get(waiver);
  if (!pattern) {
    const pieces = waiver.split('*').map((piece) => piece.replace(/[^\w\s]/g, '\\$&'));
    // Each piece takes its first place for good, so that many stars cost no more than one.
    const middle = pieces.slice(1, -1).map((piece, i) => `(?=(.*?${piece}))\\${i + 1}(?:)`);
    const last = pieces.length > 1 ? `.*${pieces[pieces.length - 1]}` : '';
    // A numbered rule may go without the name of its protocol.
    const protocol = /^rule \d+$/i.test(waiver) ? '(?:\\S+ )?' : '';
    pattern = new RegExp(`(?:^|: )${protocol}${pieces[0]}${middle.join('')}${last}(?:$|: )`, 'i');
    patterns.set(waiver, pattern);
  }
  return pattern.test(id);
}

/** Those of one case. */
export class Waivers {
  /** For each waiver, the names of the failed checks that it has let through. */
  readonly used = new Map<string, Set<string>>();
  /** The checks of `passedOver` that have failed. */
  readonly passed = new Set<string>();
  private readonly waived: readonly string[];
  private readonly passedOver: readonly string[];

  constructor({ waived = [], passedOver = [] }: FuzzCase) {
    this.waived = waived;
    this.passedOver = passedOver;
  }

  /** Whether the user has waived a check that has just failed. */
  waives(name: string, instance?: string): boolean {
    const matching = this.waived.filter((waiver) => waiverMatches(waiver, checkId(instance, name)));
    for (const waiver of matching)
      this.used.set(waiver, (this.used.get(waiver) ?? new Set<string>()).add(name));
    return matching.length > 0;
  }

  /** Whether the case goes on after a check that has just failed. */
  excuses(name: string, instance?: string): boolean {
    if (this.waives(name, instance)) return true;
    const id = checkId(instance, name);
    if (!this.passedOver.includes(id)) return false;
    this.passed.add(id);
    return true;
  }
}
