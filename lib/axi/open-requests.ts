// The checker's record of the requests that may be answered, in order for each ID.
//
// IDs share a queue when their low bits agree. A queue that overflows, or that holds two different IDs, only
// counts its requests until it is empty again. So the record can know too little, but is never wrong.
import {
  all,
  any,
  bool,
  cat,
  helper,
  lit,
  log2Ceil,
  memory,
  mux,
  reg,
  struct,
  uint,
  when,
} from '../../hdl/index.js';
import type { Bool, UInt } from '../../hdl/index.js';

const MOST_INDEX_BITS = 8;
const count = uint(32);

/** What is known of the oldest open request with some ID. */
export interface OldestRequest {
  readonly exists: Bool;
  /** The fields below mean something. */
  readonly known: Bool;
  /** Younger requests with this ID are open too. */
  readonly followed: Bool;
  readonly locked: Bool;
  /** The beats that it is owed, less one. */
  readonly len: UInt;
}

/** Call each method under the `when` in which it applies. */
export interface OpenRequests {
  open(id: UInt, len: UInt, locked: Bool): void;
  oldest(id: UInt): OldestRequest;
  /** Notes one beat of a response. */
  answer(id: UInt, last: Bool): void;
  clear(): void;
}

export const openRequests = helper((idBits: number, lenBits: number): OpenRequests => {
  const indexBits = Math.min(idBits, MOST_INDEX_BITS);
  const queues = 2 ** indexBits;
  const depth = Math.max(16, 256 / queues);

  // Memories outlast a reset, so a queue counts as empty until its bit here is set.
  const used = reg(uint(queues), 0);
  const tails = memory(struct({ tag: uint(idBits - indexBits), vague: bool, opened: count }), queues);
  const closed = memory(count, queues);
  const slots = memory(struct({ len: uint(lenBits), locked: bool }), queues * depth);

  const slotOf = (index: UInt, position: UInt): UInt => cat(index, position.trunc(log2Ceil(depth)));
  const queueOf = (id: UInt): { index: UInt; head: UInt; length: UInt; vague: Bool; ours: Bool } => {
    const index = id.trunc(indexBits);
    const [head, { tag, vague, opened }] = [closed.read(index), tails.read(index)];
    const length = mux(used.bit(index), opened.sub(head), 0);
    return { index, head, length, vague, ours: tag.eq(id.slice(idBits - 1, indexBits)) };
  };

  return {
    open(id, len, locked) {
      const { index, head, length, vague, ours } = queueOf(id);
      const losesTrack = all(length.ne(0), any(vague, ours.not(), length.ge(depth)));
      const tail = head.add(length);
      used.bit(index).set(1);
      tails.write(index, { tag: id.slice(idBits - 1, indexBits), vague: losesTrack, opened: tail.add(1) });
      when(losesTrack.not(), () => slots.write(slotOf(index, tail), { len, locked }));
    },
    oldest(id) {
      const { index, head, length, vague, ours } = queueOf(id);
      const { len, locked } = slots.read(slotOf(index, head));
      const exists = all(length.ne(0), any(vague, ours));
      return { exists, known: all(exists, vague.not()), followed: length.gt(1), locked, len };
    },
    answer(id, last) {
      const { index, head } = queueOf(id);
      when(last, () => closed.write(index, head.add(1)));
      if (lenBits === 0) return;
      const { len, locked } = slots.read(slotOf(index, head));
      when(last.not(), () => slots.write(slotOf(index, head), { len: len.sub(1), locked }));
    },
    clear: () => used.set(lit(uint(queues), 0)),
  };
});
