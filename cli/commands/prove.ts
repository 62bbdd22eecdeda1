import { runProof } from '../../sim/prove/proof.js';
import type { ProveOptions } from '../../sim/prove/prove.js';
import { formatConclusion, formatProperty } from '../../sim/prove/report.js';
import { failureJson } from '../campaign/json.js';
import { designSource, loadDesign, secondSource, type DesignFlags } from '../load-design.js';
import { formatCount, wantsJson, withProgress, type Result } from '../output.js';
import { ProofFiles } from '../proof-files.js';

interface Flags extends DesignFlags, Pick<ProveOptions, 'time' | 'depth' | 'randomInit' | 'resetCycles' | 'maxOpen'> {
  readonly against?: string;
  readonly out: string;
}

/** Ctrl-C ends the proof as if its time were up, and keeps the verdicts so far. */
async function untilInterrupted<R>(work: (signal: AbortSignal) => Promise<R>): Promise<R> {
  const interrupted = new AbortController();
  const stop = (): void => interrupted.abort();
  process.once('SIGINT', stop);
  try {
    return await work(interrupted.signal);
  } finally {
    process.off('SIGINT', stop);
  }
}

export async function run(words: string[], flags: Flags): Promise<Result> {
  const { time, depth, randomInit, resetCycles, maxOpen } = flags;
  const first = await loadDesign(designSource(words, { ...flags, against: undefined }));
  const second = flags.against === undefined ? undefined : await loadDesign(secondSource(flags.against, flags));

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
        onProgress: (open, cleared) => progress.show(() => `${open} open, ${formatCount(cleared)} cycles cleared`),
        onVerdict(property) {
          progress.clear();
          if (!wantsJson) process.stdout.write(`${formatProperty(property)}\n`);
        },
      }),
    ),
  );

  const { passed, undecided, failure, contradiction, seconds, notices } = report;
  const design = second && failure ? await loadDesign({ ...first.source, lockstep: second.source }) : first;
  const files = new ProofFiles(flags.out, design, report.properties);
  const properties = report.properties.map((property) => {
    const { case: played, failure: failed, ...shown } = property;
    return { ...shown, message: failed?.message, file: files.paths.get(property) };
  });
  const text = [formatConclusion(report), files.footer()].filter(Boolean).join('\n\n');
  return {
    text: properties.length > 0 ? `\n${text}` : text,
    json: { passed, properties, failure: failure && failureJson(failure, files.failures[0]), contradiction, seconds },
    failed: !passed && !undecided,
    undecided,
    notices,
  };
}
