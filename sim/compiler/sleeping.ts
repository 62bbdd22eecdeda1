// The usual way to run a design: each partition runs only when something that it reads has changed.
import type { ModuleBuilder } from './assembler.js';
import { commitWork } from './commit.js';
import { addFunction, dispatch, runLoop, type Work } from './dispatch.js';
import { emitEffects } from './emit.js';
import { extract } from './extract.js';
import { moduleWithHelpers } from './helpers.js';
import { inOrder, tasksOf, type Plan } from './plan.js';
import type { Stage } from './stages.js';

export interface SleepingCode {
  /**
   * Exports `settle`, and for settled logic `applyAsyncResets`, and `evaluate<i>` and `commit<i>` for each clock.
   * `run` does all four, for the first clock alone.
   */
  readonly code: WebAssembly.Module;
  /** How many words the code has, and how many a tick of every clock runs if nothing sleeps. */
  readonly words: { readonly compiled: number; readonly perCycle: number };
}

export function compileSleeping(plans: readonly Plan[], clocks: number): SleepingCode {
  const module = moduleWithHelpers();
  const words = { compiled: 0, perCycle: 0 };
  const stageTasks = (
    plan: Plan,
    purpose: string,
    stage: Stage,
    afterResets = false,
  ): ReturnType<typeof tasksOf> => {
    const work = emitPartitions(module, plan, stage, afterResets);
    const weight = work.reduce((sum, piece) => sum + piece.weight, 0);
    words.compiled += weight;
    words.perCycle += weight * plan.logic.kind.units.length;
    return tasksOf(module, plan, purpose, work, stage.levels);
  };

  const settle = dispatch(
    module,
    inOrder(
      plans.flatMap((plan) => plan.staging.settle.flatMap((stage) => stageTasks(plan, 'settle', stage))),
    ),
  );
  const resets = dispatch(
    module,
    plans.flatMap((plan) => stageTasks(plan, 'reset', plan.staging.asyncResets)),
  );
  addFunction(module, settle, 'settle');
  addFunction(module, resets, 'applyAsyncResets');
  for (let i = 0; i < clocks; i++) {
    const evaluate = dispatch(
      module,
      plans.flatMap((plan) => stageTasks(plan, 'edge', plan.staging.edges[i], true)),
    );
    const commit = dispatch(
      module,
      plans.flatMap((plan) => tasksOf(module, plan, 'commit', commitWork(plan.logic, plan.commits[i]))),
    );
    addFunction(module, evaluate, `evaluate${i}`);
    addFunction(module, commit, `commit${i}`);
    if (i === 0)
      module.add(
        runLoop((code) => [settle, resets, evaluate].forEach((write) => write(code)), commit),
        'run',
      );
  }
  return { code: new WebAssembly.Module(module.bytes()), words };
}

function emitPartitions(
  module: ModuleBuilder,
  plan: Plan,
  { partitions }: Stage,
  afterResets: boolean,
): Work[] {
  return partitions.map((partition) => ({
    flag: partition.flag,
    isMetered: true,
    ...emitEffects(module, extract(plan, partition, afterResets), plan.addressing),
  }));
}
