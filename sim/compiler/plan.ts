// All that is decided about one kind of unit before any of its code is written.
import type { ModuleBuilder } from './assembler.js';
import { routinesOf, type Task, type Work } from './dispatch.js';
import type { Addressing } from './emit.js';
import type { Staging } from './stages.js';
import type { UnitLogic } from './unit-logic.js';
import type { Commits } from './wakes.js';
import type { EntryPlace } from './wiring.js';

export interface Plan {
  readonly logic: UnitLogic;
  readonly staging: Staging;
  /** For each clock. */
  readonly commits: readonly Commits[];
  readonly entryPlaces: readonly EntryPlace[];
  readonly addressing: Addressing;
}

type LevelledTask = Task & { readonly level: number };

/** Writes some work as functions, and gives the calls of them for every unit of the kind. */
export function tasksOf(
  module: ModuleBuilder,
  { logic, addressing }: Plan,
  purpose: string,
  work: readonly Work[],
  levels?: readonly number[],
): LevelledTask[] {
  const routines = routinesOf(module, work, logic.flags, addressing.base);
  module.label(
    routines.map(({ index }) => index),
    `${logic.scopes[0].module.name} ${purpose}`,
  );
  return logic.kind.units.flatMap((unit, i) =>
    routines.map((routine) => ({ base: logic.layout.baseOf(unit), level: levels?.[i] ?? 0, ...routine })),
  );
}

export const inOrder = (tasks: readonly LevelledTask[]): Task[] =>
  tasks.toSorted((a, b) => a.level - b.level);
