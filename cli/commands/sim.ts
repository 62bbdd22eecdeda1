import { TickwireError } from '../../hdl/errors.js';
import { elaborate, type Module, type ModulePorts } from '../../hdl/language/module.js';
import { benchParameters } from '../../sim/fuzz/bench.js';
import { portPaths } from '../../sim/fuzz/record.js';
import { runStimulus } from '../../sim/fuzz/stimulus.js';
import { Variant } from '../../sim/fuzz/variant.js';
import { Simulator } from '../../sim/simulate.js';
import type { SimulateOptions } from '../../sim/simulation.js';
import { textOfRecording } from '../../sim/waves/recording.js';
import { MemorySink } from '../../sim/waves/sinks.js';
import { VcdWriter } from '../../sim/waves/vcd-writer.js';
import { designSource, loadDesign, type DesignFlags } from '../load-design.js';
import { formatCount, withProgress, type Result } from '../output.js';

interface Flags extends DesignFlags {
  readonly cycles: number;
  readonly seed: number;
  readonly vcd?: string;
  readonly signals?: string[];
  readonly trace?: string;
}

const [CYCLES_SHOWN, SIGNALS_SHOWN] = [20, 14];

export async function run(words: string[], flags: Flags): Promise<Result> {
  const { bench, bundled, parameters: given } = await loadDesign(designSource(words, flags));
  const { seed, trace, vcd } = flags;
  if (trace !== undefined && !bundled?.takesTrace) throw new TickwireError(`${bench.name} takes no --trace.`);
  const parameters = benchParameters(bench, given);
  const signals = flags.signals?.flatMap((list) => list.split(','));
  const options: SimulateOptions = { vcd: vcd === undefined ? undefined : { file: vcd, signals } };

  const begun = performance.now();
  const sink = new MemorySink();
  let running: { sim: Simulator; preview: VcdWriter; since: number } | undefined;
  const watch = (sim: Simulator): void => {
    const { machine, timeline } = sim.engine;
    const paths = signals ? undefined : new Set(portPaths(sim.module));
    const preview = new VcdWriter(machine, timeline, { to: CYCLES_SHOWN - 1, signals }, () => sink, paths);
    sim.engine.recorders.push(preview);
    running = { sim, preview, since: performance.now() };
  };

  try {
    let cycles: number | undefined;
    const summary = await withProgress(async ({ bar: onProgress }) => {
      if (bundled) {
        const simulate = <P extends ModulePorts>(module: Module<P>): Simulator<P> => {
          const sim = new Simulator(module, elaborate(module), running ? {} : options);
          if (!running) watch(sim as object as Simulator);
          return sim;
        };
        return bundled.traffic({ parameters, cycles: flags.cycles, seed, trace, onProgress, simulate });
      }
      const variant = new Variant(bench, parameters, {
        ...options,
        coverage: false,
        onTrace: (line) => console.log(line),
      });
      watch(variant.sim);
      cycles = runStimulus(variant, flags.cycles, seed, onProgress);
      return ['No check failed.'];
    });
    if (!running) return { text: summary.join('\n'), json: { passed: true, summary } };

    const { sim, preview, since } = running;
    const seconds = (performance.now() - since) / 1000;
    cycles ??= sim.cycle;
    preview.flush();
    const ports = portPaths(sim.module);
    const always = signals ? undefined : ports.length <= SIGNALS_SHOWN ? ports : [];
    const waveform = textOfRecording(sink.bytes, {
      always,
      ifActive: ports,
      most: SIGNALS_SHOWN,
      markLast: false,
      maxColumns: CYCLES_SHOWN,
    }).text;
    const speed = `${sim.module.name}: compiled in ${Math.round(since - begun)} ms, ran ${formatCount(cycles)} cycles in ${seconds.toFixed(2)} s (${formatCount(cycles / seconds)} cycles per second).`;
    const text = [[speed, ...summary, ...(vcd === undefined ? [] : [`Wrote ${vcd}.`])].join('\n'), waveform]
      .filter(Boolean)
      .join('\n\n');
    return {
      text,
      json: {
        passed: true,
        design: sim.module.name,
        cycles,
        seconds,
        cyclesPerSecond: cycles / seconds,
        summary,
        vcd,
      },
    };
  } finally {
    running?.sim.close();
  }
}
