// The round-robin arbiter that every block uses, with a check of its fairness.
import { all, any, assertion, checkerLogic, helper, mux, reg, uintUpTo, vec, when } from '../../hdl/index.js';
import type { Bool } from '../../hdl/index.js';
import { roundRobin, type Grant } from '../../lib/index.js';

/** `taken` is high when the winner is served. */
export const fairArbiter = helper((requests: readonly Bool[], taken: Bool): Grant => {
  const grant = roundRobin(requests, taken);
  const others = requests.length - 1;
  if (others === 0) return grant;
  checkerLogic(() => {
    const losses = reg(
      vec(uintUpTo(others), requests.length),
      requests.map(() => 0),
    );
    when(all(grant.valid, taken), () => {
      const loses = requests.map((waits, i) => all(waits, grant.index.ne(i)));
      const starves = any(...losses.map((count, i) => all(loses[i], count.eq(others))));
      losses.set(losses.map((count, i) => mux(loses[i], count.add(1), 0)));
      assertion('no input is passed over more often than there are others', starves.not());
    });
  });
  return grant;
});
