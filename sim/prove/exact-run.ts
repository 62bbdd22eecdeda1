// Reads off a solver's trace what the simulator needs to repeat it: the first state, the inputs and the clock edges.
import type { Signal } from '../../hdl/netlist/netlist.js';
import type { ExactRun } from '../fuzz/case.js';
import { stateNames } from '../fuzz/start-state.js';
import type { Model } from './model/model.js';
import { ByState } from './model/start-state.js';
import { Player, type Trace } from './solve/trace.js';

export interface Reading {
  readonly exact: ExactRun;
  /** For each step, whether it is in reset. */
  readonly resets: readonly boolean[];
  /** It touches a word of a large memory that the model does not follow. */
  readonly guesses: boolean;
}

export class TraceReader {
  private readonly names = new ByState<string>();
  /** What the simulator starts with, unless a case says otherwise. */
  private readonly usual = new ByState<bigint>();

  constructor(private readonly model: Model) {
    for (const [name, place] of stateNames(model.design)) this.names.set(place, name);
    for (const { scope, register, value } of model.start.usual)
      this.usual.set({ scope, item: register }, value);
  }

  read(trace: Trace): Reading {
    const { aig, environment, start, circuit } = this.model;
    const { clocks, inputs, poweringUp, resetting } = environment;
    const overflows = aig.any(circuit.followed.map(({ model }) => model.overflows));
    const player = new Player(aig, [
      poweringUp,
      resetting,
      overflows,
      ...clocks.map((clock) => environment.ticks(clock)),
      ...[...inputs.values()].flat(),
      ...start.unknowns.flatMap(({ address = [], value, picked }) => [...address, ...value, picked]),
    ]);

    const startValues = new Map<string, bigint | undefined>();
    const held = new Map<Signal, bigint>();
    const resets: boolean[] = [];
    let unchecked = 0;
    let guesses = false;
    const steps = trace.map((high, step) => {
      player.step(high);
      this.noteStartValues(player, startValues);
      resets.push(player.isHigh(resetting));
      guesses ||= player.isHigh(overflows);
      if (player.isHigh(poweringUp) && step < trace.length - 1) unchecked++;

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
    const unusual = [...startValues].flatMap(([name, value]) =>
      value === undefined ? [] : [[name, value] as const],
    );
    return { exact: { start: Object.fromEntries(unusual), steps, unchecked }, resets, guesses };
  }

  /** A value that the simulator starts with anyway is noted as `undefined`. */
  private noteStartValues(player: Player, values: Map<string, bigint | undefined>): void {
    for (const unknown of this.model.start.unknowns) {
      if (!player.isHigh(unknown.picked)) continue;
      const index = unknown.address ? `[${player.read(unknown.address)}]` : '';
      const name = `${this.names.get(unknown)}${index}`;
      const value = player.read(unknown.value);
      if (!values.has(name)) values.set(name, value === (this.usual.get(unknown) ?? 0n) ? undefined : value);
    }
  }
}

/** The same run, with each reset that ends within it held for `more` further cycles. */
export function withLongerResets({ exact, resets }: Reading, more: number): ExactRun {
  const held = new Array<ExactRun['steps'][number]>(more).fill({ inputs: {} });
  const steps = exact.steps.flatMap((step, i) =>
    resets[i] && resets[i + 1] === false ? [step, ...held] : [step],
  );
  const unchecked = exact.unchecked ? exact.unchecked + more : 0;
  return { ...exact, steps, unchecked };
}
