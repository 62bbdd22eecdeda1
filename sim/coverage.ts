// What a design has done, by source line.
import { ones } from '../hdl/netlist/semantics.js';
import type { CallSite } from '../hdl/source/call-site.js';
import { formatLocation, UNKNOWN_LOCATION } from '../hdl/source/location.js';
import type { Program } from './compiler/compile.js';
import type { Counter } from './compiler/counters.js';
import { bytesFor } from './compiler/block.js';
import type { Machine } from './engine/machine.js';

export const COVERAGE_KINDS = ['cover', 'implication', 'branch', 'state', 'transition', 'toggle'] as const;

/** One thing that can be reached, added up over every instance of its module. */
export interface CoveragePoint {
  /** An `implication` with no hits is vacuous: its antecedent never matched. */
  readonly kind: (typeof COVERAGE_KINDS)[number];
  readonly module: string;
  readonly name: string;
  readonly file: string;
  readonly line: number;
  /** The cycles in which it was reached. A branch or state counts once for a stretch in which nothing near it changes. For a register's toggles, 1 if every bit has both risen and fallen. */
  readonly hits: number;
  /** For toggles: the register's width, and in hexadecimal the bits that have both risen and fallen. */
  readonly toggles?: { readonly width: number; readonly mask: string };
}

/** What one or more runs reached. */
export interface Coverage {
  readonly points: readonly CoveragePoint[];
}

/** Adds up coverage from several runs, shards or parameter sets. */
export function mergeCoverage(parts: readonly Coverage[]): Coverage {
  const merged = new Map<string, CoveragePoint>();
  for (const point of parts.flatMap(({ points }) => points)) {
    const key = [point.kind, point.file, point.line, point.module, point.name].join('\n');
    const known = merged.get(key);
    if (!known) merged.set(key, point);
    else if (known.toggles && point.toggles) {
      const mask = BigInt(`0x${known.toggles.mask}`) | BigInt(`0x${point.toggles.mask}`);
      merged.set(key, {
        ...known,
        ...toggleResult(Math.max(known.toggles.width, point.toggles.width), mask),
      });
    } else merged.set(key, { ...known, hits: known.hits + point.hits });
  }
  return { points: [...merged.values()] };
}

const toggleResult = (width: number, mask: bigint): Pick<CoveragePoint, 'hits' | 'toggles'> => ({
  hits: Number(mask === ones(width)),
  toggles: { width, mask: mask.toString(16) },
});

const PLURALS = {
  cover: 'cover points',
  implication: 'implications',
  branch: 'branches',
  state: 'states',
  transition: 'transitions',
  toggle: 'toggled bits',
};

/** A line of totals, and then up to `most` of the things that were never reached, by source line. */
export function formatCoverage({ points }: Coverage, most = 20): string {
  const totals = COVERAGE_KINDS.flatMap((kind) => {
    const ofKind = points.filter((point) => point.kind === kind);
    const reached = ofKind.reduce(
      (sum, { hits, toggles }) =>
        sum +
        (toggles ? BigInt(`0x${toggles.mask}`).toString(2).replaceAll('0', '').length : Number(hits > 0)),
      0,
    );
    const total = ofKind.reduce((sum, { toggles }) => sum + (toggles?.width ?? 1), 0);
    return total === 0 ? [] : `${PLURALS[kind]} ${reached}/${total}`;
  });
  const missed = points
    .filter(({ hits, toggles }) => (toggles ? toggles.mask === '0' : hits === 0))
    .sort(
      (a, b) =>
        COVERAGE_KINDS.indexOf(a.kind) - COVERAGE_KINDS.indexOf(b.kind) ||
        a.file.localeCompare(b.file) ||
        a.line - b.line,
    );
  const lines = missed
    .slice(0, most)
    .map(
      (point) =>
        `  ${point.line > 0 ? formatLocation({ ...point, column: 0 }) : 'the bench'}  ${describeMiss(point)}`,
    );
  if (missed.length > most) lines.push(`  and ${missed.length - most} more`);
  return [
    `Coverage: ${totals.join(', ') || 'nothing to count'}`,
    ...(lines.length > 0 ? ['Never reached:', ...lines] : []),
  ].join('\n');
}

function describeMiss({ kind, name, module }: CoveragePoint): string {
  if (kind === 'implication') return `'${name}' is vacuous: its condition never held`;
  if (kind === 'toggle') return `register '${name}' of ${module} never both rose and fell`;
  return kind === 'branch' ? `${name} in ${module}` : `${kind} '${name}' in ${module}`;
}

