// Runs a module on the compiled engine and the interpreter, on the same random stimulus.
import assert from 'node:assert/strict';
import { elaborate } from '../../hdl/language/module.js';
import { CheckFailure, Random, simulate } from '../../sim/index.js';
import { PARTITION_SIZE } from '../../sim/compiler/partition.js';
import { UNIT_SIZE } from '../../sim/compiler/units.js';
import { BUSY_RUNS } from '../../sim/engine/free-run.js';
import { findMemory, findSignal } from '../../sim/engine/lookup.js';
import { Interpreter } from '../../sim/interpreter.js';
import { cornerBits } from './random-circuit.js';
import { recordSteps } from './verilog.js';

/** Runs `body` with the engine's thresholds changed, so that a small circuit is treated like a large, long run. */
export function withThresholds({ units = {}, partitions = {}, busy = {} }, body) {
  const settings = [UNIT_SIZE, PARTITION_SIZE, BUSY_RUNS];
  const usual = settings.map((setting) => ({ ...setting }));
  [units, partitions, busy].forEach((changes, i) => Object.assign(settings[i], changes));
  try {
    return body();
  } finally {
    settings.forEach((setting, i) => Object.assign(setting, usual[i]));
  }
}

/** The checks and trace statements that fire at this edge. */
function firingIn(interpreter, clocks) {
  const { checks, prints } = interpreter.module;
  return [...checks, ...prints]
    .filter(({ clock, fires, enable }) => clocks.includes(clock.name) && interpreter.get(fires ?? enable))
    .concat([...interpreter.children.values()].flatMap((child) => firingIn(child, clocks)));
}

/** Gives the steps, for the Verilog simulators to replay. With `pokes`, it also writes memories from outside. */
export function agreeWithInterpreter(module, seed, { cycles = 24, pokes = false } = {}) {
  const random = new Random(seed, 1);
  const thresholds = {
    units: random.chance(0.6) ? { operations: 0, saved: 0 } : {},
    partitions: random.chance(0.8)
      ? { instance: 0, module: random.pick([0, 0, 5, 30]), least: random.pick([0, 0, 8]) }
      : {},
    busy: random.chance(0.5) ? { sample: 1, share: 0, stretch: 4, worthCompiling: 0 } : {},
  };
  const { source } = elaborate(module);
  const run = withThresholds(thresholds, () => runEngine(module, source, random, cycles, pokes));
  checkSteps(source, run);
  return run.steps;
}

function runEngine(module, source, random, cycles, pokes) {
  let [traced, uncounted] = [0, 0];
  const coverage = random.chance(0.25);
  const sim = simulate(module, {
    coverage,
    prune: !coverage && random.chance(0.25),
    onTrace: () => traced++,
  });
  const { engine } = sim;
  const events = () =>
    sim.coverage().points.reduce((sum, { kind, hits }) => sum + (kind === 'cover' ? hits : 0), traced);
  const resets = new Set(source.resets.values());
  const inputs = source.ports
    .filter((port) => port.kind === 'input' && !resets.has(port))
    .map(({ name }) => sim.inputHandle(name));
  const inner = source.signals.filter((signal) => !signal.instance && signal.kind !== 'input');
  const isKept = (find, name) => !engine.machine.layout.running.isPruned(find(sim.design.flat, name)[1]);
  const probed = (inner.length > 0 ? [random.pick(inner), random.pick(inner)] : []).filter(({ name }) =>
    isKept(findSignal, name),
  );
  const poked = source.memories.filter(({ name, width }) => pokes && width > 0 && isKept(findMemory, name));

  const steps = recordSteps(sim);
  const written = [];
  const record = () => {
    const probes = random.chance(0.3) ? probed.map((signal) => [signal, sim.probe(signal.name).bits]) : [];
    Object.assign(steps.at(-1), { probes, written: written.splice(0) });
  };
  engine.recorders.push({ from: 0, to: Infinity, record });
  /** Whether an assertion stopped it. That edge does not happen, and the run goes on from before it. */
  const fails = (advance) => {
    try {
      advance();
      return false;
    } catch (error) {
      if (!(error instanceof CheckFailure)) throw error;
      if (engine.recorders.length > 0) steps.at(-1).fails = true;
      return true;
    }
  };

  // Inputs sometimes rest, and the run is sometimes taken back and repeated without a recorder, and so freely.
  const activity = random.pick([1, 0.5, 0.1, 0.02]);
  for (let cycle = 0; cycle < cycles; cycle++) {
    for (const input of inputs)
      if (cycle === 0 || random.chance(activity)) input.bits = cornerBits(random, input.width);
    for (const memory of poked.filter(() => random.chance(0.05))) {
      const [address, word] = [random.below(Math.min(memory.depth, 8)), cornerBits(random, memory.width)];
      sim.memory(memory.name).write(address, word);
      written.push({ memory, address, word });
    }
    if (!random.chance(0.15)) {
      fails(() => (random.chance(0.06) ? engine.reset(1) : engine.tick(1, 0)));
      continue;
    }
    const [before, length] = [sim.snapshot(), 2 + random.below(4)];
    const recorded = [fails(() => engine.tick(length, 0)), sim.time];
    const recorders = engine.recorders.splice(0);
    uncounted -= events();
    fails(() => engine.tick(2, 0));
    sim.restore(before);
    assert.deepEqual([fails(() => engine.tick(length, 0)), sim.time], recorded, 'where a free run ends');
    uncounted += events();
    engine.recorders.push(...recorders);
  }
  fails(() => engine.tick(1, 0));
  return { steps, events: events() - uncounted };
}

function checkSteps(source, { steps, events }) {
  const interpreter = new Interpreter(source);
  let expectedEvents = 0;
  steps.forEach(({ inputs, outputs, clocks, probes, written, fails = false }, step) => {
    for (const { memory, address, word } of written) interpreter.write(memory, address, word);
    for (const port of source.ports) if (port.kind === 'input') interpreter.set(port, inputs[port.name]);
    interpreter.settle();
    for (const port of source.ports.filter(({ kind }) => kind === 'output'))
      assert.equal(outputs[port.name], interpreter.get(port), `${port.name} at step ${step}`);
    for (const [signal, bits] of probes)
      assert.equal(bits, interpreter.get(signal), `the probe of ${signal.name} at step ${step}`);

    const firing = firingIn(interpreter, clocks);
    const broken = firing.filter(({ kind }) => kind === 'assertion').length;
    assert.equal(fails, broken > 0, `whether an assertion fails at step ${step}`);
    expectedEvents += firing.length - broken;
    interpreter.edge(fails ? [] : clocks);
  });
  assert.equal(events, expectedEvents, 'cover hits and trace lines');
}
