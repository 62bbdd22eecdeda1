// Assignments that never apply: a later one always wins, or their conditions contradict one another.
import { localName, type Assignment, type ModuleNetlist, type Signal } from '../../netlist/netlist.js';
import { ones } from '../../netlist/semantics.js';
import { formatLocation } from '../../source/location.js';
import { finding, type LintFinding } from '../findings.js';
import type { Generators } from '../source/generators.js';
import { ancestorsOf, Paths, type Path } from './paths.js';
import { Tally } from './tally.js';

/** Sets of bits are bigints, so a wider signal that is assigned bit by bit would take quadratic time. */
const WIDEST = 8192;

/** The bits that later assignments set wherever a path holds. */
interface Cover {
  bits: bigint;
  /** The nearest of them. */
  by: Assignment;
  /** The part of `bits` that is set on this very path, and not on both sides of a decision below it. */
  plainly: bigint;
}

interface Overridden {
  readonly lost: Assignment;
  readonly winner: Assignment;
}

export function findDeadAssignments(
  modules: readonly ModuleNetlist[],
  generators: Generators,
): LintFinding[] {
  const overridden = new Tally<Overridden>();
  const contradicted = new Tally<Assignment>();
  for (const module of modules) {
    const paths = new Paths();
    const covers = new Map<Signal, Map<Path, Cover>>();
    const contradictory = new Map<Path, boolean>();
    for (const assignment of module.assignments.toReversed()) {
      const { target, site, branch } = assignment;
      if (target.monitor || target.width > WIDEST) continue;
      const path = paths.of(branch);
      const ancestors = ancestorsOf(path, paths.root);
      if (!contradictory.has(path)) contradictory.set(path, isContradictory(ancestors));
      contradicted.add(site, '', contradictory.get(path) ? assignment : undefined);

      const ofTarget = covers.get(target) ?? new Map<Path, Cover>();
      covers.set(target, ofTarget);
      const winner = winnerOver(assignment, ancestors, ofTarget);
      overridden.add(site, '', winner && { lost: assignment, winner });
      addCover(assignment, path, ofTarget);
    }
  }
  const isAlways = ({ lost, winner }: Overridden): boolean => {
    const later = winner.site.location;
    const earlier = lost.site.location;
    const isDefaultForOthers = !lost.branch && generators.isElsewhere(later, earlier);
    return !isDefaultForOthers && !generators.maySkip(later, earlier);
  };
  const always = overridden.dead().flat().filter(isAlways);
  return [...always.map(aboutOverridden), ...contradicted.dead().flat().map(aboutContradicted)];
}

const bitsOf = ({ low, value }: Assignment): bigint => ones(value.width) << BigInt(low);

function isContradictory(ancestors: readonly Path[]): boolean {
  const literals = new Set(ancestors.map(({ literal }) => literal));
  return ancestors.some(({ literal }) => literal !== 0 && literals.has(-literal));
}

function winnerOver(
  assignment: Assignment,
  ancestors: readonly Path[],
  covers: ReadonlyMap<Path, Cover>,
): Assignment | undefined {
  let left = bitsOf(assignment);
  for (const path of ancestors) {
    const cover = covers.get(path);
    if (!cover) continue;
    // A constant before a complete `when` is a default, which is a good habit.
    const isDefault = path === ancestors[0] && assignment.value.op === 'const';
    left &= ~(isDefault ? cover.plainly : cover.bits);
    if (left === 0n) return cover.by;
  }
  return undefined;
}

function addCover(assignment: Assignment, path: Path, covers: Map<Path, Cover>): void {
  let bits = bitsOf(assignment);
  for (let at: Path | undefined = path; at && bits !== 0n; at = at.parent) {
    const cover = covers.get(at) ?? { bits: 0n, plainly: 0n, by: assignment };
    covers.set(at, cover);
    cover.by = assignment;
    cover.bits |= bits;
    if (at === path) cover.plainly |= bits;
    const otherSide: Path | undefined = at.parent?.children.get(-at.literal);
    bits &= (otherSide && covers.get(otherSide)?.bits) ?? 0n;
  }
}

function aboutOverridden({ lost, winner }: Overridden): LintFinding {
  return finding(
    'overridden',
    lost.site.location,
    `this assignment to '${localName(lost.target)}' never applies: the one at ${formatLocation(winner.site.location)} always overrides it.`,
    'The last assignment wins, so put the default first and the special cases after it.',
  );
}

function aboutContradicted({ site, target }: Assignment): LintFinding {
  return finding(
    'dead-branch',
    site.location,
    `this assignment to '${localName(target)}' never applies: it is under one condition both holding and not holding.`,
    'Check the when() and elseWhen() around it for a repeated condition.',
  );
}
