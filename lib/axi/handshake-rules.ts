// The checker's rules 1 and 2, which every channel keeps.
import {
  all,
  assign,
  bool,
  delayed,
  equal,
  helper,
  inReset,
  lit,
  reg,
  typeOf,
  when,
  withPrefix,
} from '../../hdl/index.js';
import type { Bool, Rule, Type, Typed, Value } from '../../hdl/index.js';

export interface Channel<T extends Type = Type> {
  readonly valid: Bool;
  /** A stream may lack it, and then nothing waits. */
  readonly ready?: Bool;
  readonly payload: Typed<T>;
}

/** `carried` clears the bytes of a payload that carry nothing, which are free to change. */
export function handshakeRules<T extends Type>(
  name: string,
  { valid, ready, payload }: Channel<T> & { readonly payload: Value<T> },
  sender: Rule,
  carried: (payload: Value<T>) => Value<T> = (whole) => whole,
): void {
  withPrefix(name.toLowerCase(), () => {
    // A synchronous reset needs one edge to act, so its first cycle is not judged.
    const wasInReset = delayed(inReset());
    sender(
      `AXI rule 1: ${name}VALID is low in reset and in the cycle after it`,
      all(wasInReset, valid).not(),
      {
        duringReset: true,
      },
    );
    if (!ready) return;
    const stalls = valid.and(ready.not());
    const stalled = delayed(stalls, 0);
    const offered = reg(typeOf(payload));
    when(all(stalls, stalled.not()), () => assign(offered, payload));
    when(stalled, () => {
      sender(`AXI rule 2: ${name}VALID holds until ${name}READY`, valid);
      sender(
        `AXI rule 2: the ${name} payload holds until ${name}READY`,
        equal(carried(payload), carried(offered)),
      );
    });
  });
}

/** High in the first cycle of each offer. A payload is judged then, before a bridge can pass it on and take the blame. */
export const startsOffer = helper(({ valid, ready = lit(bool, 1) }: Channel): Bool => {
  const standing = reg(bool, 0);
  when(valid, () => standing.set(ready.not()));
  return all(valid, standing.not());
});
