// The checker's record of the requests that may be answered, in order for each ID.
import {
  all,
  any,
  assign,
  bool,
  cat,
  helper,
  log2Ceil,
  memory,
  mux,
  priorityMux,
  range,
  reg,
  struct,
  uint,
  when,
  wire,
  zero,
} from '../../hdl/index.js';
import type { Bool, SmallChecker, Type, UInt, Value } from '../../hdl/index.js';

const MOST_INDEX_BITS = 8;
const count = uint(32);

/** What happens in this cycle. */
export interface RequestEvents<T extends Type> {
  readonly opens: Bool;
  readonly openedId: UInt;
  /** What is to be remembered of the new request. */
  readonly note: Value<T>;
  /** The ID on the channel of responses. */
  readonly answeredId: UInt;
  readonly clears: Bool;
}

/** What is known of the oldest open request with the answered ID. */
export interface OldestRequest<T extends Type> {
  readonly exists: Bool;
  /** The fields below mean something. */
  readonly known: Bool;
  /** Younger requests with this ID are open too. */
  readonly followed: Bool;
  readonly note: Value<T>;
  /** Call it once. `closes` forgets the request, and `changes` replaces its note. */
  answer(closes: Bool, changes?: { readonly now: Bool; readonly note: Value<T> }): void;
}

/**
 * IDs share a queue when their low bits agree. A queue that overflows, or that holds two different IDs, only counts
 * its requests until it is empty again. So the record can know too little, but is never wrong.
 */
const queuesById = helper(<T extends Type>(type: T, events: RequestEvents<T>): OldestRequest<T> => {
  const idBits = events.openedId.width;
  const indexBits = Math.min(idBits, MOST_INDEX_BITS);
  const queues = 2 ** indexBits;
  const depth = Math.max(16, 256 / queues);

  // Memories outlast a reset, so a queue counts as empty until its bit here is set.
  const used = reg(uint(queues), 0);
  const tails = memory(struct({ tag: uint(idBits - indexBits), vague: bool, opened: count }), queues);
  const closed = memory(count, queues);
  const slots = memory(type, queues * depth);

  const tagOf = (id: UInt): UInt => id.slice(idBits - 1, indexBits);
  const slotOf = (index: UInt, position: UInt): UInt => cat(index, position.trunc(log2Ceil(depth)));
  const queueOf = (id: UInt): { index: UInt; head: UInt; length: UInt; vague: Bool; ours: Bool } => {
    const index = id.trunc(indexBits);
    const head = closed.read(index);
    const { tag, vague, opened } = tails.read(index);
    const length = mux(used.bit(index), opened.sub(head), 0);
    return { index, head, length, vague, ours: tag.eq(tagOf(id)) };
  };

  when(events.opens, () => {
    const { index, head, length, vague, ours } = queueOf(events.openedId);
    const losesTrack = all(length.ne(0), any(vague, ours.not(), length.ge(depth)));
    const tail = head.add(length);
    used.bit(index).set(1);
    tails.write(index, { tag: tagOf(events.openedId), vague: losesTrack, opened: tail.add(1) });
    when(losesTrack.not(), () => slots.write(slotOf(index, tail), events.note));
  });
  when(events.clears, () => used.set(0));

  const { index, head, length, vague, ours } = queueOf(events.answeredId);
  const exists = all(length.ne(0), any(vague, ours));
  return {
    exists,
    known: all(exists, vague.not()),
    followed: length.gt(1),
    note: slots.read(slotOf(index, head)),
    answer(closes, changes) {
      when(all(closes, length.ne(0)), () => closed.write(index, head.add(1)));
      if (changes) when(changes.now, () => slots.write(slotOf(index, head), changes.note));
    },
  };
});

/** A few requests of any IDs, oldest first, with zeros behind them. */
const shortList = helper(
  <T extends Type>(
    type: T,
    events: RequestEvents<T>,
    what: string,
    small: SmallChecker,
  ): OldestRequest<T> => {
    const request = struct({ open: bool, id: uint(events.openedId.width), note: type });
    const list = range(small.open).map(() => reg(request, zero(request)));
    const matches = list.map(({ open, id }) => all(open, id.eq(events.answeredId)));
    const follows = matches.map((_, i) => any(...matches.slice(0, i)));
    const exists = any(...matches);
    const isFull = list[small.open - 1].open;
    small.assume(`at most ${small.open} ${what} are open`, all(events.opens, isFull).not());

    const answer: OldestRequest<T>['answer'] = (closes, changes) => {
      const arrival = wire(request);
      assign(arrival.note, events.note);
      arrival.open.set(1);
      arrival.id.set(events.openedId);
      const grown = list.map((held, i) => {
        const isFirstFree = all(held.open.not(), list[i - 1]?.open ?? true);
        const isAnswered = all(matches[i], follows[i].not(), changes?.now ?? false);
        const changed = wire(request);
        assign(changed, held);
        if (changes) when(isAnswered, () => assign(changed.note, changes.note));
        return mux(all(events.opens, isFirstFree), arrival, changed);
      });
      list.forEach((held, i) => {
        const movesUp = all(closes, any(matches[i], follows[i]));
        assign(held, mux(movesUp, grown[i + 1] ?? zero(request), grown[i]));
      });
    };
    return {
      exists,
      known: exists,
      followed: any(...matches.map((match, i) => all(match, follows[i]))),
      note: priorityMux(
        matches,
        list.map(({ note }) => note),
      ),
      answer,
    };
  },
);

/** `what` is `reads` or `writes`. */
export const openRequests = helper(
  <T extends Type>(
    what: string,
    type: T,
    events: RequestEvents<T>,
    small?: SmallChecker,
  ): OldestRequest<T> => (small ? shortList(type, events, what, small) : queuesById(type, events)),
);
