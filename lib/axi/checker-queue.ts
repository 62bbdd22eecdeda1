// The checker's queues. An entry can be read, and taken, in the cycle in which it arrives.
import {
  all,
  any,
  assign,
  helper,
  log2Ceil,
  memory,
  mux,
  range,
  reg,
  select,
  uint,
  uintUpTo,
  when,
  zero,
} from '../../hdl/index.js';
import type { Bool, Type, Value } from '../../hdl/index.js';

export interface CheckerQueue<T extends Type> {
  /** It holds something from an earlier cycle. */
  readonly holds: Bool;
  /** `oldest` means something. */
  readonly has: Bool;
  readonly oldest: Value<T>;
  /** An entry arrives while it is full. */
  readonly overflows: Bool;
  /** Call it once. `drops` takes the oldest entry, and `clears` takes all. */
  drain(drops: Bool, clears: Bool): void;
}

/** Above this depth a queue is a ring in a memory, which simulates faster. Below, a row of registers is easier to prove. */
const MOST_IN_A_ROW = 8;

const ring = helper(
  <T extends Type>(type: T, depth: number, arrives: Bool, entry: Value<T>): CheckerQueue<T> => {
    const bits = log2Ceil(depth);
    const entries = memory(type, 2 ** bits);
    const head = reg(uint(bits + 1), 0);
    const tail = reg(uint(bits + 1), 0);
    const holds = head.ne(tail);
    when(arrives, () => {
      entries.write(tail.trunc(bits), entry);
      tail.set(tail.add(1));
    });
    return {
      holds,
      has: any(holds, arrives),
      oldest: mux(holds, entries.read(head.trunc(bits)), entry),
      overflows: all(arrives, tail.sub(head).eq(depth)),
      drain(drops, clears) {
        when(drops, () => head.set(head.add(1)));
        when(clears, () => head.set(tail));
      },
    };
  },
);

const row = helper(
  <T extends Type>(type: T, depth: number, arrives: Bool, entry: Value<T>): CheckerQueue<T> => {
    const length = reg(uintUpTo(depth), 0);
    const entries = range(depth).map(() => reg(type, zero(type)));
    const withArrival = entries.map((held, i) => mux(all(arrives, length.eq(i)), entry, held));
    return {
      holds: length.ne(0),
      has: any(length.ne(0), arrives),
      oldest: withArrival[0],
      overflows: all(arrives, length.eq(depth)),
      drain(drops, clears) {
        entries.forEach((held, i) =>
          assign(held, select(drops, [withArrival[i], withArrival[i + 1] ?? zero(type)])),
        );
        when(arrives.ne(drops), () => length.set(mux(arrives, length.add(1), length.sub(1))));
        when(clears, () => length.set(0));
      },
    };
  },
);

export const checkerQueue = helper(
  <T extends Type>(type: T, depth: number, arrives: Bool, entry: Value<T>): CheckerQueue<T> =>
    (depth > MOST_IN_A_ROW ? ring : row)(type, depth, arrives, entry),
);
