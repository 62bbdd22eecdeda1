// Designs that stimulate themselves, so that any simulator does the same work.
import { defineModule, helper, output, range, reg, toBits, uint, when } from 'tickwire';
import type { Bool, Module, Output, Typed, UInt, UIntType } from 'tickwire';

export type Activity = 'busy' | 'idle';
export type SelfRunning = Module<{ checksum: Output<UIntType<32>> }>;

export interface Workload {
  readonly name: string;
  /** Nearly idle means requests, anywhere in the design, in about 2% of cycles. */
  make(activity: Activity): SelfRunning;
}

/** New random bits in every cycle: a 64-bit xorshift generator. */
export const noise = helper((seed: number): UInt<64> => {
  const value = reg(uint(64), BigInt.asUintN(64, BigInt(seed + 1) * 0x9e3779b97f4a7c15n));
  const first = value.xor(value.shl(13));
  const second = first.xor(first.shr(7));
  value.set(second.xor(second.shl(17)));
  return value;
});

/** High in about the given share of cycles, from 16 random bits. */
export const chance = (bits: UInt, share: number): Bool =>
  bits.trunc(16).le(Math.max(0, Math.round(share * 65536) - 1));

/** Folds a value into a running signature, in the cycles in which `valid` is high. */
export const signature = helper((valid: Bool, observed: Typed): UInt<32> => {
  const bits = toBits(observed);
  const words = range(Math.ceil(bits.width / 32)).map((i) =>
    bits.slice(Math.min(bits.width, 32 * i + 32) - 1, 32 * i).zext(32),
  );
  const value = reg(uint(32), 0);
  when(valid, () => value.set(words.reduce((sum, word) => sum.add(word), value.shl(1).or(value.shr(31)))));
  return value;
});

/** `body` returns signatures, and the checksum is their sum. */
export function selfRunning(name: string, body: () => readonly UInt<32>[]): SelfRunning {
  return defineModule(name, { checksum: output(uint(32)) }, (io) =>
    io.checksum.set(body().reduce((sum, part) => sum.add(part))),
  );
}
