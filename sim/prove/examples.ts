// Turns a solver's trace into an ordinary case, and holds it to the simulator before anyone is told of it.
import type { Signal } from '../../hdl/netlist/netlist.js';
import { Observer } from '../engine/machine.js';
import type { Bench } from '../fuzz/bench.js';
import { emptyCase, type ExactRun, type FuzzCase, type ParameterValues } from '../fuzz/case.js';
import { variantFor } from '../fuzz/fuzz.js';
import { describeFailing } from '../fuzz/record.js';
import type { FuzzFailure } from '../fuzz/report.js';
import { runCase, type Outcome } from '../fuzz/run-case.js';
import { stateNames, type PlacedState } from '../fuzz/start-state.js';
import type { Variant } from '../fuzz/variant.js';
import { checkId } from '../fuzz/waivers.js';
import type { Claim, Model } from './model/model.js';
import { ByState } from './model/start-state.js';
import { quieten } from './solve/quieten.js';
import { internalError } from './solve/goal.js';
import { Player, type Trace } from './solve/trace.js';

/** A run that the simulator has confirmed. */
export interface Example {
  readonly case: FuzzCase;
  /** Absent for a cover. */
  readonly failure?: FuzzFailure;
}

export const idOf = ({ scope, check }: Pick<Claim, 'scope' | 'check'>): string =>
  checkId(scope.path, check.name);

export class Examples {
  private compiled?: Variant;
  private readonly names = new ByState<string>();

  constructor(
    private readonly model: Model,
    private readonly bench: Bench,
    private readonly parameters: ParameterValues,
  ) {
    for (const [name, place] of stateNames(model.design)) this.names.set(place, name);
  }

  /** Nothing if the trace rests on something that the model simplifies, and the design itself behaves otherwise. */
  confirm(claim: Claim, found: Trace, secondsToQuieten: number): Example | undefined {
    const { model } = this;
    const trace = quieten(model, claim.fires, found, model.environment.choices, secondsToQuieten);
    const { exact, guesses } = this.read(trace);
    const { played, outcome, isHit } = this.play(claim, { ...emptyCase(this.parameters), exact });
    const { failure, cycles, rejectedBy } = outcome;
    if (isHit) return { case: played };
    if (failure)
      return {
        case: played,
        failure: describeFailing({ variant: this.variant, case: played, failure, cycles }),
      };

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

  /** `guesses` says that the run reads a word of a large memory that the model does not follow. */
  private read(trace: Trace): { exact: ExactRun; guesses: boolean } {
    const { aig, environment, start, circuit } = this.model;
    const { clocks, inputs, poweringUp } = environment;
    const overflows = aig.any(circuit.followed.map(({ model }) => model.overflows));
    const player = new Player(aig, [
      poweringUp,
      overflows,
      ...clocks.map((clock) => environment.ticks(clock)),
      ...[...inputs.values()].flat(),
      ...start.unknowns.flatMap(({ address = [], value, picked }) => [...address, ...value, picked]),
    ]);

    const startValues = new Map<string, bigint>();
    const held = new Map<Signal, bigint>();
    let unchecked = 0;
    let guesses = false;
    const steps = trace.map((high, step) => {
      player.step(high);
      const isLast = step === trace.length - 1;
      guesses ||= player.isHigh(overflows);
      for (const unknown of start.unknowns.filter(({ picked }) => player.isHigh(picked))) {
        const name = this.nameOf(unknown, unknown.address && player.read(unknown.address));
        if (!startValues.has(name)) startValues.set(name, player.read(unknown.value));
      }
      if (player.isHigh(poweringUp) && !isLast) unchecked++;

      const changed = [...inputs]
        .map(([port, word]) => [port, player.read(word)] as const)
        .filter(([port, value]) => held.get(port) !== value);
      for (const [port, value] of changed) held.set(port, value);
      const ticking = clocks.filter((clock) => player.isHigh(environment.ticks(clock)));
      return {
        ...(ticking.length < clocks.length && { clocks: ticking.map(({ name }) => name) }),
        inputs: Object.fromEntries(changed.map(([port, value]) => [port.name, value])),
      };
    });
    const usual = this.usualStart();
    const differing = [...startValues].filter(([name, value]) => value !== (usual.get(name) ?? 0n));
    return { exact: { start: Object.fromEntries(differing), steps, unchecked }, guesses };
  }

  /** What the simulator starts with unless a case says otherwise. */
  private usualStart(): Map<string, bigint> {
    return new Map(
      this.model.start.usual.map(({ scope, register, value }) => [
        this.nameOf({ scope, item: register }),
        value,
      ]),
    );
  }

  private nameOf(place: PlacedState, address?: bigint): string {
    return `${this.names.get(place)}${address === undefined ? '' : `[${address}]`}`;
  }
}
