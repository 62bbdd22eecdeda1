// Sets to 0 whichever inputs of a trace do not matter.
import { nodeOf, type Bit, type Word } from '../model/aig.js';
import type { System } from './aiger.js';
import { ALL_LANES, LANES, Player, tracesTo, type Trace } from './trace.js';

/** Some inputs, over the steps from `from` up to but not including `to`. */
interface Patch {
  readonly nodes: readonly number[];
  readonly from: number;
  readonly to: number;
}

/** A held value can be changed only in all of its steps at once. */
function runsOf(nodes: readonly number[], steps: readonly ReadonlySet<number>[]): Patch[] {
  const runs: Patch[] = [];
  let from = 0;
  for (let to = 1; to <= steps.length; to++) {
    if (to < steps.length && nodes.every((node) => steps[to].has(node) === steps[from].has(node))) continue;
    runs.push({ nodes, from, to });
    from = to;
  }
  return runs;
}

class Quietener {
  readonly steps: Set<number>[];
  private readonly player: Player;

  constructor(
    private readonly system: System,
    private readonly target: Bit,
    trace: Trace,
    private readonly deadline: number,
  ) {
    this.steps = trace.map((high) => new Set(high));
    this.player = new Player(system.aig, [system.legal, target]);
  }

  /** Clears as many of the patches as it can, and says whether it cleared any. */
  clear(patches: readonly Patch[]): boolean {
    const { steps } = this;
    const busy = patches.filter(({ nodes, from, to }) =>
      steps.slice(from, to).some((high) => nodes.some((node) => high.has(node))),
    );
    let changed = false;
    for (let at = 0; at < busy.length && performance.now() < this.deadline;) {
      const batch = busy.slice(at, at + LANES);
      const count = Math.min(batch.length, LANES - Math.clz32(this.lanesThatStillFail(batch)));
      for (const { nodes, from, to } of batch.slice(0, count))
        for (const high of steps.slice(from, to)) for (const node of nodes) high.delete(node);
      changed ||= count > 0;
      // The patch after those that could go has to stay.
      at += Math.min(count + 1, batch.length);
    }
    return changed;
  }

  /** Lane n plays the trace without the patches 0 to n. */
  private lanesThatStillFail(batch: readonly Patch[]): number {
    const { player } = this;
    let legal = ALL_LANES;
    let raised = 0;
    player.restart();
    this.steps.forEach((high, step) => {
      const kept = new Map<number, number>();
      batch.forEach(({ nodes, from, to }, lane) => {
        if (step < from || step >= to) return;
        for (const node of nodes) if (!kept.has(node)) kept.set(node, ~(ALL_LANES << lane));
      });
      player.step([...high], (node) => kept.get(node) ?? ALL_LANES);
      legal &= player.lanes(this.system.legal);
      raised |= legal & player.lanes(this.target);
    });
    return raised;
  }
}

/** A trace to the same target that is no longer, and has fewer inputs high. It tries whole `choices` before single bits. */
export function quieten(
  system: System,
  target: Bit,
  trace: Trace,
  choices: readonly Word[],
  seconds: number,
): Trace {
  const quietener = new Quietener(system, target, trace, performance.now() + 1000 * seconds);
  const { steps } = quietener;
  const used = new Set(trace.flat());
  const words = choices
    .map((word) => word.map(nodeOf).filter((node) => used.has(node)))
    .filter(({ length }) => length > 0);
  const bits = words.flat().map((node) => [node]);
  const rounds = [words, bits].flatMap((groups) => [
    (): Patch[] => groups.map((nodes) => ({ nodes, from: 0, to: steps.length })),
    (): Patch[] => groups.flatMap((nodes) => runsOf(nodes, steps)),
    (): Patch[] => groups.flatMap((nodes) => steps.map((_, from) => ({ nodes, from, to: from + 1 }))),
  ]);
  // Whatever one round clears may free something that an earlier round had to keep.
  while (rounds.some((patches) => quietener.clear(patches())));
  const quiet = steps.map((high) => [...high]);
  return tracesTo(system, [target], quiet)[0] ?? trace;
}
