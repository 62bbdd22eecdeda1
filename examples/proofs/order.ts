// A checker for proofs: what goes into a part comes out once, unchanged and in order.
//
// Both ends number their items. The checker follows a single number, which is a register that keeps its value and has no reset.
// A proof tries every value of such a register, so following one item is as good as following them all.
import {
  assertion,
  assign,
  checkerLogic,
  currentDomain,
  equal,
  log2Ceil,
  mux,
  reg,
  select,
  sva,
  typeOf,
  uint,
  when,
  withDomain,
  withPrefix,
} from 'tickwire';
import type { Bool, ClockDomain, Type, UInt, Value } from 'tickwire';

/** One end of a part. Each transfer carries all of `items`, the earliest first. */
export interface End<T extends Type> {
  readonly valid: Bool;
  readonly ready: Bool;
  readonly items: readonly Value<T>[];
  readonly domain?: ClockDomain;
}

export interface Limits {
  /** The most items that the part holds. */
  readonly capacity: number;
  /** The most cycles for which it holds items and offers none. */
  readonly latency?: number;
}

export const endOf = <T extends Type>(port: { valid: Bool; ready: Bool; payload: Value<T> }): End<T> => ({
  valid: port.valid,
  ready: port.ready,
  items: [port.payload],
});

/** The number of the first item on offer, and whether the followed one is among those on offer. */
function numbered<T extends Type>({ valid, ready, items, domain = currentDomain() }: End<T>, followed: UInt) {
  const count = reg(uint(followed.width), 0, { domain });
  when(valid.and(ready), () => count.set(count.add(items.length)));
  const lane = followed.sub(count);
  return { count, offersIt: valid.and(lane.lt(items.length)), item: select(lane, items) };
}

export function keepsOrder<T extends Type>(name: string, from: End<T>, to: End<T>, limits: Limits): void {
  const { capacity, latency } = limits;
  const most = capacity + from.items.length;
  // There are more numbers than can be in use at once, so that one too few is not taken for many.
  const followed = reg(uint(log2Ceil(most + to.items.length + 1)), undefined, {
    name: `${name}_followed`,
    domain: from.domain,
  });
  followed.set(followed);

  checkerLogic(() => {
    const sent = withPrefix(`${name}_sent`, () => numbered(from, followed));
    const received = withPrefix(`${name}_received`, () => numbered(to, followed));
    const remembered = reg(typeOf(sent.item), undefined, { name: `${name}_remembered`, domain: from.domain });
    when(sent.offersIt, () => assign(remembered, sent.item));
    const held = sent.count.sub(received.count);
    const available = mux(from.valid, held.add(from.items.length), held);

    withDomain(to.domain ?? currentDomain(), () => {
      assertion(`${name}: nothing is lost or repeated`, available.le(most));
      when(to.valid, () => assertion(`${name}: nothing is made up`, available.ge(to.items.length)));
      const expected = mux(sent.offersIt, sent.item, remembered);
      when(received.offersIt, () =>
        assertion(`${name}: items keep their order`, equal(received.item, expected)),
      );
      if (latency === undefined) return;
      const isDue = (latency > 0 ? held : available).ge(to.items.length);
      assertion(`${name}: nothing gets stuck`, sva`${isDue} |-> ##[0:${latency}] ${to.valid}`);
    });
  });
}
