// Counts the messages that each tile has yet to acknowledge.
import {
  assertion,
  cover,
  helper,
  mux,
  pack,
  range,
  reg,
  uintUpTo,
  vec,
  when,
  zero,
} from '../../../hdl/index.js';
import type { Bool, UInt } from '../../../hdl/index.js';

/** A message to or from `tile`, in the cycles in which `valid` is high. */
export interface Pulse {
  readonly valid: Bool;
  readonly tile: UInt;
}

export interface Pending {
  readonly counts: readonly UInt[];
  /** The counts without an acknowledgement that arrives in this cycle. */
  readonly remaining: readonly UInt[];
  /** The tiles to which one more message may go. */
  readonly credit: UInt;
}

export interface PendingOptions {
  /** The message's name, for the checks. */
  readonly message: string;
  readonly tiles: number;
  readonly most: number;
  readonly sent: Pulse;
  readonly acked: Pulse;
}

export const pendingCounters = helper(({ message, tiles, most, sent, acked }: PendingOptions): Pending => {
  const type = vec(uintUpTo(most), tiles);
  const value = reg(type, zero(type));
  const cancel = sent.valid.and(acked.valid).and(sent.tile.eq(acked.tile));

  when(sent.valid, () => {
    const count = value.at(sent.tile);
    when(cancel.not(), () => count.set(count.add(1)));
    assertion(`no ${message} goes out without credit`, count.lt(most));
    cover(`the last credit for ${message} is used`, count.eq(most - 1));
    cover(`${message} and its acknowledgement cross in one cycle`, cancel);
  });
  when(acked.valid, () => {
    const count = value.at(acked.tile);
    when(cancel.not(), () => count.set(count.sub(1)));
    assertion(`every ${message}_ACK answers a pending ${message}`, count.ne(0));
  });

  return {
    counts: [...value],
    remaining: range(tiles).map((tile) =>
      mux(acked.valid.and(acked.tile.eq(tile)), value[tile].sub(1), value[tile]),
    ),
    credit: pack(value.map((count) => count.ne(most))),
  };
});
