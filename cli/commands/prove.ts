import { join } from 'node:path';
import { writeFileAtomically } from '../../hdl/files.js';
import { variantFor } from '../../sim/fuzz/fuzz.js';
import { recordCase } from '../../sim/fuzz/record.js';
import { checkId } from '../../sim/fuzz/waivers.js';
import { prove, type ProveOptions } from '../../sim/prove/prove.js';
import { formatConclusion, formatProperty, type ProofReport, type PropertyResult } from '../../sim/prove/report.js';
import { FailureFiles } from '../campaign/failure-files.js';
import { designSource, loadDesign, secondSource, type DesignFlags, type LoadedDesign } from '../load-design.js';
import { formatCount, wantsJson, withProgress, type Result } from '../output.js';
import { failureJson } from './fuzz.js';

interface Flags extends DesignFlags, Pick<ProveOptions, 'time' | 'depth' | 'randomInit' | 'resetCycles' | 'maxOpen'> {
  readonly against?: string;
  readonly out: string;
}

const LONGEST_FILE_NAME = 60;

/** Writes what each failure and each reached cover leaves. The shortest failure is the one in the folder itself. */
class ProofFiles {
  /** For each property that has a run, the file to start from. */
  readonly paths = new Map<PropertyResult, string>();
  readonly main?: FailureFiles;
  private readonly taken = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly design: LoadedDesign,
    { properties, failure: shortest }: ProofReport,
  ) {
    for (const property of properties) {
      const { failure } = property;
      if (!failure) continue;
      const files = new FailureFiles(failure === shortest ? folder : join(folder, 'failed', this.nameOf(property)), design);
      files.saveWithPictures(failure);
      this.paths.set(property, files.path('json'));
      if (failure === shortest) this.main = files;
    }
    this.saveCovers(properties.filter(({ verdict }) => verdict === 'reached'));
  }

  footer(): string {
    const count = (wanted: string): number => [...this.paths.keys()].filter(({ verdict }) => verdict === wanted).length;
    return [
      this.main?.footer(),
      count('failed') > 1 && `Each other failure has a folder in ${join(this.folder, 'failed')}.`,
      count('reached') > 0 && `Each cover that was reached has a waveform in ${join(this.folder, 'reached')}.`,
    ]
      .filter(Boolean)
      .join('\n');
  }

  private saveCovers(covers: readonly PropertyResult[]): void {
    let variant;
    for (const cover of covers) {
      if (!cover.case) continue;
      variant ??= variantFor(this.design.bench, cover.case);
      const path = join(this.folder, 'reached', `${this.nameOf(cover)}.vcd`);
      writeFileAtomically(path, recordCase(variant, cover.case, {}).vcd);
      this.paths.set(cover, path);
    }
  }

  private nameOf({ instance, name }: PropertyResult): string {
    const words = checkId(instance, name).toLowerCase().match(/[a-z\d]+/g) ?? ['check'];
    const stem = words.join('-').slice(0, LONGEST_FILE_NAME);
    let unique = stem;
    for (let number = 2; this.taken.has(unique); number++) unique = `${stem}-${number}`;
    this.taken.add(unique);
    return unique;
  }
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
      prove(second ? first.module() : first.bench, {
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
  const files = new ProofFiles(flags.out, design, report);
  const properties = report.properties.map((property) => {
    const { case: played, failure: failed, ...shown } = property;
    return { ...shown, message: failed?.message, file: files.paths.get(property) };
  });
  const text = [formatConclusion(report), files.footer()].filter(Boolean).join('\n\n');
  return {
    text: properties.length > 0 ? `\n${text}` : text,
    json: { passed, properties, failure: failure && failureJson(failure, files.main), contradiction, seconds },
    failed: !passed && !undecided,
    undecided,
    notices,
  };
}
