// Runs every rule over some designs and files.
import { elaborate, type Module } from '../language/module.js';
import type { Design } from '../netlist/design.js';
import { modulesOf, type ModuleNetlist } from '../netlist/netlist.js';
import type { LintFinding } from './findings.js';
import { findConstantComparisons } from './hardware/constant-comparisons.js';
import { findDeadAssignments } from './hardware/dead-assignments.js';
import { findNeverAssigned } from './hardware/never-assigned.js';
import { findUnreachableStates } from './hardware/unreachable-states.js';
import { findUnreadInputs } from './hardware/unread-inputs.js';
import { notesOf } from './notes.js';
import { isSilenced } from './silence.js';
import { SourceText } from './source-text.js';
import { Generators } from './source/generators.js';
import { findSourceMistakes, findSourceMistakesQuickly } from './source/index.js';
import { isDependency, isFile, isScript, readProject } from './source/project.js';

export interface Subjects {
  readonly modules: readonly Module[];
  /** Absolute paths. These are judged even if they lie among the dependencies. */
  readonly files: readonly string[];
  /** Avoids the type checker where it can, for a command whose job is something else. */
  readonly quickly?: boolean;
}

export interface Found {
  readonly findings: LintFinding[];
  readonly silenced: LintFinding[];
  /** The source files that were read. */
  readonly files: string[];
}

export async function findMistakes({ modules, files, quickly }: Subjects): Promise<Found> {
  const designs = modules.map((module) => elaborate(module));
  const netlists = [...new Set(designs.flatMap(({ source }) => [...modulesOf(source)]))];
  const written = netlists.filter((module) => notesOf(module));
  const text = new SourceText();

  const isTheirs = (file: string): boolean => !isDependency(file) || files.includes(file);
  const definingFile = (module: ModuleNetlist): string => notesOf(module)?.site.location.file ?? '';
  const theirs = written.filter((module) => isTheirs(definingFile(module)));
  const project = readProject([...files, ...theirs.map(definingFile).filter(isFile)].filter(isScript));
  const inSource = quickly
    ? findSourceMistakesQuickly(project, signalNamesOf(theirs))
    : findSourceMistakes(project);
  const generators = new Generators(project);
  const inHardware = [
    ...findNeverAssigned(written),
    ...findUnreadInputs(written, generators, text),
    ...findDeadAssignments(written, generators),
    ...findUnreachableStates(written),
    ...findConstantComparisons(written, generators),
  ];
  const all = [...inSource, ...inHardware.filter(({ file }) => isTheirs(file))];
  for (const design of designs.filter(hasCrossings)) {
    const { findCrossingFaults } = await import('./crossings/index.js');
    all.push(...findCrossingFaults(design, text));
  }

  const distinct = [...new Map(all.map((each) => [JSON.stringify(each), each])).values()].sort(byPlace);
  return {
    findings: distinct.filter((each) => !isSilenced(each, text)),
    silenced: distinct.filter((each) => isSilenced(each, text)),
    files: project.map(({ path }) => path),
  };
}

function hasCrossings({ source }: Design): boolean {
  const declaresOne = ({ signals }: ModuleNetlist): boolean =>
    signals.some(({ crossing, imported }) => crossing === true && !imported);
  return (
    new Set([...source.clocks.keys(), source.home.name]).size > 1 || [...modulesOf(source)].some(declaresOne)
  );
}

function signalNamesOf(modules: readonly ModuleNetlist[]): Set<string> {
  const paths = new Set(modules.flatMap(({ signals }) => signals.map(({ name }) => name)));
  return new Set([...paths].flatMap((path) => path.replace(/_\d+/g, '').split('.')));
}

const byPlace = (a: LintFinding, b: LintFinding): number =>
  a.file === b.file
    ? a.line - b.line || a.column - b.column
    : Number(a.file > b.file) - Number(a.file < b.file);