/** Adds up the counters of compiled code, and tells when a run did something that none before it did. */
export class CoverageTotals {
  /** The words of the counter area that the last run was first to change, with their new features. */
  novelties: [word: number, features: number][] = [];
  /** Whether it reached something at all for the first time, and not only a new number of times. */
  reachedFirst = false;
  private readonly totals: Float64Array;
  /** For a count, a bit for each range that it has been in. For the other words, their own bits. */
  private readonly features: Uint32Array;
  private readonly isCount: Uint8Array;
  /** The words that serve a verdict, and are no coverage. */
  private readonly isTally: Uint8Array;

  constructor(private readonly program: Program) {
    const { list, start, end } = program.counters;
    this.totals = new Float64Array(list.length);
    this.features = new Uint32Array((end - start) / 4);
    this.isCount = new Uint8Array(this.features.length);
    this.isTally = new Uint8Array(this.features.length);
    list.forEach((counter, i) => {
      this.isCount[i] = Number(counter?.kind !== 'values');
      this.isTally[i] = Number(counter?.kind === 'rule' || counter?.kind === 'transfer');
    });
  }

  private featuresOf(word: number, value: number): number {
    return this.isCount[word] && value > 0
      ? 1 << (value < 4 ? value - 1 : Math.min(7, 32 - Math.clz32(value)))
      : value;
  }

  add({ words }: Machine): void {
    const { features, totals, isCount, isTally } = this;
    const first = this.program.counters.start / 4;
    this.novelties = [];
    this.reachedFirst = false;
    for (let i = 0; i < features.length; i++) {
      const value = words[first + i];
      if (value === 0 || isTally[i]) continue;
      if (isCount[i]) totals[i] += value;
      const fresh = this.featuresOf(i, value) & ~features[i];
      if (fresh === 0) continue;
      const isFirst = features[i] === 0 || !isCount[i];
      this.reachedFirst ||= isFirst;
      if (isFirst) this.novelties.unshift([i, isCount[i] ? -1 : fresh]);
      else this.novelties.push([i, fresh]);
      features[i] |= fresh;
    }
  }

  /** Whether the machine's counters show these features. */
  shows({ words }: Machine, [word, features]: [number, number]): boolean {
    return (this.featuresOf(word, words[this.program.counters.start / 4 + word]) & features) !== 0;
  }

  report(): Coverage {
    const { counters, design } = this.program;
    const place = ({ location }: Pick<CallSite, 'location'> = { location: UNKNOWN_LOCATION }) => ({
      file: location.file,
      line: location.line,
    });
    const points = counters.list.flatMap((counter, i): CoveragePoint[] => {
      const about = counter && describeCounter(counter);
      return about
        ? [
            {
              kind: about.kind,
              module: counter.scope.module.name,
              name: about.name,
              ...place(about.site),
              hits: this.totals[i],
            },
          ]
        : [];
    });

    const bytes = Buffer.from(this.features.buffer);
    const bitsAt = (offset: number, width: number): bigint =>
      BigInt(
        `0x${Buffer.from(bytes.subarray(offset - counters.start, offset - counters.start + bytesFor(width)))
          .reverse()
          .toString('hex')}`,
      );
    for (const scope of counters.full ? design.flat.scopes : []) {
      for (const register of scope.module.signals) {
        const { kind, monitor, width, name, site } = register;
        if (kind !== 'register' || monitor) continue;
        const [rose, fell] = counters.togglesOf(scope, register);
        const mask = bitsAt(rose, width) & bitsAt(fell, width);
        points.push({
          kind: 'toggle',
          module: scope.module.name,
          name,
          ...place(site),
          ...toggleResult(width, mask),
        });
      }
    }
    return mergeCoverage([{ points }]);
  }
}

function describeCounter(
  counter: Counter,
): { kind: CoveragePoint['kind']; name: string; site: CallSite } | undefined {
  switch (counter.kind) {
    case 'cover':
    case 'trigger':
      return {
        kind: counter.kind === 'cover' ? 'cover' : 'implication',
        name: counter.check.name,
        site: counter.check.site,
      };
    case 'branch':
      return { kind: 'branch', name: counter.arm.label, site: counter.arm.site };
    case 'state':
      return {
        kind: 'state',
        name: `${counter.machine.state.name}: ${counter.state}`,
        site: counter.machine.state.site,
      };
    case 'transition': {
      const { from, to, site } = counter.transition;
      return { kind: 'transition', name: `${counter.machine.state.name}: ${from} -> ${to}`, site };
    }
    case 'values':
    case 'rule':
    case 'transfer':
      return undefined;
  }
}
