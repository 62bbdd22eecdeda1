// Runs a case until nothing waits, and fails one that hangs.
import { CheckFailure } from '../failure.js';
import type { FuzzCase } from './case.js';
import type { CaseContext } from './case-context.js';
import { pulseReset } from './resets.js';
import type { Variant } from './variant.js';

export const WATCHDOG = 'watchdog';
export const CYCLE_LIMIT = 'cycle limit';
const DEFAULT_PATIENCE = 1000;
/** Asking every agent whether it is idle costs more than a cycle does. */
const CYCLES_BETWEEN_CHECKS = 8;

/** Returns false if it was stopped first. */
export function runUntilIdle(
  variant: Variant,
  context: CaseContext,
  given: FuzzCase,
  stopAt = Infinity,
): boolean {
  const { sim, bench } = variant;
  const { engine } = sim;
  const { watchdog = DEFAULT_PATIENCE, maxCycles = 200_000 } = bench;
  const start = sim.cycle;
  let { resetAt = Infinity } = given;
  let progress = 0;
  let progressAt = start;
  while (!engine.agents.idle) {
    if (sim.cycle >= stopAt) return false;
    if (sim.cycle >= resetAt) {
      resetAt = Infinity;
      pulseReset(variant, given);
      context.setUp();
      // The new agents count from 0, and may reach the same figure as the old ones did.
      progress = 0;
      progressAt = sim.cycle;
      continue;
    }
    const stride = bench.automatic ? context.players[0].rowsLeft || 1 : CYCLES_BETWEEN_CHECKS;
    engine.tick(Math.min(stride, resetAt - sim.cycle, stopAt - sim.cycle), 0);

    const now = engine.agents.progress + context.tally.stalled;
    if (now !== progress) {
      progress = now;
      progressAt = sim.cycle;
    }
    const stuck = sim.cycle - progressAt >= watchdog;
    if ((stuck || (sim.cycle - start >= maxCycles && stopAt === Infinity)) && !engine.agents.idle) {
      const problem = stuck
        ? `nothing has moved since cycle ${progressAt}`
        : `the case did not end within ${maxCycles} cycles`;
      throw new CheckFailure(stuck ? WATCHDOG : CYCLE_LIMIT, {
        cycle: sim.cycle,
        stuckSince: stuck ? progressAt : undefined,
        detail: [problem, ...engine.agents.waiting()].join('\n  '),
      });
    }
  }
  return awaitWatches(variant, context, stopAt);
}

/** A design may keep one direction busy for ever, and so hide that another hangs. Each that waits must move once more. */
function awaitWatches(
  { sim, bench }: Variant,
  { watches, players, tally }: CaseContext,
  stopAt: number,
): boolean {
  const since = sim.cycle;
  for (const player of players) player.overtime = true;
  let open = watches.map((entry) => ({ ...entry, progress: entry.watch.progress() }));
  for (let waited = 0; ;) {
    open = open.filter(
      ({ watch, progress }) => watch.progress() === progress && watch.waitingFor() !== undefined,
    );
    if (open.length === 0) return true;
    if (sim.cycle >= stopAt) return false;
    if (waited >= (bench.watchdog ?? DEFAULT_PATIENCE)) {
      const lines = open.map(({ name, watch }) => `${name} waits for ${watch.waitingFor()}`);
      const problem = `nothing has moved on ${open.map(({ name }) => name).join(' and ')} since cycle ${since}`;
      throw new CheckFailure(WATCHDOG, {
        cycle: sim.cycle,
        stuckSince: since,
        detail: [problem, ...lines].join('\n  '),
      });
    }
    const { stalled } = tally;
    sim.engine.tick(1, 0);
    if (tally.stalled === stalled) waited++;
  }
}

/** Offers on every input stream and takes from every output stream. If nothing moves then, nothing ever will. */
export function checkStreamsMove({ sim, streams, bench }: Variant): void {
  const since = sim.cycle;
  sim.engine.agents.remove();
  for (const ours of streams.flatMap(({ inward, valid, ready }) => (inward ? valid : (ready ?? []))))
    ours.value = 1;
  while (!streams.some(({ valid, ready }) => valid.value === 1 && ready?.value !== 0)) {
    if (sim.cycle - since >= (bench.watchdog ?? DEFAULT_PATIENCE)) {
      const detail = `no stream has moved since cycle ${since}, although every input is offered and every output is ready`;
      throw new CheckFailure(WATCHDOG, { cycle: sim.cycle, stuckSince: since, detail });
    }
    try {
      sim.engine.step();
    } catch {
      // These cycles are no part of the case. Whatever else they break, a longer case will break too.
      return;
    }
  }
}
