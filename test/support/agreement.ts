// Runs a module on the compiled engine and the interpreter, on the same random stimulus.
import assert from 'node:assert/strict';
import { elaborate } from '../../hdl/language/module.js';
import { Random, simulate } from '../../sim/index.js';
import { UNIT_SIZE } from '../../sim/compiler/units.js';
import { Interpreter } from '../../sim/interpreter.js';
import { cornerBits } from './random-circuit.js';
import { recordSteps } from './verilog.js';

/** The cover points and trace statements that fire at this edge. */
function eventsIn(interpreter, clocks) {
  const { checks, prints } = interpreter.module;
  const firing = [...checks, ...prints].filter(
    ({ clock, fires, enable }) => clocks.includes(clock.name) && interpreter.get(fires ?? enable),
  );
  return [...interpreter.children.values()].reduce(
    (sum, child) => sum + eventsIn(child, clocks),
    firing.length,
  );
}

/** Gives the steps, for the Verilog simulators to replay. */
export function agreeWithInterpreter(module, seed, cycles = 24) {
  const random = new Random(seed, 1);
  // Small modules are normally part of their parent's unit. Here they are often units of their own.
  let [traced, uncounted, expectedEvents] = [0, 0, 0];
  const events = () =>
    sim.coverage().points.reduce((sum, { kind, hits }) => sum + (kind === 'cover' ? hits : 0), traced);
  const usual = { ...UNIT_SIZE };
  if (seed % 5 > 0) Object.assign(UNIT_SIZE, { operations: 0, perPort: 0, wholeDesign: 0 });
  const sim = simulate(module, { coverage: seed % 4 === 0, onTrace: () => traced++ });
  Object.assign(UNIT_SIZE, usual);
  const { source } = elaborate(module);
  const resets = new Set(source.resets.values());
  const inputs = source.ports.filter((port) => port.kind === 'input' && !resets.has(port));
  const inputHandles = Object.fromEntries(
    [sim.io].flatMap(function leaves(handles) {
      return 'onDrive' in handles ? [[handles.path, handles]] : Object.values(handles).flatMap(leaves);
    }),
  );

  const interpreter = new Interpreter(source);
  const steps = recordSteps(sim);
  const inner = source.signals.filter((signal) => !signal.instance && signal.kind !== 'input');
  let checked = 0;
  const catchUp = () => {
    for (; checked < steps.length; checked++) {
      const { inputs, outputs, clocks } = steps[checked];
      for (const port of source.ports) if (port.kind === 'input') interpreter.set(port, inputs[port.name]);
      interpreter.settle();
      for (const port of source.ports) {
        if (port.kind === 'output')
          assert.equal(outputs[port.name], interpreter.get(port), `${port.name} at step ${checked}`);
      }
      expectedEvents += eventsIn(interpreter, clocks);
      interpreter.edge(clocks);
    }
  };

  // Inputs sometimes rest, and the run is sometimes taken back and repeated without a recorder.
  const activity = random.pick([1, 0.5, 0.1, 0.02]);
  for (let cycle = 0; cycle < cycles; cycle++) {
    for (const { name, width } of inputs)
      if (cycle === 0 || random.chance(activity)) inputHandles[name].bits = cornerBits(random, width);
    const before = random.chance(0.15) ? sim.snapshot() : undefined;
    if (!before && random.chance(0.06)) sim.reset();
    else sim.tick(before ? 3 : 1);
    if (before) {
      const recorders = sim.engine.recorders.splice(0);
      uncounted -= events();
      sim.tick(2);
      sim.restore(before);
      sim.tick(3);
      uncounted += events();
      sim.engine.recorders.push(...recorders);
    }
  }
  sim.tick();
  catchUp();
  assert.equal(events() - uncounted, expectedEvents, 'cover hits and trace lines');
  for (const signal of inner.length > 0 ? [random.pick(inner), random.pick(inner)] : []) {
    interpreter.settle();
    assert.equal(sim.probe(signal.name).bits, interpreter.get(signal), `the probe of ${signal.name}`);
  }
  return steps;
}
