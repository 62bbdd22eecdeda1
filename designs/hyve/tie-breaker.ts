import { assertion, helper, mux, reg, uint, when, type Bool, type UInt } from '../../hdl/index.js';

/** The LFSR behind random tie-breaks. It steps only when one is made, so stalls cannot change a result. */
export const tieBreaker = helper((seed: number, step: Bool): UInt<16> => {
  const value = reg(uint(16), seed);
  when(step, () => value.set(mux(value.bit(0), value.shr(1).xor(0xb400), value.shr(1))));
  assertion('the LFSR is never 0', value.orR());
  return value;
});
