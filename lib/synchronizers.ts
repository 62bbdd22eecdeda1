// Brings signals into the current clock domain.
import {
  assign,
  bool,
  checkOptions,
  checkParameter,
  helper,
  lit,
  range,
  reg,
  typeOf,
  withReset,
  zero,
} from '../hdl/index.js';
import type { Bool, Operand, Type, Typed, Value } from '../hdl/index.js';

/** What everything that crosses clock domains can be told. */
export interface SynchronizerOptions {
  /** Registers in a row. Defaults to 2. */
  readonly stages?: number;
}

/** The options of `synchronize`. */
export interface SynchronizeOptions<T extends Type> extends SynchronizerOptions {
  /** Defaults to all zeros. Give a line that rests high a 1. */
  readonly resetValue?: Operand<T>;
}

/**
 * A signal from another domain, through a chain of registers. Its bits may arrive in different
 * cycles, so a value of several bits must change one bit at a time, as a Gray code does.
 */
export const synchronize = helper(
  <T extends Type>(signal: Typed<T>, options: SynchronizeOptions<NoInfer<T>> = {}): Value<T> => {
    checkOptions('synchronize()', options, ['resetValue', 'stages']);
    const { stages = 2, resetValue } = options;
    const type = typeOf(signal);
    return range(checkParameter('stages', stages, 1, 16)).reduce<Value<T>>(
      (previous, i) => {
        const stage = reg(type, resetValue ?? zero(type), {
          name: i === stages - 1 ? 'value' : `stage_${i}`,
          crossing: i === 0,
        });
        assign(stage, previous);
        return stage;
      },
      lit(type, signal),
    );
  },
);

/** A reset for the current domain that starts as soon as `request` is high, and ends `stages` edges after it falls. */
export const synchronizeReset = helper((request: Bool, options: SynchronizerOptions = {}): Bool => {
  checkOptions('synchronizeReset()', options, ['stages']);
  const { stages = 2 } = options;
  return withReset(request, () =>
    range(checkParameter('stages', stages, 1, 16)).reduce<Bool>(
      (previous, i) => {
        const stage = reg(bool, 1, { name: i === stages - 1 ? 'value' : `stage_${i}`, asyncReset: true });
        stage.set(previous);
        return stage;
      },
      lit(bool, 0),
    ),
  );
});
