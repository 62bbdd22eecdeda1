// A paper's figures beside ours.

/** A paper's figure beside ours. */
export type ExperimentFinding = {
  readonly claim: string;
  /** What the paper, or our own stated target, gives. */
  readonly paper: string;
  readonly ours: string;
} &
  /** An exact figure that is missed fails the experiment. A trend only reports whether it holds. */
  ({ readonly kind: 'exact' | 'trend'; readonly met: boolean } | { readonly kind: 'not reproducible' });

/** Figures that an experiment prints. */
export interface ExperimentTable {
  readonly title: string;
  /** The first row is the heading. */
  readonly rows: readonly (readonly (string | number)[])[];
}

/** Curves that an experiment draws. */
export interface ExperimentPlot {
  /** The file's name, without `.svg`. */
  readonly name: string;
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly series: readonly {
    readonly label: string;
    readonly points: readonly (readonly [x: number, y: number])[];
  }[];
}

/** A paper's experiments, run again. */
export interface Experiment {
  /** The paper, by title and authors. */
  readonly source: string;
  readonly findings: readonly ExperimentFinding[];
  readonly tables?: readonly ExperimentTable[];
  readonly plots?: readonly ExperimentPlot[];
  readonly notes?: readonly string[];
}

/** A finding that holds if the two read the same. */
export const exact = (claim: string, paper: string | number, ours: string | number): ExperimentFinding => ({
  claim,
  paper: String(paper),
  ours: String(ours),
  kind: 'exact',
  met: String(paper) === String(ours),
});

export const trend = (claim: string, paper: string, ours: string, met: boolean): ExperimentFinding => ({
  claim,
  paper,
  ours,
  kind: 'trend',
  met,
});

export const notReproducible = (claim: string, paper: string, why: string): ExperimentFinding => ({
  claim,
  paper,
  ours: why,
  kind: 'not reproducible',
});

export const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

/** Aligned columns. */
export function formatTable(rows: ExperimentTable['rows']): string {
  const cells = rows.map((row) =>
    row.map((cell) => (typeof cell === 'number' && !Number.isInteger(cell) ? cell.toFixed(2) : String(cell))),
  );
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0)));
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function formatExperiment({ source, findings, tables = [], notes = [] }: Experiment): string {
  const verdict = (finding: ExperimentFinding): string => {
    if (finding.kind === 'not reproducible') return finding.kind;
    return finding.kind === 'exact'
      ? `exact: ${finding.met ? 'met' : 'MISSED'}`
      : `trend: ${finding.met ? 'holds' : 'differs'}`;
  };
  const rows = findings.map((finding) => [finding.claim, finding.paper, verdict(finding), finding.ours]);
  return [
    source,
    formatTable([['Claim', 'Paper', 'Verdict', 'Ours'], ...rows]),
    ...tables.map(({ title, rows }) => `${title}\n${formatTable(rows)}`),
    ...notes,
  ].join('\n\n');
}
