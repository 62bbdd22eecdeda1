// Counters and codes.
import { checkOptions, checkParameter, helper, indexType, mux, reg, uintUpTo, when } from '../hdl/index.js';
import type { Bool, Condition, UInt } from '../hdl/index.js';

/** One more than `value`, or 0 after `count - 1`. */
export function nextIndex<W extends number>(value: UInt<W>, count: number): UInt<W> {
  if (count === 1) return value;
  return count === 2 ** value.width ? value.add(1) : mux(value.eq(count - 1), 0, value.add(1));
}

/** The options of `wrapCounter` and `saturatingCounter`. */
export interface CounterOptions {
  /** Returns to 0 at the next edge, whatever else happens. Defaults to false. */
  readonly clear?: Condition;
}

/** A register that counts from 0 to `count - 1` and round again, in each cycle in which `step` is high. */
export const wrapCounter = helper((count: number, step: Condition, options: CounterOptions = {}): UInt => {
  checkOptions('wrapCounter()', options, ['clear']);
  const { clear = false } = options;
  const value = reg(indexType(checkParameter('count', count, 1, 2 ** 52)), 0);
  when(step, () => value.set(nextIndex(value, count)));
  when(clear, () => value.set(0));
  return value;
});

/** A register that counts from 0 to `most` in each cycle in which `step` is high, and then stays there. */
export const saturatingCounter = helper(
  (most: number, step: Condition, options: CounterOptions = {}): UInt => {
    checkOptions('saturatingCounter()', options, ['clear']);
    const { clear = false } = options;
    const value = reg(uintUpTo(checkParameter('most', most, 1, 2 ** 52)), 0);
    when(value.ne(most).and(step), () => value.set(value.add(1)));
    when(clear, () => value.set(0));
    return value;
  },
);

/** The options of `upDownCounter`. */
export interface UpDownOptions {
  readonly up: Bool;
  readonly down: Bool;
  /** The value after reset. Defaults to 0. */
  readonly start?: number;
}

/** A register for a level from 0 to `most`, such as credits. `up` and `down` together cancel. The caller keeps it in range. */
export const upDownCounter = helper((most: number, options: UpDownOptions): UInt => {
  checkOptions('upDownCounter()', options, ['up', 'down', 'start']);
  const { up, down, start = 0 } = options;
  const value = reg(uintUpTo(checkParameter('most', most, 1, 2 ** 52)), start);
  when(up.ne(down), () => value.set(mux(up, value.add(1), value.sub(1))));
  return value;
});

/** The Gray code of a number: neighbours differ in one bit. */
export function toGray<W extends number>(value: UInt<W>): UInt<W> {
  return value.xor(value.shr(1));
}

/** The number that a Gray code stands for. */
export function fromGray<W extends number>(code: UInt<W>): UInt<W> {
  let value = code;
  for (let distance = 1; distance < code.width; distance *= 2) value = value.xor(value.shr(distance));
  return value;
}
