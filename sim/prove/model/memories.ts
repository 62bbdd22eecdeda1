// Memories as gates: word by word if they are small, and as a few followed words if they are not.
import type { MemoryNetlist } from '../../../hdl/netlist/netlist.js';
import type { PlacedState } from '../../fuzz/start-state.js';
import { HIGH, LOW, not, type Bit, type Word } from './aig.js';
import { bitsToCount, constantWord, type Arithmetic } from './arithmetic.js';
import type { Environment } from './environment.js';
import type { StartState, Stored } from './start-state.js';

/** Each bit of a memory costs a latch and about ten gates. */
export const MOST_EXACT_BITS = 2 ** 16;
export const WORDS_FOLLOWED = 16;

/** Calls come in the order of a step: its reads, then its writes, then any reads of the new contents. */
export interface MemoryModel {
  read(address: Word): Word;
  /** `enables` has a bit for each bit of the word. */
  write(address: Word, data: Word, enables: Word): void;
  /** Makes the contents those of the next step. */
  endStep(): void;
}

const merged = ({ aig }: Arithmetic, old: Word, data: Word, enables: Word, selected: Bit): Word =>
  old.map((bit, i) => aig.mux(aig.and(selected, enables[i]), data[i], bit));

const initialWords = ({ init, width }: MemoryNetlist): Word[] =>
  init.map((word) => constantWord(width, word));

export class ReadOnlyMemory implements MemoryModel {
  private readonly words: Word[];

  constructor(
    private readonly math: Arithmetic,
    private readonly memory: MemoryNetlist,
  ) {
    this.words = initialWords(memory);
  }

  read(address: Word): Word {
    return this.math.select(address, this.words, this.memory.width);
  }

  write(): void {}

  endStep(): void {}
}

export class ExactMemory implements MemoryModel {
  private readonly stored: Stored[];
  private readonly words: Word[];

  constructor(
    private readonly math: Arithmetic,
    start: StartState,
    private readonly place: PlacedState<MemoryNetlist>,
  ) {
    this.stored = Array.from({ length: place.item.depth }, (_, address) => start.store(place, address));
    this.words = this.stored.map(({ value }) => value);
  }

  read(address: Word): Word {
    return this.math.select(address, this.words, this.place.item.width);
  }

  write(address: Word, data: Word, enables: Word): void {
    const { math, words } = this;
    for (let at = 0; at < words.length; at++)
      words[at] = merged(math, words[at], data, enables, math.is(address, at));
  }

  endStep(): void {
    this.stored.forEach(({ load }, address) => load(this.words[address]));
  }
}

interface Slot {
  used: Bit;
  address: Word;
  word: Word;
}

/**
 * Follows the first words that a run touches, exactly. Any other word may read as anything, so the memory can do
 * all that the real one can, and more: a proof holds for the real one, and a counterexample may not.
 */
export class FollowedMemory implements MemoryModel {
  /** High in a step in which a word is touched that cannot be followed. */
  overflows: Bit = LOW;
  private readonly latches: readonly Slot[];
  private readonly slots: Slot[];
  private readonly addressBits: number;

  constructor(
    private readonly math: Arithmetic,
    private readonly environment: Environment,
    private readonly start: StartState,
    private readonly place: PlacedState<MemoryNetlist>,
  ) {
    const { aig } = math;
    this.addressBits = bitsToCount(place.item.depth);
    this.latches = Array.from({ length: WORDS_FOLLOWED }, () => ({
      used: aig.latch(),
      address: aig.latches(this.addressBits),
      word: aig.latches(place.item.width),
    }));
    this.slots = this.latches.map((slot) => ({ ...slot }));
  }

  read(address: Word): Word {
    const { math } = this;
    const { width } = this.place.item;
    const { holders, unfollowed } = this.follow(address, HIGH);
    const elsewhere = math.mux(unfollowed, this.environment.choose(width), constantWord(width, 0n));
    return this.slots.reduce((rest, { word }, i) => math.mux(holders[i], word, rest), elsewhere);
  }

  write(address: Word, data: Word, enables: Word): void {
    const { holders } = this.follow(address, this.math.aig.any(enables));
    this.slots.forEach((slot, i) => (slot.word = merged(this.math, slot.word, data, enables, holders[i])));
  }

  endStep(): void {
    const bitsOf = ({ used, address, word }: Slot): Word => [used, ...address, ...word];
    const next = this.slots.flatMap(bitsOf);
    this.latches.flatMap(bitsOf).forEach((latch, i) => this.math.aig.setNext(latch, next[i]));
  }

  /** Gives the address a slot, if it has none and one is free. `holders` says which slot has it then. */
  private follow(given: Word, enable: Bit): { holders: Word; unfollowed: Bit } {
    const { math, slots } = this;
    const { aig } = math;
    const { item: memory } = this.place;
    const address = Array.from({ length: this.addressBits }, (_, i) => given[i] ?? LOW);
    const touches = aig.and(enable, math.below(given, memory.depth));
    const hits = slots.map((slot) => aig.all([touches, slot.used, math.equal(slot.address, address)]));
    const misses = aig.and(touches, not(aig.any(hits)));

    const firstValue = this.start.isUnknown(this.place)
      ? this.start.firstTouch(this.place, address, misses)
      : math.select(address, initialWords(memory), memory.width);
    let unfollowed = misses;
    const holders = slots.map((slot, i) => {
      const takes = aig.and(unfollowed, not(slot.used));
      unfollowed = aig.and(unfollowed, slot.used);
      slot.used = aig.or(slot.used, takes);
      slot.address = math.mux(takes, address, slot.address);
      slot.word = math.mux(takes, firstValue, slot.word);
      return aig.or(hits[i], takes);
    });
    this.overflows = aig.or(this.overflows, unfollowed);
    return { holders, unfollowed };
  }
}
