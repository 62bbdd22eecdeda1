// Keeps responses in order without a reorder buffer: an ID class is in flight to one target at a time.
import {
  all,
  any,
  assertion,
  bool,
  cover,
  helper,
  memory,
  range,
  reg,
  typeOf,
  uintUpTo,
  vec,
  when,
} from '../../hdl/index.js';
import type { Bool, Condition, UInt } from '../../hdl/index.js';

export interface IdTraffic {
  /** The request that waits, and where it goes. */
  readonly request: { readonly valid: Bool; readonly ready: Bool; readonly payload: { readonly id: UInt } };
  readonly target: UInt;
  /** Further conditions of its admission, given whether nothing at all is in flight. */
  readonly mayStart?: (empty: Bool) => Condition;
  /** A transaction with `completedId` ends in this cycle. */
  readonly completes: Bool;
  readonly completedId: UInt;
}

export interface IdTable {
  /** High once for each request, in the first cycle in which it is offered onward. */
  readonly admits: Bool;
  /** High from then until its handshake. */
  readonly offers: Bool;
  /** The target of the class of `completedId`. */
  readonly completedTarget: UInt;
}

/** A count and a target for each class of IDs, which are those that agree in their low `classBits`. */
export const idTable = helper((classBits: number, maxInFlight: number, traffic: IdTraffic): IdTable => {
  const { request, target, mayStart = () => true, completes } = traffic;
  const classes = 2 ** classBits;
  const counts = reg(
    vec(uintUpTo(maxInFlight), classes),
    range(classes).map(() => 0),
  );
  const targets = memory(typeOf(target), classes);
  const admitted = reg(bool, 0);

  const [opening, closing] = [request.payload.id, traffic.completedId].map((id) => id.trunc(classBits));
  const count = counts.at(opening);
  const sameTarget = targets.read(opening).eq(target);
  const keepsOrder = any(count.eq(0), all(sameTarget, count.ne(maxInFlight)));
  const waits = all(request.valid, admitted.not());
  const admits = all(waits, keepsOrder, mayStart(all(...counts.map((other) => other.eq(0)))));
  const offers = any(admitted, admits);
  admitted.set(all(offers, request.ready.not()));

  const cancels = all(admits, completes, opening.eq(closing));
  when(admits, () => targets.write(opening, target));
  when(all(admits, cancels.not()), () => count.set(count.add(1)));
  when(all(completes, cancels.not()), () => counts.at(closing).set(counts.at(closing).sub(1)));

  when(completes, () => assertion('only what is in flight completes', counts.at(closing).ne(0)));
  when(waits, () => {
    cover('a request waits for another target', all(count.ne(0), sameTarget.not()));
    cover('a request waits at the limit', count.eq(maxInFlight));
    cover('an admission and a completion of one class coincide', cancels);
  });
  return { admits, offers, completedTarget: targets.read(closing) };
});
