// Chooses among requests.
import { bool, helper, indexType, lit, mux, pack, priorityEncode, reg, uint, when } from '../hdl/index.js';
import type { Bool, Condition, UInt } from '../hdl/index.js';
import { nextIndex } from './counters.js';

/** The outcome of an arbitration, in the same cycle as the requests. */
export interface Grant {
  /** Whether anything is requested. */
  readonly valid: Bool;
  /** The winner. It means nothing unless `valid` is high. */
  readonly index: UInt;
}

/** How an arbiter chooses. `taken` is high when the winner is served. A winner must keep its request up until then. */
export type ArbitrationPolicy = (requests: readonly Bool[], taken: Condition) => Grant;

/** Searches upward from just past the last winner, so no request is passed over more than once by each other. */
export const roundRobin: ArbitrationPolicy = helper((requests, taken) => {
  const count = requests.length;
  const first = reg(indexType(count), 0);
  const waiting = pack(requests);
  const ahead = waiting.and(lit(uint(count), 0).not().shl(first));
  const index = priorityEncode(mux(ahead.orR(), ahead, waiting));
  const valid = waiting.orR();
  // Pointing at a winner that has not been served yet keeps the choice stable.
  when(valid, () => first.set(mux(taken, nextIndex(index, count), index)));
  return { valid, index };
});

/** The lowest index wins, and stays chosen until it is served. Higher ones can starve. */
export const fixedPriority: ArbitrationPolicy = helper((requests, taken) => {
  const holding = reg(bool, 0);
  const held = reg(indexType(requests.length), 0);
  const index = mux(holding, held, priorityEncode(requests));
  const valid = pack(requests).orR();
  holding.set(valid.and(lit(bool, taken).not()));
  held.set(index);
  return { valid, index };
});
