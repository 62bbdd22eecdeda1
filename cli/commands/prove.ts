import type { DesignSource } from '../../sim/fuzz/design-source.js';
import { runProof } from '../../sim/prove/proof.js';
import type { ProveOptions } from '../../sim/prove/prove.js';
import { formatProperty } from '../../sim/prove/report.js';
import { checkWritable } from '../campaign/failure-files.js';
import { failureJson } from '../campaign/json.js';
import { designSource, loadDesign, secondSource, type DesignFlags } from '../load-design.js';
import { isVerilog, isVerilogSource } from '../load-verilog.js';
import { formatCount, wantsJson, withProgress, type Result } from '../output.js';
import { ProofFiles } from '../proof-files.js';

interface Flags
  extends DesignFlags, Pick<ProveOptions, 'time' | 'depth' | 'randomInit' | 'resetCycles' | 'maxOpen'> {
  readonly formal: boolean;
  readonly out: string;
}

function sourceOf(words: string[], { against, formal, ...flags }: Flags): DesignSource {
  const isVerilogFirst = words.every(isVerilog);
  if (against === undefined) {
    // Verilog keeps what is meant for provers under this macro.
    const define = isVerilogFirst && formal ? ['FORMAL', ...(flags.define ?? [])] : flags.define;
    return designSource(words, { ...flags, define });
  }
  const lockstep = secondSource(against, flags);
  const areForSecond = !isVerilogFirst && isVerilogSource(lockstep);
  return { ...designSource(words, areForSecond ? { parameter: flags.parameter } : flags), lockstep };
}

/** Ctrl-C ends the proof as if its time were up, and keeps the verdicts so far. */
async function untilInterrupted<R>(work: (signal: AbortSignal) => Promise<R>): Promise<R> {
  const interrupted = new AbortController();
  const stop = (): void => interrupted.abort();
  // A handler cannot run while the design is turned into gates, so until then Ctrl-C simply ends the program.
  const working = work(interrupted.signal);
  process.once('SIGINT', stop);
  try {
    return await working;
  } finally {
    process.off('SIGINT', stop);
  }
}

export async function run(words: string[], flags: Flags): Promise<Result> {
  const { time, depth, randomInit, resetCycles, maxOpen } = flags;
  checkWritable(flags.out);
  const { lockstep, ...source } = sourceOf(words, flags);
  const first = await loadDesign(source);
  const second = lockstep && (await loadDesign(lockstep));

  const report = await withProgress((progress) =>
    untilInterrupted((signal) =>
      runProof(second ? first.module() : first.bench, {
        time,
        depth,
        randomInit,
        resetCycles,
        maxOpen,
        signal,
        against: second?.module(),
        parameters: second ? undefined : first.parameters,
        onProgress: (open, cleared) =>
          progress.show(() => `${open} open, ${formatCount(cleared)} cycles cleared`),
        onVerdict(property) {
          progress.clear();
          if (!wantsJson) process.stdout.write(`${formatProperty(property)}\n`);
        },
      }),
    ),
  );

  const { passed, undecided, failure, contradiction, seconds, notices } = report;
  const design = second && failure ? await loadDesign({ ...source, lockstep }) : first;
  const files = new ProofFiles(flags.out, design, report.properties);
  const properties = report.properties.map((property) => {
    const { case: played, failure: failed, ...shown } = property;
    return { ...shown, message: failed?.message, file: files.paths.get(property) };
  });
  const text = [report.conclusion, files.footer()].filter(Boolean).join('\n\n');
  return {
    text: properties.length > 0 ? `\n${text}` : text,
    json: {
      passed,
      properties,
      failure: failure && failureJson(failure, files.failures[0]),
      contradiction,
      seconds,
    },
    failed: !passed && !undecided,
    undecided,
    notices,
  };
}
