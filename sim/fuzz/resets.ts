// The resets of a case: at power-up, in mid-run, and of one domain alone.
import type { Design } from '../../hdl/netlist/design.js';
import type { Clock } from '../../hdl/netlist/netlist.js';
import type { FuzzCase } from './case.js';
import { applyCell } from './columns.js';
import type { Variant } from './variant.js';

/** What vendors' AXI cores ask for. It lets a core register its reset, or flush a pipeline with it. */
export const LONG_RESET = 16;
export const MOST_RESET_CYCLES = 10_000;

/** Our own registers reset in one cycle. Other people's Verilog often counts on more. */
export function defaultResetCycles({ flat }: Design): number {
  return flat.scopes.some(({ module }) => module.signals.some(({ imported }) => imported)) ? LONG_RESET : 1;
}

/** Flushes the registers that merely follow others. No check is judged on the random state before that. */
export function powerUp(variant: Variant, given: FuzzCase): void {
  const { engine, design } = variant.sim;
  // A case of format version 1 has no length of reset. It gets one cycle, with every check, as it always did.
  if (given.resetCycles === undefined) engine.reset(1);
  else if (design.source.resets.size > 0) holdReset(variant, given, () => true);
  engine.timeline.cycles.fill(0);
  engine.timeline.time = 0;
}

/** Drops the agents, and pulses every reset. While it is taking effect, no check is judged. */
export function pulseReset(variant: Variant, given: FuzzCase): void {
  const { engine } = variant.sim;
  const { timeline, lateBits } = engine;
  const { resetCycles = 1 } = given;
  const before = [...timeline.cycles];
  const edgesOf = (clock: number): number => timeline.cycles[clock] - before[clock];
  const isEnding = (): boolean => before.every((_, clock) => edgesOf(clock) >= resetCycles - 1);
  engine.agents.remove();
  clearInputs(variant);
  // Real resets overlap for long enough that what they clear has settled when they end. Ours may be a single edge.
  engine.lateBits = undefined;
  holdReset(variant, given, (clock) => edgesOf(timeline.indexOf(clock)) > 0 && !isEnding());
  lateBits?.forgetChanges();
  engine.lateBits = lateBits;
}

/** Drops the agents, and holds one reset for so long that even the slowest clock can learn of it and answer. */
export function pulseLoneReset(variant: Variant, given: FuzzCase): void {
  const { timeline, agents } = variant.sim.engine;
  const only = timeline.indexOf(given.loneReset);
  const duration = Math.max(given.resetCycles ?? 1, LONG_RESET) * Math.max(...timeline.periods);
  const resetCycles = Math.ceil(duration / timeline.periods[only]);
  agents.remove();
  clearInputs(variant);
  holdReset(variant, { ...given, resetCycles }, (clock) => timeline.indexOf(clock) === only, only);
}

function holdReset(
  variant: Variant,
  { resetCycles = 1, resetInputs = {} }: FuzzCase,
  isUnchecked: (clock: Clock) => boolean,
  only?: number,
): void {
  const { engine } = variant.sim;
  const { ignores } = engine;
  const driven = variant.plainColumns.filter(
    ({ name, handle }) =>
      Object.hasOwn(resetInputs, name) &&
      (only === undefined || engine.timeline.indexOf(variant.clockOf(handle)) === only),
  );
  for (const column of driven) applyCell(column, resetInputs[column.name] % column.bound);
  engine.ignores = (placed) => isUnchecked(placed.check.clock) || (ignores?.(placed) ?? false);
  try {
    engine.reset(resetCycles, only);
  } finally {
    engine.ignores = ignores;
  }
  if (driven.length > 0) clearInputs(variant);
}

function clearInputs({ sim: { engine } }: Variant): void {
  const { machine } = engine;
  machine.bytes.fill(0, machine.layout.inputs.start, machine.layout.inputs.end);
  engine.setResets(undefined, false);
  machine.wakeAll();
}
