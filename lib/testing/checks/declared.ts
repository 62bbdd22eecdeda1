// A check of a bench, which the verdict lists and the user can waive.
import { CheckFailure, type BenchContext } from '../../../sim/index.js';

/** Attaches some of the agents of one case. */
export type Setup = (context: BenchContext) => void;

export interface Declared {
  /** Notes that it has judged something. */
  judged(): void;
  /** Throws, unless the check is waived. */
  fail(detail: string, signals: readonly string[]): void;
}

export function declared(context: BenchContext, name: string): Declared {
  return {
    judged: context.check(name),
    fail(detail, signals) {
      if (!context.waived(name)) throw new CheckFailure(name, { cycle: context.sim.cycle, detail, signals });
    },
  };
}

export const hex = (value: bigint | number): string => `0x${value.toString(16)}`;
