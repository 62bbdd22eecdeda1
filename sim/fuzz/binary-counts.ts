// Fails a bare module in which a binary count crosses between clock domains. A torn count often does no harm that
// a port shows: a FIFO that only tests its pointers for equality gets away with it, until the day it adds a fill level.
import { GRAY_RULE } from '../engine/late-bits.js';
import type { FuzzCase } from './case.js';
import type { CaseContext } from './case-context.js';
import { runCase } from './run-case.js';
import type { Failing } from './shrink.js';
import type { Variant } from './variant.js';

/** The design's own checks get this many cases to show the harm, which says more. */
const GRACE_RUNS = 300;

export class BinaryCounts {
  /** By the path of the register, the first case in which it was sampled as it carried. */
  private readonly suspects = new Map<string, { variant: Variant; played: FuzzCase; due: number }>();
  private readonly judged = new Set<string>();

  /** Call it after a case that passed. If the rule is waived, the case counts as one that needed the waiver. */
  note(variant: Variant, context: CaseContext, run: number): void {
    for (const path of variant.lateBits.sampledCarries) {
      if (variant.lateBits.isCount(path)) context.waivers.waives(GRAY_RULE);
      if (!this.suspects.has(path) && !this.judged.has(path))
        this.suspects.set(path, { variant, played: context.played, due: run + GRACE_RUNS });
    }
  }

  /** A failure that has waited long enough by this run, if there is one. */
  take(run: number): Failing | undefined {
    for (const [path, { variant, played, due }] of this.suspects) {
      if (run < due || !variant.lateBits.isCount(path)) continue;
      this.suspects.delete(path);
      this.judged.add(path);
      const judging = { ...played, binaryCount: path };
      const { failure, cycles } = runCase(variant, judging);
      if (failure?.check === GRAY_RULE) return { variant, case: judging, failure, cycles };
    }
    return undefined;
  }
}
