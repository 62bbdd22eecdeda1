// A second way to run the same design over the same memory, for long free runs in which little could sleep. It
// has no flags and compares nothing: each stage is one piece, and every cycle runs them all.
import type { ModuleBuilder } from './assembler.js';
import { blindCommitWork } from './commit.js';
import { dispatch, runLoop, type Task, type Work } from './dispatch.js';
import { emitEffects } from './emit.js';
import { extract } from './extract.js';
import { moduleWithHelpers } from './helpers.js';
import { exitWords } from './unit-logic.js';
import { inOrder, tasksOf, type Plan } from './plan.js';
import type { Stage } from './stages.js';
import type { Word } from './words.js';

/** Exports `run`, for the first clock alone. */
export function compileBusy(plans: readonly Plan[]): WebAssembly.Module {
  const module = moduleWithHelpers();
  const each = (purpose: string, workOf: (plan: Plan) => Work[]): Task[] =>
    plans.flatMap((plan) => tasksOf(module, plan, purpose, workOf(plan)));
  const settle = plans.flatMap((plan) =>
    plan.staging.settle.flatMap((stage) =>
      tasksOf(module, plan, 'settle', emitWhole(module, plan, stage), stage.levels),
    ),
  );
  const evaluate = [
    ...inOrder(settle),
    ...each('reset', (plan) => emitWhole(module, plan, plan.staging.asyncResets)),
    ...each('edge', (plan) => emitWhole(module, plan, plan.staging.edges[0], true)),
  ];
  const commit = each('commit', ({ logic, commits }) => blindCommitWork(logic, commits[0]));
  module.add(runLoop(dispatch(module, evaluate), dispatch(module, commit)), 'run');
  return new WebAssembly.Module(module.bytes());
}

function emitWhole(module: ModuleBuilder, plan: Plan, { partitions }: Stage, afterResets = false): Work[] {
  const { graph } = plan.logic.lowering;
  const inside = new Set(partitions);
  const given = new Map(partitions.flatMap((partition) => [...partition.given]));
  const effects: Word[] = [];
  for (const { updates, exits, passed } of partitions) {
    for (const { word } of updates) effects.push(word);
    for (const { limb, offset, width } of exits.flatMap(exitWords))
      effects.push(graph.store(offset, width, limb));
    for (const [word, { offset, readers }] of passed) {
      given.delete(word);
      if (readers.some((reader) => !inside.has(reader)))
        effects.push(graph.store(offset, graph.width(word), word));
    }
  }
  return effects.length === 0
    ? []
    : [emitEffects(module, extract(plan, { effects, given }, afterResets), plan.addressing)];
}
