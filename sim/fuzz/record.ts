// Runs a case again with a recorder, to show it.
import type { Module } from '../../hdl/language/module.js';
import { portList } from '../../hdl/language/ports.js';
import { leavesOf } from '../../hdl/language/types.js';
import { MemorySink } from '../waves/sinks.js';
import { textOfRecording } from '../waves/recording.js';
import { VcdWriter, type RecordOptions } from '../waves/vcd-writer.js';
import type { FuzzCase } from './case.js';
import { describeCase, type FuzzFailure } from './report.js';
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

export function describeFailing({ variant, case: played, failure, cycles }: Failing): FuzzFailure {
  const involved = [...Object.keys(failure.details.values ?? {}), ...(failure.details.signals ?? [])];
  const ports = portPaths(variant.module);
  const resets =
    played.resetAt === undefined
      ? []
      : [...variant.sim.design.source.resets.values()].map(({ name }) => name);
  // A hang is long, and what led to it is at its start.
  const last = failure.details.stuckSince === undefined ? cycles - 1 : failure.details.stuckSince + 4;
  const window = { from: Math.max(0, last + 1 - CYCLES_SHOWN), to: last };
  const { vcd, outcome } = recordCase(variant, played, window, new Set([...resets, ...ports, ...involved]));

  const { text, signals } = textOfRecording(vcd, {
    always: ports.length <= 12 ? [...resets, ...ports, ...involved] : [...resets, ...involved],
    ifActive: ports,
    most: MOST_SIGNALS_SHOWN,
    markLast: failure.details.stuckSince === undefined,
  });
  const stimulus = describeCase(
    played,
    outcome.context.explanations.flatMap((lines) => lines()),
  );
  return {
    name: failure.check,
    message: failure.message,
    location: failure.details.location,
    cycles,
    case: played,
    stimulus,
    signals,
    waveform: text,
  };
}
