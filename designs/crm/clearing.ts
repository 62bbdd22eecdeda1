// Reset leaves memories as they are, so tags have to be wiped set by set afterwards.
import { bool, helper, reg, when, type Bool, type UInt } from '../../hdl/index.js';
import { wrapCounter } from '../../lib/index.js';

/** `active` is high for `sets` cycles after reset, while `set` counts through them. */
export const clearAfterReset = helper((sets: number): { active: Bool; set: UInt } => {
  const active = reg(bool, 1);
  const set = wrapCounter(sets, active);
  when(set.eq(sets - 1), () => active.set(0));
  return { active, set };
});
