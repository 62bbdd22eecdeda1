// Runs one case to its end.
import { TickwireError } from '../../hdl/errors.js';
import { CheckFailure } from '../failure.js';
import type { FuzzCase } from './case.js';
import { CaseContext, type Drawing } from './case-context.js';
import { Rejected } from './input-player.js';
import type { Variant } from './variant.js';

export const WATCHDOG = 'watchdog';
/** Asking every agent whether it is idle costs more than a cycle does. */
const CYCLES_BETWEEN_CHECKS = 8;

export interface RunOptions {
  /** Draws whatever the case lacks, and redraws cycles that break an assumption. */
  readonly drawing?: Drawing;
  readonly transplanted?: boolean;
  /** Runs once the design is in its first state. */
  readonly onStart?: () => void;
  /** Stops after this many cycles, as a pass. */
  readonly stopAt?: number;
}

export interface Outcome {
  readonly context: CaseContext;
  /** The cycles of the default clock that were begun. */
  readonly cycles: number;
  readonly failure?: CheckFailure;
  /** The assumption that ended the case early. */
  readonly rejectedBy?: string;
}

export function runCase(variant: Variant, given: FuzzCase, options: RunOptions = {}): Outcome {
  const context = new CaseContext(variant, given, options.drawing, options.transplanted);
  const { sim } = variant;
  try {
    variant.begin(given);
    options.onStart?.();
    context.setUp();
    if (runUntilIdle(variant, context, given.resetAt, options.stopAt)) {
      sim.engine.tick(variant.bench.tail ?? 8, 0);
      for (const check of context.endChecks) check();
      if (variant.streams.length > 0) checkStreamsMove(variant);
    }
    return { context, cycles: sim.cycle };
  } catch (error) {
    if (error instanceof TickwireError) throw error;
    if (error instanceof Rejected) return { context, cycles: sim.cycle, rejectedBy: error.assumption };
    const failure = asFailure(error, sim.cycle);
    const isAssumed =
      failure.details.kind === 'assumption' &&
      variant.bench.automatic &&
      variant.assumptions.some(({ name }) => name === failure.check);
    return isAssumed
      ? { context, cycles: sim.cycle, rejectedBy: failure.check }
      : { context, cycles: sim.cycle + 1, failure };
  }
}

/** Returns false if it was stopped first. */
function runUntilIdle(
  variant: Variant,
  context: CaseContext,
  resetAt = Infinity,
  stopAt = Infinity,
): boolean {
  const { sim, bench } = variant;
  const { engine } = sim;
  const { watchdog = 1000, maxCycles = 200_000 } = bench;
  let [progress, progressAt] = [0, 0];
  while (!engine.agents.idle) {
    if (sim.cycle >= stopAt) return false;
    if (sim.cycle >= resetAt) {
      resetAt = Infinity;
      variant.restart();
      context.setUp();
      // The new agents count from 0, and may reach the same figure as the old ones did.
      [progress, progressAt] = [0, sim.cycle];
      continue;
    }
    const rowsLeft = bench.automatic ? context.players[0].rowsLeft : 0;
    engine.tick(
      Math.min(
        rowsLeft || (bench.automatic ? 1 : CYCLES_BETWEEN_CHECKS),
        resetAt - sim.cycle,
        stopAt - sim.cycle,
      ),
      0,
    );

    const now = engine.agents.progress + context.tally.stalled;
    if (now !== progress) [progress, progressAt] = [now, sim.cycle];
    const stuck = sim.cycle - progressAt >= watchdog;
    if ((stuck || (sim.cycle >= maxCycles && stopAt === Infinity)) && !engine.agents.idle) {
      const problem = stuck
        ? `nothing has moved since cycle ${progressAt}`
        : `the case did not end within ${maxCycles} cycles`;
      throw new CheckFailure(stuck ? WATCHDOG : 'cycle limit', {
        cycle: sim.cycle,
        stuckSince: stuck ? progressAt : undefined,
        detail: [problem, ...engine.agents.waiting()].join('\n  '),
      });
    }
  }
  return true;
}

/** Offers on every input stream and takes from every output stream. If nothing moves then, nothing ever will. */
function checkStreamsMove({ sim, streams, bench }: Variant): void {
  const since = sim.cycle;
  sim.engine.agents.remove();
  for (const { inward, valid, ready } of streams) (inward ? valid : ready).value = 1;
  while (!streams.some(({ valid, ready }) => valid.value && ready.value)) {
    if (sim.cycle - since >= (bench.watchdog ?? 1000)) {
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

/** A model may check with `assert`, or simply crash. Either way the place of the throw identifies the failure. */
function asFailure(error: unknown, cycle: number): CheckFailure {
  if (error instanceof CheckFailure) {
    const failure = error;
    return failure.details.cycle === undefined
      ? new CheckFailure(failure.check, { ...failure.details, cycle })
      : failure;
  }
  const { name = 'error', message = String(error), stack = '' } = Object(error) as Partial<Error>;
  const [, file, line, column] =
    /^\s+at (?:.*? \()?(?:file:\/\/)?(?!node:)([^()]+?):(\d+):(\d+)\)?$/m.exec(stack) ?? [];
  const location = file ? { file, line: Number(line), column: Number(column) } : undefined;
  return new CheckFailure(name, { cycle, detail: message, location });
}

/** Whether two failures are the same check. Instances and the numbers in port names may differ as a case shrinks. */
export function sameFailure(a: CheckFailure, b: CheckFailure): boolean {
  const key = ({ check, details: { location } }: CheckFailure): string =>
    `${check.replace(/_\d+/g, '')} ${location?.file} ${location?.line}`;
  return key(a) === key(b);
}
