import { dirname, join } from 'node:path';
import { addressSpaceAdvice } from '../../hdl/address-space.js';
import { TickwireError } from '../../hdl/errors.js';
import { writeFileAtomically } from '../../hdl/files.js';
import { refuseIdleWaivers } from '../../sim/fuzz/basis.js';
import { countTransactions } from '../../sim/fuzz/case.js';
import { DEFAULT_RUNS } from '../../sim/fuzz/fuzz.js';
import { makeReport } from '../../sim/fuzz/report.js';
import {
  checkSchema,
  nameOfBench,
  portableCoverage,
  readStored,
  writeStored,
} from '../../sim/fuzz/stored.js';
import type { Shard } from '../arguments.js';
import { Campaign } from '../campaign/campaign.js';
import { toJunit, toLcov } from '../campaign/exports.js';
import { checkWritable, FailureFiles } from '../campaign/failure-files.js';
import { basisJson, failureJson } from '../campaign/json.js';
import { designSource, loadDesign, type DesignFlags } from '../load-design.js';
import { formatCount, warn, withProgress, type Result } from '../output.js';

interface Flags extends DesignFlags {
  readonly runs?: number;
  readonly time?: number;
  readonly seed: number;
  readonly jobs: number;
  readonly shard?: Shard;
  readonly out?: string;
  readonly corpus?: string;
  readonly junit?: string;
  readonly lcov?: string;
  readonly shrinkTime: number;
  readonly guided: boolean;
  readonly randomInit: boolean;
  readonly resets: boolean;
  readonly resetCycles?: number;
  readonly resetAlone?: boolean;
  readonly lateBits: boolean;
  readonly waive?: string[];
  readonly keepGoing?: boolean;
}

const MOST_JOBS = 256;
const INTERRUPTED = 130;

/** Part `index` of `count`, with the remainder going to the first parts. */
const share = (total: number, index: number, count: number): number =>
  total === Infinity ? total : Math.floor((total + count - 1 - index) / count);

export async function run(words: string[], flags: Flags): Promise<Result> {
  const {
    seed,
    jobs,
    guided,
    shard = { index: 1, count: 1 },
    out = 'fuzz-out',
    time: seconds = Infinity,
  } = flags;
  const source = designSource(words, flags);
  for (const folder of [
    out,
    ...[flags.junit, flags.lcov].flatMap((file) => (file === undefined ? [] : dirname(file))),
  ])
    checkWritable(folder);
  const design = await loadDesign(source);
  const corpusFile = flags.corpus?.endsWith('.json')
    ? flags.corpus
    : flags.corpus && join(flags.corpus, 'corpus.json');
  const corpus = corpusFile ? readStored(corpusFile, 'corpus') : undefined;
  if (corpusFile && corpus) checkSchema(corpusFile, corpus.bench, design.bench);

  const runs = share(
    flags.runs ?? (seconds < Infinity ? Infinity : DEFAULT_RUNS),
    shard.index - 1,
    shard.count,
  );
  const { resets, resetCycles, resetAlone, waive, keepGoing } = flags;
  // Unless they are turned off, these two are for the bench to decide.
  const offOrOpen = { randomInit: flags.randomInit && undefined, lateBits: flags.lateBits && undefined };
  const choices = { ...offOrOpen, guided, resets, resetCycles, resetAlone, waive, keepGoing };
  const tasks = Array.from({ length: jobs }, (_, job) => {
    const cases = corpus?.cases.filter((_, i) => i % jobs === job);
    const options = {
      ...choices,
      seed,
      stream: (shard.index - 1) * MOST_JOBS + job,
      runs: share(runs, job, jobs),
      corpus: cases,
    };
    return { source, options, seconds, shrinkSeconds: flags.shrinkTime };
  });

  const filesByKey = new Map<string, FailureFiles>();
  const filesFor = (key: string): FailureFiles => {
    const files = filesByKey.get(key) ?? new FailureFiles(out, design, filesByKey.size + 1);
    filesByKey.set(key, files);
    return files;
  };
  let saveError: unknown;
  const campaign = await withProgress(async (progress) => {
    const running = new Campaign(tasks, {
      onFinding(key, finding) {
        try {
          filesFor(key).save(finding);
        } catch (error) {
          saveError = error;
        }
      },
      onProgress: ({ statistics, seconds: elapsed, latest, shrinking }) =>
        progress.show(() =>
          latest && (shrinking || !keepGoing)
            ? `'${latest.name}' failed. Shrinking: ${latest.cycles} cycles, ${countTransactions(latest.case)} transactions`
            : `${formatCount(statistics.runs)} runs, ${formatCount(statistics.cycles)} cycles, ${formatCount(statistics.cycles / elapsed)} a second, ${elapsed.toFixed(0)} s`,
        ),
    });
    const interrupt = (): void => running.interrupt();
    process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
    await running.finished;
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    return running;
  });

  const { findings, deaths, interrupted, statistics, coverage, basis } = campaign;
  for (const { finding } of saveError === undefined ? [] : findings)
    warn(`${finding.message}\nThis failure may not have been saved.`);
  if (campaign.error && findings.length === 0) throw new TickwireError(campaign.error);
  const files = findings.map(({ key }) => filesFor(key));
  const report = makeReport(statistics, {
    seed,
    seconds: campaign.seconds,
    failures: findings.map(({ finding }, i) => files[i].saveWithPictures(finding)),
    keptGoing: keepGoing,
    basis,
    coverage,
    corpus: campaign.corpus,
  });

  if (flags.out !== undefined) {
    const bench = nameOfBench(design.bench);
    const id = JSON.stringify([
      seed,
      shard.index,
      shard.count,
      jobs,
      report.runs,
      report.cycles,
      design.parameters,
    ]);
    const campaigns = [
      { id, runs: report.runs, cycles: report.cycles, seconds: report.seconds, passed: report.passed },
    ];
    writeStored(join(out, 'coverage.json'), 'coverage', {
      bench,
      campaigns,
      basis,
      ...portableCoverage(coverage),
    });
    writeStored(join(out, 'corpus.json'), 'corpus', { bench, cases: report.corpus });
  }
  if (flags.junit !== undefined)
    writeFileAtomically(flags.junit, toJunit(design.bench.name, report, deaths.at(0)));
  if (flags.lcov !== undefined) writeFileAtomically(flags.lcov, toLcov(portableCoverage(coverage)));
  if (deaths.length > 0 && findings.length === 0)
    throw new TickwireError(
      `${deaths.join('; ')}. No check failed in the ${formatCount(report.runs)} runs that were made.${addressSpaceAdvice()}`,
    );
  for (const problem of [...deaths, ...(campaign.error ? [campaign.error] : [])]) warn(problem);
  if (interrupted) process.exitCode = INTERRUPTED;
  else refuseIdleWaivers(basis);

  const { passed, cycles, rejectionRate, variants } = report;
  const unreached = coverage.points.filter(({ hits, kind }) => hits === 0 && kind !== 'toggle');
  const totals = {
    passed,
    runs: report.runs,
    cycles,
    seconds: report.seconds,
    seed,
    variants,
    rejectionRate,
    interrupted,
  };
  const failures = report.failures.map((failure, i) => failureJson(failure, files.at(i)));
  return {
    text: [interrupted && 'Interrupted.', report.text, ...files.map((each) => each.footer())]
      .filter(Boolean)
      .join('\n\n'),
    json: { ...totals, failure: failures.at(0), failures, ...basisJson(basis), unreached },
    notices: report.notices,
    failed: !passed,
  };
}
