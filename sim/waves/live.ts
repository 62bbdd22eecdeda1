// Waveforms of a running simulation, kept in memory.
import type { Engine } from '../engine/engine.js';
import type { CheckFailure } from '../failure.js';
import type { Recording } from '../simulation.js';
import { parseVcd } from './read-vcd.js';
import { pathBelowTop, textOfRecording } from './recording.js';
import { signalFilter } from './signal-filter.js';
import { MemorySink } from './sinks.js';
import { waveToText } from './text.js';
import { VcdWriter, type RecordOptions } from './vcd-writer.js';
import type { Waveform, WaveSignal } from './waveform.js';

const RECENT_CYCLES = 12;

export function startRecording(engine: Engine, options: RecordOptions): Recording {
  const sink = new MemorySink();
  const writer = new VcdWriter(engine.machine, engine.timeline, options, () => sink);
  engine.recorders = [...engine.recorders, writer];
  const filters = [options.signals ?? []].flat().map(signalFilter);
  const rank = (signal: WaveSignal): number => filters.findIndex((matches) => matches(pathBelowTop(signal)));

  const waveform = (): Waveform => {
    writer.flush();
    const recorded = parseVcd(sink.bytes);
    // The signals come in the order of the patterns that chose them.
    return { ...recorded, signals: recorded.signals.toSorted((a, b) => rank(a) - rank(b)) };
  };
  return {
    waveform,
    text: (textOptions) => waveToText(waveform(), textOptions),
    stop: () => void (engine.recorders = engine.recorders.filter((recorder) => recorder !== writer)),
  };
}

/** Adds the last cycles of the signals involved to a failure, by running those cycles again. */
export function attachRecentCycles(engine: Engine, failure: CheckFailure): void {
  const paths = [...Object.keys(failure.details.values ?? {}), ...(failure.details.signals ?? [])];
  if (failure.waveform !== undefined || !engine.history || paths.length === 0) return;
  const sink = new MemorySink();
  const from = Math.max(0, engine.timeline.cycles[0] + 1 - RECENT_CYCLES);
  const writer = new VcdWriter(engine.machine, engine.timeline, { from }, () => sink, new Set(paths));
  engine.replayFor(writer);
  writer.close();

  const { message, stack } = failure;
  failure.waveform = textOfRecording(sink.bytes, {
    always: paths,
    ifActive: [],
    most: paths.length,
    markLast: true,
  }).text;
  failure.message = `${message}\n\n${failure.waveform}\n`;
  failure.stack = stack?.replace(message, () => failure.message);
}
