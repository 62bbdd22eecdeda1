// What a core shows its probe.
import { bool, input, struct, uint } from '../../hdl/index.js';
import type { Input, StructType, UIntType } from '../../hdl/index.js';
import { flow, type Flow } from '../../lib/index.js';

export type WriteBack = StructType<{ pc: UIntType<32>; data: UIntType<64> }>;
export const writeBack: WriteBack = struct({ pc: uint(32), data: uint(64) });

/** The ports between a core and its probe, as the core sees them. */
export type CoreTrace = {
  /** The address of an instruction that is executed. */
  readonly pc: Flow<UIntType<32>>;
  /** The address of an instruction that writes a result, and the result. */
  readonly writeBack: Flow<WriteBack>;
  /** A sample of the core's power. */
  readonly power: Flow<UIntType<16>>;
  /** The probe is full and ignores all three, so the core must wait. It comes from registers. */
  readonly halt: Input<UIntType<1>>;
  /** Sticky: the core showed an address or a result during `halt`. */
  readonly lost: Input<UIntType<1>>;
};

/** The core's side of the link to a probe of the runtime monitor. */
export function coreTrace(): CoreTrace {
  return {
    pc: flow(uint(32)),
    writeBack: flow(writeBack),
    power: flow(uint(16)),
    halt: input(bool),
    lost: input(bool),
  };
}
