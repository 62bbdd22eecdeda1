// One worker of a campaign: fuzzes until it is told to stop, and shrinks the failures that it is asked to.
import { once } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import { Fuzzer } from '../../sim/fuzz/fuzzer.js';
import { failureKey } from '../../sim/fuzz/run-case.js';
import { shrink, type Failing } from '../../sim/fuzz/shrink.js';
import { loadDesign } from '../load-design.js';
import { describeError } from '../output.js';
import type { Finding, Report, Task } from './messages.js';

const [PROGRESS_MS, RESULTS_MS] = [200, 30_000];
const { source, options, seconds, shrinkSeconds, lastRun } = workerData as Task;
const send = (report: Report): void => parentPort?.postMessage(report);
const findingOf = ({ failure, cycles, case: played }: Failing): Finding => ({
  name: failure.check,
  message: failure.message,
  cycles,
  case: played,
});

/** Says yes at most once in each period. */
function every(milliseconds: number): () => boolean {
  let last = performance.now();
  return () => performance.now() - last >= milliseconds && (last = performance.now()) > 0;
}

try {
  const { bench, parameters } = await loadDesign(source);
  const started = performance.now();
  const elapsed = (since = started): number => (performance.now() - since) / 1000;
  const fuzzer = new Fuzzer(bench, { ...options, parameters });
  const { statistics } = fuzzer;
  const [progressIsDue, resultsAreDue] = [every(PROGRESS_MS), every(RESULTS_MS)];
  const sendResults = (final: boolean): void =>
    send({
      kind: 'results',
      final,
      basis: fuzzer.basis(),
      coverage: fuzzer.coverage(),
      corpus: fuzzer.corpus(),
    });

  const found = new Map<string, { failing: Failing; run: number }>();
  const wantsMore = (): boolean => options.keepGoing === true || found.size === 0;
  const announce = (failing: Failing): void => {
    const key = options.keepGoing ? failureKey(failing.failure) : '';
    found.set(key, { failing, run: statistics.runs });
    send({ kind: 'found', key, run: statistics.runs, finding: findingOf(failing) });
  };
  while (
    wantsMore() &&
    statistics.runs < Math.min(options.runs, lastRun[0]) &&
    (statistics.runs === 0 || elapsed() < seconds)
  ) {
    const failing = fuzzer.next();
    if (failing) announce(failing);
    if (progressIsDue()) send({ kind: 'progress', statistics, seconds: elapsed() });
    if (resultsAreDue()) sendResults(false);
  }
  // A worker that another's failure has stopped holds back its own, or the result would depend on which was faster.
  if (wantsMore() && lastRun[0] >= options.runs) fuzzer.remaining().forEach(announce);
  send({ kind: 'progress', statistics, seconds: elapsed() });
  sendResults(true);

  if (found.size > 0 && parentPort) {
    const [wanted] = (await once(parentPort, 'message')) as [string[]];
    const since = performance.now();
    for (const [key, { failing, run }] of found) {
      if (!wanted.includes(key)) continue;
      const report = (best: Failing): void => send({ kind: 'smaller', key, run, finding: findingOf(best) });
      const smallest = shrink(failing, {
        seconds: shrinkSeconds,
        pinned: new Set(Object.keys(parameters)),
        keepsName: options.keepGoing,
        onSmaller: (best) => void (progressIsDue() && report(best)),
      });
      report(smallest);
    }
    send({ kind: 'shrunk', seconds: elapsed(since) });
  }
} catch (error) {
  send({ kind: 'error', message: describeError(error) });
}
