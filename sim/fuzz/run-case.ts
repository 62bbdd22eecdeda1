// Runs one case to its end.
import { TickwireError } from '../../hdl/errors.js';
import { CheckFailure } from '../failure.js';
import type { FuzzCase } from './case.js';
import { CaseContext, type Drawing } from './case-context.js';
import { beginExact, playExact } from './exact.js';
import { Rejected } from './input-player.js';
import { resetAloneAtRest } from './lone-resets.js';
import type { Variant } from './variant.js';
import { checkStreamsMove, runUntilIdle } from './watchdog.js';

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
  /** A waived check that ended the case early, since the bench cannot go on after it. */
  readonly stoppedBy?: string;
}

export function runCase(variant: Variant, given: FuzzCase, options: RunOptions = {}): Outcome {
  const context = new CaseContext(variant, given, options.drawing, options.transplanted);
  const { sim } = variant;
  try {
    try {
      variant.begin(given, context.waivers);
      if (given.exact) beginExact(variant, given.exact, context);
    } finally {
      // If a check fails in the power-up reset, that is the moment to show.
      options.onStart?.();
    }
    if (given.exact) playExact(variant, given.exact, options.stopAt);
    else play(variant, context, given, options.stopAt);
    return { context, cycles: sim.cycle };
  } catch (error) {
    if (error instanceof TickwireError) throw error;
    if (error instanceof Rejected) return { context, cycles: sim.cycle, rejectedBy: error.assumption };
    const failure = asFailure(error, sim.cycle);
    const { check, details } = failure;
    const isOursToKeep =
      given.exact !== undefined ||
      (variant.bench.automatic && variant.assumptions.some(({ name }) => name === check));
    if (details.kind === 'assumption' && isOursToKeep)
      return { context, cycles: sim.cycle, rejectedBy: check };
    if (context.waivers.waives(check, details.instance))
      return { context, cycles: sim.cycle, stoppedBy: check };
    return { context, cycles: sim.cycle + 1, failure };
  }
}

function play(variant: Variant, context: CaseContext, given: FuzzCase, stopAt?: number): void {
  context.setUp();
  if (!runUntilIdle(variant, context, given, stopAt)) return;
  if (given.loneReset !== undefined && resetAloneAtRest(variant, context, given)) {
    context.setUp(0);
    if (!runUntilIdle(variant, context, { ...given, resetAt: undefined }, stopAt)) return;
  }
  variant.sim.engine.tick(variant.bench.tail ?? 8, 0);
  context.checkEnd();
  if (variant.streams.length > 0) checkStreamsMove(variant);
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

/** Equal for two failures of the same check, in whatever instance. */
export function failureKey({ check, details: { location } }: CheckFailure): string {
  return `${check} ${location?.file} ${location?.line}`;
}
