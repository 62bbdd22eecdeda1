// What automata and timers have in common: their ports, their control register and their verdict.
import { bool, cat, flip, input, output, reg, uint, when } from '../../hdl/index.js';
import type { Bool, Condition, Flipped, Input, Output, Ports, UInt, UIntType } from '../../hdl/index.js';
import { flow, type Flow } from '../../lib/index.js';
import type { TraceElement } from '../sortnoc/index.js';
import { CHECKER_BITS, CONTROL } from './registers.js';

/** A checker's block of registers. It answers in the same cycle. */
export type RegisterBlock = {
  readonly selected: Input<UIntType<1>>;
  readonly writes: Input<UIntType<1>>;
  readonly offset: Input<UIntType>;
  readonly writeData: Input<UIntType<32>>;
  readonly readData: Output<UIntType<32>>;
  /** The access is allowed. Otherwise it has no effect. */
  readonly accepts: Output<UIntType<1>>;
};

export type CheckerPorts = {
  /** The elements of this tile's cluster, and every end of period. */
  readonly element: Flipped<Flow<TraceElement>>;
  readonly registers: RegisterBlock;
  /** It is enabled and has failed. */
  readonly alarm: Output<UIntType<1>>;
};

export const checkerPorts = (element: TraceElement): CheckerPorts => ({
  element: flip(flow(element)),
  registers: {
    selected: input(bool),
    writes: input(bool),
    offset: input(uint(CHECKER_BITS)),
    writeData: input(uint(32)),
    readData: output(uint(32)),
    accepts: output(bool),
  },
  alarm: output(bool),
});

/** Declares the registers of a block, one by one. Whatever is not declared is refused. */
export interface RegisterFile {
  readable(offset: number, value: UInt): void;
  /** Gives the condition under which the write takes place. */
  writable(offset: number, allowed: Condition): Bool;
}

export function registerFile(block: Ports<RegisterBlock>): RegisterFile {
  block.readData.set(0);
  block.accepts.set(0);
  const [reads, writes] = [block.selected.and(block.writes.not()), block.selected.and(block.writes)];
  return {
    readable(offset, value) {
      when(reads.and(block.offset.eq(offset)), () => {
        block.readData.set(value.zext(32));
        block.accepts.set(1);
      });
    },
    writable(offset, allowed) {
      const written = writes.and(block.offset.eq(offset)).and(allowed);
      when(written, () => block.accepts.set(1));
      return written;
    },
  };
}

/** The control register. Enabling re-arms a checker as `clear` does, since it has missed elements meanwhile. */
export function checkerControl(written: Bool, data: UInt): { enabled: Bool; rearms: Bool } {
  const enabled = reg(bool, 0);
  const enables = data.bit(CONTROL.enable);
  when(written, () => enabled.set(enables));
  return { enabled, rearms: written.and(data.bit(CONTROL.clear).or(enables.and(enabled.not()))) };
}

export const verdictCode = (passed: Bool, failed: Bool): UInt => cat(failed, passed.and(failed.not()));
