// A bit of which it is asked whether a legal run can raise it, and what is known of that so far.
import type { Bit } from '../model/aig.js';
import type { Trace } from './trace.js';

export interface GoalOptions {
  /** No run should raise it. Such goals are often easier to prove together than alone. */
  readonly isForbidden?: boolean;
  /** A trace to it is worth shortening. */
  readonly isShown?: boolean;
  /** It gets only a little more time once all other goals are decided. */
  readonly isOptional?: boolean;
}

export class Goal {
  /** No run raises it within this many steps. */
  cleared = 0;
  isNever = false;
  /** The shortest run found that raises it. */
  trace?: Trace;

  constructor(
    readonly bit: Bit,
    readonly options: GoalOptions = {},
  ) {}

  get isOpen(): boolean {
    return !this.isNever && !this.trace;
  }
}

export const leastCleared = (goals: readonly Goal[]): number =>
  goals.reduce((least, { cleared }) => Math.min(least, cleared), Infinity);

export const internalError = (problem: string): Error =>
  new Error(`${problem}. That is a bug in Tickwire's prover, not in the design. Please report it.`);
