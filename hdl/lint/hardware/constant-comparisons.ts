// Comparisons that can go only one way, such as an unsigned `lt(0)`.
import type { ModuleNetlist } from '../../netlist/netlist.js';
import type { CallSite } from '../../source/call-site.js';
import { finding, type LintFinding } from '../findings.js';
import { notesOf, type DecidedComparison } from '../notes.js';
import type { Generators } from '../source/generators.js';
import { Tally } from './tally.js';

export function findConstantComparisons(
  modules: readonly ModuleNetlist[],
  generators: Generators,
): LintFinding[] {
  const tally = new Tally<[CallSite, DecidedComparison]>();
  for (const module of modules) {
    for (const [site, comparison] of notesOf(module)?.comparisons ?? [])
      tally.add(site, '', comparison ? [site, comparison] : undefined);
  }
  // A range check rightly goes one way when its bound is at the limit, as `ge(base)` does at address 0.
  const isMistake = ([site, { method, isReversed, result }]: [CallSite, DecidedComparison]): boolean => {
    const bound = generators.boundAt(site.location, method, isReversed);
    return bound === 'number' || (bound === 'constant' && !result);
  };
  return tally
    .dead()
    .flat()
    .filter(isMistake)
    .map(([site, comparison]) => about(site, comparison));
}

function about(site: CallSite, comparison: DecidedComparison): LintFinding {
  const { method, bound, isReversed, subject, result, range } = comparison;
  const call = isReversed ? `${method}() on ${bound}` : `${method}(${bound})`;
  const [least, most] = range;
  const asksForSign = least === 0n && bound === 0n;
  return finding(
    'constant-comparison',
    site.location,
    `${call} is ${result ? 'always' : 'never'} true, since ${subject} runs from ${least} to ${most}.`,
    asksForSign
      ? 'For a value that can be negative, use sint() or .asSigned(). To see whether a - b wraps, write a.lt(b).'
      : 'Check the bound. To see an overflow, compute in more bits, with .addWide() or .zext().',
  );
}
