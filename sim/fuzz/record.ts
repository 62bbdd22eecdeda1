// Runs a case again with a recorder, to show it.
import type { Module } from '../../hdl/language/module.js';
import { portList } from '../../hdl/language/ports.js';
import { leavesOf } from '../../hdl/language/types.js';
import { MemorySink } from '../waves/sinks.js';
import { textOfRecording } from '../waves/recording.js';
import { VcdWriter, type RecordOptions } from '../waves/vcd-writer.js';
import { startsAtRandom, type FuzzCase } from './case.js';
import { describeCase, describeLateArrival } from './describe-case.js';
import type { FuzzFailure } from './report.js';
import { LONG_RESET } from './resets.js';
import { runCase, type Outcome } from './run-case.js';
import type { Failing } from './shrink.js';
import type { Variant } from './variant.js';

const CYCLES_SHOWN = 24;
const MOST_SIGNALS_SHOWN = 24;

/** The path of every scalar of every port. */
export function portPaths({ ports }: Module): string[] {
  return portList(ports).flatMap(({ path, port }) => leavesOf(port.type).map(({ suffix }) => path + suffix));
}

/** The case's waveform as a VCD. */
export function recordCase(
  variant: Variant,
  played: FuzzCase,
  options: RecordOptions,
  paths?: ReadonlySet<string>,
): { vcd: Buffer; outcome: Outcome } {
  const { engine } = variant.sim;
  const sink = new MemorySink();
  const writers: VcdWriter[] = [];
  const onStart = (): void => {
    writers.push(new VcdWriter(engine.machine, engine.timeline, options, () => sink, paths));
    engine.recorders = writers;
  };
  try {
    const outcome = runCase(variant, played, { onStart });
    writers.at(0)?.close();
    return { vcd: sink.bytes, outcome };
  } finally {
    engine.recorders = [];
  }
}

/** A core that registers its reset, or flushes a pipeline with it, fails under a short one through no fault of its own. */
function hintOfLongerReset({ variant, case: played }: Failing): string[] {
  const { resetAt, resetCycles = 1 } = played;
  const isReset = resetAt !== undefined || startsAtRandom(played);
  if (!isReset || resetCycles >= LONG_RESET || variant.sim.design.source.resets.size === 0) return [];
  const { failure } = runCase(variant, { ...played, resetCycles: LONG_RESET });
  return failure
    ? []
    : [`the case passes with a longer reset: if the design needs one, give --reset-cycles ${LONG_RESET}`];
}

export function describeFailing(failing: Failing): FuzzFailure {
  const { variant, case: played, failure, cycles } = failing;
  const { values = {}, signals: named = [], stuckSince, location } = failure.details;
  const involved = [...Object.keys(values), ...named];
  const ports = portPaths(variant.module);
  const showsReset = (played.resetAt ?? played.loneReset ?? played.exact) !== undefined;
  const resets = showsReset ? [...variant.sim.design.source.resets.values()].map(({ name }) => name) : [];
  // A hang is long, and what led to it is at its start.
  const last = stuckSince === undefined ? cycles - 1 : stuckSince + 4;
  const window = { from: Math.max(0, last + 1 - CYCLES_SHOWN), to: last };
  const { vcd, outcome } = recordCase(variant, played, window, new Set([...resets, ...ports, ...involved]));

  const { text, signals } = textOfRecording(vcd, {
    always: ports.length <= 12 ? [...resets, ...ports, ...involved] : [...resets, ...involved],
    ifActive: ports,
    most: MOST_SIGNALS_SHOWN,
    markLast: stuckSince === undefined,
  });
  const { explanations, waivers } = outcome.context;
  const stimulus = [
    ...describeCase(
      played,
      explanations.flatMap((lines) => lines()),
    ),
    ...variant.lateBits.arrivals.map(describeLateArrival),
    ...[...waivers.passed].map((id) => `the case also breaks '${id}', and runs on past it`),
    ...hintOfLongerReset(failing),
  ];
  return {
    name: failure.check,
    message: failure.message,
    location,
    cycles,
    case: played,
    stimulus,
    signals,
    waveform: text,
  };
}
