// Plays a case that gives every input and every clock edge itself.
import { TickwireError } from '../../hdl/errors.js';
import type { ExactRun } from './case.js';
import type { CaseContext } from './case-context.js';
import { stateNames } from './start-state.js';
import type { Variant } from './variant.js';

/** Sets the first state and the order of edges. */
export function beginExact({ sim }: Variant, { start, steps }: ExactRun, context: CaseContext): void {
  const { machine, timeline } = sim.engine;
  const states = stateNames(sim.design);
  for (const [name, value] of Object.entries(start)) {
    const [, memory, index = '0'] = (!states.has(name) && /^(.*)\[(\d+)\]$/s.exec(name)) || [name, name];
    const state = states.get(memory);
    const address = Number(index);
    if (state && address < ('depth' in state.item ? state.item.depth : 1))
      machine.writeState(state.scope, state.item, address, [BigInt.asUintN(state.item.width, value)]);
    else context.notice(`the case gives a first value to '${name}', which the design no longer has.`);
  }
  machine.wakeAll();
  const all = timeline.clocks.map(({ name }) => name);
  timeline.follow(steps.map(({ clocks = all }) => clocks));
}

/** Stops after `stopAt` cycles. */
export function playExact({ sim }: Variant, { steps, unchecked = 0 }: ExactRun, stopAt = Infinity): void {
  const { engine } = sim;
  const { machine, ignores } = engine;
  const { top } = sim.design.flat;
  const ports = new Map(
    top.module.ports.filter(({ kind }) => kind === 'input').map((port) => [port.name, port]),
  );
  for (let step = 0; step < steps.length && sim.cycle < stopAt; step++) {
    for (const [name, value] of Object.entries(steps[step].inputs)) {
      const port = ports.get(name);
      if (!port)
        throw new TickwireError(`the case drives '${name}', which is no input of ${top.module.name}.`);
      machine.write(machine.layout.offsetOf(top, port) ?? 0, port.width, BigInt.asUintN(port.width, value));
    }
    engine.ignores = step < unchecked ? () => true : ignores;
    engine.step();
  }
}

/** The same run, with every input that has been set named in each step, so that any step can be dropped. */
export function spelledOut(run: ExactRun): ExactRun {
  let inputs: Readonly<Record<string, bigint>> = {};
  const steps = run.steps.map((step) => {
    inputs = { ...inputs, ...step.inputs };
    return { ...step, inputs };
  });
  return { ...run, steps };
}
