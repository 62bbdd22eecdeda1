// What passes between a campaign and its workers.
import type { Coverage } from '../../sim/coverage.js';
import type { VerdictBasis } from '../../sim/fuzz/basis.js';
import type { FuzzCase } from '../../sim/fuzz/case.js';
import type { FuzzerOptions, FuzzStatistics } from '../../sim/fuzz/fuzzer.js';
import type { FuzzFailure } from '../../sim/fuzz/report.js';
import type { DesignSource } from '../../sim/fuzz/design-source.js';

export interface Task {
  readonly source: DesignSource;
  readonly options: FuzzerOptions & { readonly runs: number };
  readonly seconds: number;
  readonly shrinkSeconds: number;
  /** One shared number: no worker starts a run after this one. */
  readonly lastRun: Float64Array;
}

export type Finding = Pick<FuzzFailure, 'name' | 'message' | 'cycles' | 'case'>;

export type Report =
  | { readonly kind: 'progress'; readonly statistics: FuzzStatistics; readonly seconds: number }
  /** Sent as soon as a case fails, and again as it shrinks, so that the campaign can save it. `key` tells failures apart. */
  | {
      readonly kind: 'found' | 'smaller';
      readonly key: string;
      readonly run: number;
      readonly finding: Finding;
    }
  | {
      readonly kind: 'results';
      readonly final: boolean;
      readonly basis: VerdictBasis;
      readonly coverage: Coverage;
      readonly corpus: readonly FuzzCase[];
    }
  /** Every failure that the worker was asked to shrink is as small as it gets. */
  | { readonly kind: 'shrunk'; readonly seconds: number }
  | { readonly kind: 'error'; readonly message: string };
