// Runs one trace through several replacement policies side by side, in a single pass over the file.
import type { DesignTaskOptions } from '../../kit/entry.js';
import {
  formatTable,
  trend,
  type Experiment,
  type ExperimentFinding,
  type ExperimentTable,
} from '../../kit/experiment.js';
import { TraceFile, type LineAccess, type TraceGeometry, type TraceParameters } from './trace-file.js';

/** A simulation of a cache under one policy. */
export interface Contender {
  readonly name: string;
  /** Whether it holds elections among several voters. */
  readonly votes: boolean;
  run(accesses: readonly LineAccess[]): void;
  /** Its misses, and further columns for the table. */
  finish(): { misses: number } & Record<string, number>;
}

export interface Comparison {
  readonly table: ExperimentTable;
  /** Whether voting beat every single policy, if both kinds took part. */
  readonly findings: readonly ExperimentFinding[];
  readonly notes: readonly string[];
}

/** The policy of the design's own parameters, and then those of `compare`, each once. */
export function policiesToCompare(own: string, { compare }: TraceParameters): string[] {
  const names = [own, ...compare.split(',')].map((name) => name.trim()).filter(Boolean);
  return names.filter(
    (name, i) => names.findIndex((other) => other.toLowerCase() === name.toLowerCase()) === i,
  );
}

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

export async function compareOnTrace(
  path: string,
  { parameters, onProgress }: DesignTaskOptions<TraceParameters>,
  geometry: TraceGeometry & { readonly ways: number },
  makeContenders: () => readonly Contender[],
): Promise<Comparison> {
  const trace = new TraceFile(path, parameters, geometry);
  // They are compiled only once the file has shown itself to be a trace.
  let contenders: readonly Contender[] | undefined;
  for await (const batch of trace.batches(onProgress)) {
    if (batch.length > 0) for (const contender of (contenders ??= makeContenders())) contender.run(batch);
  }
  const results = (contenders ?? []).map((contender) => ({
    name: contender.name,
    votes: contender.votes,
    counts: contender.finish(),
  }));
  const baseline = results.find(({ name }) => name.toUpperCase() === 'LRU') ?? results[0];
  const change = (misses: number): string =>
    `${misses > baseline.counts.misses ? '+' : ''}${percent(misses / baseline.counts.misses - 1)}`;
  const [voting, plain] = [true, false].map((votes) =>
    results
      .filter((result) => result.votes === votes)
      .sort((a, b) => a.counts.misses - b.counts.misses)
      .at(0),
  );

  const { sets, ways, lineBytes } = geometry;
  const { fetch, control } = trace.skipped;
  const findings = [];
  const notes = [];
  if (voting && plain) {
    const gap = voting.counts.misses - plain.counts.misses;
    const verdict = gap < 0 ? 'wins' : gap > 0 ? 'does not win' : 'ties';
    const ours = `Voting ${verdict} here: ${voting.name} has ${voting.counts.misses} misses, and the best single policy, ${plain.name}, has ${plain.counts.misses}.`;
    findings.push(trend('Voting beats every single policy', 'on some programs', ours, gap < 0));
  }
  if (fetch > 0) notes.push(`Instruction fetches left out: ${fetch}.`);
  if (control > 0) notes.push(`Copy-back and invalidate records left out: ${control}.`);
  return {
    table: {
      title: `${path} (${trace.format?.title}): ${trace.accesses} accesses to ${sets} sets of ${ways} ways with ${lineBytes}-byte lines`,
      rows: [
        ['policy', 'miss rate', `against ${baseline.name}`, ...Object.keys(baseline.counts)],
        ...results.map(({ name, counts }) => [
          name,
          percent(counts.misses / trace.accesses),
          change(counts.misses),
          ...Object.values(counts),
        ]),
      ],
    },
    findings,
    notes,
  };
}

export const comparisonLines = ({ table, findings, notes }: Comparison): string[] => [
  table.title,
  ...formatTable(table.rows).split('\n'),
  ...findings.map(({ ours }) => ours),
  ...notes,
];

export const comparisonExperiment = ({ table, findings, notes }: Comparison): Experiment => ({
  source: 'Replacement policies on your trace',
  findings,
  tables: [table],
  notes,
});
