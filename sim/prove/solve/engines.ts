// The four ways in which ABC is asked whether some target bits can go high, and how to read each answer.
import type { Word } from '../model/aig.js';
import { ANSWER, runAbc, type AbcRun } from './abc.js';
import { constantlyLow, questionOf, type Question, type System } from './aiger.js';
import { tracesTo, type Trace } from './trace.js';

/** What an engine found. Targets are given by their index. */
export interface Finding {
  /** The targets that no legal run ever raises. */
  readonly never: readonly number[];
  /** For a target, a run that raises it in its last step. */
  readonly traces: ReadonlyMap<number, Trace>;
  /** No other target is raised within this many steps. */
  readonly cleared: number;
  /** More time would not have changed the answer. */
  readonly finished: boolean;
  readonly crash?: string;
}

export type Engine = (system: System, targets: Word, signal: AbortSignal) => Promise<Finding>;

const finding = ({ finished, crash }: AbcRun, found: Partial<Finding> = {}): Finding => ({
  never: [],
  traces: new Map(),
  cleared: 0,
  finished,
  crash,
  ...found,
});

const WRITE_TRACES = `write_cex -a -t ${ANSWER}`;

/** Each is a status line, the output's number, the latches' start, a line of inputs for each step, and a full stop. */
function tracesIn({ answer = new Uint8Array() }: AbcRun, { inputs }: Question): Map<number, Trace> {
  const witnesses = Buffer.from(answer)
    .toString()
    .matchAll(/^b(\d+)\n[01]*\n([01\n]*)\n\.$/gm);
  const highInputs = (line: string): number[] => inputs.filter((node, i) => node > 0 && line[i] === '1');
  return new Map(
    [...witnesses].map(([, output, steps]) => [Number(output), steps.split('\n').map(highInputs)]),
  );
}

export interface BoundedSearch {
  /** The steps that are known to be clear already. */
  readonly from: number;
  readonly to: number;
  /** It then ends by itself, and hands over the traces that it has. */
  readonly seconds: number;
  /** Goes on after the first trace. */
  readonly findsAll: boolean;
}

/** To skip steps, ABC recurses through them all. Where many were cleared, doing them again is cheap. */
const MOST_STEPS_SKIPPED = 100;
/** ABC reads the limit as a 32-bit integer. */
const MOST_SECONDS = 1e6;

/** Bounded model checking: tries every run of one step, then of two, and so on. A trace is a shortest one. */
export function boundedSearch({ from, to, seconds, findsAll }: BoundedSearch): Engine {
  return async (system, targets, signal) => {
    const question = questionOf(system, targets);
    const skipped = from <= MOST_STEPS_SKIPPED ? from : 0;
    const search = `bmc3 -v -g -S ${skipped} -F ${to} -T ${Math.min(Math.max(1, Math.floor(seconds)), MOST_SECONDS)}${findsAll ? ' -a -x' : ''}`;
    const run = await runAbc(question, [search, WRITE_TRACES], signal);
    const traces = tracesIn(run, question);
    const tried = Number([...run.log.matchAll(/^ *(\d+) \+ :/gm)].at(-1)?.[1] ?? -1) + 1;

    let cleared = tried;
    // A search that ends at a trace logs that step like a clear one, and one that is stopped loses its traces.
    if (!findsAll && (traces.size > 0 || !run.finished)) cleared = tried - 1;
    if (!run.finished && run.log.includes('was asserted')) cleared = 0;
    // ABC tries each solution on the other targets too, and then may report one that it does not raise.
    for (const [i, trace] of traces) {
      if (traces.size === 1 || tracesTo(system, [targets[i]], trace)[0]) continue;
      traces.delete(i);
      cleared = Math.min(cleared, trace.length - 1);
    }
    if (
      run.finished &&
      !run.log.includes('was asserted') &&
      /all 2\^\d+ reachable states are visited/.test(run.log)
    )
      cleared = to;
    return finding(run, { traces, cleared, finished: run.finished && (cleared >= to || traces.size > 0) });
  };
}

/** The step of k-induction, for all targets at once. The caller must have cleared `steps` steps, which is its base. */
export function induction(steps: number): Engine {
  return async (system, targets, signal) => {
    const run = await runAbc(
      questionOf(system, [system.aig.any(targets)]),
      ['dc2', `ind -F ${steps}`],
      signal,
    );
    const holds = run.finished && run.log.includes('Networks are equivalent.');
    return finding(run, { never: holds ? [...targets.keys()] : [] });
  };
}

/** Induction, with its base, over all the signals that seem constant or equal. It proves whichever targets it can. */
export function sweep(steps: number, conflicts: number): Engine {
  return async (system, targets, signal) => {
    // Over several steps, a run that stands still would give induction nothing to go on.
    const question = questionOf(system, targets, steps === 1 ? 'stands still' : 'ends');
    const run = await runAbc(
      question,
      [`scorr -F ${steps} -C ${conflicts}`, `write_aiger ${ANSWER}`],
      signal,
    );
    const isLow = run.answer ? constantlyLow(run.answer) : [];
    return finding(run, { never: [...targets.keys()].filter((i) => isLow[i]) });
  };
}

/** PDR's time varies widely with its settings, and none is best for every design. */
const PDR_FLAGS = { quick: '-s -f', classic: '', thorough: '-s -f -n -c', unordered: '-s' };
export type Flavour = keyof typeof PDR_FLAGS;

/** Property-directed reachability: proves all the targets, or finds a trace to one, which may be longer than it need be. */
export function reachability(flavour: Flavour, mostSteps: number | undefined): Engine {
  return async (system, targets, signal) => {
    const question = questionOf(system, targets);
    const limit = mostSteps === undefined ? '' : ` -q -F ${mostSteps}`;
    const run = await runAbc(question, [`pdr ${PDR_FLAGS[flavour]}${limit}`, WRITE_TRACES], signal);
    // ABC checks the invariant that it found with a fresh solver.
    const isProved =
      run.finished && /invariant with \d+ clauses was successful[^]*Property proved\./.test(run.log);
    return finding(run, { never: isProved ? [...targets.keys()] : [], traces: tracesIn(run, question) });
  };
}
