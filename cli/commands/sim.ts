import { TickwireError } from '../../hdl/errors.js';
import { writeFileAtomically } from '../../hdl/files.js';
import { elaborate, type Module, type ModulePorts } from '../../hdl/language/module.js';
import { caveatOf, formatBasis, noticesFrom } from '../../sim/fuzz/basis.js';
import { benchParameters } from '../../sim/fuzz/bench.js';
import { portPaths } from '../../sim/fuzz/record.js';
import { runStimulus } from '../../sim/fuzz/stimulus.js';
import { Tally } from '../../sim/fuzz/tally.js';
import { Variant } from '../../sim/fuzz/variant.js';
import { Simulator } from '../../sim/simulate.js';
import type { SimulateOptions } from '../../sim/simulation.js';
import { textOfRecording } from '../../sim/waves/recording.js';
import { MemorySink } from '../../sim/waves/sinks.js';
import { VcdWriter } from '../../sim/waves/vcd-writer.js';
import { designSource, loadDesign, type DesignFlags } from '../load-design.js';
import { basisJson } from '../campaign/json.js';
import { formatCount, withProgress, type Result } from '../output.js';

interface Flags extends DesignFlags {
  readonly cycles: number;
  readonly seed: number;
  readonly vcd?: string;
  readonly html?: string;
  readonly signals?: string[];
  readonly trace?: string;
}

const [CYCLES_SHOWN, SIGNALS_SHOWN] = [20, 14];

export async function run(words: string[], flags: Flags): Promise<Result> {
  const { bench, bundled, parameters: given } = await loadDesign(designSource(words, flags));
  const { seed, trace, vcd, html } = flags;
  if (trace !== undefined && !bundled?.takesTrace) throw new TickwireError(`${bench.name} takes no --trace.`);
  const parameters = benchParameters(bench, given);
  const signals = flags.signals?.flatMap((list) => list.split(/,(?![^{]*\})/));
  const options: SimulateOptions = { vcd: vcd === undefined ? undefined : { file: vcd, signals } };
  if (html !== undefined && vcd === undefined)
    throw new TickwireError('--html shows the waveform that --vcd writes, so give both.');

  const begun = performance.now();
  let running: { sim: Simulator; since: number } | undefined;
  let shown: { sink: MemorySink; writer: VcdWriter; signals?: readonly string[] } | undefined;
  const show = (sim: Simulator, from: number, patterns?: readonly string[]): void => {
    const { engine } = sim;
    const [sink, paths] = [new MemorySink(), patterns ? undefined : new Set(portPaths(sim.module))];
    const writer = new VcdWriter(
      engine.machine,
      engine.timeline,
      { from, to: from + CYCLES_SHOWN - 1, signals: patterns },
      () => sink,
      paths,
    );
    engine.recorders = [...engine.recorders.filter((recorder) => recorder !== shown?.writer), writer];
    shown = { sink, writer, signals: patterns };
  };
  const tally = new Tally(bench.name);
  const watch = (sim: Simulator): void => {
    tally.use(sim);
    show(sim, 0, signals);
    running = { sim, since: performance.now() };
  };
  const preview = (patterns?: readonly string[]): void =>
    running && show(running.sim, running.sim.cycle + 1, signals ?? patterns);

  try {
    let cycles: number | undefined;
    const traffic = await withProgress(async ({ bar: onProgress }) => {
      if (bundled) {
        const simulate = <P extends ModulePorts>(module: Module<P>): Simulator<P> => {
          const sim = new Simulator(module, elaborate(module), running ? {} : { ...options, tally: true });
          if (!running) watch(sim as object as Simulator);
          return sim;
        };
        return bundled.traffic({
          parameters,
          cycles: flags.cycles,
          seed,
          trace,
          onProgress,
          simulate,
          preview,
        });
      }
      const variant = new Variant(bench, parameters, {
        ...options,
        coverage: false,
        onTrace: (line) => console.log(line),
      });
      watch(variant.sim);
      cycles = runStimulus(variant, flags.cycles, seed, tally, onProgress);
      return undefined;
    });
    if (traffic) {
      // A bundled design's traffic comes with its own model.
      tally.benchMayCheck = true;
      tally.addCounters();
    }
    const basis = tally.basis();
    const caveat = caveatOf(basis);
    const admission = caveat ? [`Passed${caveat}.`] : [];
    const account = traffic ?? (caveat ? [] : ['No check failed.']);
    const summary = [...admission, ...account];
    if (!running || !shown) return { text: summary.join('\n'), json: { passed: true, summary } };

    const { sim, since } = running;
    const seconds = (performance.now() - since) / 1000;
    cycles ??= sim.cycle;
    shown.writer.flush();
    sim.close();
    if (html !== undefined && vcd !== undefined) {
      const [{ readVcd }, { MOST_CHANGES_IN_PAGE, waveToHtml }] = await Promise.all([
        import('../../sim/waves/read-vcd.js'),
        import('../../sim/waves/html.js'),
      ]);
      writeFileAtomically(
        html,
        waveToHtml(await readVcd(vcd, { maxChanges: MOST_CHANGES_IN_PAGE }), { show: shown.signals }),
      );
    }
    const ports = portPaths(sim.module);
    const always = shown.signals ? undefined : ports.length <= SIGNALS_SHOWN ? ports : [];
    // Only as many cycles as fit across the terminal.
    const [waveform] = textOfRecording(shown.sink.bytes, {
      always,
      ifActive: ports,
      most: SIGNALS_SHOWN,
      markLast: false,
      maxColumns: CYCLES_SHOWN,
    }).text.split('\n\n');
    const speed = `${sim.module.name}: compiled in ${Math.round(since - begun)} ms, ran ${formatCount(cycles)} cycles in ${seconds.toFixed(2)} s (${formatCount(cycles / seconds)} cycles per second).`;
    const text = [
      [
        ...admission,
        speed,
        ...account,
        ...formatBasis(basis),
        ...(vcd === undefined ? [] : [`Wrote ${[vcd, html].filter(Boolean).join(' and ')}.`]),
      ].join('\n'),
      waveform,
    ]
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
        ...basisJson(basis),
      },
      notices: noticesFrom(basis, true),
    };
  } finally {
    running?.sim.close();
  }
}
