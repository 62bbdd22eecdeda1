// Turns a solver's trace into an ordinary case, and holds it to the simulator before anyone is told of it.
import { Observer } from '../engine/machine.js';
import type { Bench } from '../fuzz/bench.js';
import { emptyCase, type FuzzCase, type ParameterValues } from '../fuzz/case.js';
import { variantFor } from '../fuzz/fuzz.js';
import { describeFailing } from '../fuzz/record.js';
import type { FuzzFailure } from '../fuzz/report.js';
import { defaultResetCycles } from '../fuzz/resets.js';
import { runCase, type Outcome } from '../fuzz/run-case.js';
import type { Variant } from '../fuzz/variant.js';
import { checkId } from '../fuzz/waivers.js';
import { TraceReader, withLongerResets, type Reading } from './exact-run.js';
import type { Claim, Model } from './model/model.js';
import { quieten } from './solve/quieten.js';
import { internalError } from './solve/goal.js';
import type { Trace } from './solve/trace.js';

/** A run that the simulator has confirmed. */
export interface Example {
  readonly case: FuzzCase;
  /** Absent for a cover. */
  readonly failure?: FuzzFailure;
}

export const idOf = ({ scope, check }: Pick<Claim, 'scope' | 'check'>): string =>
  checkId(scope.path, check.name);

export class Examples {
  /** The ids of the assertions whose failure goes away if its resets are as long as the fuzzer's. */
  readonly needShortResets: string[] = [];
  private compiled?: Variant;
  private readonly reader: TraceReader;

  constructor(
    private readonly model: Model,
    private readonly bench: Bench,
    private readonly parameters: ParameterValues,
  ) {
    this.reader = new TraceReader(model);
  }

  /** Nothing if the trace rests on something that the model simplifies, and the design itself behaves otherwise. */
  confirm(claim: Claim, found: Trace, secondsToQuieten: number): Example | undefined {
    const { model } = this;
    const trace = quieten(model, claim.fires, found, model.environment.choices, secondsToQuieten);
    const reading = this.reader.read(trace);
    const { exact, guesses } = reading;
    const { played, outcome, isHit } = this.play(claim, { ...emptyCase(this.parameters), exact });
    const { failure, cycles, rejectedBy } = outcome;
    if (isHit) return { case: played };
    if (failure) {
      if (this.passesWithLongResets(claim, played, reading)) this.needShortResets.push(idOf(claim));
      return {
        case: played,
        failure: describeFailing({ variant: this.variant, case: played, failure, cycles }),
      };
    }

    const breaksRuleLeftOut =
      rejectedBy !== undefined && !model.assumptions.some(({ check }) => check.name === rejectedBy);
    if (guesses || breaksRuleLeftOut) return undefined;
    const event = claim.check.kind === 'cover' ? 'is reached' : 'fails';
    throw internalError(
      `the solver found a run in which '${idOf(claim)}' ${event}, but in the simulator that does not happen`,
    );
  }

  private get variant(): Variant {
    return (this.compiled ??= variantFor(this.bench, emptyCase(this.parameters)));
  }

  private passesWithLongResets(claim: Claim, played: FuzzCase, reading: Reading): boolean {
    const { design, environment } = this.model;
    const missing = defaultResetCycles(design) - environment.resetCycles;
    if (missing <= 0) return false;
    const { outcome } = this.play(claim, { ...played, exact: withLongerResets(reading, missing) });
    return !outcome.failure && outcome.rejectedBy === undefined;
  }

  /** Passes over each other assertion that fails on the way. A failure in the outcome is the claim's own. */
  private play(claim: Claim, given: FuzzCase): { played: FuzzCase; outcome: Outcome; isHit: boolean } {
    const { engine, design } = this.variant.sim;
    // The simulator has the full checkers, and so a netlist of its own.
    const covers = design.flat.scopes.flatMap((scope) =>
      scope.module.checks
        .filter((check) => check.kind === 'cover' && idOf({ scope, check }) === idOf(claim))
        .map((check) => ({ scope, node: check.fires })),
    );
    const isCover = claim.check.kind === 'cover';
    const observer = new Observer(engine.machine, covers);
    for (let played = given; ;) {
      const hits: boolean[] = [];
      const record = (): number => hits.push(covers.some((_, i) => observer.read(i) === 1n));
      const onStart = (): void =>
        void (engine.recorders = isCover ? [{ from: 0, to: Infinity, record }] : []);
      const outcome = runCase(this.variant, played, { onStart });
      engine.recorders = [];
      const { failure, rejectedBy } = outcome;
      const id = failure && checkId(failure.details.instance, failure.check);
      if (id === undefined || (id === idOf(claim) && !isCover)) {
        const isHit = rejectedBy === undefined && hits[(played.exact?.steps.length ?? 0) - 1];
        return { played, outcome, isHit };
      }
      const { passedOver = [] } = played;
      if (passedOver.includes(id)) throw internalError(`the simulator stops at '${id}': ${failure?.message}`);
      played = { ...played, passedOver: [...passedOver, id] };
    }
  }
}
