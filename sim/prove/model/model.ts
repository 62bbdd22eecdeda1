// A design and its environment as one graph, with a bit for each check.
import { TickwireError } from '../../../hdl/errors.js';
import type { Design } from '../../../hdl/netlist/design.js';
import type { PlacedCheck } from '../../engine/monitors.js';
import { Aig, HIGH, LOW, nodeOf, not, type Bit } from './aig.js';
import { Arithmetic } from './arithmetic.js';
import { Circuit } from './circuit.js';
import { Environment } from './environment.js';
import { StartState, type StartOptions } from './start-state.js';

export interface ModelOptions extends StartOptions {
  readonly resetCycles: number;
  /** The checks that constrain the runs. */
  readonly assumed: readonly PlacedCheck[];
  /** The checks that are to be decided. */
  readonly claimed: readonly PlacedCheck[];
}

export interface ModelCheck extends PlacedCheck {
  /** High in a step in which the simulator would stop at it, or count it as hit. */
  readonly raised: Bit;
}

/** An assertion or a cover. */
export interface Claim extends ModelCheck {
  /** `raised`, but only in the steps that are judged. */
  readonly fires: Bit;
  readonly triggered?: Bit;
  /** It is not judged in the first reset, since it then reads what is unknown at power-up. */
  readonly waitsForReset: boolean;
}

/** What a bit is in the first step, beside a constant. */
const OF_INPUTS = 2;
const OF_UNKNOWN_STATE = 3;

/** Its outputs are tied to 0 in the netlist, which would prove too much. */
function refuseBlackBoxes({ flat }: Design): void {
  const box = flat.scopes.find(({ module }) => module.external?.opaque);
  if (!box) return;
  throw new TickwireError(
    `nothing can be proved of the black box ${box.module.name}${box.path && ` at '${box.path}'`}. ` +
      'Give it a model, as in blackBox(name, ports, { model }).',
  );
}

export class Model {
  readonly aig = new Aig();
  readonly math = new Arithmetic(this.aig);
  readonly environment: Environment;
  readonly start: StartState;
  readonly circuit: Circuit;
  readonly assumptions: readonly ModelCheck[];
  readonly claims: readonly Claim[];
  /** High in a step that keeps every assumption. */
  readonly legal: Bit;

  constructor(
    readonly design: Design,
    options: ModelOptions,
  ) {
    const { aig, math } = this;
    refuseBlackBoxes(design);
    const { assumed, claimed } = options;
    const roots = [...assumed, ...claimed].flatMap(({ scope, check: { fires, triggered = fires } }) => [
      { scope, node: fires },
      { scope, node: triggered },
    ]);

    this.environment = new Environment(design, math, options.resetCycles);
    this.start = new StartState(design, math, this.environment, options);
    this.circuit = new Circuit(design, math, this.environment, this.start, roots);
    const modelled = ({ scope, check }: PlacedCheck): ModelCheck => ({
      scope,
      check,
      raised: aig.and(this.environment.ticks(check.clock), this.circuit.bit(scope, check.fires)),
    });
    this.assumptions = assumed.map(modelled);
    this.legal = not(aig.any(this.assumptions.map(({ raised }) => raised)));

    const claims = claimed.map(modelled);
    const atPowerUp = this.firstStep();
    this.claims = claims.map((placed) =>
      this.claimOf(placed, atPowerUp[nodeOf(placed.raised)] === OF_UNKNOWN_STATE),
    );
  }

  private claimOf(placed: ModelCheck, readsUnknownState: boolean): Claim {
    const { aig, environment } = this;
    const { scope, check, raised } = placed;
    const waitsForReset = readsUnknownState && environment.poweringUp !== LOW;
    const isSettling = aig.and(environment.poweringUp, waitsForReset ? HIGH : not(environment.first));
    const isJudged = aig.all([
      environment.ticks(check.clock),
      not(isSettling),
      not(environment.isMidReset(check.clock)),
    ]);
    const triggered = check.triggered && aig.and(isJudged, this.circuit.bit(scope, check.triggered));
    return { scope, check, raised, fires: aig.and(isJudged, raised), triggered, waitsForReset };
  }

  /** For each node, its value in the first step or else what that depends on. */
  private firstStep(): Uint8Array {
    const { left, right, size } = this.aig;
    const kinds = new Uint8Array(size);
    for (const bit of this.environment.choices.flat()) kinds[nodeOf(bit)] = OF_INPUTS;
    for (const bit of this.start.unknowns.flatMap(({ value }) => value))
      kinds[nodeOf(bit)] = OF_UNKNOWN_STATE;
    const kindOf = (bit: Bit): number => kinds[nodeOf(bit)] ^ (kinds[nodeOf(bit)] <= HIGH ? bit & 1 : 0);
    for (let node = 1; node < size; node++) {
      if (left[node] < 0) continue;
      const a = kindOf(left[node]);
      const b = kindOf(right[node]);
      kinds[node] = a === LOW || b === LOW ? LOW : Math.max(a, b);
    }
    return kinds;
  }
}
