// Gives every declaration of a module a name of its own, once all of them are known.
import type { CallSite } from '../source/call-site.js';
import { fail, type Builder } from './context.js';
import { prefixed } from './helper.js';
import { describe } from './types.js';

/** Overrides the name that a declaration would give. */
export interface NameOptions {
  /** Replaces the name taken from the declaration. */
  readonly name?: string;
}

export interface Declaration {
  readonly wanted: string;
  /** Ports and explicit names are served first. */
  readonly explicit: boolean;
  readonly site: CallSite;
  /** What its scalars add to the name, such as `_0` or `.valid`. */
  readonly suffixes: readonly string[];
  rename(name: string): void;
}

export function checkName(name: unknown, what: string): string {
  if (typeof name === 'string' && /^[^\s.\p{Cc}]+$/u.test(name)) return name;
  const shown = typeof name === 'string' ? JSON.stringify(name) : describe(name);
  return fail(`${shown} cannot be the name of ${what}. Use some text without spaces or dots.`);
}

/** The name that a declaration asks for. `declare` makes it unique. */
export function wantedName(from: Builder, { name }: NameOptions, site: CallSite, fallback: string): string {
  return prefixed(
    from.prefix,
    name === undefined ? (site.name ?? fallback) : checkName(name, 'a signal or instance'),
  );
}

export function settleNames(declarations: readonly Declaration[], reserved: Iterable<string>): void {
  const taken = new Set(reserved);
  const repeats = new Map<CallSite, Map<string, number>>();
  for (const { site, wanted } of declarations) {
    const counts = repeats.get(site) ?? new Map<string, number>();
    repeats.set(site, counts.set(wanted, (counts.get(wanted) ?? 0) + 1));
  }

  const nextNumber = new Map<string, number>();
  const explicitFirst = [...declarations].sort((a, b) => Number(b.explicit) - Number(a.explicit));
  for (const declaration of explicitFirst) {
    const { wanted, site, suffixes } = declaration;
    const heads = [...new Set(['', ...suffixes.map((suffix) => suffix.split('.')[0])])];
    // A declaration in a loop reads as a series: stage_0, stage_1, ...
    const inSeries = (repeats.get(site)?.get(wanted) ?? 0) > 1;
    let name = inSeries ? undefined : wanted;
    while (name === undefined || heads.some((head) => taken.has(`${name}${head}`))) {
      const number = nextNumber.get(wanted) ?? (inSeries ? 0 : 1);
      nextNumber.set(wanted, number + 1);
      name = `${wanted}_${number}`;
    }
    for (const head of heads) taken.add(name + head);
    declaration.rename(name);
  }
}
